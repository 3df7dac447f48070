//! The steps of an atom in a timed system. All of a step happens at the instant of its interaction.

use super::atom::AtomCode;
use super::atom_step::{AtomMachine, Control};
use super::timing::{LocalTime, ResumeCode, TimingCode};
use crate::code::Failing;
use crate::time::{Condition, Constraint, Edge, Span};
use rvmt_spec::id::{Id, TransitionId};
use smallvec::SmallVec;

/// The enabled transitions on ports.
pub(super) type Enabled = SmallVec<[(TransitionId, Constraint); 4]>;

impl AtomCode {
    /// The time of an atom before its initial transition.
    pub fn blank_time(&self) -> LocalTime {
        LocalTime::new(self.timing.as_ref().map_or(0, |it| it.clocks.len()), self.offer_count)
    }

    pub fn initialise_in_time(
        &self,
        time: &mut LocalTime,
        machine: &mut AtomMachine,
    ) -> Failing<Control> {
        let Some(timing) = &self.timing else { return self.initialise(machine) };
        let mut control = self.initial_control();
        time.show_clocks(timing, machine.frame);
        machine.run(&self.initial_action)?;
        self.arrive_in_time((timing, &timing.initial_resume), &mut control, time, machine)?;
        Ok(control)
    }

    /// The β step of a transition that started at `time.at`.
    #[inline]
    pub fn step_in_time(
        &self,
        control: &mut Control,
        time: &mut LocalTime,
        transition: TransitionId,
        machine: &mut AtomMachine,
    ) -> Failing<()> {
        let Some(timing) = &self.timing else {
            return self.step(control, transition, machine).map(drop);
        };
        time.show_clocks(timing, machine.frame);
        self.take(control, transition, machine)?;
        self.arrive_in_time(
            (timing, &timing.transitions[transition].resume),
            control,
            time,
            machine,
        )
    }

    fn arrive_in_time(
        &self,
        (timing, resume): (&TimingCode, &Option<ResumeCode>),
        control: &mut Control,
        time: &mut LocalTime,
        machine: &mut AtomMachine,
    ) -> Failing<()> {
        if let Some(ResumeCode { guard, position }) = resume {
            time.read_clocks(timing, machine.frame);
            time.resume = Some((span(guard, time, machine)?, *position));
        }
        let mut check = |control: &Control, machine: &mut AtomMachine| {
            time.read_clocks(timing, machine.frame);
            let LocalTime { at, clocks, ends, end, .. } = &mut *time;
            *end = Edge::NONE;
            ends.clear();
            self.check_invariants(control, (clocks, *at), machine, |position, to| {
                ends.push((position, to));
                *end = to.min(*end);
            })
        };
        if self.exits[control.place].internal.is_empty() {
            check(control, machine)?;
        } else {
            self.take_internal_transitions(control, machine, check)?;
        }
        self.find_offers_in_time(timing, control, time, machine)
    }

    #[inline(always)]
    fn find_offers_in_time(
        &self,
        timing: &TimingCode,
        control: &mut Control,
        time: &mut LocalTime,
        machine: &mut AtomMachine,
    ) -> Failing<()> {
        let mut enabled = Enabled::new();
        for &id in &self.exits[control.place].conditional {
            if self.is_enabled(control, id, machine)? {
                let timed = &timing.transitions[id];
                let span = span(&timed.guard, time, machine)?;
                if !span.is_empty() {
                    enabled
                        .push((id, Constraint { span, urgency: timed.urgency, is_vague: false }));
                }
            }
        }
        self.offer(&enabled, control, time)?;
        if !self.rules.is_empty() {
            self.rules.restrict(&mut enabled, Span::between(time.at, time.end), machine)?;
            self.offer(&enabled, control, time)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn offer(&self, enabled: &Enabled, control: &mut Control, time: &mut LocalTime) -> Failing<()> {
        control.transitions.clear();
        control.offers.clear();
        for &(id, constraint) in enabled {
            control.transitions.insert(id.index());
            let Some(first) = self.transitions[id].first_offer else { continue };
            let offer = self.next_offer(&control.offers, first);
            if !control.offers.insert(offer) {
                return self.refuse_repeated_port(&control.transitions);
            }
            time.constraints[offer] = constraint;
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn span(
    guard: &Option<Condition>,
    time: &LocalTime,
    machine: &mut AtomMachine,
) -> Failing<Span> {
    guard.as_ref().map_or(Ok(Span::ALWAYS), |guard| guard.span(&time.clocks, time.at, machine))
}
