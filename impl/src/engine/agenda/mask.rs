//! Sets of candidates, in the form in which the ready set takes them 64 at a time.

/// The bit of a candidate in the ready set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position(pub u32);

impl Position {
    #[inline(always)]
    pub fn new(word: u32, bit: usize) -> Position {
        Position(word * 64 + bit as u32)
    }

    #[inline(always)]
    pub fn chunk(self) -> Chunk {
        Chunk { word: self.0 / 64, bits: 1 << (self.0 % 64) }
    }
}

/// Some bits of one word.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub word: u32,
    pub bits: u64,
}

/// It takes room only for the words in which it has members.
#[derive(Clone, Default)]
pub(super) struct Mask(pub Vec<Chunk>);

impl Mask {
    /// Chunks that come in rising order leave the mask tidy.
    pub fn add(&mut self, chunk: Chunk) {
        match self.0.last_mut() {
            Some(last) if last.word == chunk.word => last.bits |= chunk.bits,
            _ => self.0.push(chunk),
        }
    }

    /// Leaves one chunk for each word.
    pub fn tidy(&mut self) {
        self.0.sort_unstable_by_key(|chunk| chunk.word);
        std::mem::take(&mut self.0).into_iter().for_each(|chunk| self.add(chunk));
    }

    pub fn positions(&self) -> impl Iterator<Item = Position> {
        let of_chunk = |&Chunk { word, bits }| {
            crate::bits::ones(bits).map(move |bit| Position::new(word, bit))
        };
        self.0.iter().flat_map(of_chunk)
    }
}
