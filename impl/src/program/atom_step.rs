//! An atom's steps: a transition, the internal ones after it, and what it offers then.

use super::atom::{AtomCode, Exits};
use crate::bits::Bits;
use crate::code::{Failing, Machine, Slot, fault};
use crate::time::{ClockState, Edge};
use rvmt_spec::id::{Id, PlaceId, PortId, TransitionId};
use rvmt_spec::model::Marking;
use rvmt_spec::semantics::{FaultKind, INTERNAL_STEP_LIMIT};

/// An atom's state, apart from its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Control {
    /// The place of an automaton; 0 in a Petri net.
    pub place: PlaceId,
    /// The enabled and maximal transitions on ports, and the offers that they make. Both are empty
    /// at a place whose exits are fixed.
    pub(super) transitions: Bits,
    pub(super) offers: Bits,
    /// The marking of a Petri net; empty in an automaton.
    pub(super) tokens: Bits,
}

impl Default for Control {
    fn default() -> Control {
        let [transitions, offers, tokens] = Default::default();
        Control { place: PlaceId(0), transitions, offers, tokens }
    }
}

pub(super) type AtomMachine<'a, 'b> = Machine<'a, &'b mut [Slot]>;

/// The number of internal transitions after which the search for a repeated state begins.
const FIRST_LANDMARK: u32 = 16;

impl AtomCode {
    /// Takes the initial transition.
    pub fn initialise(&self, machine: &mut AtomMachine) -> Failing<Control> {
        let mut control = self.initial_control();
        machine.run(&self.initial_action)?;
        self.arrive(&mut control, machine)?;
        Ok(control)
    }

    pub(super) fn initial_control(&self) -> Control {
        let mut control = Control::default();
        match self.initial_marking.iter().next() {
            Some(place) if self.is_automaton => control.place = PlaceId::new(place),
            _ => control.tokens = self.initial_marking.clone(),
        }
        control
    }

    /// The β step of a transition. It gives the offers afterwards.
    #[inline(always)]
    pub fn step<'a>(
        &'a self,
        control: &'a mut Control,
        transition: TransitionId,
        machine: &mut AtomMachine,
    ) -> Failing<&'a Bits> {
        self.take(control, transition, machine)?;
        self.arrive(control, machine)
    }

    #[inline(always)]
    pub fn offers<'a>(&'a self, control: &'a Control) -> &'a Bits {
        let exits = &self.exits[control.place];
        if exits.is_fixed { &exits.offers } else { &control.offers }
    }

    /// The transition behind one of a port's offers, which must be made.
    #[inline(always)]
    pub fn offered(&self, control: &Control, port: PortId, rank: usize) -> TransitionId {
        let exits = &self.exits[control.place];
        let transitions = if exits.is_fixed { &exits.transitions } else { &control.transitions };
        TransitionId(transitions.nth_common(&self.ports[port].transitions, rank) as u32)
    }

    /// Every offer that the atom may make once it has finished a transition.
    pub fn possible_offers(&self, after: TransitionId) -> &Bits {
        &self.exits[self.transitions[after].target].possible_offers
    }

    #[inline]
    pub fn is_at(&self, control: &Control, place: PlaceId) -> bool {
        if self.is_automaton {
            control.place == place
        } else {
            control.tokens.contains(place.index())
        }
    }

    pub fn marking(&self, control: &Control) -> Marking {
        if self.is_automaton {
            Marking::from([control.place])
        } else {
            control.tokens.iter().map(PlaceId::new).collect()
        }
    }

    #[inline(always)]
    pub(super) fn take(
        &self,
        control: &mut Control,
        transition: TransitionId,
        machine: &mut AtomMachine,
    ) -> Failing<()> {
        let code = &self.transitions[transition];
        control.place = code.target;
        if !self.is_automaton {
            self.move_tokens(control, transition)?;
        }
        machine.run(&code.action)
    }

    #[inline(never)]
    fn move_tokens(&self, control: &mut Control, transition: TransitionId) -> Failing<()> {
        let code = &self.transitions[transition];
        code.from.iter().for_each(|&place| control.tokens.remove(place));
        let is_safe = code.to.iter().all(|&place| control.tokens.insert(place));
        if is_safe { Ok(()) } else { Err(fault(FaultKind::UnsafeMarking, code.position)) }
    }

    #[inline(always)]
    fn arrive<'a>(
        &'a self,
        control: &'a mut Control,
        machine: &mut AtomMachine,
    ) -> Failing<&'a Bits> {
        let mut exits = &self.exits[control.place];
        if exits.needs_care {
            self.take_internal_transitions(control, machine, |control, machine| {
                self.check_invariants(control, (&[], 0), machine, |_, _| {})
            })?;
            exits = &self.exits[control.place];
        }
        if !exits.is_fixed {
            return self.find_offers(exits, control, machine).map(|()| &control.offers);
        }
        control.transitions.clear();
        control.offers.clear();
        Ok(&exits.offers)
    }

    #[inline(always)]
    pub(super) fn is_enabled(
        &self,
        control: &Control,
        transition: TransitionId,
        machine: &mut AtomMachine,
    ) -> Failing<bool> {
        let code = &self.transitions[transition];
        Ok((self.is_automaton || code.from.iter().all(|&it| control.tokens.contains(it)))
            && machine.holds(&code.guard)?)
    }

    /// Fails unless the invariants of the marking hold now. `ends` gets each that ends, by position.
    #[inline(always)]
    pub(super) fn check_invariants(
        &self,
        control: &Control,
        (clocks, now): (&[ClockState], i128),
        machine: &mut AtomMachine,
        mut ends: impl FnMut(usize, Edge),
    ) -> Failing<()> {
        for &position in &self.exits[control.place].invariants {
            let invariant = &self.invariants[position];
            if self.is_automaton || invariant.applies(&control.tokens) {
                let span = invariant.condition.span(clocks, now, machine)?;
                if !span.contains(now) {
                    return Err(invariant.broken());
                } else if span.to != Edge::NONE {
                    ends(position, span.to);
                }
            }
        }
        Ok(())
    }

    /// `check` sees the state before the first of them, and after each.
    #[inline(never)]
    pub(super) fn take_internal_transitions(
        &self,
        control: &mut Control,
        machine: &mut AtomMachine,
        mut check: impl FnMut(&Control, &mut AtomMachine) -> Failing<()>,
    ) -> Failing<()> {
        // A state that comes back with no input read in between is endless (Brent's method).
        let mut landmark: Option<(Control, Vec<Slot>, usize)> = None;
        for taken in 0..=INTERNAL_STEP_LIMIT {
            check(control, machine)?;
            let Some(next) = self.next_internal(control, machine)? else { return Ok(()) };
            let is_back = |(then, slots, inputs): &(Control, Vec<Slot>, usize)| {
                slots[..] == machine.frame[..] && then == control && *inputs == machine.log.len()
            };
            if taken == INTERNAL_STEP_LIMIT || landmark.as_ref().is_some_and(is_back) {
                break;
            }
            if taken >= FIRST_LANDMARK && taken.is_power_of_two() {
                let slots = machine.frame.iter().map(Slot::snapshot).collect();
                landmark = Some((control.clone(), slots, machine.log.len()));
            }
            self.take(control, next, machine)?;
        }
        Err(fault(FaultKind::EndlessInternal, self.position))
    }

    fn next_internal(
        &self,
        control: &Control,
        machine: &mut AtomMachine,
    ) -> Failing<Option<TransitionId>> {
        let (mut first, mut second) = (None, None);
        for &transition in &self.exits[control.place].internal {
            if self.is_enabled(control, transition, machine)? {
                second = second.or(first.and(Some(transition)));
                first = first.or(Some(transition));
            }
        }
        second.map_or(Ok(first), |second| {
            Err(fault(FaultKind::AmbiguousInternal, self.transitions[second].position))
        })
    }

    #[inline(never)]
    fn find_offers(
        &self,
        exits: &Exits,
        control: &mut Control,
        machine: &mut AtomMachine,
    ) -> Failing<()> {
        control.transitions.clone_from(&exits.transitions);
        control.offers.clone_from(&exits.offers);
        let mut is_unambiguous = true;
        for &transition in &exits.conditional {
            if self.is_enabled(control, transition, machine)?
                && let Some(first) = self.transitions[transition].first_offer
            {
                control.transitions.insert(transition.index());
                is_unambiguous &= self.add_offer(&mut control.offers, first);
            }
        }
        if !is_unambiguous {
            self.refuse_repeated_port(&control.transitions)?;
        }
        if self.rules.is_empty() {
            return Ok(());
        }
        self.rules.keep_maximal(&mut control.offers, &mut control.transitions, machine)
    }

    #[cold]
    pub(super) fn refuse_repeated_port(&self, transitions: &Bits) -> Failing<()> {
        let mut offers = Bits::default();
        for transition in transitions.iter().map(|index| &self.transitions[index]) {
            if transition.first_offer.is_some_and(|first| !offers.insert(first.index())) {
                return Err(fault(FaultKind::AmbiguousPort, transition.position));
            }
        }
        Ok(())
    }
}
