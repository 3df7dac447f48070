//! `rvmt diff`.

mod display;
mod report;

use super::output::Output;
use super::status::{Outcome, Refusal, Status};
use super::{files, interrupt};
use display::Display;
use report::Saved;
use rvmt_oracle::diff::{Campaign, Case, Failure, Foreign, OwnEngine, Shard, Subject};
use rvmt_oracle::generate::Features;
use rvmt_spec::model::Arithmetic;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "Examples:
  rvmt diff --cases 2000 --seed 1
  rvmt diff --cases 2000 --timed
  rvmt diff --cases 1000000 --seed 1 --shard 3/8
  rvmt diff --against './engine {model} {trace} {seed} {steps}' --without priorities,compounds
  rvmt diff --build './compile {model} {dir}' --against '{dir}/system --seed {seed} --limit {steps}'";

/// The steps of a model that is repeated without `--steps`.
const USUAL_STEPS: u64 = 30;

/// What an engine gets that has to compile each model.
const RUNS_OF_A_BUILD: u16 = 8;
const LONG_SHRINK_TIME: Duration = Duration::from_secs(900);

/// Test an engine against the specification on random systems
///
/// The first case that fails is shrunk and saved, with the command that repeats it.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, after_long_help = long_help())]
pub struct Args {
    /// The number of cases, in all shards together
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// The seed from which all cases follow
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Run only the I-th of N equal parts of the cases
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Test this program in place of rvmt's engine. It gets {model}, {seed} and {steps}, and
    /// writes a trace or an official BIP log to {trace}, or else to standard output
    #[arg(long, value_name = "CMD")]
    against: Option<String>,
    /// A command that compiles {model} into the folder {dir}, once before the model's runs
    #[arg(long, value_name = "CMD", requires = "against")]
    build: Option<String>,
    /// How often the program runs each model, with different seeds [default: 1, or 8 with --build]
    #[arg(long, value_name = "N", requires = "against", value_parser = clap::value_parser!(u16).range(1..))]
    runs: Option<u16>,
    /// Give every model the official back end's arithmetic [default: some, and none with --against]
    #[arg(long)]
    official: bool,
    /// Give every model clocks, urgency and invariants, on top of its other features
    #[arg(long)]
    timed: bool,
    /// What generated models may use [default: all, or official with --against]
    #[arg(long, value_name = "LIST")]
    features: Option<Features>,
    /// What they may not use
    #[arg(long, value_name = "LIST")]
    without: Vec<Features>,
    /// What every model tries to use; of the other features, each takes a random part
    #[arg(long, value_name = "LIST")]
    focus: Option<Features>,
    /// The steps of each run [default: mostly 10 to 28]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=10_000))]
    steps: Option<u64>,
    /// How many cases run at once [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// After this long, a run counts as hung
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = timeout)]
    timeout: Duration,
    /// The most time to spend on shrinking [default: 15, or 900 with --build or --runs]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    shrink_time: Option<Duration>,
    /// The folder for a failure's model and trace
    #[arg(long, value_name = "DIR", default_value = "diff-failures")]
    save: PathBuf,
    /// Run one saved failure again: its trace, or with --against its model
    #[arg(long, value_name = "FILE", conflicts_with_all = ["cases", "shard", "features", "without", "focus", "timed"])]
    repeat: Option<PathBuf>,
}

fn long_help() -> String {
    let features = Features::all()
        .with(Features::timed().iter())
        .iter()
        .map(|it| format!("  {:18}{}\n", it.name(), it.meaning()));
    let sets = "A list may also name a set: all, none, finite, or official (what the official \
        BIP2 compiler accepts). No set has `timed` or `invariants`: `--timed` adds both.";
    format!("Features:\n{}\n{sets}\n\n{EXAMPLES}", features.collect::<String>())
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.ok_or("expected a number of seconds")
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    Some(seconds(text)?).filter(|it| !it.is_zero()).ok_or("expected more than 0 seconds")
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let subject = match &args.against {
        Some(line) => Subject::Foreign(args.foreign(line)?),
        None => Subject::linked(OwnEngine),
    };
    let campaign = args.campaign();
    let (summary, saved) = if let Some(path) = &args.repeat {
        (campaign.repeat(args.saved_case(path)?, &subject, interrupt::flag())?, None)
    } else {
        let display = Display::new(campaign.shard.count(campaign.cases));
        let summary = campaign.run_with(&subject, interrupt::flag(), &|now| display.show(now))?;
        drop(display);
        let saved = summary.failure.as_ref().map(|failure| args.save(failure, output));
        (summary, saved)
    };
    let saved = saved.as_ref();
    output.report(|| report::json(&summary, saved), || report::text(&summary, saved))?;
    Ok(match summary.failure {
        Some(_) => Status::Finding,
        None if summary.interrupted || summary.undecided > 0 => Status::Inconclusive,
        None => Status::Fine,
    })
}

impl Args {
    fn campaign(&self) -> Campaign {
        let mut campaign = Campaign::new(self.cases, self.seed);
        let usual = if self.against.is_some() { Features::official() } else { Features::all() };
        let unwanted = self.without.iter().flat_map(|list| list.iter());
        campaign.focus = self.focus.unwrap_or_default();
        let timed =
            Features::timed().iter().filter(|&it| self.timed || campaign.focus.contains(it));
        campaign.features = self.features.unwrap_or(usual).with(timed).without(unwanted);
        campaign.shard = self.shard.unwrap_or(campaign.shard);
        campaign.threads =
            self.threads.and_then(|n| NonZero::new(n.into())).unwrap_or(campaign.threads);
        (campaign.steps, campaign.timeout) = (self.steps, self.timeout);
        campaign.arithmetic = self.official.then_some(Arithmetic::Official);
        let is_slow = self.build.is_some() || self.runs.is_some();
        let usual = if is_slow { LONG_SHRINK_TIME } else { campaign.shrink_time };
        campaign.shrink_time = self.shrink_time.unwrap_or(usual);
        campaign
    }

    fn foreign(&self, line: &str) -> Result<Foreign, Refusal> {
        let refused = |option| move |cause| Refusal::new(format!("{option}: {cause}"));
        let mut foreign: Foreign = line.parse().map_err(refused("--against"))?;
        if let Some(line) = &self.build {
            foreign = foreign.with_build(line).map_err(refused("--build"))?;
        }
        let runs = self.runs.or(self.build.as_ref().map(|_| RUNS_OF_A_BUILD));
        Ok(match runs.and_then(|runs| NonZero::new(runs.into())) {
            Some(runs) => foreign.with_runs(runs),
            None => foreign,
        })
    }

    fn saved_case(&self, path: &Path) -> Result<Case, Refusal> {
        if self.against.is_some() {
            let (steps, arithmetic) =
                (self.steps.unwrap_or(USUAL_STEPS), self.campaign().arithmetic);
            return Ok(Case::of_file_with(path, self.seed, steps, arithmetic.unwrap_or_default())?);
        }
        let another = || format!("{} is not a failure that `rvmt diff` saved", path.display());
        Case::saved_in(path)?.ok_or_else(|| Refusal::new(another()))
    }

    /// Saves a failure. If that cannot be done, its command generates the case again.
    fn save(&self, failure: &Failure, output: Output) -> Saved {
        let write = |extension: &str, content: &[u8]| {
            let path =
                self.save.join(format!("seed{}-case{}.{extension}", self.seed, failure.number));
            let folder = std::fs::create_dir_all(&self.save);
            let written =
                folder.map_err(|cause| Refusal::cannot_write(&self.save, cause)).and_then(|()| {
                    files::write_whole(&path, &[] as &[&Path], |out| out.write_all(content))
                });
            written.map(|()| path.display().to_string()).map_err(|it| output.warn(&it.message)).ok()
        };
        let model = write("bip", failure.model.as_bytes());
        let trace = failure.trace.as_ref().and_then(|trace| write("jsonl", trace));
        let number = failure.number.to_string();
        let mut options = match (&self.against, &model, &trace) {
            (None, _, Some(trace)) => vec![("--repeat", trace.clone())],
            (Some(_), Some(model), Some(_)) => vec![
                ("--repeat", model.clone()),
                ("--seed", failure.seed.to_string()),
                ("--steps", failure.steps.to_string()),
            ],
            _ => [
                ("--seed", self.seed.to_string()),
                ("--shard", format!("{number}/{number}")),
                ("--cases", number),
            ]
            .into_iter()
            .chain(self.features.map(|list| ("--features", list.to_string())))
            .chain(self.without.iter().map(|list| ("--without", list.to_string())))
            .chain(self.focus.map(|list| ("--focus", list.to_string())))
            .chain(self.steps.map(|steps| ("--steps", steps.to_string())))
            .chain(self.runs.map(|runs| ("--runs", runs.to_string())))
            .collect(),
        };
        options.extend(self.build.iter().map(|line| ("--build", line.clone())));
        if let Some(command) = &self.against {
            let timeout = self.timeout.as_secs_f64().to_string();
            options.extend([("--timeout", timeout), ("--against", command.clone())]);
        }
        let is_generated = options.iter().all(|(name, _)| *name != "--repeat");
        let repeat = report::command(&options)
            + if self.official { " --official" } else { "" }
            + if self.timed && is_generated { " --timed" } else { "" };
        Saved { model, trace, repeat }
    }
}
