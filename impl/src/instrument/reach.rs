//! The instrumented components that lie behind each origin. In sets they go by their rank.

use crate::bits::Bits;
use crate::dependencies::Node;
use crate::program::Program;
use rvmt_spec::id::{ComponentId, ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// Instrumented components that take part in a port's interactions.
#[derive(Clone, Default)]
pub(super) struct Participants {
    /// In some of them.
    pub may: Bits,
    /// In all of them.
    pub must: Bits,
}

pub(super) struct Reach<'a> {
    program: &'a Program<'a>,
    /// Sorted.
    instrumented: &'a [ComponentId],
    participants: Vec<Participants>,
    /// For each connector, those that can change which of its interactions are enabled.
    enabling: Vec<Bits>,
}

impl<'a> Reach<'a> {
    pub fn new(program: &'a Program, instrumented: &'a [ComponentId]) -> Self {
        let mut reach =
            Reach { program, instrumented, participants: Vec::new(), enabling: Vec::new() };
        // A connector comes after those below it, and after all connectors of inner compounds.
        for (connector, _) in with_ids(&program.system.connectors) {
            reach.participants.push(reach.of_ends(connector));
            reach.enabling.push(reach.affecting(Node::Enabled(connector)));
        }
        reach
    }

    /// Those on which a node depends.
    pub fn affecting(&self, node: Node) -> Bits {
        let is_known = |node| matches!(node, Node::Enabled(id) if id.index() < self.enabling.len());
        let mut affecting = Bits::default();
        for leaf in node.leaves(self.program, usize::MAX, &is_known).into_iter().flatten() {
            match leaf {
                Node::Component(component) => affecting.add(&self.alone(component).may),
                Node::Enabled(connector) => affecting.add(&self.enabling[connector]),
                Node::Maximal(_) | Node::Rule(..) => unreachable!("it is no leaf"),
            }
        }
        affecting
    }

    pub fn participants(&self, origin: Origin) -> Participants {
        match origin {
            Origin::Connector(connector) => self.participants[connector].clone(),
            Origin::Port(component, _) => self.alone(component),
        }
    }

    fn alone(&self, component: ComponentId) -> Participants {
        let rank: Bits = self.instrumented.binary_search(&component).into_iter().collect();
        Participants { may: rank.clone(), must: rank }
    }

    fn of_ends(&self, connector: ConnectorId) -> Participants {
        let ports = &self.program.system.connectors[connector].ports;
        let mut all = Participants::default();
        for (end, port) in ports.iter().enumerate() {
            let below = self.of_port(*port);
            let is_needed = || {
                let others: Bits = (0..ports.len()).filter(|&other| other != end).collect();
                self.program.connector(connector).definition.greatest(&others).is_empty()
            };
            if !below.must.is_empty() && is_needed() {
                all.must.add(&below.must);
            }
            all.may.add(&below.may);
        }
        all
    }

    fn of_port(&self, port: Endpoint) -> Participants {
        let either = |mut one: Participants, other: Participants| {
            one.may.add(&other.may);
            one.must.intersect(&other.must);
            one
        };
        match port {
            Endpoint::Atom(component, _) => self.alone(component),
            Endpoint::Connector(connector) => self.participants[connector].clone(),
            Endpoint::Compound(compound, export) => {
                let merged = &self.program.system.compounds[compound].exports[export];
                merged.iter().map(|&inner| self.of_port(inner)).reduce(either).unwrap_or_default()
            }
        }
    }
}
