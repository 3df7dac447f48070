//! A system compiled for running: flat slots, compiled types and indexed priorities.

mod atom;
mod atom_step;
mod connector;
mod definition;
mod forecast;
mod port_rules;
mod ports;
mod rule_graph;
mod rules;
mod state;
mod timed_step;
mod timing;

pub(crate) use atom::{AtomCode, Pace, TransitionCode};
pub(crate) use atom_step::Control;
pub(crate) use connector::{ClauseCode, ConnectorCode, EndSet, TooMany, Wanted};
pub(crate) use rules::{CompoundRules, RuleCode};
pub(crate) use state::State;
pub(crate) use timing::LocalTime;

use crate::bits::Bits;
use crate::code::{Address, Slot};
use rvmt_spec::id::{AtomTypeId, ComponentId, ConnectorId, Id, PortId, with_ids};
use rvmt_spec::model::AtomType;
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::System;
use std::ops::Range;

pub(crate) struct Program<'a> {
    pub system: &'a System,
    pub atom_types: Vec<AtomCode>,
    pub connector_types: Vec<ConnectorCode>,
    pub components: Vec<Instance>,
    pub compounds: Vec<CompoundRules>,
    pub rule_count: usize,
    /// The slots of all components before the initial transitions.
    pub slots: Vec<Slot>,
    /// Whether a connector's guard or `up`, or the guard of a compound's rule, needs inputs.
    pub choices_need_inputs: bool,
}

/// A component. Its frame holds its variables and then its arguments.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub atom_type: AtomTypeId,
    pub base: Address,
}

impl<'a> Program<'a> {
    pub fn compile(system: &'a System) -> Program<'a> {
        let model = &system.model;
        let mut slots = Vec::new();
        let mut components: Vec<Instance> = Vec::new();
        for (id, component) in with_ids(&system.components) {
            components
                .push(Instance { atom_type: component.atom_type, base: Address::new(slots.len()) });
            slots.extend(
                system.atom_type(id).variables.iter().map(|variable| Slot::zero(variable.ty)),
            );
            slots.extend(component.arguments.iter().map(Slot::from));
        }
        let connector_types: Vec<_> = model
            .connector_types
            .iter()
            .map(|declared| ConnectorCode::compile(system, declared))
            .collect();
        let (mut compounds, mut rule_count) = (Vec::new(), 0);
        for compound in &system.compounds {
            let base = |component: ComponentId| components[component].base;
            compounds.push(CompoundRules::compile(system, compound, &base, rule_count));
            rule_count += compound.priorities.len();
        }
        Program {
            system,
            atom_types: with_ids(&model.atom_types)
                .map(|(id, declared)| AtomCode::compile(system, declared, system.timing.get(&id)))
                .collect(),
            choices_need_inputs: connector_types.iter().any(|code| code.has_inputs)
                || compounds.iter().flat_map(|it| &it.rules).any(|rule| rule.has_inputs),
            connector_types,
            components,
            compounds,
            rule_count,
            slots,
        }
    }

    #[inline]
    pub fn atom(&self, component: ComponentId) -> &AtomCode {
        &self.atom_types[self.components[component].atom_type]
    }

    #[inline]
    pub fn connector(&self, connector: ConnectorId) -> &ConnectorCode {
        &self.connector_types[self.system.connectors[connector].connector_type]
    }

    /// The rules of the compound that holds a connector.
    pub fn rules_around(&self, connector: ConnectorId) -> &CompoundRules {
        &self.compounds[self.system.connectors[connector].compound]
    }

    /// A state in which no component has taken its initial transition.
    pub fn blank_state(&self) -> State {
        State::new(self.slots.clone(), self.components.len())
    }

    /// Everything that fires on its own: connectors that export no port, then ports that are not exported.
    pub fn origins(&self) -> Vec<Origin> {
        let system = self.system;
        let unexported = |atom: &AtomType| {
            let exported = atom.exports.iter().flat_map(|export| &export.ports);
            let exported: Bits = exported.map(|port| port.index()).collect();
            (0..atom.ports.len()).filter(|&port| !exported.contains(port)).collect()
        };
        let alone: Vec<Vec<_>> = system.model.atom_types.iter().map(unexported).collect();
        let connectors = (0..system.connectors.len()).map(ConnectorId::new);
        let connectors = connectors.filter(|&it| system.connector_type(it).export.is_none());
        let mut origins: Vec<_> = connectors.map(Origin::Connector).collect();
        for (id, component) in with_ids(&system.components) {
            let ports = alone[component.atom_type].iter();
            origins.extend(ports.map(|&port| Origin::Port(id, PortId::new(port))));
        }
        origins
    }

    /// The slots of a component.
    #[inline]
    pub fn frame(&self, component: ComponentId) -> Range<usize> {
        let base = self.components[component].base.index();
        base..base + self.atom(component).frame_size
    }
}
