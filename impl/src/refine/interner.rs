//! Numbers for sequences: equal sequences get the same one.
//!
//! It is our own because it keeps all sequences in one array. An `IndexSet` would allocate each.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

pub struct Interner<T> {
    /// Each number with its sequence's hash, so that growing reads no sequence.
    table: HashTable<(u32, u32)>,
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { table: HashTable::new(), starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// Sequences are numbered from 0 as they first come.
    pub fn intern(&mut self, sequence: &[T]) -> u32 {
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FxBuildHasher.hash_one(sequence) as u32;
        let is_same = |&(number, known): &(u32, u32)| known == hash && self.get(number) == sequence;
        if let Some(&(number, _)) = self.table.find(widened(hash), is_same) {
            return number;
        }
        let number = self.len() as u32;
        self.items.extend_from_slice(sequence);
        self.starts.push(self.items.len());
        self.table.insert_unique(widened(hash), (number, hash), |&(_, hash)| widened(hash));
        number
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[T] {
        &self.items[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The length of all sequences together.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    /// Takes time in proportion to what it forgets.
    pub fn clear(&mut self) {
        if self.table.capacity() > 64 + 8 * self.len() {
            self.table = HashTable::new();
        }
        self.table.clear();
        self.starts.truncate(1);
        self.items.clear();
    }
}
