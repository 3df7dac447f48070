//! A partition of the states that knows which of them need another look, and how it came about.
//!
//! The largest part of a split block keeps the block's number, so a state moves at most log n times.

use std::ops::Range;

/// A block is examined early only while that costs at most this much for each time it was marked.
/// So a state with many edges is not read again after each of a long series of small splits.
const WORK_PER_MARK: u32 = 32;

pub struct Partition {
    block_of: Vec<u32>,
    /// The states, block by block, the marked ones first.
    members: Vec<u32>,
    place: Vec<u32>,
    blocks: Vec<Block>,
    splits: Vec<Split>,
    /// The marked blocks that the next round examines.
    due: Vec<u32>,
    /// Blocks that may be marked without being due.
    waiting: Vec<u32>,
    round: u32,
    scratch: Vec<u32>,
    bounds: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Block {
    begin: u32,
    end: u32,
    marked: u32,
    /// What its marks have paid for, less the cost of examining the marked states.
    credit: i64,
    is_due: bool,
    is_waiting: bool,
}

/// How a block came about.
#[derive(Clone, Copy)]
struct Split {
    parent: u32,
    round: u32,
}

impl Partition {
    /// One block, with every state marked.
    pub fn new(states: usize) -> Partition {
        let end = states as u32;
        Partition {
            block_of: vec![0; states],
            members: (0..end).collect(),
            place: (0..end).collect(),
            blocks: vec![Block { end, marked: end, is_due: true, ..Block::default() }],
            splits: vec![Split { parent: 0, round: 0 }],
            due: vec![0],
            waiting: Vec::new(),
            round: 0,
            scratch: Vec::new(),
            bounds: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.blocks.len()
    }

    #[inline]
    pub fn block(&self, state: u32) -> u32 {
        self.block_of[state as usize]
    }

    pub fn blocks(&self) -> &[u32] {
        &self.block_of
    }

    pub fn members(&self, block: u32) -> &[u32] {
        let Block { begin, end, .. } = self.blocks[block as usize];
        &self.members[begin as usize..end as usize]
    }

    /// Notes that a state's signature has changed, and tells whether that is news.
    /// A state that is alone in its block is never marked.
    #[inline]
    pub fn mark(&mut self, state: u32, cost: impl FnOnce() -> usize, is_paid: bool) -> bool {
        let number = self.block_of[state as usize];
        let block = &mut self.blocks[number as usize];
        if block.end - block.begin == 1 {
            return false;
        }
        let (place, first_unmarked) = (self.place[state as usize], block.begin + block.marked);
        let is_news = place >= first_unmarked;
        if is_news {
            let other = std::mem::replace(&mut self.members[first_unmarked as usize], state);
            self.members[place as usize] = other;
            self.place[other as usize] = place;
            self.place[state as usize] = first_unmarked;
            block.marked += 1;
            block.credit -= cost() as i64;
        }
        block.credit += i64::from(is_paid) * i64::from(WORK_PER_MARK);
        if !std::mem::replace(&mut block.is_due, true) {
            self.due.push(number);
        }
        is_news
    }

    /// Begins a round and lists the blocks to examine in it. The partition is stable if there are none.
    pub fn next_round(&mut self, examined: &mut Vec<u32>) {
        self.round += 1;
        examined.clear();
        for number in self.due.drain(..) {
            let block = &mut self.blocks[number as usize];
            block.is_due = false;
            if block.credit >= 0 {
                examined.push(number);
            } else if !std::mem::replace(&mut block.is_waiting, true) {
                self.waiting.push(number);
            }
        }
        if examined.is_empty() {
            examined.extend(self.waiting.drain(..).filter(|&number| {
                let block = &mut self.blocks[number as usize];
                block.is_waiting = false;
                block.marked > 0
            }));
        }
    }

    /// Lists the marked states of a block in ascending order.
    pub fn marked(&self, block: u32, states: &mut Vec<u32>) {
        states.clear();
        states.extend(&self.members(block)[..self.blocks[block as usize].marked as usize]);
        states.sort_unstable();
    }

    /// Splits a block into its unmarked states and `count` groups of marked ones.
    /// The states stay in their old block until [`Partition::commit`].
    pub fn split(&mut self, number: u32, marked: &[u32], group_of: &[u32], count: usize) {
        let block = &mut self.blocks[number as usize];
        (block.marked, block.credit) = (0, 0);
        let Block { begin, end, .. } = *block;
        if count == 1 && marked.len() == (end - begin) as usize {
            return;
        }
        self.arrange(begin, marked, group_of, count);
        self.bounds.push(end);
        let parts = self.bounds.windows(2).map(|bounds| (bounds[0], bounds[1]));
        let largest = parts.clone().max_by_key(|(begin, end)| end - begin);
        for (begin, end) in parts.filter(|(begin, end)| begin < end) {
            if Some((begin, end)) == largest {
                let block = &mut self.blocks[number as usize];
                (block.begin, block.end) = (begin, end);
            } else {
                self.blocks.push(Block { begin, end, ..Block::default() });
                self.splits.push(Split { parent: number, round: self.round });
            }
        }
    }

    /// Sorts the marked states by group, and leaves the edges of the groups in `bounds`.
    fn arrange(&mut self, begin: u32, marked: &[u32], group_of: &[u32], count: usize) {
        self.bounds.clear();
        self.bounds.resize(count + 1, 0);
        self.bounds[0] = begin;
        marked.iter().for_each(|&state| self.bounds[group_of[state as usize] as usize + 1] += 1);
        (0..count).for_each(|group| self.bounds[group + 1] += self.bounds[group]);
        self.scratch.clone_from(&self.bounds);
        for &state in marked {
            let next = &mut self.scratch[group_of[state as usize] as usize];
            self.members[*next as usize] = state;
            self.place[state as usize] = *next;
            *next += 1;
        }
    }

    /// Moves the states of the round's new blocks into them, and lists those states.
    pub fn commit(&mut self, new_blocks: Range<usize>, moved: &mut Vec<u32>) {
        moved.clear();
        for number in new_blocks.map(|number| number as u32) {
            let from = moved.len();
            moved.extend(self.members(number));
            moved[from..].iter().for_each(|&state| self.block_of[state as usize] = number);
        }
    }

    /// The block that a state was in after a round.
    pub fn block_after(&self, round: u32, state: u32) -> u32 {
        let mut block = self.block(state);
        while self.splits[block as usize].round > round {
            block = self.splits[block as usize].parent;
        }
        block
    }

    /// The round that parted two states, or `u32::MAX`.
    pub fn parted_in(&self, one: u32, other: u32) -> u32 {
        let (mut one, mut other, mut round) = (self.block(one), self.block(other), u32::MAX);
        while one != other {
            let younger = self.splits[one.max(other) as usize];
            (one, other, round) = (one.min(other), younger.parent, younger.round);
        }
        round
    }
}
