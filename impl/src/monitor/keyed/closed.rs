//! Keys that have nothing open, but that a fresh instance would misjudge. There may be millions, so
//! each takes only its text and about 15 bytes.

use super::idle::IdleState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, RandomState};

/// What is remembered of such a key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Memory {
    /// Nothing, as of a key never seen.
    Fresh,
    /// Its verdict is final.
    Decided,
    Idle(IdleState),
}

/// Ends the text of a key. No UTF-8 text has this byte.
const END: u8 = 0xFF;

#[derive(Default)]
pub(super) struct Closed {
    hasher: RandomState,
    pages: Vec<Page>,
}

/// As many keys as 32 bits can point to.
#[derive(Default)]
struct Page {
    /// For each key its [`Memory`] in four bytes, its text and [`END`].
    bytes: Vec<u8>,
    starts: HashTable<u32>,
}

impl Closed {
    pub fn hash(&self, key: &str) -> u64 {
        self.hasher.hash_one(key.as_bytes())
    }

    pub fn get(&mut self, hash: u64, key: &str) -> Memory {
        self.find(hash, key).map_or(Memory::Fresh, |bytes| Memory::from_bytes(*bytes))
    }

    pub fn set(&mut self, hash: u64, key: &str, memory: Memory) {
        match self.find(hash, key) {
            Some(bytes) => *bytes = memory.to_bytes(),
            None if memory == Memory::Fresh => {}
            None => self.add(hash, key, memory),
        }
    }

    fn find(&mut self, hash: u64, key: &str) -> Option<&mut [u8; 4]> {
        self.pages.iter_mut().find_map(|Page { bytes, starts }| {
            let start = *starts.find(hash, |&start| text(bytes, start) == key.as_bytes())?;
            bytes[start as usize..].first_chunk_mut()
        })
    }

    fn add(&mut self, hash: u64, key: &str, memory: Memory) {
        if self.pages.last().is_none_or(|page| u32::try_from(page.bytes.len()).is_err()) {
            self.pages.push(Page::default());
        }
        let Page { bytes, starts } = self.pages.last_mut().expect("there is a page");
        let rehash = |&start: &u32| self.hasher.hash_one(text(bytes, start));
        starts.insert_unique(hash, bytes.len() as u32, rehash);
        bytes.extend(memory.to_bytes().iter().chain(key.as_bytes()).chain([&END]));
    }
}

fn text(bytes: &[u8], start: u32) -> &[u8] {
    bytes[start as usize + 4..].split(|&byte| byte == END).next().unwrap_or_default()
}

impl Memory {
    fn to_bytes(self) -> [u8; 4] {
        u32::to_le_bytes(match self {
            Memory::Fresh => 0,
            Memory::Decided => 1,
            Memory::Idle(IdleState(number)) => number + 2,
        })
    }

    fn from_bytes(bytes: [u8; 4]) -> Memory {
        match u32::from_le_bytes(bytes) {
            0 => Memory::Fresh,
            1 => Memory::Decided,
            number => Memory::Idle(IdleState(number - 2)),
        }
    }
}
