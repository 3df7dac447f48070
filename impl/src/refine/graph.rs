//! Transition systems as flat arrays of numbers.

use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use rvmt_spec::lts::{Action, Lts, State};
use std::hash::Hash;

pub const HIDDEN: u32 = 0;

/// One end of a transition, seen from the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub label: u32,
    pub state: u32,
}

/// Each state's edges are sorted and distinct, so the hidden ones come first.
pub struct Graph {
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn new(states: usize, transitions: &[(u32, Edge)]) -> Graph {
        Graph::gather(states, transitions.iter().copied())
    }

    fn gather(states: usize, transitions: impl Iterator<Item = (u32, Edge)> + Clone) -> Graph {
        let mut starts = vec![0; states + 1];
        transitions.clone().for_each(|(source, _)| starts[source as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        let mut edges = vec![Edge::default(); total];
        transitions.for_each(|(source, edge)| {
            edges[starts[source as usize]] = edge;
            starts[source as usize] += 1;
        });
        Graph::sorted(starts, edges)
    }

    /// Each start has advanced to its state's end.
    fn sorted(mut starts: Vec<usize>, mut edges: Vec<Edge>) -> Graph {
        let (mut begin, mut kept) = (0, 0);
        for start in &mut starts {
            let (end, first) = (std::mem::replace(start, kept), kept);
            edges[begin..end].sort_unstable_by_key(|edge| pair(edge.label, edge.state));
            for index in begin..end {
                if kept == first || edges[kept - 1] != edges[index] {
                    edges[kept] = edges[index];
                    kept += 1;
                }
            }
            begin = end;
        }
        edges.truncate(kept);
        Graph { starts, edges }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// States plus transitions.
    pub fn size(&self) -> usize {
        self.len() + self.edges.len()
    }

    #[inline]
    pub fn edges(&self, state: u32) -> &[Edge] {
        &self.edges[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    /// The other ends of a state's hidden edges.
    #[inline]
    pub fn hidden(&self, state: u32) -> impl Iterator<Item = u32> + Clone {
        self.edges(state).iter().take_while(|edge| edge.label == HIDDEN).map(|edge| edge.state)
    }

    /// The other ends of a state's edges with one label.
    pub fn after(&self, state: u32, label: u32) -> impl Iterator<Item = u32> + Clone {
        let edges = self.edges(state);
        let from_label = &edges[edges.partition_point(|edge| edge.label < label)..];
        from_label.iter().take_while(move |edge| edge.label == label).map(|edge| edge.state)
    }

    pub fn has_hidden(&self) -> bool {
        self.edges.iter().any(|edge| edge.label == HIDDEN)
    }

    fn transitions(&self) -> impl Iterator<Item = (u32, Edge)> + Clone {
        let states = 0..self.len() as u32;
        states.flat_map(|source| self.edges(source).iter().map(move |&edge| (source, edge)))
    }

    pub fn reversed(&self) -> Graph {
        let reverse = |(source, edge): (u32, Edge)| (edge.state, Edge { state: source, ..edge });
        Graph::gather(self.len(), self.transitions().map(reverse))
    }

    /// The graph over `count` states in which each state has become its image.
    pub fn merged(&self, image: &[u32], count: usize, keep_hidden_loops: bool) -> Graph {
        let moved = self.transitions().map(|(source, edge)| {
            (image[source as usize], Edge { state: image[edge.state as usize], ..edge })
        });
        let is_kept = move |&(source, edge): &(u32, Edge)| {
            keep_hidden_loops || edge.label != HIDDEN || edge.state != source
        };
        Graph::gather(count, moved.filter(is_kept))
    }
}

/// Two numbers as one, in the same order.
#[inline]
pub fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// Numbers the visible labels from 1. It is asked once a transition, for which an `IndexSet` is slower.
pub struct Labels<L> {
    numbers: FxHashMap<L, u32>,
    visible: Vec<L>,
}

impl<L: Clone + Eq + Hash> Labels<L> {
    pub fn new() -> Self {
        Labels { numbers: FxHashMap::default(), visible: Vec::new() }
    }

    /// The transitions of a system whose states are numbered from `offset`.
    pub fn transitions<S>(
        &mut self,
        lts: &Lts<S, L>,
        offset: usize,
    ) -> impl Iterator<Item = (u32, Edge)> {
        let number = move |state: State| {
            u32::try_from(offset + state.index()).expect("systems are far smaller than 2^32 states")
        };
        lts.graph.raw_edges().iter().map(move |edge| {
            let label = self.number(&edge.weight);
            (number(edge.source()), Edge { label, state: number(edge.target()) })
        })
    }

    fn number(&mut self, action: &Action<L>) -> u32 {
        let Action::Visible(label) = action else { return HIDDEN };
        self.numbers.get(label).copied().unwrap_or_else(|| {
            self.visible.push(label.clone());
            self.numbers.insert(label.clone(), self.visible.len() as u32);
            self.visible.len() as u32
        })
    }

    pub fn action(&self, number: u32) -> Action<L> {
        match number {
            HIDDEN => Action::Hidden,
            _ => Action::Visible(self.visible[number as usize - 1].clone()),
        }
    }

    /// The graph as a system, in which `initial` and 0 have traded numbers.
    pub fn lts(&self, graph: &Graph, initial: u32) -> Lts<(), L> {
        let traded = |state: u32| match state {
            0 => initial,
            _ if state == initial => 0,
            _ => state,
        };
        let mut result = DiGraph::with_capacity(graph.len(), graph.edges.len());
        (0..graph.len()).for_each(|_| _ = result.add_node(()));
        for source in 0..graph.len() as u32 {
            for edge in graph.edges(traded(source)) {
                result.add_edge(source.into(), traded(edge.state).into(), self.action(edge.label));
            }
        }
        Lts { graph: result, initial: State::new(0) }
    }
}
