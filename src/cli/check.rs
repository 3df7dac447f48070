//! `rvmt check`.

use super::model_args::{LoadArgs, refuse_time};
use super::output::Output;
use super::status::{Outcome, Refusal, Status};
use super::{interrupt, progress};
use clap::builder::RangedU64ValueParser;
use rvmt_lang::bip::{self, Loaded};
use rvmt_oracle::check::{
    Campaign, Claim, Control, Coverage, DEFAULT_WINDOW, Failing, Finding, Inapplicable, MAX_DEPTH,
    Options, Report, Scope, Size, Specification, Stopped, check, check_random, small_system,
};
use rvmt_spec::semantics::Failure;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Check the paper's theorems, on one model or on many random ones
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rvmt check task.bip\n  rvmt check --random 1000 --seed 1")]
pub struct Args {
    /// A .bip file
    #[arg(required_unless_present = "random", conflicts_with = "random")]
    model: Option<PathBuf>,
    #[command(flatten)]
    root: LoadArgs,
    /// Check this many small random models
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(conflicts_with = "official")]
    random: Option<u64>,
    /// The seed of the random traces, or of the first random model; the others follow it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give up on a system with more states, or more traces [default: 1000000, less above 16 components]
    #[arg(long, value_name = "N", value_parser = between(1, u32::MAX as usize / 16))]
    max_states: Option<usize>,
    /// Check all traces of up to this many steps [default: as deep as a few thousand traces allow]
    #[arg(long, value_name = "N", value_parser = between(0, MAX_DEPTH))]
    depth: Option<usize>,
    /// Also check this many long random traces [default: 20, or 2 for each random model]
    #[arg(long, value_name = "N", value_parser = between(0, 1_000_000))]
    random_traces: Option<usize>,
    /// The most pending tuples in the RGT atom
    #[arg(long, value_name = "K", default_value_t = DEFAULT_WINDOW, value_parser = between(1, 64))]
    window: usize,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = between(1, 1024))]
    threads: Option<usize>,
}

fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    (least as u64..=most as u64).into()
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let mut options = Options::default();
    options.max_states = args.max_states;
    options.depth = args.depth;
    options.random_traces = args.random_traces;
    options.seed = args.seed;
    options.window = args.window;
    options.threads = args.threads.unwrap_or(options.threads);
    match &args.model {
        Some(path) => one_model(&args.root.load(path)?, &options, output),
        None => random_models(args.random.unwrap_or(0), args.seed, &options, output),
    }
}

fn with_progress<T>(unit: &str, total: Option<u64>, work: impl FnOnce(Control) -> T) -> T {
    let bar = progress::counter(unit, total);
    work(Control { interrupt: interrupt::flag(), progress: &|done| bar.inc(done) })
}

fn status(failed: bool, inconclusive: bool) -> Status {
    match (failed, inconclusive) {
        (true, _) => Status::Finding,
        (false, true) => Status::Inconclusive,
        (false, false) => Status::Fine,
    }
}

fn one_model(loaded: &Loaded, options: &Options, output: Output) -> Outcome {
    refuse_time(loaded, "checked")?;
    let work = |control: Control| check(&Specification, &loaded.system, options, control);
    let report =
        with_progress("states and traces", None, work).map_err(|why| refusal(loaded, &why))?;
    output.report(|| report_json(&report), || report_text(&report))?;
    Ok(status(report.failures().count() > 0, report.inconclusive() > 0))
}

fn refusal(loaded: &Loaded, Stopped { failure, run, is_shortest, .. }: &Stopped) -> Refusal {
    match failure {
        Failure::Model(error) => {
            let when = if run.is_empty() { "initialisation".to_owned() } else { run.join(", ") };
            let which = if *is_shortest { "shortest" } else { "a" };
            let message = format!("{}\n{which} run to it: {when}", loaded.describe(error));
            Refusal { status: Status::ModelError, message }
        }
        Failure::MissingInput(owner, callee) | Failure::UnusedInput(owner, callee) => {
            Refusal::new(format!(
                "`{}` calls `{}`, whose results cannot be enumerated; only a model without \
                 external functions and `rand` can be checked",
                loaded.system.owner_name(*owner),
                loaded.system.model.callee_name(*callee),
            ))
        }
    }
}

fn result(finding: &Finding) -> &'static str {
    match finding {
        Finding::Holds => "holds",
        Finding::Fails(_) => "fails",
        Finding::Inconclusive(_) => "inconclusive",
    }
}

/// What a claim covered, or why it does not hold.
fn detail(claim: Claim, finding: &Finding, coverage: &Coverage) -> String {
    let Coverage { depth, traces, window, global, partial, literal, transformed, .. } = coverage;
    match (finding, claim.scope()) {
        (Finding::Fails(counterexample), _) => counterexample.to_string(),
        (Finding::Inconclusive(cut), _) => cut.to_string(),
        (Finding::Holds, Scope::Traces) => match (coverage.random_traces, coverage.random_length) {
            (0, _) => format!("{traces} traces, depth {depth}"),
            (count, length) => {
                format!("{traces} traces, depth {depth}; {count} random, up to {length} steps")
            }
        },
        (Finding::Holds, Scope::Partial) => match claim {
            Claim::Agreement => format!("{} states", partial.states),
            Claim::Definition6 => format!("{} and {} states", global.states, literal.states),
            _ => format!("{} and {} states", global.states, partial.states),
        },
        (Finding::Holds, Scope::Transformed) => {
            // Lemma 5 speaks only of the first two variants, which guard `upd`.
            let variants = &transformed[..if claim == Claim::Lemma5 { 2 } else { 4 }];
            let states: usize = variants.iter().map(|size| size.states).sum();
            format!("{states} states in {} variants, window {window}", variants.len())
        }
    }
}

fn report_text(report: &Report) -> String {
    let row = |claim: Claim| {
        let (result, detail) = match report.findings.get(&claim) {
            Some(finding) => (result(finding), detail(claim, finding, &report.coverage)),
            None => ("inapplicable", report.inapplicable[&claim].to_string()),
        };
        format!("{:<14} {result:<13} {detail}\n", claim.name())
    };
    let (checked, failed) = (report.findings.len(), report.failures().count());
    let rows: String = Claim::all().chain(Claim::LITERAL).map(row).collect();
    format!(
        "{rows}{checked} claims checked, {failed} failed, {} inconclusive",
        report.inconclusive()
    )
}

fn report_json(report: &Report) -> Value {
    let Report { coverage, traits, .. } = report;
    let size = |size: &Size| json!({ "states": size.states, "transitions": size.transitions });
    let row = |(&claim, finding): (&Claim, &Finding)| {
        let mut row = json!({
            "name": claim.name(),
            "statement": claim.statement(),
            "result": result(finding),
            "detail": detail(claim, finding, coverage),
        });
        if let Finding::Fails(found) = finding {
            row["counterexample"] = json!({ "run": found.run, "formula": found.formula });
        }
        row
    };
    let inapplicable = |(claim, cause): (&Claim, &Inapplicable)| {
        let (name, statement) = (claim.name(), claim.statement());
        json!({ "name": name, "statement": statement, "detail": cause.to_string() })
    };
    json!({
        "checked": report.findings.len(),
        "failed": report.failures().count(),
        "inconclusive": report.inconclusive(),
        "window": coverage.window,
        "depth": coverage.depth,
        "traces": coverage.traces,
        "random_traces": coverage.random_traces,
        "random_length": coverage.random_length,
        "global": size(&coverage.global),
        "partial": size(&coverage.partial),
        "windowed": size(&coverage.windowed),
        "transformed": coverage.transformed.iter().map(size).collect::<Vec<_>>(),
        "concurrency": traits.concurrency,
        "transfer": traits.transfer,
        "priorities": traits.priorities,
        "inapplicable": report.inapplicable.iter().map(inapplicable).collect::<Vec<_>>(),
        "claims": report.findings.iter().map(row).collect::<Vec<_>>(),
    })
}

fn random_models(count: u64, seed: u64, options: &Options, output: Output) -> Outcome {
    let work = |control: Control| check_random(&Specification, count, seed, options, control);
    let campaign = with_progress("models", Some(count), work);
    output
        .report(|| campaign_json(&campaign, seed, options), || campaign_text(&campaign, options))?;
    Ok(status(campaign.failed > 0, campaign.inconclusive > 0 || campaign.checked < count))
}

fn source(failing: &Failing) -> String {
    bip::print(&small_system(failing.seed).model)
}

fn campaign_text(campaign: &Campaign, options: &Options) -> String {
    let Campaign { checked, failed, inconclusive, traces, random_traces, states, .. } = campaign;
    let share = |models: u64| 100 * models / checked.max(&1);
    let (least, most) = campaign.depths.unwrap_or_default();
    let failing = campaign.failing.iter().map(|failing| {
        let findings = failing.outcome.as_ref().map_or_else(|why| format!("{why:?}"), report_text);
        format!("The model of seed {} fails:\n{}\n{findings}\n\n", failing.seed, source(failing))
    });
    format!(
        "{}{checked} models checked, {failed} failed, {inconclusive} inconclusive\n\
         {traces} traces of depth {least} to {most}, and {random_traces} random; {states} states, window {}\n\
         real concurrency in {}% of the models, data transfer in {}%, priorities in {}%\n\
         Definition 6 applies as printed to {} of them",
        failing.collect::<String>(),
        options.window,
        share(campaign.concurrency),
        share(campaign.transfer),
        share(campaign.priorities),
        campaign.literal,
    )
}

fn campaign_json(campaign: &Campaign, seed: u64, options: &Options) -> Value {
    let failing = campaign.failing.as_ref().map(|failing| {
        let report = failing.outcome.as_ref().ok().map(report_json);
        json!({ "seed": failing.seed, "model": source(failing), "report": report })
    });
    json!({
        "checked": campaign.checked,
        "failed": campaign.failed,
        "inconclusive": campaign.inconclusive,
        "seed": seed,
        "window": options.window,
        "depth": campaign.depths.map(|(least, most)| json!({ "least": least, "most": most })),
        "traces": campaign.traces,
        "random_traces": campaign.random_traces,
        "states": campaign.states,
        "concurrency": campaign.concurrency,
        "transfer": campaign.transfer,
        "priorities": campaign.priorities,
        "literal": campaign.literal,
        "failing": failing,
    })
}
