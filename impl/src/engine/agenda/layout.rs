//! Gives each candidate a bit, and works out which bits each offer of a component switches.

use super::mask::{Chunk, Position};
use crate::lists::Lists;

/// A word says for this many needs of each candidate whether they are missing. The last stands for
/// all further ones too, by a count.
pub(super) const LAYERS: usize = 4;

/// An offer that this many candidates need is their gate, unless all fit in a few words.
const FEWEST_BEHIND_GATE: usize = 16;
const MOST_WITHOUT_GATES: usize = 128;

/// What happens when an offer comes or goes.
#[derive(Clone, Copy)]
pub(super) enum Switch {
    Layer {
        layer: u8,
        word: u32,
        bits: u64,
    },
    Count {
        counter: u32,
        position: Position,
    },
    /// It opens or shuts a whole section, so its cost does not grow with the candidates there.
    Gate {
        section: u32,
    },
}

/// Whole words whose candidates share a gate.
pub(super) struct Section {
    pub first_word: u32,
    pub word_count: usize,
    pub has_gate: bool,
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
    /// For each offer of the system.
    pub switches: Lists<Switch>,
    pub sections: Vec<Section>,
    pub words: Vec<BlankWord>,
    /// For each counter, the number of offers that it counts.
    pub counts: Vec<u32>,
}

impl Layout {
    /// Places candidates, given the offers that each needs, and gives their positions.
    pub fn new(needs: &Lists<u32>, offer_count: usize) -> (Layout, Vec<Position>) {
        let (mut sections, mut words) = (Vec::new(), Vec::<BlankWord>::new());
        let (mut switches, mut counts) = (Vec::new(), Vec::new());
        let (mut positions, mut placed) = (vec![Position(0); needs.count()], 0);
        // The last switch of each offer in each layer, which the next candidate may share.
        let mut last = vec![[usize::MAX; LAYERS]; offer_count];
        let by_gate = by_gate(needs, offer_count);
        for group in 0..by_gate.count() {
            let (members, gate) = (by_gate.get(group), group.checked_sub(1));
            if members.is_empty() && gate.is_some() {
                continue;
            }
            let section = sections.len() as u32;
            let (first_word, word_count) = (words.len() as u32, members.len().div_ceil(64));
            sections.push(Section { first_word, word_count, has_gate: gate.is_some() });
            switches.extend(gate.map(|gate| (gate, Switch::Gate { section })));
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
                    if is_counted && layer == LAYERS - 1 {
                        counts.extend((nth == layer).then_some(0));
                        let counter = counts.len() - 1;
                        counts[counter] += 1;
                        switches.push((offer, Switch::Count { counter: counter as u32, position }));
                    } else if let Some((_, Switch::Layer { word: same, bits: shared, .. })) =
                        switches.get_mut(last[offer][layer])
                        && *same == word
                    {
                        *shared |= bits;
                    } else {
                        last[offer][layer] = switches.len();
                        switches.push((offer, Switch::Layer { layer: layer as u8, word, bits }));
                    }
                }
            }
        }
        (Layout { switches: Lists::new(offer_count, switches), sections, words, counts }, positions)
    }

    /// The place among all candidates of the one at a position.
    #[inline(always)]
    pub fn candidate(&self, position: Position) -> usize {
        (self.words[position.0 as usize / 64].first_candidate + position.0 % 64) as usize
    }
}

/// The candidates without a gate, and then those behind each offer.
fn by_gate(needs: &Lists<u32>, offer_count: usize) -> Lists<usize> {
    let mut users = vec![0; offer_count];
    if needs.count() > MOST_WITHOUT_GATES {
        let all = (0..needs.count()).flat_map(|candidate| needs.get(candidate));
        all.for_each(|&offer| users[offer as usize] += 1);
    }
    let group = |candidate| {
        let most_shared = needs.get(candidate).iter().max_by_key(|&&offer| users[offer as usize]);
        let gate = most_shared.filter(|&&offer| users[offer as usize] >= FEWEST_BEHIND_GATE);
        (gate.map_or(0, |&offer| offer as usize + 1), candidate)
    };
    Lists::new(offer_count + 1, (0..needs.count()).map(group).collect())
}
