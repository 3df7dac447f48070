//! How the readiness of each origin is kept up to date: by counting, where its shape allows.

use super::dependents::Dependents;
use super::script::Scripts;
use crate::lists::Lists;
use crate::program::{Program, port_bit};
use crate::resolve::{Forest, NodeId, Part, Plan, origins};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, PortId, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

rvmt_spec::ids! {
    /// An origin with one interaction, which may start when a count of obstacles is zero.
    pub(super) CountedId;
    /// Any other origin. Its interactions are worked out again when something below them changes.
    pub(super) GeneralId;
}

pub(super) struct Wiring<'p> {
    pub counted: Vec<Counted<'p>>,
    /// Whether any of them has a plan.
    pub has_plans: bool,
    /// The participants of each counted origin that is a rendezvous.
    pub parts: Lists<Part>,
    pub scripts: Scripts<'p>,
    pub general: Vec<Origin>,
    pub components: Vec<Wires>,
    /// For each port of each component, the rendezvous that need it.
    pub users: Lists<CountedId>,
    /// For each component, its ends in broadcasts.
    pub receivers: Lists<Receiver>,
    pub dependents: Dependents,
}

pub(super) struct Counted<'p> {
    pub origin: Origin,
    pub kind: Kind<'p>,
}

/// Neither kind has a guard, a merged port or a rule above it.
pub(super) enum Kind<'p> {
    /// One fixed set of ports, through any depth of connectors, with a plan if it has depth.
    /// Its obstacles are the ports that are not offered.
    Rendezvous(Option<Box<Plan<'p>>>),
    /// Triggers and receivers on one level. Its obstacles are a lack of offered triggers, and each
    /// busy component that may yet join.
    Broadcast,
}

#[derive(Clone, Copy)]
pub(super) struct Wires {
    /// Where its ports begin in `users`.
    pub first_port: u32,
    /// Whether only rendezvous depend on it.
    pub is_plain: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Receiver {
    pub broadcast: CountedId,
    pub port: PortId,
    pub is_trigger: bool,
}

impl<'p> Wiring<'p> {
    pub fn new(program: &'p Program) -> Wiring<'p> {
        let (mut counted, mut general) = (Vec::new(), Vec::new());
        let (mut parts, mut receivers) = (Vec::new(), Vec::new());
        let mut flattener = Flattener { program, forest: Forest::default() };
        let mut plan = Plan::default();
        for origin in origins(program.system) {
            let id = CountedId::new(counted.len());
            if let Some(root) = flattener.rendezvous(origin) {
                plan.rebuild(program, &flattener.forest, root);
                parts.extend(plan.parts.iter().map(|&part| (id.index(), part)));
                let code = plan.has_depth().then(|| Box::new(std::mem::take(&mut plan)));
                counted.push(Counted { origin, kind: Kind::Rendezvous(code) });
            } else if let Some(ends) = flattener.broadcast(origin, id) {
                receivers.extend(ends);
                counted.push(Counted { origin, kind: Kind::Broadcast });
            } else {
                general.push(origin);
            }
        }

        let receivers = Lists::new(program.components.len(), receivers);
        let dependents = Dependents::new(program, &general);
        let (mut components, mut port_count) = (Vec::new(), 0);
        for (component, _) in with_ids::<ComponentId, _>(&program.components) {
            let is_plain =
                receivers.get(component.index()).is_empty() && !dependents.has_any(component);
            components.push(Wires { first_port: port_count, is_plain });
            port_count += program.system.atom_type(component).ports.len() as u32;
        }
        let user = |&(id, part): &(usize, Part)| {
            (components[part.component].first_port as usize + part.port.index(), CountedId::new(id))
        };
        let users = Lists::new(port_count as usize, parts.iter().map(user).collect());
        let parts = Lists::new(counted.len(), parts);
        let scripts = Scripts::new(program, &components, &users, &parts);
        let has_plans = counted.iter().any(|each| matches!(each.kind, Kind::Rendezvous(Some(_))));
        Wiring {
            counted,
            has_plans,
            parts,
            scripts,
            general,
            components,
            users,
            receivers,
            dependents,
        }
    }
}

/// Recognises the shapes that can be counted.
struct Flattener<'p> {
    program: &'p Program<'p>,
    forest: Forest,
}

impl Flattener<'_> {
    fn rendezvous(&mut self, origin: Origin) -> Option<NodeId> {
        self.forest.clear();
        match origin {
            Origin::Port(component, port) => {
                self.is_countable(component, port).then(|| self.part(component, port))
            }
            Origin::Connector(connector) => self.join(connector),
        }
    }

    fn part(&mut self, component: ComponentId, port: PortId) -> NodeId {
        self.forest.add_atom(component, port, self.program.atom(component).sole_transitions[port])
    }

    fn join(&mut self, connector: ConnectorId) -> Option<NodeId> {
        let ends = self
            .program
            .connector(connector)
            .definition
            .rendezvous()
            .filter(|_| self.is_unconditional(connector))?;
        let ports = &self.program.system.connectors[connector].ports;
        let parts = ends.iter().map(|end| match self.behind(ports[end])? {
            Endpoint::Connector(below) => self.join(below),
            port => self.atom_port(port).map(|(component, port)| self.part(component, port)),
        });
        let parts: Vec<NodeId> = parts.collect::<Option<_>>()?;
        Some(self.forest.add_joint(connector, &ends, &parts))
    }

    fn broadcast(&self, origin: Origin, broadcast: CountedId) -> Option<Vec<(usize, Receiver)>> {
        let Origin::Connector(connector) = origin else { return None };
        let definition = &self.program.connector(connector).definition;
        if definition.triggers.is_empty()
            || !definition.groups.is_empty()
            || !self.is_unconditional(connector)
        {
            return None;
        }
        let receiver = |end: usize| {
            let (component, port) =
                self.atom_port(self.behind(self.program.system.connectors[connector].ports[end])?)?;
            Some((
                component.index(),
                Receiver { broadcast, port, is_trigger: definition.triggers.contains(end) },
            ))
        };
        definition.ends.iter().map(receiver).collect()
    }

    fn is_unconditional(&self, connector: ConnectorId) -> bool {
        !self.program.connector(connector).has_guard
            && self.program.rules_around(connector).over(connector).is_empty()
    }

    /// The port behind a chain of compounds' exports, if none of them merges several.
    fn behind(&self, port: Endpoint) -> Option<Endpoint> {
        let Endpoint::Compound(compound, export) = port else { return Some(port) };
        let [only] = self.program.system.compounds[compound].exports[export][..] else {
            return None;
        };
        self.behind(only)
    }

    fn atom_port(&self, port: Endpoint) -> Option<(ComponentId, PortId)> {
        let Endpoint::Atom(component, export) = port else { return None };
        let [only] = self.program.system.atom_type(component).exports[export].ports[..] else {
            return None;
        };
        self.is_countable(component, only).then_some((component, only))
    }

    /// Whether one bit of the port mask says all that there is to know of a port.
    fn is_countable(&self, component: ComponentId, port: PortId) -> bool {
        port_bit(port) != 0 && !self.program.atom(component).nondeterministic
    }
}
