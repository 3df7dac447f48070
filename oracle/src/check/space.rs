//! Breadth-first exploration of any of the specification's systems, on several threads.

use super::{Control, Cut, Size};
use crate::workers::Workers;
use petgraph::Direction::Incoming;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use rvmt_spec::lts::{Action, Lts, State};
use std::collections::{BTreeMap, VecDeque};
use std::hash::{Hash, Hasher};

/// The states that a thread expands at a time.
const SHARE: usize = 64;

/// The states that are expanded before their successors are numbered.
const BATCH: usize = 64 * SHARE;

const TRANSITIONS_PER_STATE: usize = 8;

/// The limits of an exploration.
#[derive(Clone, Copy)]
pub(super) struct Explorer<'a> {
    pub max_states: usize,
    pub workers: &'a Workers,
    pub control: Control<'a>,
}

/// The transitions from one state, and what there is to remember about it.
pub(super) struct Expansion<L, S, N> {
    pub moves: Vec<(L, S)>,
    pub notes: Vec<N>,
}

/// An expansion in which each successor has its key.
type Keyed<L, S, N> = Expansion<L, (Key, S), N>;

/// An explored system. The numbers of its states do not depend on the threads.
pub(super) struct Space<L, N> {
    pub lts: Lts<(), L>,
    /// The first state that has each note.
    pub notes: BTreeMap<N, State>,
    pub cut: Option<Cut>,
}

impl Explorer<'_> {
    /// Calls `found` on each state in order. An error comes with a shortest run to its state.
    pub(super) fn explore<S, L, N, E>(
        self,
        initial: S,
        expand: impl Fn(&S) -> Result<Expansion<L, S, N>, E> + Sync,
        mut found: impl FnMut(&S),
    ) -> Result<Space<L, N>, (Vec<L>, E)>
    where
        S: Hash + Send + Sync,
        L: Clone + Send,
        N: Ord + Send,
        E: Send,
    {
        let mut graph = DiGraph::new();
        let start = graph.add_node(());
        let mut space =
            Space { lts: Lts { graph, initial: start }, notes: BTreeMap::new(), cut: None };
        let mut known = FxHashMap::from_iter([(key(&initial), start)]);
        found(&initial);
        let mut open = VecDeque::from([(start, initial)]);
        while !open.is_empty() && space.cut.is_none() {
            let batch: Vec<_> = open.drain(..open.len().min(self.batch(&space))).collect();
            for (source, expansion) in self.expand_all(&batch, &expand) {
                let Expansion { moves, notes } =
                    expansion.map_err(|error| (space.run_to(source), error))?;
                for note in notes {
                    space.notes.entry(note).or_insert(source);
                }
                for (label, (key, next)) in moves {
                    let target = *known.entry(key).or_insert_with(|| {
                        let target = space.lts.graph.add_node(());
                        found(&next);
                        open.push_back((target, next));
                        target
                    });
                    space.lts.graph.add_edge(source, target, Action::Visible(label));
                }
                space.cut = self.cut(space.size());
                if space.cut.is_some() {
                    break;
                }
            }
            (self.control.progress)(batch.len() as u64);
        }
        Ok(space)
    }

    /// Fewer states at a time where each has many transitions, to bound the memory of a batch.
    fn batch<L, N>(self, space: &Space<L, N>) -> usize {
        let degree = space.lts.graph.edges(space.lts.initial).count();
        (BATCH * TRANSITIONS_PER_STATE / degree.max(TRANSITIONS_PER_STATE)).max(1)
    }

    fn expand_all<S: Hash + Send + Sync, L: Send, N: Send, E: Send>(
        self,
        batch: &[(State, S)],
        expand: &(impl Fn(&S) -> Result<Expansion<L, S, N>, E> + Sync),
    ) -> impl Iterator<Item = (State, Result<Keyed<L, S, N>, E>)> {
        let keyed = |Expansion { moves, notes }| {
            let moves = moves.into_iter().map(|(label, next)| (label, (key(&next), next)));
            Expansion { moves: moves.collect(), notes }
        };
        let shares: Vec<_> = batch.chunks(SHARE).collect();
        let share = |index: usize| -> Vec<_> {
            shares[index]
                .iter()
                .map(|(source, state)| (*source, expand(state).map(keyed)))
                .collect()
        };
        self.workers.map(shares.len(), share).into_iter().flatten()
    }

    fn cut(self, size: Size) -> Option<Cut> {
        let max_transitions = self.max_states.max(1_000_000).saturating_mul(TRANSITIONS_PER_STATE);
        if size.states > self.max_states {
            Some(Cut::States(self.max_states))
        } else if size.transitions > max_transitions {
            Some(Cut::Transitions(max_transitions))
        } else {
            self.control.is_interrupted().then_some(Cut::Interrupted)
        }
    }
}

impl<L, N> Space<L, N> {
    pub(super) fn size(&self) -> Size {
        Size { states: self.lts.graph.node_count(), transitions: self.lts.graph.edge_count() }
    }
}

impl<L: Clone, N> Space<L, N> {
    /// A shortest run: each state was found by its first incoming transition.
    pub(super) fn run_to(&self, mut state: State) -> Vec<L> {
        let mut run = Vec::new();
        while state != self.lts.initial {
            let arrivals = self.lts.graph.edges_directed(state, Incoming);
            let first = arrivals.min_by_key(EdgeRef::id).expect("the state was reached");
            if let Action::Visible(label) = first.weight() {
                run.push(label.clone());
            }
            state = first.source();
        }
        run.reverse();
        run
    }
}

/// A state in a few bytes, so that a visited state need not be kept.
type Key = Box<[u8]>;

/// All that `Hash` writes. A derived `Hash` writes every field, with lengths and discriminants,
/// so distinct states have distinct keys: this is an encoding, not a digest.
fn key(state: &impl Hash) -> Key {
    let mut encoder = Encoder(Vec::with_capacity(128));
    state.hash(&mut encoder);
    encoder.0.as_slice().into()
}

struct Encoder(Vec<u8>);

impl Hasher for Encoder {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    /// Seven bits a byte, because most numbers are small.
    fn write_u64(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn write_u32(&mut self, number: u32) {
        self.write_u64(number.into());
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn finish(&self) -> u64 {
        unreachable!("a key is the bytes themselves")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn only_equal_states_share_a_key(
            states in vec(vec(vec(proptest::option::of(prop_oneof![0..3u32, 126..131u32]), 0..3), 0..3), 20)
        ) {
            for a in &states {
                prop_assert!(states.iter().all(|b| (key(a) == key(b)) == (a == b)));
            }
        }
    }

    #[test]
    fn threads_explore_what_the_specification_does() {
        let moves = |&n: &u32| [2, 3, 7].map(|factor| (factor, (n * factor + 1) % 5003));
        let visible = |n: &u32| moves(n).map(|(label, next)| (Action::Visible(label), next));
        let plain = Lts::reachable(1, 5003, visible).unwrap();
        let expand = |n: &u32| Ok::<_, ()>(Expansion { moves: moves(n).into(), notes: vec![*n] });
        let explorer =
            Explorer { max_states: 5003, workers: &Workers::new(3), control: Control::none() };
        let space = explorer.explore(1, expand, |_| ()).unwrap();
        assert_eq!((space.cut, space.size().states), (None, plain.graph.node_count()));
        for (&n, &state) in &space.notes {
            assert!(space.lts.moves(state).eq(plain.moves(state)));
            assert_eq!(space.run_to(state).iter().fold(1, |n, factor| (n * factor + 1) % 5003), n);
        }
    }
}
