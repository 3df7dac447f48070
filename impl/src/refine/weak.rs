//! Signatures for weak bisimilarity: the blocks that a state reaches by τ*, and by τ* a τ* for each a.
//!
//! They are built from those of the successors, only when needed, and kept until a split touches them.

use super::graph::{Graph, HIDDEN};
use super::interner::Interner;
use super::partition::Partition;
use super::signatures::Signatures;
use super::trie::{EMPTY, Map, Maps, Union};

/// One half of a state's signature.
#[derive(Clone, Copy)]
enum Part {
    /// The set of blocks after τ*.
    Silent,
    /// From each visible a to the set of blocks after τ* a τ*.
    Visible,
}

pub struct Weak<'a> {
    /// Every hidden step leads to a lower number.
    graph: &'a Graph,
    reversed: Graph,
    maps: Maps,
    /// The size of `maps` at which to start afresh, known after the first round.
    size_limit: Option<usize>,
    /// By state and part. Whatever a known part is made of is known too.
    known: Vec<[Option<Map>; 2]>,
    groups: Interner<Map>,
    union: Union,
    pending: Vec<(u32, Part)>,
}

impl<'a> Weak<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Weak {
            graph,
            reversed: graph.reversed(),
            maps: Maps::new(),
            size_limit: None,
            known: vec![[None; 2]; graph.len()],
            groups: Interner::default(),
            union: Union::default(),
            pending: Vec::new(),
        }
    }

    /// The edges that a part is made of: each label, and what is needed of its target.
    fn operands(graph: &Graph, state: u32, part: Part) -> impl Iterator<Item = (u32, (u32, Part))> {
        graph.edges(state).iter().map_while(move |edge| match (part, edge.label) {
            (_, HIDDEN) => Some((HIDDEN, (edge.state, part))),
            (Part::Visible, label) => Some((label, (edge.state, Part::Silent))),
            (Part::Silent, _) => None,
        })
    }

    fn get(&self, (state, part): (u32, Part)) -> Option<Map> {
        self.known[state as usize][part as usize]
    }

    fn compute(&mut self, partition: &Partition, goal: (u32, Part)) -> Map {
        self.pending.push(goal);
        while let Some(&(state, part)) = self.pending.last() {
            let height = self.pending.len();
            if self.get((state, part)).is_none() {
                for (_, needed) in Weak::operands(self.graph, state, part) {
                    if self.get(needed).is_none() {
                        self.pending.push(needed);
                    }
                }
                if self.pending.len() > height {
                    continue;
                }
                self.known[state as usize][part as usize] =
                    Some(self.combine(partition, state, part));
            }
            self.pending.pop();
        }
        self.get(goal).expect("it was just computed")
    }

    fn combine(&mut self, partition: &Partition, state: u32, part: Part) -> Map {
        if let Part::Silent = part {
            self.union.add_entry(partition.block(state), EMPTY);
        }
        for (label, needed) in Weak::operands(self.graph, state, part) {
            let map = self.get(needed).expect("operands come first");
            match label {
                HIDDEN => self.union.add_map(&self.maps, map),
                _ => self.union.add_entry(label, map),
            }
        }
        self.union.finish(&mut self.maps)
    }

    /// Forgets every map, and so has to look at every state again.
    fn start_afresh(&mut self, partition: &mut Partition) {
        (self.maps, self.size_limit) = (Maps::new(), None);
        self.known.fill([None; 2]);
        (0..self.graph.len() as u32).for_each(|state| _ = partition.mark(state, || 0, true));
    }
}

impl Signatures for Weak<'_> {
    fn group(&mut self, partition: &Partition, marked: &[u32], group_of: &mut [u32]) -> usize {
        self.groups.clear();
        for &state in marked {
            let parts = [Part::Silent, Part::Visible];
            let signature = parts.map(|part| self.compute(partition, (state, part)));
            group_of[state as usize] = self.groups.intern(&signature);
        }
        self.groups.len()
    }

    fn mark(&mut self, partition: &mut Partition, moved: &[u32]) {
        let size = self.maps.size();
        if size > *self.size_limit.get_or_insert(3 * size + 8 * self.graph.size()) {
            return self.start_afresh(partition);
        }
        self.pending.extend(moved.iter().map(|&state| (state, Part::Silent)));
        while let Some((state, part)) = self.pending.pop() {
            if self.known[state as usize][part as usize].take().is_none() {
                continue;
            }
            partition.mark(state, || self.graph.edges(state).len(), false);
            for edge in self.reversed.edges(state) {
                match (part, edge.label) {
                    (_, HIDDEN) => self.pending.push((edge.state, part)),
                    (Part::Silent, _) => self.pending.push((edge.state, Part::Visible)),
                    (Part::Visible, _) => break,
                }
            }
        }
        // Moved states and their direct predecessors pay for a look; those further away do not.
        for &state in moved {
            let near = self.reversed.edges(state).iter().map(|edge| edge.state).chain([state]);
            near.for_each(|state| _ = partition.mark(state, || 0, true));
        }
    }
}
