//! What has to be worked out again when a component changes.
//!
//! Changes travel along a graph, because lists of origins for each component would be quadratic
//! under a rule such as `*:* < tick:*`.

use super::wiring::GeneralId;
use crate::lists::Lists;
use crate::program::Program;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// Something that follows from the state of components.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    Component(ComponentId),
    Enabled(ConnectorId),
    Maximal(ConnectorId),
    Rule(CompoundId, usize),
    Choices(GeneralId),
}

pub(super) struct Dependents {
    /// The components come first, under their own ids.
    nodes: Vec<Derived>,
    edges: Lists<u32>,
}

/// The changes that have not been followed up yet.
pub(super) struct Changes {
    is_marked: Vec<bool>,
    marked: Vec<u32>,
}

impl Dependents {
    pub fn new(program: &Program, general: &[Origin]) -> Dependents {
        let components = program.system.component_ids().map(Derived::Component);
        let mut nodes: Vec<_> =
            components.chain(with_ids(general).map(|(id, _)| Derived::Choices(id))).collect();
        let (mut numbers, mut edges) = (FxHashMap::default(), Vec::new());
        let mut next = program.components.len();
        while let Some(&node) = nodes.get(next) {
            for source in sources(program, general, node) {
                let number = match source {
                    Derived::Component(component) => component.index(),
                    _ => *numbers.entry(source).or_insert_with(|| {
                        nodes.push(source);
                        nodes.len() - 1
                    }),
                };
                edges.push((number, next as u32));
            }
            next += 1;
        }
        Dependents { edges: Lists::new(nodes.len(), edges), nodes }
    }

    pub fn has_any(&self, component: ComponentId) -> bool {
        !self.edges.get(component.index()).is_empty()
    }

    pub fn no_changes(&self) -> Changes {
        Changes { is_marked: vec![false; self.nodes.len()], marked: Vec::new() }
    }

    /// Visits everything that follows from the changes, once, and clears them.
    pub fn follow(&self, changes: &mut Changes, mut visit: impl FnMut(Derived)) {
        let mut next = 0;
        while let Some(&node) = changes.marked.get(next) {
            self.edges.get(node as usize).iter().for_each(|&dependent| changes.mark(dependent));
            visit(self.nodes[node as usize]);
            next += 1;
        }
        changes.marked.drain(..).for_each(|node| changes.is_marked[node as usize] = false);
    }
}

impl Changes {
    pub fn add(&mut self, component: ComponentId) {
        self.mark(component.0);
    }

    fn mark(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_marked[node as usize], true) {
            self.marked.push(node);
        }
    }
}

/// What a node follows from directly.
fn sources(program: &Program, general: &[Origin], node: Derived) -> Vec<Derived> {
    match node {
        Derived::Component(_) => Vec::new(),
        Derived::Choices(id) => match general[id] {
            Origin::Connector(connector) => vec![Derived::Maximal(connector)],
            Origin::Port(component, _) => vec![Derived::Component(component)],
        },
        Derived::Enabled(connector) => {
            let ports = program.system.connectors[connector].ports.iter();
            ports.flat_map(|&port| behind(program, port, Derived::Enabled)).collect()
        }
        Derived::Maximal(connector) => {
            let compound = program.system.connectors[connector].compound;
            let rules = program.compounds[compound].over(connector).iter();
            rules
                .map(|&rule| Derived::Rule(compound, rule))
                .chain([Derived::Enabled(connector)])
                .collect()
        }
        Derived::Rule(compound, index) => {
            let rules = &program.compounds[compound];
            let readers = rules.rules[index].readers.iter().copied().map(Derived::Component);
            let highs = rules.rules[index].highs.iter().copied().map(Derived::Enabled);
            let later = rules.graph.after[index].iter().map(|&next| Derived::Rule(compound, next));
            readers.chain(highs).chain(later).collect()
        }
    }
}

fn behind(
    program: &Program,
    port: Endpoint,
    of_connector: fn(ConnectorId) -> Derived,
) -> Vec<Derived> {
    match port {
        Endpoint::Atom(component, _) => vec![Derived::Component(component)],
        Endpoint::Connector(connector) => vec![of_connector(connector)],
        Endpoint::Compound(compound, export) => {
            let merged = program.system.compounds[compound].exports[export].iter();
            merged.flat_map(|&inner| behind(program, inner, Derived::Maximal)).collect()
        }
    }
}
