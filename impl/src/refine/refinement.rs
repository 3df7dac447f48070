//! The stages that each equivalence takes through the refinement loop.

use super::branching::Inductive;
use super::cycles;
use super::graph::Graph;
use super::partition::Partition;
use super::signatures::{Progress, stabilise};
use super::weak::Weak;
use rvmt_spec::lts::Equivalence;

/// A stable partition of a graph that is equivalent to the input.
pub struct Refined {
    pub equivalence: Equivalence,
    /// Unless the equivalence is strong, its hidden steps lead to lower numbers.
    pub graph: Graph,
    /// For each state of the input, its equivalent in `graph`.
    pub image: Vec<u32>,
    pub partition: Partition,
}

impl Refined {
    pub fn class(&self, state: usize) -> u32 {
        self.partition.block(self.image[state])
    }

    pub fn quotient(&self) -> Graph {
        let keep_hidden_loops = self.equivalence == Equivalence::Strong;
        self.graph.merged(self.partition.blocks(), self.partition.len(), keep_hidden_loops)
    }
}

pub fn refine(input: Graph, equivalence: Equivalence, progress: Progress) -> Option<Refined> {
    if equivalence == Equivalence::Strong || !input.has_hidden() {
        let partition = stabilise(input.len(), Inductive::strong(&input), progress)?;
        let image = (0..input.len() as u32).collect();
        return Some(Refined { equivalence, graph: input, image, partition });
    }
    let (graph, image) = cycles::collapse(&input);
    drop(input);
    let partition = stabilise(graph.len(), Inductive::branching(&graph), progress)?;
    let branching = Refined { equivalence, graph, image, partition };
    if equivalence == Equivalence::Branching {
        return Some(branching);
    }
    let (graph, renumbered) = cycles::collapse(&branching.quotient());
    let classes = (0..branching.image.len()).map(|state| branching.class(state));
    let image = classes.map(|class| renumbered[class as usize]).collect();
    drop(branching);
    let partition = stabilise(graph.len(), Weak::new(&graph), progress)?;
    Some(Refined { equivalence, graph, image, partition })
}
