//! The dependency graph turned round: what has to be worked out again after a change.

use crate::dependencies::Node;
use crate::lists::Lists;
use crate::program::Program;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, Id};

pub(super) struct Dependents {
    /// The components come first, under their own ids.
    pub nodes: Vec<Node>,
    edges: Lists<u32>,
}

impl Dependents {
    /// The part of the graph on which `roots` depend.
    pub fn new(program: &Program, roots: Vec<Node>) -> Dependents {
        let mut nodes: Vec<_> = program.system.component_ids().map(Node::Component).collect();
        let mut numbers = FxHashMap::default();
        let mut number = |nodes: &mut Vec<Node>, node| match node {
            Node::Component(component) => component.index(),
            _ => *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() - 1
            }),
        };
        let (mut next, mut edges) = (nodes.len(), Vec::new());
        roots.into_iter().for_each(|root| _ = number(&mut nodes, root));
        while let Some(&node) = nodes.get(next) {
            for source in node.sources(program) {
                edges.push((number(&mut nodes, source), next as u32));
            }
            next += 1;
        }
        Dependents { edges: Lists::new(nodes.len(), edges), nodes }
    }

    /// What depends directly on a component.
    #[inline(always)]
    pub fn of(&self, component: ComponentId) -> impl Iterator<Item = Node> {
        self.edges.get(component.index()).iter().map(|&node| self.nodes[node as usize])
    }

    /// Visits what depends on the nodes in `open`, and goes on from each for which `visit` says so.
    #[inline]
    pub fn follow(&self, open: &mut Vec<u32>, mut visit: impl FnMut(Node) -> bool) {
        while let Some(node) = open.pop() {
            for &dependent in self.edges.get(node as usize) {
                if visit(self.nodes[dependent as usize]) {
                    open.push(dependent);
                }
            }
        }
    }
}
