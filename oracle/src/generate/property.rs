//! Properties of a system. Most of them stay undecided for many steps.

use super::Feature;
use super::expr::{Context, Scope};
use super::generator::{Generator, WORD};
use rvmt_spec::id::{ComponentId, EventId, Id, with_ids};
use rvmt_spec::model::{Expr, Type};
use rvmt_spec::monitor::Formula::{self, *};
use rvmt_spec::monitor::{
    Automaton, AutomatonState, Edge, Logic, MissingEdge, NamedEvent, Observable, Observe, Property,
    StateId, Verdict,
};
use rvmt_spec::semantics::global::origins;
use rvmt_spec::system::System;

type Unary = fn(Box<Formula>) -> Formula;
type Binary = fn(Box<Formula>, Box<Formula>) -> Formula;

const BOOLEAN: [Binary; 4] = [And, Or, Implies, Iff];
const UNARY: [Unary; 7] = [Not, Next, Eventually, Always, Yesterday, Once, Historically];
const BINARY: [Binary; 8] = [And, Or, Implies, Iff, Until, Release, WeakUntil, Since];

impl Generator {
    pub fn properties(&mut self, system: &System) -> Vec<Property> {
        let count = if self.has(Feature::Monitors) { self.pick(&[1, 1, 1, 2, 2, 3]) } else { 0 };
        (0..count).map(|n| self.property(format!("m{n}"), system)).collect()
    }

    fn property(&mut self, name: String, system: &System) -> Property {
        let scope = self.observables(system);
        let is_automaton = self.chance(55);
        let unused = if is_automaton && self.uses(Feature::Wide, 20) { WORD - 1 } else { 0 };
        let count = unused + self.between(1..=3);
        let event = |n| NamedEvent { name: format!("e{n}"), condition: self.event(&scope) };
        let events = (0..count).map(event).collect();
        let used: Vec<EventId> = (unused..count).map(EventId::new).collect();
        let logic = if is_automaton {
            Logic::Automaton(self.automaton(&used))
        } else {
            Logic::Ltl(self.requirement(&used))
        };
        let observe = if self.chance(40) { Observe::Relevant } else { Observe::Every };
        Property { name, observe, events, logic }
    }

    /// What one property reads: a part of one or two components, and an origin.
    fn observables(&mut self, system: &System) -> Scope<Observable> {
        let mut readable = Vec::new();
        for _ in 0..self.between(1..=2) {
            let component = ComponentId::new(self.between(0..=system.components.len() - 1));
            let atom = system.atom_type(component);
            let native =
                with_ids(&atom.variables).filter(|(_, v)| !matches!(v.ty, Type::Extern(_)));
            readable.extend(native.map(|(id, v)| (Observable::Variable(component, id), v.ty)));
            // The live places and ports come last.
            let mut late = |count: usize| self.between(count.saturating_sub(4)..=count - 1);
            let place = Observable::At(component, Id::new(late(atom.places.len())));
            let port = Observable::LastPort(component, Id::new(late(atom.ports.len())));
            readable.extend([(place, Type::Bool), (port, Type::Bool)]);
        }
        let origin = self.pick_if_any(origins(system));
        readable.extend(origin.map(|origin| (Observable::Fired(origin), Type::Bool)));
        Scope::reading(readable, Context::Event)
    }

    fn event(&mut self, scope: &Scope<Observable>) -> Expr<Observable> {
        match self.variable(Type::Bool, scope) {
            Some(flag) if self.chance(45) => Expr::Read(flag),
            _ => self.condition(scope),
        }
    }

    fn automaton(&mut self, events: &[EventId]) -> Automaton {
        let count = self.between(2..=4);
        let state =
            |n| AutomatonState { name: format!("q{n}"), verdict: self.verdict(n + 1 == count) };
        let states: Vec<AutomatonState> = (0..count).map(state).collect();
        let missing = if self.chance(50) { MissingEdge::Stay } else { MissingEdge::False };
        let mut edges = Vec::new();
        for (from, _) in with_ids(&states).filter(|(_, state)| !state.verdict.is_final()) {
            let [a, b] = [(); 2].map(|()| Box::new(self.proposition(events)));
            let not = |formula: &Formula| Box::new(Not(Box::new(formula.clone())));
            let mut guards = vec![*not(&a), And(a.clone(), not(&b)), And(a, b.clone())];
            guards.truncate(self.pick(&[2, 3, 3]));
            if self.uses(Feature::Errors, 10) {
                guards.push(*b);
            }
            for (position, guard) in guards.into_iter().enumerate() {
                // Only the narrow guards lead to the last state, which may be final.
                let to = StateId::new(self.between(0..=count - if position == 0 { 2 } else { 1 }));
                let verdict = self.chance(20).then(|| self.verdict(position == 2));
                edges.push(Edge { from, guard, to, verdict });
            }
        }
        Automaton { states, initial: StateId::new(self.between(0..=count - 2)), edges, missing }
    }

    fn verdict(&mut self, may_be_final: bool) -> Verdict {
        use Verdict::*;
        let verdicts = [CurrentlyTrue, CurrentlyFalse, False, True];
        self.pick(&verdicts[..if may_be_final { 4 } else { 2 }])
    }

    fn proposition(&mut self, events: &[EventId]) -> Formula {
        let [a, b] = [(); 2].map(|()| Box::new(Event(self.pick(events))));
        match self.between(0..=19) {
            0 => Constant(self.rng.bool()),
            1..=4 => self.pick(&BOOLEAN)(a, b),
            5..=7 => Not(a),
            _ => *a,
        }
    }

    fn requirement(&mut self, events: &[EventId]) -> Formula {
        let [cause, effect] = [0, 1].map(|depth| Box::new(self.formula(events, depth)));
        match self.between(0..=3) {
            0 => Always(Box::new(Implies(cause, Box::new(Eventually(effect))))),
            1 => Always(Box::new(Implies(cause, effect))),
            _ => self.formula(events, 2),
        }
    }

    pub(super) fn formula(&mut self, events: &[EventId], depth: u32) -> Formula {
        if depth == 0 {
            return self.proposition(events);
        }
        let first = Box::new(self.formula(events, depth - 1));
        if self.chance(55) {
            return self.pick(&UNARY)(first);
        }
        let second = Box::new(self.formula(events, 0));
        let (left, right) = if self.chance(50) { (first, second) } else { (second, first) };
        self.pick(&BINARY)(left, right)
    }
}
