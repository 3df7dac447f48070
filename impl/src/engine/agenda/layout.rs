//! Gives each candidate a bit, and works out which bits each offer of a component changes.

use super::effect::{Effect, Effects, LAYERS};
use super::limits::Limits;
use super::mask::{Chunk, Position};
use super::order::by_gate;
use crate::lists::Lists;

/// Whole words whose candidates share a gate.
pub(super) struct Section {
    pub first_word: u32,
    pub word_count: usize,
}

/// 64 candidates while nothing is offered.
#[derive(Clone, Copy, Default)]
pub(super) struct BlankWord {
    pub missing: [u64; LAYERS],
    pub section: u32,
    /// How many candidates lie in the words before.
    pub first_candidate: u32,
}

pub(super) struct Layout {
    /// The first has no gate, and all others have one.
    pub sections: Vec<Section>,
    pub words: Vec<BlankWord>,
    /// For each counter, the number of offers that it counts.
    pub counts: Vec<i32>,
    pub is_large: bool,
}

impl Layout {
    /// Places candidates, given the offers that each needs, and gives their positions. It adds
    /// what happens when each offer goes to `effects`.
    pub fn new(
        needs: &Lists<u32>,
        effects: &mut [Effects],
        limits: &Limits,
    ) -> (Layout, Vec<Position>) {
        let (mut sections, mut words) = (Vec::new(), Vec::<BlankWord>::new());
        let mut counts = Vec::new();
        let (mut positions, mut placed) = (vec![Position(0); needs.count()], 0);
        let by_gate = by_gate(needs, effects.len(), limits);
        for group in 0..by_gate.count() {
            let (members, gate) = (by_gate.get(group), group.checked_sub(1));
            if members.is_empty() && gate.is_some() {
                continue;
            }
            let section = sections.len() as u32;
            let (first_word, word_count) = (words.len() as u32, members.len().div_ceil(64));
            sections.push(Section { first_word, word_count });
            gate.into_iter().for_each(|gate| effects[gate].push(Effect::Gate { section }));
            for (index, &candidate) in members.iter().enumerate() {
                if index % 64 == 0 {
                    words.push(BlankWord {
                        section,
                        first_candidate: placed,
                        ..Default::default()
                    });
                }
                placed += 1;
                let position = Position(first_word * 64 + index as u32);
                positions[candidate] = position;
                let Chunk { word, bits } = position.chunk();
                let all = needs.get(candidate);
                let is_counted = all.len() - usize::from(gate.is_some()) > LAYERS;
                let offers = all.iter().map(|&offer| offer as usize).filter(|&it| Some(it) != gate);
                for (nth, offer) in offers.enumerate() {
                    let layer = nth.min(LAYERS - 1);
                    words[word as usize].missing[layer] |= bits;
                    let mut missing = [0; LAYERS];
                    missing[layer] = bits;
                    let mut effect = Effect::Flip { word, missing };
                    if is_counted && layer == LAYERS - 1 {
                        counts.extend((nth == layer).then_some(0));
                        let counter = counts.len() - 1;
                        counts[counter] += 1;
                        effect = Effect::Count { counter: counter as u32, position, more: 1 };
                    }
                    if !effects[offer].last_mut().is_some_and(|last| last.absorb(&effect)) {
                        effects[offer].push(effect);
                    }
                }
            }
        }
        (Layout { sections, words, counts, is_large: needs.count() > limits.few }, positions)
    }

    /// The place among all candidates of the one at a position.
    #[inline(always)]
    pub fn candidate(&self, position: Position) -> usize {
        (self.words[position.0 as usize / 64].first_candidate + position.0 % 64) as usize
    }
}
