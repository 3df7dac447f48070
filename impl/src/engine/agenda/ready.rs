//! The candidates that may be worth a look, as bits, with a uniform choice among them.

use super::layout::{BlankWord, LAYERS, Layout, Switch};
use super::mask::{Chunk, Mask, Position};
use super::weights::Weights;

/// A candidate is ready if it fires on its own, no offer that it needs is missing, and it has not
/// been set aside.
pub(super) struct Ready {
    words: Vec<Word>,
    sections: Vec<Section>,
    /// The ready candidates of each open section, and then the extra choices.
    weights: Weights,
    /// For each counter, how many of its offers are missing.
    counts: Vec<u32>,
    /// The words whose weight is out of date.
    changed: Vec<u32>,
    with_deferred: Vec<u32>,
}

struct Word {
    blank: BlankWord,
    fires_alone: u64,
    /// Not enabled until a participant's data change.
    refused: u64,
    /// Not startable in the present state.
    deferred: u64,
    is_changed: bool,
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
        !self.blank.missing.iter().fold(self.refused, |all, layer| all | layer)
    }

    #[inline(always)]
    fn ready(&self) -> u64 {
        self.offered() & self.fires_alone & !self.deferred
    }
}

impl Ready {
    /// The set while nothing is offered.
    pub fn new(layout: &Layout, fires_alone: &Mask, extra_count: usize) -> Ready {
        let word =
            |&blank| Word { blank, fires_alone: 0, refused: 0, deferred: 0, is_changed: false };
        let section = |section: &super::layout::Section| Section {
            first_word: section.first_word,
            is_open: !section.has_gate,
            weights: Weights::new(section.word_count),
        };
        let mut ready = Ready {
            words: layout.words.iter().map(word).collect(),
            sections: layout.sections.iter().map(section).collect(),
            weights: Weights::new(layout.sections.len() + extra_count),
            counts: layout.counts.clone(),
            changed: Vec::new(),
            with_deferred: Vec::new(),
        };
        fires_alone.0.iter().for_each(|chunk| ready.change(chunk.word).fires_alone |= chunk.bits);
        ready
    }

    /// An offer comes or goes.
    #[inline(always)]
    pub fn switch(&mut self, switches: &[Switch], comes: bool) {
        for switch in switches {
            if let Switch::Layer { layer, word, bits } = *switch {
                self.change(word).blank.missing[usize::from(layer) % LAYERS] ^= bits;
            } else {
                self.switch_many(switch, comes);
            }
        }
    }

    #[inline(never)]
    fn switch_many(&mut self, switch: &Switch, comes: bool) {
        match *switch {
            Switch::Count { counter, position } => {
                let (count, chunk) = (&mut self.counts[counter as usize], position.chunk());
                *count = if comes { *count - 1 } else { *count + 1 };
                if *count == u32::from(!comes) {
                    self.change(chunk.word).blank.missing[LAYERS - 1] ^= chunk.bits;
                }
            }
            Switch::Gate { section } => {
                self.sections[section as usize].is_open = comes;
                self.weigh(section as usize);
            }
            Switch::Layer { .. } => unreachable!("`switch` does it in line"),
        }
    }

    /// The candidates of a chunk that may be enabled.
    #[inline(always)]
    pub fn offered(&self, chunk: Chunk) -> u64 {
        let word = &self.words[chunk.word as usize];
        let is_open = self.sections[word.blank.section as usize].is_open;
        if is_open { word.offered() & chunk.bits } else { 0 }
    }

    #[inline]
    pub fn refuse(&mut self, chunk: Chunk) {
        self.change(chunk.word).refused |= chunk.bits;
    }

    #[inline(always)]
    pub fn reconsider(&mut self, chunk: Chunk) {
        if self.words[chunk.word as usize].refused & chunk.bits != 0 {
            self.change(chunk.word).refused &= !chunk.bits;
        }
    }

    #[inline]
    pub fn defer(&mut self, chunk: Chunk) {
        let word = self.change(chunk.word);
        let before = word.deferred;
        word.deferred |= chunk.bits;
        if before == 0 {
            self.with_deferred.push(chunk.word);
        }
    }

    /// Brings back all that were deferred.
    #[inline(always)]
    pub fn leave_state(&mut self) {
        while let Some(word) = self.with_deferred.pop() {
            self.change(word).deferred = 0;
        }
    }

    /// Makes a number of other choices as likely as the candidates.
    pub fn set_extra(&mut self, extra: usize, count: usize) {
        self.weights.set(self.sections.len() + extra, count as u32);
    }

    /// The number of ready candidates and extra choices.
    #[inline(always)]
    pub fn count(&mut self) -> u32 {
        while let Some(index) = self.changed.pop() {
            let word = &mut self.words[index as usize];
            word.is_changed = false;
            let (count, owner) = (word.ready().count_ones(), word.blank.section as usize);
            let section = &mut self.sections[owner];
            section.weights.set((index - section.first_word) as usize, count);
            self.weigh(owner);
        }
        self.weights.total()
    }

    /// One of those, after [`Ready::count`].
    #[inline(always)]
    pub fn pick(&self, rank: u32) -> Pick {
        let (item, rank) = self.weights.find(rank);
        let Some(section) = self.sections.get(item) else {
            return Pick::Extra(item - self.sections.len(), rank);
        };
        let (index, rank) = section.weights.find(rank);
        let index = section.first_word + index as u32;
        let word = &self.words[index as usize];
        let bit = select(word.ready(), rank);
        Pick::Candidate(Position::new(index, bit), word.blank.first_candidate as usize + bit)
    }

    #[inline(always)]
    fn weigh(&mut self, index: usize) {
        let section = &self.sections[index];
        self.weights.set(index, if section.is_open { section.weights.total() } else { 0 });
    }

    #[inline(always)]
    fn change(&mut self, index: u32) -> &mut Word {
        let word = &mut self.words[index as usize];
        if !word.is_changed {
            word.is_changed = true;
            self.changed.push(index);
        }
        word
    }
}

/// The position of the set bit that has `rank` others below it. It needs no branch, and no
/// instruction that only some processors have.
#[inline(always)]
fn select(word: u64, rank: u32) -> usize {
    const BYTES: u64 = 0x0101_0101_0101_0101;
    static IN_BYTE: [[u8; 8]; 256] = {
        let (mut table, mut byte) = ([[0; 8]; 256], 0);
        while byte < 256 {
            let (mut rest, mut rank) = (byte, 0);
            while rest != 0 {
                table[byte][rank] = (rest as u8).trailing_zeros() as u8;
                (rest, rank) = (rest & (rest - 1), rank + 1);
            }
            byte += 1;
        }
        table
    };
    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    // Byte i counts the set bits of bytes 0 to i.
    let sums = ((nibbles + (nibbles >> 4)) & (0x0F * BYTES)).wrapping_mul(BYTES);
    let beyond = ((sums | (0x80 * BYTES)) - (u64::from(rank) + 1) * BYTES) & (0x80 * BYTES);
    let shift = beyond.trailing_zeros() & 0x38;
    let rank = rank - (sums << 8 >> shift) as u8 as u32;
    shift as usize + usize::from(IN_BYTE[usize::from((word >> shift) as u8)][rank as usize % 8])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::ones;
    use crate::lists::Lists;

    #[test]
    fn select_finds_every_set_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let sparse = (0..300).map(|_| random.u64(..) & random.u64(..) << random.u32(..64));
        for word in sparse.chain([u64::MAX, 1, 1 << 63]) {
            assert!((0..word.count_ones()).map(|rank| select(word, rank)).eq(ones(word)));
        }
    }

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
            let (layout, positions) =
                Layout::new(&Lists::new(count, pairs.collect()), offer_count as usize);
            assert_eq!(layout.sections.len() > 1, count > 128);
            let all = Mask(positions.iter().map(|position| position.chunk()).collect());
            let (mut ready, mut made) = (Ready::new(&layout, &all, 0), vec![false; 300]);
            for _ in 0..600 {
                let offer = random.usize(..offer_count as usize);
                made[offer] ^= true;
                ready.switch(layout.switches.get(offer), made[offer]);
                let is_ready = |&it: &usize| needs[it].iter().all(|&offer| made[offer as usize]);
                let mut expected: Vec<_> =
                    (0..count).filter(is_ready).map(|it| positions[it]).collect();
                expected.sort();
                let picked = (0..ready.count()).map(|rank| match ready.pick(rank) {
                    Pick::Candidate(position, _) => position,
                    Pick::Extra(..) => panic!("there are no extra choices"),
                });
                assert_eq!(picked.collect::<Vec<_>>(), expected);
            }
        }
    }
}
