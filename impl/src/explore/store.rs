//! The states found so far, in the order of their numbers, with a hash table over them.
//!
//! It is our own because a set from a crate can neither prefetch a batch of look-ups nor widen its
//! keys in place.

use std::collections::TryReserveError;

/// Numbers have 32 bits, and the table has more entries than there are states.
pub const MAX_STATES: usize = 1 << 31;

const FIRST_TABLE_BITS: u32 = 8;

pub struct Store {
    words: usize,
    states: Vec<u64>,
    /// The state from which each was first reached.
    parents: Vec<u32>,
    /// Open addressing. An entry is a state's hash above its number plus one, or else 0.
    table: Vec<u64>,
    /// Turns a hash into a position. Taking its high bits lets the table grow in one sweep.
    shift: u32,
}

/// Zero words at the end of a state do not change its hash.
#[inline]
pub fn hash(state: &[u64]) -> u32 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    (state.iter().rev().fold(0, mix).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

/// Most states are too short for a call of `memcmp` to pay.
#[inline]
pub fn same(one: &[u64], other: &[u64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one == other)
}

impl Store {
    pub fn new(words: usize) -> Store {
        let (table, shift) = (vec![0; 1 << FIRST_TABLE_BITS], 32 - FIRST_TABLE_BITS);
        Store { words, states: Vec::new(), parents: Vec::new(), table, shift }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u64] {
        &self.states[number * self.words..][..self.words]
    }

    /// The states from the initial one to this one.
    pub fn path_to(&self, number: usize) -> Vec<usize> {
        let parent = |&state: &usize| (state > 0).then(|| self.parents[state] as usize);
        let mut path: Vec<usize> = std::iter::successors(Some(number), parent).collect();
        path.reverse();
        path
    }

    /// Reads the memory that looking up these hashes is going to need. The reads do not wait for
    /// each other, as those of one look-up after another would.
    #[inline]
    pub fn prefetch(&self, hashes: &[u32]) {
        let entry = |&hash: &u32| self.table[(hash >> self.shift) as usize];
        let state =
            |entry: u64| self.states[(entry as u32).saturating_sub(1) as usize * self.words];
        std::hint::black_box(hashes.iter().map(entry).fold(0, |all, entry| all ^ entry));
        std::hint::black_box(hashes.iter().map(entry).map(state).fold(0, |all, word| all ^ word));
    }

    pub fn find(&self, state: &[u64]) -> Option<usize> {
        self.probe(state, hash(state)).ok()
    }

    /// The number of a state, or else the free position for it.
    #[inline]
    pub fn probe(&self, state: &[u64], hash: u32) -> Result<usize, usize> {
        let mut position = (hash >> self.shift) as usize;
        loop {
            let entry = self.table[position];
            let Some(number) = (entry as u32).checked_sub(1) else { return Err(position) };
            if (entry >> 32) as u32 == hash && same(self.get(number as usize), state) {
                return Ok(number as usize);
            }
            position = (position + 1) & (self.table.len() - 1);
        }
    }

    /// Adds a state at the position that [`Store::probe`] gave, after [`Store::reserve`].
    #[inline]
    pub fn insert(&mut self, state: &[u64], hash: u32, position: usize, parent: usize) {
        self.states.extend_from_slice(state);
        self.parents.push(parent as u32);
        self.table[position] = u64::from(hash) << 32 | self.len() as u64;
    }

    /// The bytes that it takes with this many more states, of this many words.
    pub fn bytes_with(&self, more: usize, words: usize) -> usize {
        (self.len() + more) * (8 * words + 4) + 8 * self.table_size_for(more)
    }

    fn table_size_for(&self, more: usize) -> usize {
        ((self.len() + more) * 3 / 2).next_power_of_two().clamp(self.table.len(), 2 * MAX_STATES)
    }

    pub fn reserve(&mut self, more: usize) -> Result<(), TryReserveError> {
        reserve_gently(&mut self.states, more * self.words)?;
        reserve_gently(&mut self.parents, more)?;
        let size = self.table_size_for(more);
        if size > self.table.len() {
            let mut table = Vec::new();
            table.try_reserve_exact(size)?;
            table.resize(size, 0);
            self.shift = 32 - size.ilog2();
            for &entry in self.table.iter().filter(|&&entry| entry != 0) {
                let mut position = (entry >> 32 >> self.shift) as usize;
                while table[position] != 0 {
                    position = (position + 1) & (size - 1);
                }
                table[position] = entry;
            }
            self.table = table;
        }
        Ok(())
    }

    /// Pads every state with zeros.
    pub fn widen(&mut self, words: usize) -> Result<(), TryReserveError> {
        if words > self.words {
            self.states.try_reserve_exact(self.parents.len() * (words - self.words))?;
            self.states.resize(self.len() * words, 0);
            for number in (0..self.len()).rev() {
                self.states
                    .copy_within(number * self.words..(number + 1) * self.words, number * words);
                self.states[number * words + self.words..(number + 1) * words].fill(0);
            }
            self.words = words;
        }
        Ok(())
    }
}

/// Doubling would ask for address space that a limited process does not have.
fn reserve_gently<T>(items: &mut Vec<T>, more: usize) -> Result<(), TryReserveError> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    items.try_reserve_exact(more + items.len() / 4)
}
