//! States of timed systems: the paper's, with the time and each component's clocks beside them.

use super::clock::in_unit;
use super::{ClockState, Constraint, Interval};
use crate::id::{Id, TransitionId, with_ids};
use crate::model::Position;
use crate::monitor::Time;
use crate::semantics::{self, Ready};
use crate::system::System;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What time adds to the state of one component. Its intervals are of global time, so it does not
/// change while time passes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LocalTime {
    /// The instant of its last step, or of the one that it is busy with.
    pub at: Time,
    pub clocks: Vec<ClockState>,
    /// Each transition that it offers. Its own priorities apply when its action ends.
    pub offers: BTreeMap<TransitionId, Constraint>,
    /// Until then, the intervals that these put above each.
    pub(super) highs: BTreeMap<TransitionId, Vec<Interval>>,
    /// The invariants that apply, by their position in its type, and when each holds.
    pub invariants: BTreeMap<usize, Interval>,
    /// When its action may end, if that takes time and has not ended, and where that is written.
    pub resume: Option<(Interval, Position)>,
}

/// A state of the paper, with time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State<S> {
    pub now: Time,
    /// A clock's variable has the value that the component's last step left.
    pub untimed: S,
    pub times: im::Vector<Arc<LocalTime>>,
}

/// A timed element of Q.
pub type GlobalState = State<semantics::GlobalState>;

/// A timed element of Q⊥.
pub type PartialState = State<semantics::PartialState>;

impl<S> State<S> {
    /// The state of these parts, which have an item for each component.
    pub fn new(now: Time, untimed: S, times: im::Vector<Arc<LocalTime>>) -> State<S> {
        State { now, untimed, times }
    }
}

impl LocalTime {
    /// That of the component once a step at this instant has made it busy.
    #[must_use]
    pub fn busy_at(&self, at: Time) -> LocalTime {
        LocalTime { at, clocks: self.clocks.clone(), ..LocalTime::default() }
    }

    /// That of the component once its action has ended, which is at once unless it has a `resume`.
    pub(super) fn resumed(&self, now: Time) -> LocalTime {
        let kept = self.offers.iter().map(|(id, own)| {
            (*id, own.below(self.highs[id].iter().copied(), self.invariant(), now))
        });
        let offers = kept.filter(|(_, it)| !it.interval.is_empty()).collect();
        LocalTime { offers, highs: BTreeMap::new(), resume: None, ..self.clone() }
    }

    /// When all its invariants hold.
    pub(super) fn invariant(&self) -> Interval {
        self.invariants.values().copied().fold(Interval::ALWAYS, Interval::and)
    }
}

/// Q ⊆ Q⊥.
pub fn as_partial(state: &GlobalState) -> PartialState {
    State::new(state.now, semantics::as_partial(&state.untimed), state.times.clone())
}

/// The state as an element of Q, if no component is busy.
pub fn as_global(state: &PartialState) -> Option<GlobalState> {
    Some(State::new(state.now, semantics::as_global(&state.untimed)?, state.times.clone()))
}

/// What a property reads: the variables, with each clock and [`System::time`] as they are now.
pub fn observed(system: &System, state: &GlobalState) -> semantics::GlobalState {
    let mut observed = state.untimed.clone();
    for (component, time) in with_ids(&state.times) {
        let clocks = &system.atom_timing(component).clocks;
        for (clock, set) in clocks.iter().zip(&time.clocks) {
            let ready: &mut Ready = Arc::make_mut(&mut observed[component.index()]);
            set.show(clock, state.now, &mut ready.vars);
        }
    }
    if let Some((component, variable)) = system.time() {
        let seconds = in_unit(state.now, Time::UNIT.0 as i64);
        Arc::make_mut(&mut observed[component.index()]).vars[variable] = seconds;
    }
    observed
}
