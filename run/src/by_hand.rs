//! A run in which the caller chooses each interaction, and may take steps back.
//!
//! To go back, the run starts anew and silently repeats the choices that are left.

use crate::{Recorder, Session};
use rvmt_impl::engine::{Pick, Ports, Report, Stepper};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::Interaction;
use rvmt_spec::system::System;
use rvmt_spec::timed::Interval;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// A run between two steps.
#[non_exhaustive]
pub struct Pause {
    /// The result if the run ends here.
    pub report: Report,
    /// The interactions that may fire, in the order of their origins.
    pub enabled: Vec<Interaction>,
    /// In a timed system, the instants at which each of those may fire.
    pub intervals: Vec<Interval>,
    /// When the actions that take time may end, if that comes next.
    pub resumption: Option<Interval>,
    /// How many steps and resumptions led here.
    pub taken: usize,
    /// Not with a host: nothing can take back what its code has done.
    pub can_undo: bool,
    /// The marking and the variables of each component, with its clocks as they are now. There are
    /// none after an error.
    pub state: Vec<(Marking, Vec<Value>)>,
}

/// What to do in a [`Pause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Fires the interaction at this position of [`Pause::enabled`], if there is one. In a timed
    /// system it takes its first instant.
    Fire(usize),
    /// The same at an instant, if that is one of its own.
    FireAt(usize, Time),
    /// Ends the actions that take time at an instant, if [`Pause::resumption`] has it.
    Resume(Time),
    /// Takes back up to this many steps and resumptions, if [`Pause::can_undo`].
    Undo(usize),
    /// Ends the run.
    Quit,
}

/// A trace that can start anew.
enum Trace {
    /// A file, from this offset on.
    Direct(File, u64),
    /// A pipe cannot take anything back, so it gets the lines at the end.
    Held(File, Vec<u8>),
}

impl Session<'_> {
    /// Runs the model on this thread, one whole step for each order. The observer of `ports` is not used.
    ///
    /// `record` has the arguments of [`Session::record`]. The trace leaves out what was undone.
    pub fn run_by_hand(
        mut self,
        ports: Ports,
        record: Option<(File, bool)>,
        ask: &mut dyn FnMut(&Pause) -> Order,
    ) -> io::Result<Report> {
        let with_times = record.as_ref().is_some_and(|(_, with_times)| *with_times);
        let mut trace = record.map(|(file, _)| Trace::new(file)).transpose()?;
        let (header, mut repeated) = (self.header(), None::<Vec<Pick>>);
        self.options.record = trace.is_some();
        loop {
            let start = |trace| Recorder::new(Trace::emptied(trace)?, self.model.loaded(), &header);
            let mut recorder =
                trace.as_mut().map(start).transpose()?.map(|it| it.with_times(with_times));
            let mut joined = Ports::default();
            (joined.host, joined.interrupt) = (ports.host, ports.interrupt);
            joined.observer = recorder.as_mut().map(|recorder| recorder as _);
            let stepper = match &repeated {
                Some(steps) => self.engine.stepper_following(&self.options, joined, steps),
                None => self.engine.stepper(&self.options, joined),
            };
            let steps = repeated.get_or_insert_default();
            if let Some(report) =
                follow(&self.model.loaded().system, stepper, steps, ports.host.is_none(), ask)
            {
                recorder.map_or(Ok(()), |it| it.close(&report, self.model.properties()))?;
                return trace.map_or(Ok(()), Trace::finish).map(|()| report);
            }
        }
    }
}

/// Follows orders until one ends the run, or leaves fewer `steps` to go back to.
fn follow(
    system: &System,
    mut stepper: Stepper,
    steps: &mut Vec<Pick>,
    can_undo: bool,
    ask: &mut dyn FnMut(&Pause) -> Order,
) -> Option<Report> {
    loop {
        let mut startable: Vec<_> = stepper.startable().into_iter().zip(0..).collect();
        startable.sort();
        let (enabled, indices): (_, Vec<usize>) = startable.into_iter().unzip();
        let all = stepper.intervals();
        let intervals = indices.iter().filter_map(|&index| all.get(index).copied()).collect();
        let (resumption, report) = (stepper.resumption(), stepper.report());
        let components = system.component_ids().filter(|_| report.error.is_none());
        let state = components.map(|component| stepper.observed(component)).collect();
        let taken = steps.len();
        let pause = Pause { report, enabled, intervals, resumption, taken, can_undo, state };
        let has = |interval: Option<&Interval>, at| interval.is_some_and(|it| it.contains(at));
        let step = match ask(&pause) {
            Order::Fire(position) if position < indices.len() => {
                Pick::Step(indices[position], None)
            }
            Order::FireAt(position, at) if has(pause.intervals.get(position), at) => {
                Pick::Step(indices[position], Some(at))
            }
            Order::Resume(at) if has(resumption.as_ref(), at) => Pick::Resume(at),
            Order::Undo(count) if can_undo => {
                steps.truncate(steps.len().saturating_sub(count));
                return None;
            }
            Order::Quit => return Some(pause.report),
            _ => continue,
        };
        steps.push(step);
        stepper.follow(step);
    }
}

impl Trace {
    fn new(file: File) -> io::Result<Trace> {
        let facts = file.metadata()?;
        Ok(if facts.is_file() {
            Trace::Direct(file, facts.len())
        } else {
            Trace::Held(file, Vec::new())
        })
    }

    fn emptied(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        match self {
            Trace::Direct(file, start) => {
                file.set_len(*start)?;
                file.seek(SeekFrom::Start(*start))?;
                Ok(file)
            }
            Trace::Held(_, lines) => {
                lines.clear();
                Ok(lines)
            }
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Trace::Direct(..) => Ok(()),
            Trace::Held(mut pipe, lines) => pipe.write_all(&lines),
        }
    }
}
