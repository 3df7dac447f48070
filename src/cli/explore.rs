//! `rvmt explore`.

mod summary;

use super::model_args::{ModelArgs, refuse_time};
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal, Status};
use super::threads::cores;
use super::{files, interrupt, progress};
use rvmt_impl::explore::{End, Explorer, Label, Options, Semantics, Space, Totals};
use rvmt_lang::aut;
use rvmt_run::{Found, MonitoredModel, ShortestRun};
use rvmt_spec::id::Id;
use rvmt_spec::lts::Action;
use rvmt_spec::system::System;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const MAX_THREADS: u64 = 1024;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Search every state of a model for deadlocks, model errors and violations, with a shortest run to each
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rvmt explore task.bip --monitor phi5.toml --record shortest.jsonl"
)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    properties: PropertyArgs,
    /// Which transition system to search
    #[arg(long, value_enum, default_value_t = SemanticsArg::Global)]
    semantics: SemanticsArg,
    /// Write the state space, with β steps hidden; only a complete one is written, so this implies --keep-going
    #[arg(long, value_name = "FILE")]
    aut: Option<PathBuf>,
    /// Write the trace of the first run listed: a violation or an error, or else a deadlock
    #[arg(long, visible_alias = "trace", value_name = "FILE")]
    record: Option<PathBuf>,
    /// Write the trace of every run listed into this folder
    #[arg(long, value_name = "DIR")]
    record_all: Option<PathBuf>,
    /// Give up if there are more states than this
    #[arg(long, value_name = "N")]
    max_states: Option<NonZeroUsize>,
    /// Give up when the states take about this many MiB [default: 512, or no limit with --max-states]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<NonZeroUsize>,
    /// Go on when every property has been violated
    #[arg(long)]
    keep_going: bool,
    /// The number of threads, which never changes the result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_THREADS))]
    threads: Option<u64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SemanticsArg {
    /// An interaction is one step
    Global,
    /// An interaction makes its participants busy, and each finishes by a β step of its own
    Partial,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let output = output.beside(args.aut.as_deref())?.beside(args.record.as_deref())?;
    let loaded = args.model.load()?;
    refuse_time(&loaded, "explored")?;
    let model = MonitoredModel::new(&loaded, args.properties.sources()?)?;
    let inputs = args.properties.inputs(&loaded);
    args.check_outputs(&inputs)?;
    if let Some(function) = rvmt_impl::native::needed(&loaded.system) {
        return Err(rvmt_impl::explore::Refusal::NeedsInput(function.name.clone()).into());
    }

    let explorer = Explorer::of(&loaded.system, model.properties())?;
    let began = Instant::now();
    let space = search(&explorer, &args.options())?;
    let seconds = began.elapsed().as_secs_f64();
    match (&args.aut, space.report.end) {
        (Some(path), End::Complete) if space.report.totals.states > 0 => {
            files::write_whole(path, &inputs, |out| write_aut(out, &space, &loaded.system))?;
        }
        (Some(path), _) => output
            .warn(&format!("{} is not written: there is no whole state space", path.display())),
        (None, _) => {}
    }
    let report = space.into_report();

    let findings = ShortestRun::all(&model, &explorer, &report);
    args.record(&findings, &inputs, output)?;
    output.report(
        || summary::json(&model, &report, &findings, seconds),
        || summary::text(&model, &report, &findings),
    )?;
    Ok(match findings.first().map(|finding| finding.found) {
        Some(Found::Violation(_)) => Status::Finding,
        Some(Found::Error) => Status::ModelError,
        _ if report.end == End::Complete => Status::Fine,
        _ => Status::Inconclusive,
    })
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.semantics = match self.semantics {
            SemanticsArg::Global => Semantics::Global,
            SemanticsArg::Partial => Semantics::Partial,
        };
        options.threads = self.threads.map_or_else(cores, |threads| threads as usize);
        options.keep_going = self.keep_going || self.aut.is_some();
        if let Some(states) = self.max_states {
            (options.max_states, options.max_bytes) = (states.get(), usize::MAX);
        }
        if let Some(mebibytes) = self.max_memory {
            options.max_bytes = mebibytes.get().saturating_mul(1 << 20);
        }
        options
    }

    /// A mistake in these shows before the search rather than after it.
    fn check_outputs(&self, inputs: &[PathBuf]) -> Result<(), Refusal> {
        if let (Some(aut), true) = (&self.aut, self.aut == self.record) {
            return Err(Refusal::cannot_write(aut, "--aut and --record both name it"));
        }
        self.aut.iter().chain(&self.record).try_for_each(|path| files::check(path, inputs))
    }

    fn record(
        &self,
        findings: &[ShortestRun],
        inputs: &[PathBuf],
        output: Output,
    ) -> Result<(), Refusal> {
        match (&self.record, findings.first()) {
            (Some(path), Some(first)) => {
                files::write_whole(path, inputs, |out| first.write_trace(out))?
            }
            (Some(path), None) => {
                output.warn(&format!("{} is not written: nothing was found", path.display()))
            }
            (None, _) => {}
        }
        let Some(folder) = &self.record_all else { return Ok(()) };
        std::fs::create_dir_all(folder).map_err(|error| Refusal::cannot_write(folder, error))?;
        findings.iter().try_for_each(|finding| {
            // A property goes by its position, as its name need not suit a file.
            let name = match finding.found {
                Found::Violation(monitor) => format!("violation-{}.jsonl", monitor.index() + 1),
                _ => format!("{}.jsonl", finding.ending()),
            };
            files::write_whole(&folder.join(name), inputs, |out| finding.write_trace(out))
        })
    }
}

fn search<'a>(explorer: &'a Explorer, options: &Options) -> Result<Space<'a>, Refusal> {
    let bar = progress::counter("states", None);
    let mut shown = Instant::now();
    let mut watch = |totals: &Totals| {
        if shown.elapsed() > PROGRESS_INTERVAL {
            shown = Instant::now();
            bar.set_message(format!("at depth {}", totals.depth));
            bar.set_position(totals.states as u64);
        }
        interrupt::break_if_raised()
    };
    Ok(explorer.explore(options, &mut watch)?)
}

fn write_aut(out: &mut dyn Write, space: &Space, system: &System) -> io::Result<()> {
    aut::write_header(out, 0, space.report.totals.transitions, space.report.totals.states)?;
    space.try_for_each_transition(|source, label, target| {
        if interrupt::is_raised() {
            return Err(io::Error::other("interrupted"));
        }
        let action = match label {
            Label::Interaction(origin) => Action::Visible(system.origin_name(origin)),
            Label::Beta(_) => Action::Hidden,
        };
        aut::write_transition(out, source, &action, target)
    })
}
