//! Inductive signatures for branching bisimilarity. With no
//! step inert they are the signatures of strong bisimilarity.
//!
//! A signature lists a state's own edges only. An inert step, which is hidden and stays in its
//! block, names its target's group. A state that offers nothing beyond such a target joins its group.

use super::graph::{Graph, HIDDEN, pair};
use super::interner::Interner;
use super::partition::Partition;
use super::signatures::Signatures;

/// The label of an inert step in a signature, where it sorts last.
const INERT: u32 = u32::MAX;

pub struct Inductive<'a> {
    graph: &'a Graph,
    reversed: Graph,
    has_inert_steps: bool,
    groups: Interner<u64>,
    /// Whether a state belongs to the marked ones that are being grouped.
    is_grouped: Vec<bool>,
    signature: Vec<u64>,
    pending: Vec<u32>,
}

impl<'a> Inductive<'a> {
    pub fn strong(graph: &'a Graph) -> Self {
        Inductive {
            graph,
            reversed: graph.reversed(),
            has_inert_steps: false,
            groups: Interner::default(),
            is_grouped: vec![false; graph.len()],
            signature: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// Every hidden step must lead to a lower number.
    pub fn branching(graph: &'a Graph) -> Self {
        Inductive { has_inert_steps: true, ..Inductive::strong(graph) }
    }

    fn sign(&mut self, partition: &Partition, state: u32, group_of: &[u32]) {
        let own = partition.block(state);
        self.signature.clear();
        self.signature.extend(self.graph.edges(state).iter().map(|edge| {
            let block = partition.block(edge.state);
            if !(self.has_inert_steps && edge.label == HIDDEN && block == own) {
                pair(edge.label, block)
            } else if self.is_grouped[edge.state as usize] {
                pair(INERT, group_of[edge.state as usize] + 1)
            } else {
                // All unmarked states are one group, which no marked state joins.
                pair(INERT, 0)
            }
        }));
        self.signature.sort_unstable();
        self.signature.dedup();
    }

    /// The group of an inert successor that does all that the signature lists. A group's signature
    /// names only earlier groups, so only the latest can qualify.
    fn absorbing_group(&self) -> Option<u32> {
        let (&last, rest) = self.signature.split_last()?;
        let group = u32::try_from(last.checked_sub(pair(INERT, 1))?).ok()?;
        let offered = self.groups.get(group);
        rest.iter().all(|entry| offered.binary_search(entry).is_ok()).then_some(group)
    }
}

impl Signatures for Inductive<'_> {
    fn group(&mut self, partition: &Partition, marked: &[u32], group_of: &mut [u32]) -> usize {
        self.groups.clear();
        for &state in marked {
            self.sign(partition, state, group_of);
            group_of[state as usize] =
                self.absorbing_group().unwrap_or_else(|| self.groups.intern(&self.signature));
            self.is_grouped[state as usize] = true;
        }
        marked.iter().for_each(|&state| self.is_grouped[state as usize] = false);
        self.groups.len()
    }

    fn mark(&mut self, partition: &mut Partition, moved: &[u32]) {
        let graph = self.graph;
        let cost = |state| move || graph.edges(state).len();
        for &target in moved {
            for edge in self.reversed.edges(target) {
                let is_inert = self.has_inert_steps
                    && edge.label == HIDDEN
                    && partition.block(edge.state) == partition.block(target);
                let is_news = !is_inert && partition.mark(edge.state, cost(edge.state), true);
                if is_news && self.has_inert_steps {
                    self.pending.push(edge.state);
                }
            }
        }
        while let Some(target) = self.pending.pop() {
            for source in self.reversed.hidden(target) {
                let is_inert = partition.block(source) == partition.block(target);
                if is_inert && partition.mark(source, cost(source), false) {
                    self.pending.push(source);
                }
            }
        }
    }
}
