//! What has to be observed, and which interactions have to tell the RGT atom.

use super::error::{MAX_MONITOR_STATES, Unsupported};
use super::field::{Field, Input};
use super::reach::{Participants, Reach};
use super::relevance;
use crate::dependencies::Node;
use crate::indexed::IndexMap;
use crate::monitor::{enumerated, explicit};
use crate::program::Program;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Expr, Type};
use rvmt_spec::monitor::{AnyLogic, AnyProperty, Automaton, Observe};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::System;

/// Its maps are in the order of their keys.
pub(super) struct Plan<'a> {
    pub system: &'a System,
    pub monitors: Vec<MonitorPlan<'a>>,
    pub observed: IndexMap<ComponentId, Observed>,
    pub notified: IndexMap<Origin, Notified>,
    /// A number from 1 for each origin that a monitor asks about.
    pub numbers: IndexMap<Origin, i64>,
}

pub(super) struct MonitorPlan<'a> {
    pub property: &'a AnyProperty,
    pub automaton: Automaton,
    /// The steps that it reads, unless it may read all that are delivered.
    pub filter: Option<Expr<Input>>,
    /// Whether even a step that changes nothing it reads can change its verdict.
    counts_steps: bool,
}

/// An instrumented component.
#[derive(Default)]
pub(super) struct Observed {
    pub fields: Vec<Field>,
    /// It may stay out of a broadcast. RGT cannot tell, so it reports after that one too.
    pub is_optional: bool,
}

/// An origin that gets a port of the RGT atom.
pub(super) struct Notified {
    /// The instrumented components that may take part.
    pub participants: Vec<ComponentId>,
    /// Those that must have reported before it fires, although it could fire without them.
    pub waits_for: Vec<ComponentId>,
}

impl<'a> Plan<'a> {
    pub fn new(system: &'a System, properties: &'a [AnyProperty]) -> Result<Self, Unsupported> {
        let program = Program::compile(system);
        let monitors = properties.iter().map(|property| MonitorPlan::new(&program, property));
        let monitors: Vec<_> = monitors.collect::<Result<_, _>>()?;
        let mut inputs: Vec<_> = monitors.iter().flat_map(MonitorPlan::inputs).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let (observed, notified, numbers) = Default::default();
        let mut plan = Plan { system, monitors, observed, notified, numbers };
        for input in inputs {
            match input {
                Input::Of(i, field) => plan.observed.entry(i).or_default().fields.push(field),
                Input::Fired(origin) => {
                    _ = plan.numbers.insert(origin, plan.numbers.len() as i64 + 1)
                }
            }
        }
        plan.notify(&program);
        Ok(plan)
    }

    fn notify(&mut self, program: &Program) {
        let instrumented: Vec<_> = self.observed.keys().copied().collect();
        let reach = Reach::new(program, &instrumented);
        let counts_steps = self.monitors.iter().any(|monitor| monitor.counts_steps);
        let mut notified = Vec::new();
        for origin in program.origins() {
            let affecting = reach.affecting(Node::of_origin(origin));
            if counts_steps
                || self.numbers.contains_key(&origin)
                || !affecting.is_empty()
                || is_below_another_in_root(program, origin)
            {
                let Participants { may, must } = reach.participants(origin);
                may.iter().for_each(|rank| self.observed[rank].is_optional |= !must.contains(rank));
                notified.push((origin, may, must, affecting));
            }
        }
        for (origin, may, must, affecting) in notified {
            // A busy component that it cannot do without holds it back anyway.
            let is_waited_for = |&rank: &_| !must.contains(rank) || self.observed[rank].is_optional;
            let waits_for = affecting.iter().filter(is_waited_for).map(|rank| instrumented[rank]);
            let participants = may.iter().map(|rank| instrumented[rank]).collect();
            self.notified.insert(origin, Notified { participants, waits_for: waits_for.collect() });
        }
    }

    /// The name and the type of a field.
    pub fn describe(&self, component: ComponentId, field: Field) -> (String, Type) {
        let atom = self.system.atom_type(component);
        match field {
            Field::Variable(id) => (atom.variables[id].name.clone(), atom.variables[id].ty),
            Field::At(place) => (format!("at_{}", atom.places[place]), Type::Bool),
            Field::LastPort(port) => (format!("last_{}", atom.ports[port].name), Type::Bool),
            Field::Taken => ("taken".to_owned(), Type::Int),
        }
    }

    /// The fields of all components, in the order of a tuple.
    pub fn fields(&self) -> impl Iterator<Item = (ComponentId, Field)> {
        self.observed.iter().flat_map(|(&i, observed)| observed.fields.iter().map(move |&f| (i, f)))
    }
}

/// When RGT holds back the connector above it, it has to hold back this one too.
fn is_below_another_in_root(program: &Program, origin: Origin) -> bool {
    let Origin::Connector(connector) = origin else { return false };
    let compound = &program.system.compounds[program.system.connectors[connector].compound];
    compound.name.is_empty() && !program.rules_around(connector).over(connector).is_empty()
}

impl<'a> MonitorPlan<'a> {
    fn new(program: &Program, property: &'a AnyProperty) -> Result<Self, Unsupported> {
        let name = || property.name.clone();
        let automaton = match &property.logic {
            AnyLogic::Unbounded(logic) => (explicit(logic, MAX_MONITOR_STATES))
                .map_err(|_| Unsupported::LargeFormula { property: name() }),
            logic => (enumerated(logic, property.events.len(), MAX_MONITOR_STATES))
                .map_err(|_| Unsupported::LargeBounds { property: name() }),
        }?;
        let (filter, counts_steps) = match property.observe {
            _ if relevance::ignores_idle_steps(property, &automaton) => (None, false),
            Observe::Every => (None, true),
            Observe::Relevant => (Some(relevance::filter(program, property)?), false),
        };
        Ok(MonitorPlan { property, automaton, filter, counts_steps })
    }

    fn inputs(&self) -> impl Iterator<Item = Input> {
        let of_events = self.property.reads().into_iter().map(|&read| read.into());
        of_events.chain(self.filter.iter().flat_map(Expr::reads).copied())
    }
}
