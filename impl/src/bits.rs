//! Small sets of numbers.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A set of numbers. It is our own because every step uses several, nearly always of numbers below
/// 64: those need no allocation, no loop and no agreed length.
#[derive(Debug, Default)]
pub(crate) struct Bits {
    low: u64,
    /// The words from 64 up. It never shrinks, so it may end in zeros.
    high: Box<[u64]>,
}

impl Bits {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.iter().all(|&word| word == 0)
    }

    pub fn len(&self) -> usize {
        self.words().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.low = 0;
        if !self.high.is_empty() {
            self.high.fill(0);
        }
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.word(number / 64) >> (number % 64) & 1 == 1
    }

    /// Adds a number, and says whether it was new.
    #[inline]
    pub fn insert(&mut self, number: usize) -> bool {
        let word = if number < 64 { &mut self.low } else { self.high_word(number / 64 - 1) };
        let bit = 1 << (number % 64);
        std::mem::replace(word, *word | bit) & bit == 0
    }

    #[inline]
    pub fn remove(&mut self, number: usize) {
        let word = if number < 64 { &mut self.low } else { self.high_word(number / 64 - 1) };
        *word &= !(1 << (number % 64));
    }

    #[inline]
    pub fn add(&mut self, other: &Bits) {
        self.combine(other, |mine, theirs| mine | theirs);
    }

    #[inline]
    pub fn subtract(&mut self, other: &Bits) {
        self.combine(other, |mine, theirs| mine & !theirs);
    }

    #[inline]
    pub fn intersect(&mut self, other: &Bits) {
        self.combine(other, |mine, theirs| mine & theirs);
    }

    #[inline]
    pub fn is_subset(&self, other: &Bits) -> bool {
        let is_within = |(index, word): (usize, &u64)| word & !other.word(index + 1) == 0;
        self.low & !other.low == 0 && self.high.iter().enumerate().all(is_within)
    }

    #[inline]
    pub fn meets(&self, other: &Bits) -> bool {
        self.low & other.low != 0 || self.high.iter().zip(&other.high).any(|(a, b)| a & b != 0)
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut index, mut word) = (0, self.low);
        std::iter::from_fn(move || {
            while word == 0 {
                word = *self.high.get(index)?;
                index += 1;
            }
            let lowest = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(index * 64 + lowest)
        })
    }

    /// The members below 64.
    #[inline]
    pub fn low_word(&self) -> u64 {
        self.low
    }

    /// The member of both sets that has `rank` such members below it.
    #[inline]
    pub fn nth_common(&self, other: &Bits, rank: usize) -> usize {
        match self.low & other.low {
            common if common != 0 && rank == 0 => common.trailing_zeros() as usize,
            _ => self.search_common(other, rank),
        }
    }

    /// Visits each number that is in just one of the sets, with whether that is `other`.
    #[inline(always)]
    pub fn differences(&self, other: &Bits, mut visit: impl FnMut(usize, bool)) {
        let (mut index, mut after, mut changed) = (0, other.low, self.low ^ other.low);
        loop {
            while changed != 0 {
                let bit = changed.trailing_zeros();
                visit(index * 64 + bit as usize, after >> bit & 1 == 1);
                changed &= changed - 1;
            }
            if index >= self.high.len().max(other.high.len()) {
                return;
            }
            index += 1;
            after = other.word(index);
            changed = self.word(index) ^ after;
        }
    }

    fn search_common(&self, other: &Bits, rank: usize) -> usize {
        let common = self.words().zip(other.words()).map(|(mine, theirs)| mine & theirs);
        let members = common.enumerate().flat_map(|(i, word)| ones(word).map(move |b| i * 64 + b));
        members.into_iter().nth(rank).expect("they have that many in common")
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        [self.low].into_iter().chain(self.high.iter().copied())
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        if index == 0 { self.low } else { self.high.get(index - 1).copied().unwrap_or(0) }
    }

    #[inline(always)]
    fn combine(&mut self, other: &Bits, combined: fn(u64, u64) -> u64) {
        self.low = combined(self.low, other.low);
        if self.high.len() | other.high.len() != 0 {
            self.combine_high(other, combined);
        }
    }

    #[cold]
    fn combine_high(&mut self, other: &Bits, combined: fn(u64, u64) -> u64) {
        for index in (0..self.high.len().max(other.high.len())).rev() {
            let word = self.high_word(index);
            *word = combined(*word, other.word(index + 1));
        }
    }

    #[inline(never)]
    fn high_word(&mut self, index: usize) -> &mut u64 {
        if self.high.len() <= index {
            let mut words = std::mem::take(&mut self.high).into_vec();
            words.resize((index + 1).next_power_of_two(), 0);
            self.high = words.into();
        }
        &mut self.high[index]
    }

    /// The same for equal sets.
    fn key(&self) -> (u64, &[u64]) {
        let length = self.high.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        (self.low, &self.high[..length])
    }
}

impl Clone for Bits {
    #[inline]
    fn clone(&self) -> Bits {
        Bits {
            low: self.low,
            high: if self.high.is_empty() { Box::default() } else { self.high.clone() },
        }
    }

    #[inline]
    fn clone_from(&mut self, other: &Bits) {
        self.combine(other, |_, theirs| theirs);
    }
}

impl PartialEq for Bits {
    #[inline]
    fn eq(&self, other: &Bits) -> bool {
        self.low == other.low
            && (self.high.len() | other.high.len() == 0 || self.cmp(other).is_eq())
    }
}

impl Eq for Bits {}

impl PartialOrd for Bits {
    fn partial_cmp(&self, other: &Bits) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Bits {
    fn cmp(&self, other: &Bits) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Bits {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.key().hash(hasher);
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Bits {
        let mut bits = Bits::default();
        for number in numbers {
            bits.insert(number);
        }
        bits
    }
}

/// The positions of a word's set bits, in rising order.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

#[cfg(test)]
mod tests {
    use super::Bits;
    use std::collections::BTreeSet;

    #[test]
    fn bits_behave_as_sets() {
        let mut random = fastrand::Rng::with_seed(1);
        let bits = |set: &BTreeSet<usize>| set.iter().copied().collect::<Bits>();
        for _ in 0..2000 {
            let mut draw = || (0..random.usize(..4)).map(|_| random.usize(..6) * 43).collect();
            let (a, b): (BTreeSet<usize>, BTreeSet<usize>) = (draw(), draw());
            let after = |change: fn(&mut Bits, &Bits)| {
                let mut changed = bits(&a);
                change(&mut changed, &bits(&b));
                changed
            };
            assert!(bits(&a).iter().eq(a.iter().copied()));
            assert_eq!(after(Bits::add), bits(&(&a | &b)));
            assert_eq!(after(Bits::subtract), bits(&(&a - &b)));
            assert_eq!(after(Bits::intersect), bits(&(&a & &b)));
            assert_eq!(bits(&a).is_subset(&bits(&b)), a.is_subset(&b));
            assert_eq!(bits(&a).meets(&bits(&b)), !a.is_disjoint(&b));
            assert_eq!(bits(&a).cmp(&bits(&b)).is_eq(), a == b);
            assert_eq!(after(Bits::clone_from), bits(&b));
            for (rank, &common) in a.intersection(&b).enumerate() {
                assert_eq!(bits(&a).nth_common(&bits(&b), rank), common);
            }
            let mut changed = Vec::new();
            bits(&a).differences(&bits(&b), |number, is_added| changed.push((number, is_added)));
            assert!(changed.into_iter().eq((&a ^ &b).into_iter().map(|it| (it, b.contains(&it)))));
        }
    }
}
