//! What the enabled and maximal interactions of an origin depend on.
//!
//! It is a graph, because a list of components for each origin would be quadratic under a rule such
//! as `*:* < tick:*`.

use crate::program::Program;
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// Something that follows from the state of components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// What a component offers, and its variables.
    Component(ComponentId),
    /// The enabled interactions of a connector.
    Enabled(ConnectorId),
    /// Those of them that the rules of its compound allow.
    Maximal(ConnectorId),
    /// What a rule forbids, with the rules that continue a chain from it.
    Rule(CompoundId, usize),
}

impl Node {
    /// The interactions of an origin that may fire.
    pub fn of_origin(origin: Origin) -> Node {
        match origin {
            Origin::Connector(connector) => Node::Maximal(connector),
            Origin::Port(component, _) => Node::Component(component),
        }
    }

    /// What it follows from directly. A node may be listed twice, and rules may form a cycle.
    pub fn sources(self, program: &Program) -> Vec<Node> {
        let mut sources = Vec::new();
        match self {
            Node::Component(_) => {}
            Node::Enabled(connector) => {
                for &port in &program.system.connectors[connector].ports {
                    add_port(program, port, Node::Enabled, &mut sources);
                }
            }
            Node::Maximal(connector) => {
                let compound = program.system.connectors[connector].compound;
                let rules = program.compounds[compound].over(connector);
                sources.extend(rules.iter().map(|&rule| Node::Rule(compound, rule)));
                sources.push(Node::Enabled(connector));
            }
            Node::Rule(compound, index) => {
                let rules = &program.compounds[compound];
                let (rule, later) = (&rules.rules[index], &rules.graph.after[index]);
                sources.extend(rule.readers.iter().copied().map(Node::Component));
                sources.extend(rule.highs.iter().copied().map(Node::Enabled));
                sources.extend(later.iter().map(|&next| Node::Rule(compound, next)));
            }
        }
        sources
    }

    /// The components that it follows from, and the known nodes, behind which it does not look.
    /// It gives up if more than `limit` nodes lie on the way.
    pub fn leaves(
        self,
        program: &Program,
        limit: usize,
        is_known: &dyn Fn(Node) -> bool,
    ) -> Option<Vec<Node>> {
        let (mut seen, mut open, mut leaves) = (FxHashSet::default(), vec![self], Vec::new());
        while let Some(node) = open.pop() {
            if seen.len() + open.len() > limit {
                return None;
            }
            match node {
                _ if !seen.insert(node) => {}
                _ if matches!(node, Node::Component(_)) || is_known(node) => leaves.push(node),
                _ => open.extend(node.sources(program)),
            }
        }
        Some(leaves)
    }
}

/// A compound exports only what its rules allow.
fn add_port(
    program: &Program,
    port: Endpoint,
    of_connector: fn(ConnectorId) -> Node,
    sources: &mut Vec<Node>,
) {
    match port {
        Endpoint::Atom(component, _) => sources.push(Node::Component(component)),
        Endpoint::Connector(connector) => sources.push(of_connector(connector)),
        Endpoint::Compound(compound, export) => {
            for &inner in &program.system.compounds[compound].exports[export] {
                add_port(program, inner, Node::Maximal, sources);
            }
        }
    }
}
