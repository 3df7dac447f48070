//! The steps of an atom in a timed system. All of a step happens at the instant of its interaction.

use super::atom::AtomCode;
use super::atom_step::{AtomMachine, Control};
use super::timing::{Enabled, LocalTime, ResumeCode, TimingCode};
use crate::bits::Bits;
use crate::code::Failing;
use crate::time::{Condition, Constraint, Edge, Span};
use rvmt_spec::id::{Id, TransitionId};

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
        if self.rules.is_empty() {
            return Ok(());
        }
        let holding = self.rules.holding(machine)?;
        if time.resume.is_some() {
            time.undecided = Some(Box::new((enabled, holding)));
        } else {
            self.apply_rules((enabled, holding), control, time, time.at);
        }
        Ok(())
    }

    /// Ends an action that takes time. The atom's invariants must hold by then.
    pub fn resume(&self, control: &mut Control, time: &mut LocalTime, now: i128) -> Failing<()> {
        time.resume = None;
        if let Some(&(position, _)) = time.ends.iter().find(|(_, end)| end.last() < now) {
            return Err(self.invariants[position].broken());
        }
        time.undecided.take().into_iter().for_each(|it| self.apply_rules(*it, control, time, now));
        Ok(())
    }

    #[inline(never)]
    fn apply_rules(
        &self,
        (mut enabled, holding): (Enabled, Bits),
        control: &mut Control,
        time: &mut LocalTime,
        now: i128,
    ) {
        self.rules.restrict(&mut enabled, &holding, Span::between(now, time.end));
        self.offer(&enabled, control, time).expect("all of them were offered together");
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
