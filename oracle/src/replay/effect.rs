//! What a step does to one participant.

use rvmt_spec::id::{ComponentId, Id, PortId};
use rvmt_spec::model::{Float, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{Busy, Failure, GlobalState, Move, Outcome, Ready};
use rvmt_spec::system::System;
use rvmt_spec::timed::{self, LocalTime};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub component: ComponentId,
    pub port: PortId,
    pub before: Arc<Ready>,
    /// Its clocks' variables are as of the step's instant.
    pub busy: Busy,
    pub makes_calls: bool,
    /// The recorded outcomes from which `after` follows.
    pub calls: Option<Vec<Outcome>>,
    pub after: Result<Arc<Ready>, Failure>,
    /// In a timed system: its clocks while it is busy, and afterwards if it gets there.
    pub busy_time: Option<Arc<LocalTime>>,
    pub time: Option<Arc<LocalTime>>,
}

/// What time adds to a state: the instant, and each component's clocks.
pub(super) type Clocks = timed::State<()>;

/// A component after its β step, with its clocks if the system is timed.
pub(super) type Finished = Result<(Arc<Ready>, Option<Arc<LocalTime>>), Failure>;

impl Effect {
    /// A move from `state`, at an instant if the system is timed. `finish` takes the β step, and
    /// also gives `makes_calls` and `calls`.
    pub(super) fn new(
        system: &System,
        state: &GlobalState,
        when: Option<(&Clocks, Time)>,
        step: &Move,
        mut busy: Busy,
        finish: impl FnOnce(&Busy, Option<&LocalTime>) -> (Finished, bool, Option<Vec<Outcome>>),
    ) -> Arc<Effect> {
        let (component, port) = (step.component, step.port(system));
        let busy_time = when.map(|(clocks, at)| {
            let time = clocks.times[component].busy_at(at);
            for (clock, set) in system.atom_timing(component).clocks.iter().zip(&time.clocks) {
                busy.vars[clock.variable] =
                    Value::Float(Float(set.at(at).0 as f64 / clock.unit as f64));
            }
            Arc::new(time)
        });
        let (finished, makes_calls, calls) = finish(&busy, busy_time.as_deref());
        let (after, time) =
            finished.map_or_else(|it| (Err(it), None), |(after, time)| (Ok(after), time));
        let before = state[component].clone();
        Arc::new(Effect {
            component,
            port,
            before,
            busy,
            makes_calls,
            calls,
            after,
            busy_time,
            time,
        })
    }

    /// The participant before the step, with its clocks as of the step's instant.
    pub(super) fn as_found(&self, system: &System) -> Arc<Ready> {
        let mut before = self.before.clone();
        for clock in &system.atom_timing(self.component).clocks {
            Arc::make_mut(&mut before).vars[clock.variable] =
                self.busy.vars[clock.variable].clone();
        }
        before
    }

    /// Puts its clocks among those of the system.
    pub(super) fn set_clocks(&self, clocks: &mut Option<Clocks>) {
        if let (Some(clocks), Some(time)) = (clocks, &self.time) {
            clocks.times.set(self.component.index(), time.clone());
        }
    }
}
