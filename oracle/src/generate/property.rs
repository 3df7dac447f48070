//! Properties of a system: what they read, their events, and automata.

use super::Feature::{Errors, Monitors, Timed, Wide};
use super::builder::{Builder, WORD};
use super::condition::Condition;
use super::formula::FormulaSketch;
use super::key::{Key, key};
use super::mock::CRATE;
use super::parts::{PartKind, Parts, at, keyed_ids, values};
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, any};
use proptest::sample::select;
use rvmt_spec::id::{EventId, Id, with_ids};
use rvmt_spec::model::{Clock, Expr, Type, Value};
use rvmt_spec::monitor::Formula::{self, And, Not};
use rvmt_spec::monitor::Verdict::{self, *};
use rvmt_spec::monitor::{
    AnyLogic, AnyProperty, Automaton, AutomatonState, BoundKind, Edge, Interval, Logic,
    MissingEdge, Mtl, NamedEvent, Observable, Observe, StateId, Time,
};
use rvmt_spec::semantics::global::origins;
use rvmt_spec::system::System;

const VERDICTS: &[Verdict] = &[CurrentlyTrue, CurrentlyFalse, False, True];

#[derive(Clone, Debug)]
pub(super) struct PropertySketch {
    /// The components of which it reads a part.
    watched: Parts<Key>,
    origin: Key,
    events: Parts<Condition>,
    /// Without one, the formula counts.
    automaton: Option<AutomatonSketch>,
    formula: FormulaSketch,
    observes_relevant: bool,
    /// Whether its bounds count ticks, and not steps.
    counts_time: bool,
}

#[derive(Clone, Debug)]
struct AutomatonSketch {
    states: Parts<StateSketch>,
    initial: Key,
    stays: bool,
    /// Whether unused events come first, so that the ids of the others cross a word.
    has_idle_events: bool,
}

#[derive(Clone, Debug)]
struct StateSketch {
    /// A final one counts only in the last state.
    verdict: Verdict,
    tests: [FormulaSketch; 2],
    /// The targets and verdicts of `!a`, `a & !b`, `a & b`, and of `b`, which overlaps with them.
    edges: Parts<(Key, Option<Verdict>)>,
}

impl Strategies {
    pub(super) fn properties(&self) -> BoxedStrategy<Parts<PropertySketch>> {
        let edge = (key(), self.maybe(PartKind::Detail, 20, select(VERDICTS)));
        let state = fields!(StateSketch {
            verdict: select(VERDICTS),
            tests: [self.proposition(), self.proposition()],
            edges: self.parts(PartKind::Net, &[100, 100, 66, self.with(Errors, 10)], edge),
        });
        let automaton = fields!(AutomatonSketch {
            states: self.parts(PartKind::Net, &[100, 100, 66, 33], state),
            initial: key(),
            stays: any::<bool>(),
            has_idle_events: self.flag_of(PartKind::Monitor, self.with(Wide, 20)),
        });
        let property = fields!(PropertySketch {
            watched: self.parts(PartKind::Detail, &[100, 50], key()),
            origin: key(),
            events: self.parts(PartKind::Guard, &[100, 66, 33], self.condition()),
            automaton: self.maybe(PartKind::Monitor, 45, automaton),
            formula: self.requirement(),
            observes_relevant: self.flag(40),
            counts_time: self.flag(self.with(Timed, 70)),
        });
        let chances = [100, 40, 25].map(|percent| self.with(Monitors, percent));
        self.parts(PartKind::Monitor, &chances, property)
    }
}

impl Builder {
    /// The property without its bounds, and with them. `components` are the keys of the system's.
    pub fn property(
        &mut self,
        sketch: &PropertySketch,
        name: String,
        system: &System,
        components: &[Key],
    ) -> Option<[AnyProperty; 2]> {
        let scope = observables(sketch, system, components);
        let idle = if sketch.automaton.as_ref().is_some_and(|it| it.has_idle_events) {
            WORD - 1
        } else {
            0
        };
        let conditions = std::iter::repeat_n(Expr::Literal(Value::Bool(true)), idle)
            .chain(values(&sketch.events).map(|condition| self.condition(condition, &scope)));
        let event = |(n, condition)| NamedEvent { name: format!("e{n}"), condition };
        let events: Vec<_> = conditions.enumerate().map(event).collect();
        let used: Vec<_> =
            sketch.events.iter().zip(idle..).map(|(it, n)| (it.key, EventId::new(n))).collect();
        let logics = match &sketch.automaton {
            Some(it) => {
                let logic = AnyLogic::from(Logic::Automaton(automaton(it, &used)?));
                [logic.clone(), logic]
            }
            None => {
                let (kind, unit) = match sketch.counts_time && system.is_timed() {
                    true => (BoundKind::Duration, Time(Clock::UNITS[self.tick].1.into())),
                    false => (BoundKind::Number, Time::UNIT),
                };
                [None, Some(unit)].map(|unit| formula(sketch.formula.build(&used, unit), kind))
            }
        };
        let observe = if sketch.observes_relevant { Observe::Relevant } else { Observe::Every };
        Some(logics.map(|logic| AnyProperty {
            name: name.clone(),
            observe,
            events: events.clone(),
            logic,
        }))
    }
}

/// What one property reads: the variables, a place and a port of its components, an origin,
/// and the time.
fn observables(sketch: &PropertySketch, system: &System, components: &[Key]) -> Scope<Observable> {
    let time = |(component, variable)| Name {
        key: sketch.origin.and(sketch.origin),
        reference: Observable::Variable(component, variable),
        ty: Type::Float,
    };
    let mut readable = Vec::from_iter(system.time().map(time));
    for &key in values(&sketch.watched) {
        let Some(component) = key.choose(with_ids(components).map(|(id, &key)| (key, id))) else {
            continue;
        };
        let atom = system.atom_type(component);
        // The live places and ports come last.
        let late = |count: usize| key.below(count.min(4)).map(|back| count - 1 - back);
        let place = late(atom.places.len()).map(|place| Observable::At(component, Id::new(place)));
        let port =
            late(atom.ports.len()).map(|port| Observable::LastPort(component, Id::new(port)));
        let flags = place.into_iter().chain(port).map(|it| (it, Type::Bool));
        let variables = with_ids(atom.declared_variables()).filter(|(_, it)| it.ty != CRATE);
        let variables = variables.map(|(id, it)| (Observable::Variable(component, id), it.ty));
        let name = |(n, (reference, ty))| Name { key: key.and(Key::of(n)), reference, ty };
        readable.extend(flags.chain(variables).enumerate().map(name));
    }
    if let Some(&origin) = sketch.origin.among(&origins(system)) {
        readable.push(Name {
            key: sketch.origin,
            reference: Observable::Fired(origin),
            ty: Type::Bool,
        });
    }
    Scope::reading(readable, Context::Event)
}

fn formula(formula: Mtl, kind: BoundKind) -> AnyLogic {
    let is_numbered = |it: Interval| it != Interval { from: Time(0), to: Some(Time(0)) };
    let has_kind = formula.parts().into_iter().filter_map(Mtl::bound).any(is_numbered);
    AnyLogic::formula(formula, has_kind.then_some(kind))
}

/// There is none without two states.
fn automaton(sketch: &AutomatonSketch, events: &[(Key, EventId)]) -> Option<Automaton> {
    let all: Vec<(Key, StateId)> = keyed_ids(&sketch.states).collect();
    let (_, early) = all.split_last()?;
    let initial = sketch.initial.choose(early.to_vec())?;
    let open = |verdict, may_be_final: bool| match verdict {
        False if !may_be_final => CurrentlyFalse,
        True if !may_be_final => CurrentlyTrue,
        other => other,
    };
    let (mut states, mut edges) = (Vec::new(), Vec::new());
    for (&(_, from), state) in all.iter().zip(values(&sketch.states)) {
        let verdict = open(state.verdict, states.len() == early.len());
        states.push(AutomatonState { name: format!("q{}", states.len()), verdict });
        let [a, b] = state.tests.each_ref().map(|test| test.build(events, None).unbounded());
        let (a, b) = (Box::new(a?), Box::new(b?));
        let guards: [Formula; 4] =
            [Not(a.clone()), And(a.clone(), Not(b.clone()).into()), And(a, b.clone()), *b];
        for (position, guard) in guards.into_iter().enumerate().filter(|_| !verdict.is_final()) {
            let Some(&(to, verdict)) = at(&state.edges, position) else { continue };
            // Only the narrow guards lead to the last state, which may be final.
            let to = to.choose(if position == 0 { early.to_vec() } else { all.clone() })?;
            edges.push(Edge {
                from,
                guard,
                to,
                verdict: verdict.map(|it| open(it, position == 2)),
            });
        }
    }
    let missing = if sketch.stays { MissingEdge::Stay } else { MissingEdge::False };
    Some(Automaton { states, initial, edges, missing })
}
