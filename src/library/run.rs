//! Sets up a run and carries it out.

use super::closure::{Closure, Closures};
use super::host::{Bindings, Registered};
use super::state::Directory;
use super::{
    End, Error, Failure, Function, Model, Monitor, Report, State, Verdict, on_large_stack,
};
use rvmt_impl::engine::{self, Options, Ports, RunError};
use rvmt_lang::property::PropertySource;
use rvmt_lang::source::read_text;
use rvmt_run::{MonitoredModel, Session, describe, duration, span};
use rvmt_spec::monitor::{AnyProperty, Standing};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// The settings of one run of a [`Model`]. Nothing is read or checked before [`execute`](Self::execute).
#[must_use = "a run does nothing until `execute`"]
pub struct Run<'a> {
    model: &'a Model,
    options: Options,
    attached: Vec<Attached>,
    closures: Vec<Closure<'a>>,
    functions: Vec<Registered<'a>>,
    with_cpp: bool,
    trace: Option<PathBuf>,
    interrupt: Option<&'a AtomicBool>,
}

enum Attached {
    File(PathBuf),
    Text(PropertySource),
    /// The next of the closures.
    Closure,
}

impl Model {
    /// Sets up a run.
    pub fn run(&self) -> Run<'_> {
        Run {
            model: self,
            options: Options::default(),
            attached: Vec::new(),
            closures: Vec::new(),
            functions: Vec::new(),
            with_cpp: false,
            trace: None,
            interrupt: None,
        }
    }
}

impl<'a> Run<'a> {
    /// The number of threads. It is at least 1, which is the default.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads.max(1);
        self
    }

    /// The most interactions to start. Without a limit, a model may run for ever.
    pub fn steps(mut self, steps: u64) -> Self {
        self.options.steps = Some(steps);
        self
    }

    /// Ends the run of a timed model when its next step would come after this model time.
    pub fn until(mut self, time: Duration) -> Self {
        self.options.until = Some(span(time));
        self
    }

    /// Lets a timed model follow the machine's clock, where time is otherwise simulated. A deadline
    /// is missed, which ends the run, if the engine is late for it by more than `tolerance`.
    pub fn real_time(mut self, tolerance: Duration) -> Self {
        self.options.real_time = Some(tolerance);
        self
    }

    /// Seeds the scheduler and `rand`. On one thread, a seed always gives the same run.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// How many steps may wait for their global state before the engine waits too.
    pub fn window(mut self, steps: usize) -> Self {
        self.options.window = steps.max(1);
        self
    }

    /// Goes on after a `false` verdict.
    pub fn keep_going(mut self) -> Self {
        self.options.keep_going = true;
        self
    }

    /// Ends the run cleanly once another thread raises this flag.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Run { interrupt: Some(flag), ..self }
    }

    /// Attaches a monitor file in TOML.
    pub fn monitor(self, path: impl Into<PathBuf>) -> Self {
        self.attach(Attached::File(path.into()))
    }

    /// Attaches an expression that must hold in every state, such as `worker1.x < 3`.
    pub fn invariant(self, expression: &str) -> Self {
        self.attach(Attached::Text(PropertySource::Invariant(expression.to_owned())))
    }

    /// Attaches a formula of temporal logic, such as `G({w.x > 0} -> F {w.loc == done})`.
    pub fn ltl(self, formula: &str) -> Self {
        self.attach(Attached::Text(PropertySource::Ltl(formula.to_owned())))
    }

    /// Attaches a closure that must say `true` of every global state. See [`watch`](Self::watch).
    pub fn check(
        self,
        name: &str,
        mut holds: impl FnMut(&State) -> Result<bool, Error> + Send + 'a,
    ) -> Self {
        let verdict = |holds| if holds { Verdict::CurrentlyTrue } else { Verdict::False };
        self.watch(name, move |state| holds(state).map(verdict))
    }

    /// Attaches a closure that reads every global state in order and gives the verdict so far,
    /// until that is `True` or `False`. An `Err` ends the run, and is what `execute` returns.
    ///
    /// Busy components go on while it runs, but no new interaction starts, so keep it brief.
    pub fn watch(
        mut self,
        name: &str,
        read: impl FnMut(&State) -> Result<Verdict, Error> + Send + 'a,
    ) -> Self {
        self.closures.push(Closure::new(name, Box::new(read)));
        self.attach(Attached::Closure)
    }

    /// Gives the code of an `extern function`, which any of the threads may call, several at once.
    ///
    /// Give a name once for each of its overloads. An operator's name is like `operator+`.
    pub fn function<Shape>(mut self, name: &str, function: impl Function<Shape> + 'a) -> Self {
        self.functions.push(Registered::new(name, function));
        self
    }

    /// Builds and loads the C++ that the model's `@cpp` annotations name, for the functions that
    /// have no Rust code. That code runs with all the rights of this process: trust it as your own.
    pub fn native(self) -> Self {
        Run { with_cpp: true, ..self }
    }

    /// Records a trace that `rvmt replay` checks on its own. Closures are no part of it.
    pub fn record(self, path: impl Into<PathBuf>) -> Self {
        Run { trace: Some(path.into()), ..self }
    }

    /// Runs the model to its end.
    ///
    /// # Panics
    /// If a monitoring closure does, once all threads have stopped.
    pub fn execute(self) -> Result<Report, Error> {
        on_large_stack(|| self.carry_out())
    }

    fn attach(mut self, monitor: Attached) -> Self {
        self.attached.push(monitor);
        self
    }

    fn carry_out(mut self) -> Result<Report, Error> {
        let with_cpp = self.with_cpp.then(|| self.model.with_cpp()).transpose()?;
        let loaded = with_cpp.as_ref().map_or(&self.model.loaded, |it| &it.0);
        let needs_time = self.options.until.is_some() || self.options.real_time.is_some();
        if needs_time && !loaded.system.is_timed() {
            return Err(Error::input("`until` and `real_time` need a model with clocks"));
        }
        let model = MonitoredModel::new(loaded, self.sources()?).map_err(Error::input)?;
        let has_closures = !self.closures.is_empty();
        if has_closures {
            self.options.instrumented = loaded.system.component_ids().collect();
        }
        let mut session = Session::new(&model, self.options.clone()).map_err(Error::input)?;
        let host =
            Bindings::new(&loaded.system, &self.functions, with_cpp.as_ref().map(|it| &it.1))?;
        if let Some(path) = &self.trace {
            let named =
                |it: io::Error| io::Error::new(it.kind(), format!("{}: {it}", path.display()));
            let started = self.create(path).and_then(|file| session.record(file, false));
            started.map_err(named).map_err(Error::Record)?;
        }
        let (directory, keep_going) = (Directory::new(&loaded.system), self.options.keep_going);
        let mut closures = Closures { directory, all: &mut self.closures, keep_going, error: None };

        let mut ports = Ports::default();
        ports.host = Some(&host);
        ports.interrupt = self.interrupt;
        ports.observer = if has_closures { Some(&mut closures) } else { None };
        // Replay knows no closures, so to the trace a run that one of them ended is interrupted.
        let (ran, recorded) = session.run(ports);

        let failure = |error: &RunError| Failure {
            step: error.step,
            message: describe(&error.cause, loaded, model.properties()),
        };
        let report = Report {
            steps: ran.steps,
            end: if closures.is_violated() { End::Violation } else { ran.end },
            monitors: monitors(&self.attached, closures.all, model.properties(), &ran),
            failure: ran.error.as_ref().map(failure),
            time: ran.time.map(duration),
            deadline: ran.deadline.as_ref().map(|deadline| loaded.describe_deadline(deadline)),
            elapsed: ran.elapsed,
            warnings: host.warnings(),
        };
        closures.error.map_or(recorded.map_err(Error::Record), Err).map(|()| report)
    }

    fn sources(&self) -> Result<Vec<PropertySource>, Error> {
        let source = |attached: &Attached| match attached {
            Attached::File(path) => {
                let name = path.display().to_string();
                Some(read_text(path).map(|text| PropertySource::File { name, text }))
            }
            Attached::Text(source) => Some(Ok(source.clone())),
            Attached::Closure => None,
        };
        self.attached.iter().filter_map(source).collect::<Result<_, _>>().map_err(Error::input)
    }

    fn create(&self, path: &Path) -> io::Result<File> {
        let monitor_files = self.attached.iter().filter_map(|attached| match attached {
            Attached::File(path) => Some(path),
            _ => None,
        });
        // Opening a pipe to compare it would block.
        let is_same = |input: &PathBuf| {
            input.is_file() && same_file::is_same_file(path, input).unwrap_or(false)
        };
        if path.is_file() && self.model.loaded.paths.iter().chain(monitor_files).any(is_same) {
            return Err(io::Error::other("it is also an input"));
        }
        File::create(path)
    }
}

fn monitors(
    attached: &[Attached],
    closures: &[Closure],
    properties: &[AnyProperty],
    ran: &engine::Report,
) -> Vec<Monitor> {
    let mut closures = closures.iter().map(|closure| Some((&closure.name, closure.standing?)));
    let mut others = properties.iter().map(|p| &p.name).zip(ran.standings.iter().copied());
    let next = |attached: &Attached| match attached {
        Attached::Closure => closures.next()?,
        _ => others.next(),
    };
    let monitor = |(name, Standing { verdict, step }): (&String, _)| Monitor {
        name: name.clone(),
        verdict,
        step,
    };
    attached.iter().filter_map(next).map(monitor).collect()
}
