//! Partition refinement for strong, branching and weak bisimilarity.
//!
//! All three split blocks by signatures, and look again only at states whose signature a split has
//! changed. Weak bisimilarity starts from the branching quotient, and never saturates the system.

mod branching;
mod challenge;
mod cycles;
mod explain;
mod graph;
mod interner;
mod partition;
mod refinement;
mod signatures;
mod terms;
mod trie;
mod weak;

pub use signatures::Progress;

use graph::{Graph, Labels};
use refinement::{Refined, refine};
use rvmt_spec::lts::{Equivalence, Formula, Lts, State};
use std::hash::Hash;
use std::ops::ControlFlow;

/// The classes of all states of a system, reachable or not.
pub struct Classes<L> {
    refined: Refined,
    labels: Labels<L>,
    initial: usize,
}

/// The outcome of comparing the initial states of two systems.
pub struct Comparison<L> {
    classes: Classes<L>,
    right_initial: usize,
}

impl<L: Clone + Eq + Hash> Classes<L> {
    /// Refines a system, unless `progress` stops that.
    pub fn watched<S>(
        lts: &Lts<S, L>,
        equivalence: Equivalence,
        progress: Progress,
    ) -> Option<Self> {
        let mut labels = Labels::new();
        let graph =
            Graph::new(lts.graph.node_count(), &labels.transitions(lts, 0).collect::<Vec<_>>());
        let refined = refine(graph, equivalence, progress)?;
        Some(Classes { refined, labels, initial: lts.initial.index() })
    }

    /// Refines a system.
    pub fn new<S>(lts: &Lts<S, L>, equivalence: Equivalence) -> Self {
        to_the_end(|progress| Classes::watched(lts, equivalence, progress))
    }

    /// How many classes there are.
    pub fn count(&self) -> usize {
        self.refined.partition.len()
    }

    /// Whether two states are equivalent.
    pub fn relate(&self, one: State, other: State) -> bool {
        self.refined.class(one.index()) == self.refined.class(other.index())
    }

    /// An equivalent system with one state for each class. Its initial state is 0.
    pub fn quotient(&self) -> Lts<(), L> {
        self.labels.lts(&self.refined.quotient(), self.refined.class(self.initial))
    }
}

impl<L: Clone + Eq + Hash> Comparison<L> {
    /// Compares two systems, unless `progress` stops that.
    pub fn watched<S, T>(
        left: &Lts<S, L>,
        right: &Lts<T, L>,
        equivalence: Equivalence,
        progress: Progress,
    ) -> Option<Self> {
        let mut labels = Labels::new();
        let offset = left.graph.node_count();
        let mut transitions: Vec<_> = labels.transitions(left, 0).collect();
        transitions.extend(labels.transitions(right, offset));
        let graph = Graph::new(offset + right.graph.node_count(), &transitions);
        drop(transitions);
        let refined = refine(graph, equivalence, progress)?;
        let classes = Classes { refined, labels, initial: left.initial.index() };
        Some(Comparison { classes, right_initial: offset + right.initial.index() })
    }

    /// Whether the initial states are equivalent.
    pub fn equivalent(&self) -> bool {
        self.classes.relate(State::new(self.classes.initial), State::new(self.right_initial))
    }

    /// A formula that the left system satisfies and the right one does not. There is none if they
    /// are equivalent, or if finding one takes far longer than comparing them did.
    pub fn formula(&self) -> Option<Formula<L>> {
        if self.equivalent() {
            return None;
        }
        let Classes { refined, labels, initial } = &self.classes;
        if refined.equivalence != Equivalence::Branching {
            return explain::formula(refined, *initial, self.right_initial, labels);
        }
        // Inert steps would each add a modality, and the quotient has none.
        let minimal =
            to_the_end(|progress| refine(refined.quotient(), refined.equivalence, progress));
        let [left, right] =
            [*initial, self.right_initial].map(|state| refined.class(state) as usize);
        explain::formula(&minimal, left, right, labels)
    }
}

/// Whether the initial states of two systems are equivalent.
pub fn equivalent<S, T, L: Clone + Eq + Hash>(
    left: &Lts<S, L>,
    right: &Lts<T, L>,
    equivalence: Equivalence,
) -> bool {
    to_the_end(|progress| Comparison::watched(left, right, equivalence, progress)).equivalent()
}

/// See [`Comparison::formula`].
pub fn distinguish<S, T, L: Clone + Eq + Hash>(
    left: &Lts<S, L>,
    right: &Lts<T, L>,
    equivalence: Equivalence,
) -> Option<Formula<L>> {
    to_the_end(|progress| Comparison::watched(left, right, equivalence, progress)).formula()
}

/// See [`Classes::quotient`].
pub fn quotient<S, L: Clone + Eq + Hash>(lts: &Lts<S, L>, equivalence: Equivalence) -> Lts<(), L> {
    Classes::new(lts, equivalence).quotient()
}

fn to_the_end<T>(work: impl FnOnce(Progress) -> Option<T>) -> T {
    work(&mut |_| ControlFlow::Continue(())).expect("only its progress stops a refinement")
}
