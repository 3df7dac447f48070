//! The β step of a component with clocks. All of it happens at the instant of its interaction.

use super::condition::Clocks;
use super::{ClockState, Constraint, Interval, LocalTime};
use crate::id::ComponentId;
use crate::model::{AtomTiming, ClockCondition, Marking, Resume, Value};
use crate::semantics::{Busy, Failure, Halt, Outcome, Owner, Ready, Run, ports_above};
use crate::system::System;
use std::collections::BTreeMap;

/// The state after the initial transition, at time 0.
pub(super) fn initial(
    system: &System,
    component: ComponentId,
    outcomes: &[Outcome],
) -> Result<(Ready, LocalTime), Failure> {
    let (atom, timing) = (system.atom_type(component), system.atom_timing(component));
    let zeros = atom.variables.iter().map(|variable| variable.ty.zero()).collect();
    let clocks = vec![ClockState::INITIAL; timing.clocks.len()];
    let before = &LocalTime { clocks, ..LocalTime::default() };
    let step = Step { system, component, timing, before };
    let first = |run: &mut Run| run.act(&atom.initial_action);
    step.until_ready((&atom.initial_marking, zeros, outcomes), first, &timing.initial_resume)
}

/// Definition 5: the β step of a component that is `busy`, with the time that
/// [`LocalTime::busy_at`] gave it. How far time has gone since does not matter.
pub fn complete(
    system: &System,
    component: ComponentId,
    busy: &Busy,
    before: &LocalTime,
) -> Result<(Ready, LocalTime), Failure> {
    let (atom, timing) = (system.atom_type(component), system.atom_timing(component));
    let step = Step { system, component, timing, before };
    let first = |run: &mut Run| run.take(&atom.transitions[busy.transition]);
    let resume = timing.transitions.get(&busy.transition).map_or(&None, |it| &it.resume);
    step.until_ready((&busy.marking, busy.vars.clone(), &busy.outcomes), first, resume)
}

#[derive(Clone, Copy)]
struct Step<'a> {
    system: &'a System,
    component: ComponentId,
    timing: &'a AtomTiming,
    before: &'a LocalTime,
}

impl Step<'_> {
    fn until_ready(
        self,
        (marking, mut vars, outcomes): (&Marking, Vec<Value>, &[Outcome]),
        first: impl FnOnce(&mut Run) -> Result<(), Halt>,
        resume: &Option<Resume>,
    ) -> Result<(Ready, LocalTime), Failure> {
        for (clock, state) in self.timing.clocks.iter().zip(&self.before.clocks) {
            state.show(clock, self.before.at, &mut vars);
        }
        let mut run = Run::new(self.system, self.component, marking.clone(), vars, outcomes);
        let time = first(&mut run).and_then(|()| self.after_action(&mut run, resume));
        let owner = Owner::Component(self.component);
        let time = time.map_err(|halt| halt.of(owner))?;
        Ok((run.end(owner, time.offers.keys().copied().collect())?, time))
    }

    fn after_action(self, run: &mut Run, resume: &Option<Resume>) -> Result<LocalTime, Halt> {
        let mut time = self.before.clone();
        if let Some(Resume { guard, site }) = resume {
            time.resume = Some((self.interval(run, guard.as_ref())?, site.0));
        }
        run.take_internal_transitions(|run| {
            time.invariants = self.invariants(run)?;
            Ok(())
        })?;
        self.offer(run, &mut time)?;
        time.clocks = self.clocks(run);
        Ok(if time.resume.is_some() { time } else { time.resumed(time.at) })
    }

    /// The clocks as the actions so far have left them.
    fn clocks(self, run: &Run) -> Vec<ClockState> {
        let pairs = self.timing.clocks.iter().zip(&self.before.clocks);
        pairs.map(|(clock, state)| state.after(clock, self.before.at, run.vars())).collect()
    }

    fn interval(self, run: &mut Run, guard: Option<&ClockCondition>) -> Result<Interval, Halt> {
        let Some(guard) = guard else { return Ok(Interval::ALWAYS) };
        let (timing, states, now) = (self.timing, self.clocks(run), self.before.at);
        Clocks { timing, states, now, data: &mut |expr| run.value(expr) }.interval(guard)
    }

    fn invariants(self, run: &mut Run) -> Result<BTreeMap<usize, Interval>, Halt> {
        let mut intervals = BTreeMap::new();
        run.check_invariants(|run, position, condition| {
            let interval = self.interval(run, Some(condition))?;
            intervals.insert(position, interval);
            Ok(interval.contains(self.before.at))
        })?;
        Ok(intervals)
    }

    /// A transition is enabled if its interval has an instant, even one that is past.
    fn offer(self, run: &mut Run, time: &mut LocalTime) -> Result<(), Halt> {
        let mut constraints = BTreeMap::new();
        let enabled = run.enabled_if(false, |run, id| {
            let timing = self.timing.transitions.get(&id);
            let interval = self.interval(run, timing.and_then(|it| it.guard.as_ref()))?;
            let urgency = timing.map(|it| it.urgency).unwrap_or_default();
            constraints.insert(id, Constraint { interval, urgency });
            Ok(!interval.is_empty())
        })?;
        run.refuse_shared_port(&enabled)?;
        let order = run.port_order()?;
        for &(id, transition) in &enabled {
            let above = ports_above(&order, transition.port);
            let highs =
                enabled.iter().filter(|(_, it)| it.port.is_some_and(|p| above.contains(&p)));
            time.offers.insert(id, constraints[&id]);
            time.highs.insert(id, highs.map(|(high, _)| constraints[high].interval).collect());
        }
        Ok(())
    }
}
