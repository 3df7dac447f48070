//! `rvmt run`.

mod summary;

use super::model_args::ModelArgs;
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Refusal};
use super::{files, interrupt};
use rvmt_impl::engine::{Options, Ports, Printf};
use rvmt_impl::native::{self, Diversion, Native};
use rvmt_lang::bip::Loaded;
use rvmt_run::{Monitored, Session};
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use summary::Summary;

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
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop after N interactions [default: no limit]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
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
    /// Build, load and run the C++ that the model's @cpp annotations name
    #[arg(long)]
    native: bool,
}

const DEFAULT_WINDOW: NonZeroUsize = NonZeroUsize::new(Options::WINDOW).unwrap();

pub fn execute(args: Args, output: Output) -> Outcome {
    let output = output.beside(args.record.as_deref())?;
    let loaded = args.model.load()?;
    let model = Monitored::new(&loaded, args.properties.sources()?)?;
    let options = args.options(output);
    let mut session = Session::new(&model, options.clone())?;

    // Native code prints where it likes, and `--json` has standard output to itself.
    let diversion = (args.native && output.json).then(Diversion::start).transpose()?;
    let native = args.native_code(&loaded)?;
    if let Some(path) = &args.record {
        let file = files::create(path, &[loaded.paths.clone(), args.properties.paths()].concat())?;
        session.record(file, args.times).map_err(|error| Refusal::cannot_write(path, error))?;
    }
    if args.steps.is_none() && !output.json && std::io::stderr().is_terminal() {
        output.note("without --steps this runs until a deadlock, a violation or Ctrl-C");
    }
    let mut ports = Ports::default();
    ports.host = native.as_ref().map(|native| native as _);
    ports.interrupt = Some(interrupt::flag());
    let (report, recorded) = session.run(ports);
    drop(native);
    drop(diversion);

    if let (Err(error), Some(path)) = (recorded, &args.record) {
        return Err(Refusal::cannot_write(path, error));
    }
    Summary { model: &model, options: &options, report: &report }.print(output)
}

impl Args {
    fn options(&self, output: Output) -> Options {
        let mut options = Options::default();
        options.threads = self
            .threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, usize::from);
        options.steps = self.steps;
        options.seed = self.seed;
        options.keep_going = self.keep_going;
        options.window = self.window.get();
        options.snapshot = self.snapshot;
        options.printf = if output.is_taken() { Printf::Stderr } else { Printf::Stdout };
        options
    }

    fn native_code(&self, loaded: &Loaded) -> Result<Option<Native>, Refusal> {
        let Some(function) = native::needed(&loaded.system) else { return Ok(None) };
        if !self.native {
            let cause = format!(
                "the external function `{}` is not built in; give --native to build and run the model's C++",
                function.name
            );
            return Err(loaded.sources.diagnostic(function.site.0, cause).into());
        }
        let folders: Vec<PathBuf> =
            loaded.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned).collect();
        Ok(Some(Native::load(&loaded.system, &folders, &self.model.options.include_dirs)?))
    }
}
