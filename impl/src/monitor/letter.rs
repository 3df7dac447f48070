//! A letter is a slice of words, with one bit for each event.

/// Whether an event holds in a letter.
#[inline]
pub(super) fn holds(letter: &[u64], event: u32) -> bool {
    letter[event as usize / 64] >> (event % 64) & 1 == 1
}
