//! Why a round parted two states: a move of one that the other could not answer.

use super::graph::{Edge, HIDDEN};
use super::refinement::Refined;
use super::terms::Budget;
use rustc_hash::FxHashSet;
use rvmt_spec::lts::Equivalence;

/// A state, and states that were parted from it before the two states in question were.
pub struct Contrast {
    pub state: u32,
    pub others: Vec<u32>,
}

/// A move, with all that the other side could try.
pub struct Challenge {
    /// The move is one of the second state.
    pub is_reversed: bool,
    pub label: u32,
    /// Where the move starts. Only branching bisimilarity has other states here.
    pub before: Contrast,
    /// Where the move ends, and where the answers do.
    pub after: Contrast,
}

/// What one of the two states can do.
struct Side {
    state: u32,
    /// The steps that it can take, each with its source, sorted.
    steps: Vec<(Edge, u32)>,
    /// The sources that it can reach silently.
    sources: Vec<u32>,
    /// Where it also gets silently, though no longer like the other state.
    departed: Vec<u32>,
}

pub struct Search<'a> {
    pub refined: &'a Refined,
    pub budget: &'a mut Budget,
}

impl Search<'_> {
    pub fn challenge(&mut self, one: u32, other: u32) -> Option<Challenge> {
        let round = self.refined.partition.parted_in(one, other);
        // Inductive signatures also use what the same round found out about inert successors.
        // Those have lower numbers, so following such a reason ends too.
        [round - 1, round].into_iter().find_map(|silent_round| {
            let sides =
                [self.side(one, other, silent_round)?, self.side(other, one, silent_round)?];
            let steps = sides[0].steps.iter().chain(&sides[1].steps);
            let mut labels: Vec<u32> = steps.map(|(edge, _)| edge.label).collect();
            labels.sort_unstable();
            labels.dedup();
            let (hidden, visible) = labels.split_at(usize::from(labels.first() == Some(&HIDDEN)));
            visible
                .iter()
                .chain(hidden)
                .find_map(|&label| self.with_label(&sides, label, round, silent_round))
        })
    }

    fn side(&mut self, state: u32, other: u32, round: u32) -> Option<Side> {
        let Refined { equivalence, graph, partition, .. } = self.refined;
        let reached = match equivalence {
            Equivalence::Strong => vec![state],
            _ => self.silently([state])?,
        };
        let is_source = |&reached: &u32| {
            *equivalence != Equivalence::Branching
                || reached == state
                || partition.parted_in(reached, other) > round
        };
        let (sources, departed): (Vec<u32>, _) = reached.into_iter().partition(is_source);
        let mut steps = Vec::new();
        for &source in &sources {
            steps.extend(graph.edges(source).iter().map(|&edge| (edge, source)));
        }
        self.budget.spend(steps.len())?;
        steps.sort_unstable();
        Some(Side { state, steps, sources, departed })
    }

    /// A challenge whose move ends in a block that no answer ends in.
    fn with_label(
        &mut self,
        sides: &[Side; 2],
        label: u32,
        round: u32,
        silent_round: u32,
    ) -> Option<Challenge> {
        let round = if label == HIDDEN { silent_round } else { round - 1 };
        let partition = &self.refined.partition;
        let moves = [self.moves(&sides[0], label)?, self.moves(&sides[1], label)?];
        let may_stay = label == HIDDEN && self.refined.equivalence != Equivalence::Strong;
        [(0, 1), (1, 0)].into_iter().find_map(|(mover, answerer)| {
            let staying = sides[answerer].sources.iter().copied().filter(|_| may_stay);
            let mut others: Vec<u32> =
                moves[answerer].iter().map(|&(_, to)| to).chain(staying).collect();
            others.sort_unstable();
            others.dedup();
            let answered: FxHashSet<u32> =
                others.iter().map(|&other| partition.block_after(round, other)).collect();
            let is_unanswered = |&&(from, to): &&_| {
                !answered.contains(&partition.block_after(round, to))
                    && partition.parted_in(from, sides[mover].state) > silent_round
            };
            let &(from, to) = moves[mover].iter().find(is_unanswered)?;
            Some(Challenge {
                is_reversed: mover == 1,
                label,
                before: Contrast { state: from, others: sides[answerer].departed.clone() },
                after: Contrast { state: to, others },
            })
        })
    }

    /// Where a side's moves with one label start and end. A weak move starts in the state itself.
    fn moves(&mut self, side: &Side, label: u32) -> Option<Vec<(u32, u32)>> {
        let from_label = &side.steps[side.steps.partition_point(|(edge, _)| edge.label < label)..];
        let steps = from_label.iter().take_while(|(edge, _)| edge.label == label);
        if self.refined.equivalence != Equivalence::Weak {
            return Some(steps.map(|&(edge, source)| (source, edge.state)).collect());
        }
        let ends = self.silently(steps.map(|(edge, _)| edge.state))?;
        Some(ends.into_iter().map(|end| (side.state, end)).collect())
    }

    fn silently(&mut self, states: impl IntoIterator<Item = u32>) -> Option<Vec<u32>> {
        let mut seen = FxHashSet::default();
        let mut reached: Vec<u32> =
            states.into_iter().filter(|&state| seen.insert(state)).collect();
        let mut expanded = 0;
        while let Some(&state) = reached.get(expanded) {
            self.budget.spend(1 + self.refined.graph.hidden(state).count())?;
            reached.extend(self.refined.graph.hidden(state).filter(|&next| seen.insert(next)));
            expanded += 1;
        }
        Some(reached)
    }
}
