//! Atom types, compiled.

use super::forecast::Forecasts;
use super::port_rules::PortRules;
use super::ports::{OfferId, PortCode};
use super::timing::{InvariantCode, TimingCode};
use crate::bits::Bits;
use crate::code::{Address, Compiler, Effects, Instruction, Operand, Test};
use crate::graph;
use rvmt_spec::id::{Id, PlaceId, TransitionId, with_ids};
use rvmt_spec::model::{AtomRef, AtomTiming, AtomType, Marking, Position, Transition};
use rvmt_spec::system::System;

pub(crate) struct AtomCode {
    pub transitions: Vec<TransitionCode>,
    /// What leaves each place of an automaton. A Petri net has one entry, with all its transitions.
    pub exits: Vec<Exits>,
    pub is_automaton: bool,
    pub ports: Vec<PortCode>,
    pub offer_count: usize,
    pub initial_marking: Bits,
    pub initial_action: Vec<Instruction>,
    pub rules: PortRules,
    pub invariants: Vec<InvariantCode>,
    /// There is none unless it is timed.
    pub timing: Option<Box<TimingCode>>,
    pub(super) forecasts: Box<Forecasts>,
    pub nondeterministic: bool,
    pub variable_count: usize,
    pub frame_size: usize,
    pub position: Position,
}

pub(crate) struct TransitionCode {
    pub action: Vec<Instruction>,
    pub guard: Option<Test>,
    /// The entries of `exits` that apply before and afterwards.
    pub source: PlaceId,
    pub target: PlaceId,
    pub pace: Pace,
    pub id: TransitionId,
    /// The first offer of its port, unless it is internal.
    pub first_offer: Option<OfferId>,
    pub from: Box<[usize]>,
    pub to: Box<[usize]>,
    /// The variables that it, or an internal transition after it, may assign.
    pub assigns: Bits,
    pub position: Position,
}

/// How long a step can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pace {
    /// Its text bounds it.
    Brief,
    /// It keeps a core busy for a time that only running it tells.
    Computing,
    /// It calls the host, which may compute or wait.
    Hosted,
    Sleeping,
}

#[derive(Default)]
pub(crate) struct Exits {
    /// The transitions on ports that are enabled here whatever the data, and their offers.
    pub transitions: Bits,
    pub offers: Bits,
    /// The other transitions on ports.
    pub conditional: Vec<TransitionId>,
    pub internal: Vec<TransitionId>,
    /// The invariants that may apply here, by position.
    pub invariants: Box<[usize]>,
    /// Whether it has internal transitions or invariants.
    pub needs_care: bool,
    /// Whether the atom, once here, makes exactly `offers`.
    pub is_fixed: bool,
    /// Every offer that it may make once it has come here.
    pub possible_offers: Bits,
}

impl AtomCode {
    pub fn compile(system: &System, atom: &AtomType, timing: Option<&AtomTiming>) -> AtomCode {
        let locate = |name: &AtomRef| match *name {
            AtomRef::Variable(variable) => Operand {
                address: Address(variable.0),
                ty: atom.variables[variable].ty,
                writable: true,
            },
            AtomRef::Parameter(parameter) => Operand {
                address: Address(parameter.0).plus(atom.variables.len()),
                ty: atom.parameters[parameter].ty,
                writable: false,
            },
        };
        let has_one_token =
            |transition: &Transition| transition.from.len() == 1 && transition.to.len() == 1;
        let is_automaton =
            atom.initial_marking.len() == 1 && atom.transitions.iter().all(has_one_token);
        let entry = |marking: &Marking| {
            marking.first().copied().filter(|_| is_automaton).unwrap_or(PlaceId(0))
        };
        let mut leaving = vec![Vec::new(); if is_automaton { atom.places.len() } else { 1 }];
        with_ids(&atom.transitions).for_each(|(id, it)| leaving[entry(&it.from)].push(id));
        let ports = PortCode::of_atom(atom, &leaving);
        let mut compiler = Compiler::new(system, &locate);
        let initial_action = compiler.action(&atom.initial_action);
        let mut guards = Compiler::new(system, &locate);
        let transitions = with_ids(&atom.transitions).map(|(id, transition)| {
            compiler.effects = Effects::default();
            TransitionCode {
                action: compiler.action(&transition.action),
                guard: guards.optional_guard(&transition.guard),
                source: entry(&transition.from),
                target: entry(&transition.to),
                pace: pace(&compiler.effects),
                id,
                first_offer: transition.port.map(|port| ports[port].first_offer),
                from: places(&transition.from),
                to: places(&transition.to),
                assigns: compiler.effects.assigns.clone(),
                position: transition.site.0,
            }
        });
        let (transitions, timed) = (transitions.collect(), timing.filter(|it| it.is_timed()));
        let forecasts =
            timed.map(|it| Forecasts::compile((&system.model, atom, it), &mut compiler));
        let mut code = AtomCode {
            transitions,
            invariants: timing.map_or(Vec::new(), |it| InvariantCode::all(it, &mut guards)),
            timing: timed.map(|it| Box::new(TimingCode::compile(atom, it, &mut guards))),
            forecasts: Box::new(forecasts.unwrap_or_default()),
            exits: Vec::new(),
            is_automaton,
            offer_count: ports.last().map_or(0, |port| port.offers().end),
            initial_marking: places(&atom.initial_marking),
            initial_action,
            rules: PortRules::compile(atom, &ports, &mut guards),
            ports,
            nondeterministic: atom.nondeterministic,
            variable_count: atom.variables.len(),
            frame_size: atom.variables.len() + atom.parameters.len(),
            position: atom.site.0,
        };
        code.exits =
            with_ids(&leaving).map(|(place, leaving)| code.exits_of(place, leaving)).collect();
        code.account_for_what_follows(pace(&guards.effects));
        code
    }

    /// Adds the offer that one more transition on a port makes. It says whether the port had room.
    #[inline(always)]
    pub(super) fn add_offer(&self, offers: &mut Bits, first: OfferId) -> bool {
        offers.insert(self.next_offer(offers, first))
    }

    #[inline(always)]
    pub(super) fn next_offer(&self, offers: &Bits, first: OfferId) -> usize {
        let mut offer = first.index();
        while self.nondeterministic && offers.contains(offer) {
            offer += 1;
        }
        offer
    }

    fn exits_of(&self, place: PlaceId, leaving: &[TransitionId]) -> Exits {
        let marking = Bits::from_iter([place.index()]);
        let may_apply = |&it: &usize| !self.is_automaton || self.invariants[it].applies(&marking);
        let invariants = (0..self.invariants.len()).filter(may_apply).collect();
        let mut exits = Exits { invariants, ..Exits::default() };
        for &id in leaving {
            let transition = &self.transitions[id];
            let Some(first) = transition.first_offer else {
                exits.internal.push(id);
                continue;
            };
            self.add_offer(&mut exits.possible_offers, first);
            let is_always_enabled =
                self.is_automaton && transition.guard.is_none() && self.timing.is_none();
            if is_always_enabled && self.add_offer(&mut exits.offers, first) {
                exits.transitions.insert(id.index());
            } else {
                exits.conditional.push(id);
            }
        }
        if !exits.internal.is_empty() {
            exits.possible_offers = (0..self.offer_count).collect();
        }
        exits.needs_care = !exits.internal.is_empty() || !exits.invariants.is_empty();
        exits.is_fixed = exits.conditional.is_empty()
            && !exits.needs_care
            && self.rules.is_empty()
            && self.timing.is_none();
        exits
    }

    /// Adds to each transition the time and the assignments of the guards and internal transitions after it.
    fn account_for_what_follows(&mut self, pace_of_guards: Pace) {
        let targets = |exits: &Exits| {
            exits.internal.iter().map(|&next| self.transitions[next].target.index()).collect()
        };
        let groups = graph::strong_components(&self.exits.iter().map(targets).collect::<Vec<_>>());
        let mut following = vec![(pace_of_guards, Bits::default()); self.exits.len()];
        for group in groups {
            let mut pace = if group.is_cycle { Pace::Computing } else { Pace::Brief };
            let mut assigns = Bits::default();
            for &next in group.nodes.iter().flat_map(|&place| &self.exits[place].internal) {
                let next = &self.transitions[next];
                let (later_pace, later_assigns) = &following[next.target];
                pace = pace.max(next.pace).max(*later_pace);
                assigns.add(&next.assigns);
                assigns.add(later_assigns);
            }
            for place in group.nodes {
                following[place] = (pace.max(pace_of_guards), assigns.clone());
            }
        }
        for transition in &mut self.transitions {
            let (pace, assigns) = &following[transition.target];
            transition.pace = transition.pace.max(*pace);
            transition.assigns.add(assigns);
        }
    }
}

fn pace(effects: &Effects) -> Pace {
    match effects {
        Effects { sleeps: true, .. } => Pace::Sleeping,
        Effects { calls_host: true, .. } => Pace::Hosted,
        Effects { burns: true, .. } => Pace::Computing,
        _ => Pace::Brief,
    }
}

fn places<T: FromIterator<usize>>(marking: &Marking) -> T {
    marking.iter().map(|place| place.index()).collect()
}
