//! `rvmt run`.

mod interactive;
mod native;
mod official_flags;
mod pause;
mod summary;
mod time_args;
mod verbose;

use super::model_args::ModelArgs;
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal};
use super::threads::cores;
use super::{files, interrupt};
use interactive::Dialogue;
use native::NativeArgs;
use official_flags::OfficialFlags;
use rvmt_impl::engine::{Options, Ports, Printf, Report};
use rvmt_impl::host::Host;
use rvmt_impl::native::{Diversion, Native};
use rvmt_run::{MonitoredModel, Session};
use std::fs::File;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use time_args::TimeArgs;
use verbose::Verbose;

/// Run a model on many threads, and monitor its global state
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rvmt run task.bip --monitor phi5.toml --steps 1000 --record task.jsonl"
)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    properties: PropertyArgs,
    /// The number of threads [default: one for each core, or 1 for C++ with global variables]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop after N interactions [default: no limit]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The same as --steps, but not 0
    #[arg(short, long, value_name = "N", conflicts_with = "steps", value_parser = official_flags::limit)]
    limit: Option<u64>,
    /// Seeds the scheduler and `rand`; on one thread, a seed always gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Go on after a false verdict
    #[arg(long)]
    keep_going: bool,
    /// Wait while N steps have no global state yet
    #[arg(long, value_name = "N", default_value_t = DEFAULT_WINDOW)]
    window: NonZeroUsize,
    /// Start nothing until the observed components are ready and have been read, as RV-BIP does
    #[arg(long)]
    snapshot: bool,
    /// Write a trace that `rvmt replay` can check on its own
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Put each event's thread and time in the trace
    #[arg(long, requires = "record")]
    times: bool,
    /// Print each interaction as it is chosen
    #[arg(short, long, overrides_with_all = ["silent", "verbose"])]
    verbose: bool,
    /// Do not print them, which is the default
    #[arg(short, long, overrides_with = "silent")]
    silent: bool,
    /// Show each state and choose the next interaction by hand, with undo
    #[arg(short, long)]
    interactive: bool,
    #[command(flatten)]
    official_flags: OfficialFlags,
    #[command(flatten)]
    cpp: NativeArgs,
    #[command(flatten)]
    time: TimeArgs,
}

const DEFAULT_WINDOW: NonZeroUsize = NonZeroUsize::new(Options::WINDOW).unwrap();

pub fn execute(args: Args, output: Output) -> Outcome {
    args.official_flags.refuse(args.time.real_time)?;
    let output = output.beside(args.record.as_deref())?;
    let sources = args.properties.sources()?;
    // Native code prints where it likes, and `--json` has standard output to itself.
    let diversion = (args.cpp.native && output.json).then(Diversion::start).transpose()?;
    let (loaded, native) = args.cpp.load(&args.model, output)?;
    args.time.check(&loaded.system)?;
    let model = MonitoredModel::new(&loaded, sources)?;
    let options = args.options(native.as_ref(), output);
    let session = Session::new(&model, options.clone())?;

    let create = |path: &PathBuf| files::create(path, &args.properties.inputs(&loaded));
    let trace = args.record.as_ref().map(create).transpose()?.map(|file| (file, args.times));
    let mut ports = Ports::default();
    ports.host = native.as_ref().map(|native| native as _);
    ports.interrupt = Some(interrupt::flag());
    let report = if args.interactive {
        let mut dialogue = Dialogue::new(&model, args.seed, output)?;
        session.run_by_hand(ports, trace, &mut |pause| dialogue.ask(pause))
    } else {
        if options.steps.is_none()
            && options.until.is_none()
            && !output.json
            && io::stderr().is_terminal()
        {
            output.note("without --steps this runs until a deadlock, a violation or Ctrl-C");
        }
        let verbose =
            Verbose { system: &loaded.system, host: ports.host, output, steps: 0, now: None };
        let run = || run(session, ports, trace, args.verbose.then_some(verbose));
        match &native {
            Some(code) if options.threads > 1 => native::with_deadline(code, output, run),
            _ => run(),
        }
    };
    let exit = report.as_ref().ok().and_then(|report| native::exit_status(native.as_ref(), report));
    // The destructors of its objects may have printed.
    native.iter().for_each(Host::flush);
    drop(native);
    drop(diversion);

    let unwritten = |error| Refusal::cannot_write(&args.record.unwrap_or_default(), error);
    summary::print(&model, &options, &report.map_err(unwritten)?, exit, output)
}

/// Only the trace can fail.
fn run(
    mut session: Session,
    ports: Ports,
    trace: Option<(File, bool)>,
    mut verbose: Option<Verbose>,
) -> io::Result<Report> {
    if let Some((file, with_times)) = trace {
        session.record(file, with_times)?;
    }
    let mut observed = Ports::default();
    (observed.host, observed.interrupt) = (ports.host, ports.interrupt);
    observed.observer = verbose.as_mut().map(|verbose| verbose as _);
    let (report, recorded) = session.run(observed);
    recorded.map(|()| report)
}

impl Args {
    fn options(&self, native: Option<&Native>, output: Output) -> Options {
        let mut options = Options::default();
        options.threads = self.threads(native, output);
        options.steps = self.steps.or(self.limit);
        options.record = self.verbose;
        options.seed = self.seed;
        options.keep_going = self.keep_going;
        options.window = self.window.get();
        options.snapshot = self.snapshot;
        options.printf = if output.is_taken() { Printf::Stderr } else { Printf::Stdout };
        self.time.apply(&mut options);
        options
    }

    fn threads(&self, native: Option<&Native>, output: Output) -> usize {
        match (self.threads, native.and_then(Native::shared_state)) {
            _ if self.interactive => 1,
            (Some(threads), _) => threads.get(),
            (None, None) => cores(),
            (None, Some(state)) => {
                output.note(&format!(
                    "running on one thread, since the model's C++ {state}; give --threads if it is safe on more"
                ));
                1
            }
        }
    }
}
