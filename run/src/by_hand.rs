//! A run in which the caller chooses each interaction, and may take steps back.
//!
//! To go back, the run starts anew and silently repeats the choices that are left.

use crate::{Recorder, Session};
use rvmt_impl::engine::{Ports, Report, Stepper};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::semantics::Interaction;
use rvmt_spec::system::System;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// A run between two steps.
#[non_exhaustive]
pub struct Pause {
    /// The result if the run ends here.
    pub report: Report,
    /// The interactions that may fire, in the order of their origins.
    pub enabled: Vec<Interaction>,
    /// Not with a host: nothing can take back what its code has done.
    pub can_undo: bool,
    /// The marking and the variables of each component. There are none after an error.
    pub state: Vec<(Marking, Vec<Value>)>,
}

/// What to do in a [`Pause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Fires the interaction at this position of [`Pause::enabled`], if there is one.
    Fire(usize),
    /// Takes back up to this many steps, if [`Pause::can_undo`].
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
        let (header, mut repeated) = (self.header(), None::<Vec<usize>>);
        self.options.record = trace.is_some();
        loop {
            let start = |trace| Recorder::new(Trace::emptied(trace)?, self.model.loaded(), &header);
            let mut recorder =
                trace.as_mut().map(start).transpose()?.map(|it| it.with_times(with_times));
            let mut joined = Ports::default();
            (joined.host, joined.interrupt) = (ports.host, ports.interrupt);
            joined.observer = recorder.as_mut().map(|recorder| recorder as _);
            let stepper = match &repeated {
                Some(steps) => self.engine.stepper_after(&self.options, joined, steps),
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
    steps: &mut Vec<usize>,
    can_undo: bool,
    ask: &mut dyn FnMut(&Pause) -> Order,
) -> Option<Report> {
    loop {
        let mut startable: Vec<_> = stepper.startable().into_iter().zip(0..).collect();
        startable.sort();
        let (enabled, indices): (_, Vec<usize>) = startable.into_iter().unzip();
        let report = stepper.report();
        let components = system.component_ids().filter(|_| report.error.is_none());
        let state = components.map(|component| stepper.local(component)).collect();
        let pause = Pause { report, enabled, can_undo, state };
        match ask(&pause) {
            Order::Fire(position) if position < indices.len() => {
                steps.push(indices[position]);
                stepper.step(indices[position]);
            }
            Order::Undo(count) if can_undo => {
                steps.truncate(steps.len().saturating_sub(count));
                return None;
            }
            Order::Fire(_) | Order::Undo(_) => {}
            Order::Quit => return Some(pause.report),
        }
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
