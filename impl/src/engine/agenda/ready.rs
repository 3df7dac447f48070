//! The candidates that may be worth a look, as bits, with a uniform choice among them.

use super::counted_bits::CountedBits;
use super::effect::LAYERS;
use super::layout::Layout;
use super::mask::{Chunk, Mask, Position};
use super::weights::Weights;

/// The end of a chain of words.
const NONE: u32 = u32::MAX;
/// The link of a word that is not in the chain of changed ones.
const UNCHANGED: u32 = u32::MAX - 1;

/// Trying positions pays while one in this many is ready, and is given up after this many tries.
const SPARSEST: u32 = 8;
const TRIES: u32 = 4 * SPARSEST;

/// A candidate is ready if it fires on its own, no offer that it needs is missing, and it has not
/// been set aside.
pub(super) struct Ready {
    words: Vec<Word>,
    /// The ready candidates in each word that has no gate. Most systems have no others.
    ungated: Weights,
    gated: Vec<Section>,
    /// The ready candidates of each open section, and then the extra choices.
    others: Weights,
    extras: Vec<u32>,
    /// For each counter, how many of its offers are missing.
    counts: Vec<i32>,
    /// The first of the words that have to be counted again, and of those with deferred candidates.
    changed: u32,
    with_deferred: u32,
    /// Whether there are many candidates, and no extra choices.
    pub may_try: bool,
}

#[repr(align(32))]
struct Word {
    missing: [u64; LAYERS],
    /// Not enabled until a participant's data change.
    refused: u64,
    /// Not maximal until one of the components that decide that takes a step.
    held: u64,
    /// Those that fire on their own and are not held, and those of them that have not been deferred
    /// in the present state.
    eligible: u64,
    undeferred: u64,
    /// The ready ones when it was last counted.
    ready: CountedBits,
    first_candidate: u32,
    /// A position in `gated`, or none.
    section: u32,
    next_changed: u32,
    next_with_deferred: u32,
}

struct Section {
    first_word: u32,
    is_open: bool,
    weights: Weights,
}

pub(super) enum Pick {
    /// With its place among all candidates.
    Candidate(Position, usize),
    /// One of the choices given to [`Ready::set_extra`].
    Extra(usize, u32),
}

impl Word {
    #[inline(always)]
    fn offered(&self) -> u64 {
        !self.missing.iter().fold(self.refused, |all, layer| all | layer)
    }
}

impl Ready {
    /// The set while nothing is offered.
    pub fn new(layout: &Layout, fire_alone: &Mask, extra_count: usize) -> Ready {
        let words = layout.words.iter().map(|blank| Word {
            missing: blank.missing,
            refused: 0,
            held: 0,
            eligible: 0,
            undeferred: 0,
            ready: CountedBits::new(0),
            first_candidate: blank.first_candidate,
            section: blank.section.checked_sub(1).unwrap_or(NONE),
            next_changed: UNCHANGED,
            next_with_deferred: NONE,
        });
        let gated = layout.sections[1..].iter().map(|section| Section {
            first_word: section.first_word,
            is_open: false,
            weights: Weights::new(section.word_count),
        });
        let mut ready = Ready {
            words: words.collect(),
            ungated: Weights::new(layout.sections[0].word_count),
            others: Weights::new(gated.len() + extra_count),
            gated: gated.collect(),
            extras: vec![0; extra_count],
            counts: layout.counts.clone(),
            changed: NONE,
            with_deferred: NONE,
            may_try: layout.is_large && extra_count == 0,
        };
        for chunk in &fire_alone.0 {
            let word = ready.change(chunk.word);
            word.eligible |= chunk.bits;
            word.undeferred = word.eligible;
        }
        ready
    }

    #[inline(always)]
    pub fn flip(&mut self, word: u32, missing: &[u64; LAYERS]) {
        self.change(word).missing.iter_mut().zip(missing).for_each(|(bits, flips)| *bits ^= flips);
    }

    #[inline(always)]
    pub fn add_missing(&mut self, counter: u32, position: Position, more: i32) {
        let (count, chunk) = (&mut self.counts[counter as usize], position.chunk());
        *count += more;
        if (*count == 0) != (*count == more) {
            self.change(chunk.word).missing[LAYERS - 1] ^= chunk.bits;
        }
    }

    /// Opens or shuts a section of the layout.
    #[inline(never)]
    pub fn switch_gate(&mut self, section: u32) {
        let (index, section) = (section as usize - 1, &mut self.gated[section as usize - 1]);
        section.is_open ^= true;
        let total = section.weights.total();
        let (before, after) = if section.is_open { (0, total) } else { (total, 0) };
        self.others.change(index, before, after);
    }

    /// The candidates of a chunk that may be enabled.
    #[inline(always)]
    pub fn offered(&self, chunk: Chunk) -> u64 {
        let word = &self.words[chunk.word as usize];
        let is_open = self.gated.get(word.section as usize).is_none_or(|section| section.is_open);
        if is_open { word.offered() & chunk.bits } else { 0 }
    }

    #[inline]
    pub fn refuse(&mut self, chunk: Chunk) {
        self.change(chunk.word).refused |= chunk.bits;
    }

    #[inline]
    pub fn hold(&mut self, chunk: Chunk) {
        let word = self.change(chunk.word);
        word.held |= chunk.bits;
        word.eligible &= !chunk.bits;
        word.undeferred &= !chunk.bits;
    }

    /// Brings back those of a chunk that are refused or held.
    #[inline(always)]
    pub fn reconsider(&mut self, chunk: Chunk) {
        let Word { refused, held, .. } = self.words[chunk.word as usize];
        if (refused | held) & chunk.bits != 0 {
            let (word, released) = (self.change(chunk.word), held & chunk.bits);
            word.refused &= !chunk.bits;
            word.held ^= released;
            word.eligible |= released;
            word.undeferred |= released;
        }
    }

    /// Sets candidates aside for the present state.
    #[inline]
    pub fn defer(&mut self, chunk: Chunk) {
        let first = self.with_deferred;
        let word = self.change(chunk.word);
        let is_first = word.undeferred == word.eligible && word.eligible & chunk.bits != 0;
        word.undeferred &= !chunk.bits;
        if is_first {
            word.next_with_deferred = first;
            self.with_deferred = chunk.word;
        }
    }

    /// Brings back all that were deferred.
    #[inline(always)]
    pub fn leave_state(&mut self) {
        while self.with_deferred != NONE {
            let word = self.change(self.with_deferred);
            word.undeferred = word.eligible;
            self.with_deferred = word.next_with_deferred;
        }
    }

    /// Makes a number of other choices as likely as the candidates.
    pub fn set_extra(&mut self, extra: usize, count: usize) {
        let before = std::mem::replace(&mut self.extras[extra], count as u32);
        self.others.change(self.gated.len() + extra, before, count as u32);
    }

    /// Tries positions at random, if many were ready at the last count. Each ready one is as likely
    /// as any other. Nothing has to be counted, and the processor can look ahead to the next step.
    #[inline(never)]
    pub fn try_pick(&self, random: &mut fastrand::Rng) -> Option<Position> {
        let positions = self.words.len() as u32 * 64;
        if self.ungated.total() + self.others.total() < positions / SPARSEST {
            return None;
        }
        (0..TRIES).map(|_| Position(random.u32(..positions))).find(|position| {
            let chunk = position.chunk();
            self.offered(chunk) & self.words[chunk.word as usize].undeferred != 0
        })
    }

    /// The number of ready candidates and extra choices.
    #[inline(always)]
    pub fn count(&mut self) -> u32 {
        while let Some(word) = self.words.get_mut(self.changed as usize) {
            let index = std::mem::replace(&mut self.changed, word.next_changed);
            let before = word.ready.count();
            (word.next_changed, word.ready) =
                (UNCHANGED, CountedBits::new(word.offered() & word.undeferred));
            let (after, section) = (word.ready.count(), word.section);
            if section == NONE {
                self.ungated.change(index as usize, before, after);
            } else if before != after {
                self.count_gated(section as usize, index, before, after);
            }
        }
        self.ungated.total() + self.others.total()
    }

    #[inline(never)]
    fn count_gated(&mut self, index: usize, word: u32, before: u32, after: u32) {
        let section = &mut self.gated[index];
        section.weights.change((word - section.first_word) as usize, before, after);
        if section.is_open {
            self.others.change(index, before, after);
        }
    }

    /// One of those, after [`Ready::count`].
    #[inline(always)]
    pub fn pick(&self, rank: u32) -> Pick {
        let (index, rank) = match rank.checked_sub(self.ungated.total()) {
            None => self.ungated.find(rank),
            Some(rank) => {
                let (item, rank) = self.others.find(rank);
                let Some(section) = self.gated.get(item) else {
                    return Pick::Extra(item - self.gated.len(), rank);
                };
                let (index, rank) = section.weights.find(rank);
                (section.first_word as usize + index, rank)
            }
        };
        let word = &self.words[index];
        let bit = word.ready.select(rank);
        Pick::Candidate(Position::new(index as u32, bit), word.first_candidate as usize + bit)
    }

    #[inline(always)]
    fn change(&mut self, index: u32) -> &mut Word {
        let word = &mut self.words[index as usize];
        if word.next_changed == UNCHANGED {
            word.next_changed = std::mem::replace(&mut self.changed, index);
        }
        word
    }
}

#[cfg(test)]
mod tests {
    use super::super::Limits;
    use super::super::effect::{Effect, Effects};
    use super::*;
    use crate::lists::Lists;

    /// Some offers are shared enough to be gates, and some candidates need more than the layers hold.
    #[test]
    fn the_ready_candidates_are_those_whose_offers_are_all_made() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, offer_count) in [(5, 8), (100, 30), (400, 300), (3000, 200)] {
            let mut draw = |_| {
                let size = random.usize(..8);
                let offers =
                    (0..size).map(|_| random.u32(..offer_count).min(random.u32(..offer_count)));
                offers.collect::<std::collections::BTreeSet<_>>()
            };
            let needs: Vec<_> = (0..count).map(&mut draw).collect();
            let pairs =
                needs.iter().enumerate().flat_map(|(i, all)| all.iter().map(move |&o| (i, o)));
            let mut effects = vec![Effects::new(); offer_count as usize];
            let (layout, positions) = Layout::new(
                &Lists::new(count, pairs.collect()),
                &mut effects,
                &Limits { gate_lead: 1, ..Limits::USUAL },
            );
            assert_eq!(layout.sections.len() > 1, count > 128);
            let all = Mask(positions.iter().map(|position| position.chunk()).collect());
            let (mut ready, mut made) = (Ready::new(&layout, &all, 0), vec![false; 300]);
            for _ in 0..600 {
                let offer = random.usize(..offer_count as usize);
                made[offer] ^= true;
                for &effect in &effects[offer] {
                    match if made[offer] { effect.reversed() } else { effect } {
                        Effect::Flip { word, missing } => ready.flip(word, &missing),
                        Effect::Count { counter, position, more } => {
                            ready.add_missing(counter, position, more)
                        }
                        Effect::Gate { section } => ready.switch_gate(section),
                        _ => panic!("an offer has no other effect"),
                    }
                }
                let is_ready = |&it: &usize| needs[it].iter().all(|&offer| made[offer as usize]);
                let mut expected: Vec<_> =
                    (0..count).filter(is_ready).map(|it| positions[it]).collect();
                expected.sort();
                let picked = (0..ready.count()).map(|rank| match ready.pick(rank) {
                    Pick::Candidate(position, _) => position,
                    Pick::Extra(..) => panic!("there are no extra choices"),
                });
                assert_eq!(picked.collect::<Vec<_>>(), expected);
                assert!(
                    ready.try_pick(&mut random.clone()).is_none_or(|it| expected.contains(&it))
                );
            }
        }
    }
}
