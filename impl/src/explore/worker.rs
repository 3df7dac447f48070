//! The parallel half of the search: expands a run of states and keeps the successors that seem new.
//! The store does not change meanwhile, so threads need no lock to read it.

use super::context::{Context, Halt};
use super::expander::{Expander, StepResult};
use super::steps::StepId;
use super::store::{Store, hash, same};
use std::ops::Range;

/// Successors are looked up when this many words of them wait, few enough to stay in the cache.
const LOOKUP_WORDS: usize = 1024;
/// The size of a thread's table of recent successors, which should fit in its core's cache.
const RECENT_WORDS: usize = 1 << 16;

/// What came of expanding consecutive states.
#[derive(Default)]
pub struct Chunk {
    pub sources: Vec<Source>,
    /// The successors that are not in the store, in order, and their hashes.
    pub fresh: Vec<u64>,
    pub hashes: Vec<u32>,
    pub notes: Vec<Note>,
    /// Why the state after the last source was not expanded, if it should have been.
    pub halt: Option<Halt>,
}

#[derive(Clone, Copy)]
pub struct Source {
    pub transitions: u32,
    /// How many of its successors are in `fresh`.
    pub fresh: u32,
    pub is_deadlock: bool,
}

/// A failure or a change of verdict.
pub struct Note {
    pub source: usize,
    pub step: StepId,
    pub result: StepResult,
}

pub struct Worker<'a> {
    expander: Expander<'a>,
    targets: Vec<u64>,
    /// For each of those that has to be looked up, its hash and the position of its source.
    hashes: Vec<u32>,
    owners: Vec<u32>,
    /// By hash, states that are in the store or in an earlier chunk. Neighbours in the queue share
    /// many successors, and this spares those a trip to main memory.
    recent: Vec<u64>,
}

impl<'a> Worker<'a> {
    /// It must be given states in ascending order, and be dropped once any chunk has halted.
    pub fn new(context: &'a Context<'a>, store: &Store) -> Worker<'a> {
        let recent = store.get(0).repeat((RECENT_WORDS / store.get(0).len()).next_power_of_two());
        let expander = Expander::new(context);
        Worker { expander, targets: Vec::new(), hashes: Vec::new(), owners: Vec::new(), recent }
    }

    /// Expands the states in a range.
    pub fn expand(&mut self, store: &Store, states: Range<usize>) -> Chunk {
        let mut chunk = Chunk { sources: Vec::with_capacity(states.len()), ..Chunk::default() };
        let mut looked_up = 0;
        for source in states {
            chunk.halt = self.add(store, source, &mut chunk).err();
            if chunk.halt.is_some() {
                break;
            }
            if self.targets.len() >= LOOKUP_WORDS {
                self.look_up(store, &mut chunk, looked_up);
                looked_up = chunk.sources.len();
            }
        }
        self.look_up(store, &mut chunk, looked_up);
        chunk
    }

    #[inline]
    fn add(&mut self, store: &Store, source: usize, chunk: &mut Chunk) -> Result<(), Halt> {
        let (mut transitions, notes) = (0, chunk.notes.len());
        self.expander.expand(
            store.get(source),
            &mut self.targets,
            |step, result| match result {
                StepResult::Target => transitions += 1,
                _ => chunk.notes.push(Note { source, step, result }),
            },
        )?;
        chunk.fresh.try_reserve(self.targets.len()).map_err(|_| Halt::OutOfMemory)?;
        let is_deadlock = transitions == 0 && chunk.notes.len() == notes;
        chunk.sources.push(Source { transitions, fresh: 0, is_deadlock });
        Ok(())
    }

    /// Looks up the waiting successors, which are those of the sources from `first` on.
    fn look_up(&mut self, store: &Store, chunk: &mut Chunk, first: usize) {
        match self.expander.context.layout.words() {
            1 => self.look_up_with(1, store, chunk, first),
            words => self.look_up_with(words, store, chunk, first),
        }
    }

    #[inline(always)]
    fn look_up_with(&mut self, words: usize, store: &Store, chunk: &mut Chunk, first: usize) {
        let count = self.drop_recent(words, &chunk.sources, first);
        store.prefetch(&self.hashes[..count]);
        let targets = self.targets.chunks_exact(words).zip(&self.hashes[..count]);
        for ((target, &hash), &owner) in targets.zip(&self.owners) {
            if store.probe(target, hash).is_err() {
                chunk.fresh.extend_from_slice(target);
                chunk.hashes.push(hash);
                chunk.sources[owner as usize].fresh += 1;
            }
        }
        self.targets.clear();
    }

    /// Moves the successors that are not recent to the front, and tells how many they are.
    /// Whether one is recent is unpredictable, so nothing branches on it.
    #[inline(always)]
    fn drop_recent(&mut self, words: usize, sources: &[Source], first: usize) -> usize {
        self.hashes.resize(self.targets.len() / words, 0);
        self.owners.resize(self.hashes.len(), 0);
        let mask = self.recent.len() / words - 1;
        let (mut next, mut kept) = (0, 0);
        for (owner, source) in sources.iter().enumerate().skip(first) {
            for _ in 0..source.transitions {
                let target = &self.targets[next * words..][..words];
                let hash = hash(target);
                let recent = &mut self.recent[(hash as usize & mask) * words..][..words];
                let is_recent = same(recent, target);
                recent.copy_from_slice(target);
                self.targets[kept * words..][..words].copy_from_slice(recent);
                (self.hashes[kept], self.owners[kept]) = (hash, owner as u32);
                (next, kept) = (next + 1, kept + usize::from(!is_recent));
            }
        }
        kept
    }
}
