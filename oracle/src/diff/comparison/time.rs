//! Time has to pass as the specification lets it, and to wait only for a reason.

use super::Comparison;
use super::wording::{or_none, when};
use crate::diff::coverage::Mark;
use crate::diff::difference::require;
use crate::diff::{Difference, Instants};
use rvmt_lang::property::print_span;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::Urgency;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::{Answer, Failure, Origin, may_affect};
use rvmt_spec::system::System;
use rvmt_spec::timed::{Interval, global};
use std::collections::BTreeSet;

impl Comparison<'_> {
    pub(super) fn time_event(&mut self, event: &TimeEvent) -> Result<(), Difference> {
        require!(self.case.system().is_timed(), IllegalEvent, "an untimed system has {event:?}");
        if let TimeEvent::Start(at) | TimeEvent::Resume(at, _) = event {
            let is_late = self.until().is_some_and(|until| *at > until);
            require!(
                !is_late,
                IllegalEvent,
                "it goes on at {}, after its last instant",
                print_span(*at)
            );
        }
        match event {
            TimeEvent::Start(at) => self.instant = Some(*at),
            TimeEvent::Resume(at, answers) => self.resume(*at, answers)?,
            _ => {}
        }
        Ok(())
    }

    fn until(&self) -> Option<Time> {
        self.case.settings.until.map(|until| Time(until.into()))
    }

    /// Whether the next thing that happens may come after the last instant of the run.
    pub(super) fn may_outlast(&mut self) -> bool {
        let Some(until) = self.until() else { return false };
        let resumption = self.resumption(&self.answers()).and_then(Result::ok);
        let mut all = self.choices().iter().map(|(_, instants)| *instants).chain(resumption);
        all.any(|instants| instants.last().is_none_or(|last| last > until))
    }

    fn resume(&mut self, at: Time, answers: &[Answer]) -> Result<(), Difference> {
        self.nothing_is_late()?;
        require!(!self.must_stop(), IllegalEvent, "it resumes after the run had to stop");
        if self.witness.failure.is_some() {
            self.draws.clear();
            return Ok(());
        }
        self.last_draws(answers)?;
        let allowed = self.ready_resumption(&self.answers());
        require!(
            allowed.is_some_and(|it| it.contains(at)),
            IllegalEvent,
            "it resumes at {}, and may do so {}",
            print_span(at),
            when(allowed)
        );
        let replays = self.table.is_empty() && self.draws.is_empty()
            || self.ready_resumption(answers).is_some_and(|it| it.contains(at));
        require!(replays, ExternalCall, "it resumes without all the answers that this rests on");
        self.cover_instant(at, allowed.unwrap_or(Interval::NEVER));
        self.marks.set(Mark::Resumed, true);
        self.marks.set(Mark::ResumedWhileBusy, !self.busy.is_empty());
        let system = self.case.system();
        match (
            global::resume(system, &self.witness.state, at),
            global::resume(system, &self.partial, at),
        ) {
            (Ok(settled), Ok(partial)) => (self.witness.state, self.partial) = (settled, partial),
            (Err(failure), _) | (_, Err(failure)) => {
                self.saw_failure = true;
                self.witness.fail(failure)?;
            }
        }
        self.draws.clear();
        self.choices = None;
        Ok(())
    }

    /// When the actions that take time may end in the settled state, if there are such actions.
    pub(super) fn resumption(&self, answers: &[Answer]) -> Option<Result<Interval, Failure>> {
        global::resumption(self.case.system(), &self.witness.state, answers)
    }

    /// The same, once their components are ready.
    fn ready_resumption(&self, answers: &[Answer]) -> Option<Interval> {
        let is_resuming = |id: &ComponentId| self.witness.state.times[*id].resume.is_some();
        (!self.busy.keys().any(is_resuming)).then(|| self.resumption(answers)?.ok())?
    }

    /// Checks the present, and the resumption that is offered.
    pub(super) fn instants(&mut self, offered: &Instants) -> Result<(), Difference> {
        require!(
            offered.resumption.is_none() || !self.must_stop(),
            Unsound,
            "a resumption is offered when the run has to stop"
        );
        if self.must_stop() || self.witness.failure.is_some() {
            return Ok(());
        }
        let (now, right) = (offered.now, self.partial.now);
        require!(
            now == right,
            State,
            "the time is {}, and not {}",
            print_span(now),
            print_span(right)
        );
        let (given, right) = (offered.resumption, self.ready_resumption(&self.answers()));
        let both = || format!("it offers to resume {}, and may do so {}", when(given), when(right));
        require!(
            given.is_none_or(|it| right.is_some_and(|right| is_part(it, right))),
            Unsound,
            "{}",
            both()
        );
        require!(
            given == right || self.time_may_wait() || self.is_window_full(),
            NeedlessWait,
            "{}",
            both()
        );
        Ok(())
    }

    /// Whether a busy component may yet set a deadline, going by the text of the model.
    pub(super) fn time_may_wait(&self) -> bool {
        self.busy.keys().any(|component| self.bear_on_time.contains(component))
    }

    /// The instant of the interaction that starts, which the implementation has to have given.
    pub(super) fn take_instant(&mut self) -> Result<Time, Difference> {
        let (given, is_timed) = (self.instant.take(), self.case.system().is_timed());
        require!(
            given.is_some() == is_timed,
            IllegalEvent,
            "a step has the instant {}",
            or_none(given)
        );
        Ok(given.unwrap_or_default())
    }

    /// Marks what happens as time goes to an instant of an interval.
    pub(super) fn cover_instant(&mut self, at: Time, allowed: Interval) {
        let passes = at > self.partial.now;
        self.marks.set(Mark::TimePassed, passes);
        self.marks.set(Mark::TimePassedWhileBusy, passes && !self.busy.is_empty());
        self.marks.set(Mark::TimePassedAheadOfDeadline, passes && self.time_may_wait());
        self.marks.set(Mark::AtLastInstant, passes && allowed.last() == Some(at));
    }
}

/// Whether it has instants, and only those of the whole.
pub(super) fn is_part(part: Interval, whole: Interval) -> bool {
    let common = part.and(whole);
    !part.is_empty() && (common.first(), common.last()) == (part.first(), part.last())
}

/// The components on whose state a deadline can rest: those with `resume`, urgency or an invariant
/// on a clock, and those that can enable an urgent interaction.
pub(super) fn bear_on_time(system: &System) -> BTreeSet<ComponentId> {
    let is_urgent = |&id: &ComponentId| {
        system.atom_timing(id).transitions.values().any(|it| it.urgency != Urgency::Lazy)
    };
    let bounds_time = |&id: &ComponentId| {
        let timing = system.atom_timing(id);
        timing.transitions.values().any(|it| it.resume.is_some())
            || timing.invariants.iter().any(|it| timing.first_clock(&it.condition).is_some())
    };
    let mut urgent: BTreeSet<_> = system.component_ids().filter(is_urgent).collect();
    // Inner compounds come first. What one exports takes over the urgency of what lies below it.
    for compound in &system.compounds {
        let connectors = compound.connectors.iter().filter(|_| !urgent.is_empty());
        let groups = connectors.map(|&connector| may_affect(system, Origin::Connector(connector)));
        urgent.extend(Vec::from_iter(groups.filter(|it| !it.is_disjoint(&urgent)).flatten()));
    }
    urgent.into_iter().chain(system.component_ids().filter(bounds_time)).collect()
}
