//! Where each number of a state lies in its words.
//!
//! A field that outgrows its bits gets more at the end of the state. Those are zero in all states
//! so far, so none has to be packed again.

use smallvec::SmallVec;

/// Adjacent bits within one word.
#[derive(Clone, Copy)]
struct Run {
    word: u32,
    shift: u32,
    width: u32,
}

/// Bits of a state that are read as one number, the low ones first.
#[derive(Clone, Default)]
pub struct Field(SmallVec<[Run; 2]>);

/// A number does not fit its field, which has to be widened first.
pub struct Overflow;

#[derive(Clone, Default)]
pub struct Layout {
    fields: Vec<Field>,
    bits: u32,
}

impl Run {
    #[inline]
    fn mask(self) -> u64 {
        u64::MAX >> (64 - self.width)
    }
}

impl Field {
    #[inline]
    pub fn get(&self, state: &[u64]) -> u64 {
        self.0.iter().rev().fold(0, |high: u64, run| {
            high.wrapping_shl(run.width) | state[run.word as usize] >> run.shift & run.mask()
        })
    }

    /// After an overflow its value means nothing.
    pub fn set(&self, state: &mut [u64], value: u32) -> Result<(), Overflow> {
        let mut rest = u64::from(value);
        for run in &self.0 {
            let word = &mut state[run.word as usize];
            *word = *word & !(run.mask() << run.shift) | (rest & run.mask()) << run.shift;
            rest >>= run.width;
        }
        if rest == 0 { Ok(()) } else { Err(Overflow) }
    }

    fn width(&self) -> u32 {
        self.0.iter().map(|run| run.width).sum()
    }

    fn push(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if last.word == run.word && last.shift + last.width == run.shift => {
                last.width += run.width;
            }
            _ => self.0.push(run),
        }
    }
}

impl Layout {
    /// Makes each field hold the numbers below its count.
    pub fn widen(&mut self, counts: &[usize]) {
        self.fields.resize(counts.len(), Field::default());
        for (field, count) in self.fields.iter_mut().zip(counts) {
            while field.width() < count.next_power_of_two().ilog2() {
                field.push(Run { word: self.bits / 64, shift: self.bits % 64, width: 1 });
                self.bits += 1;
            }
        }
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1) as usize
    }

    #[inline]
    pub fn field(&self, index: usize) -> &Field {
        &self.fields[index]
    }

    /// Several fields as one, if together they fit in a word.
    pub fn joined(&self, fields: &[usize]) -> Option<Field> {
        let mut runs = Vec::new();
        fields.iter().for_each(|&index| runs.extend_from_slice(&self.fields[index].0));
        // Adjacent runs become one.
        runs.sort_unstable_by_key(|run| (run.word, run.shift));
        let mut joined = Field::default();
        runs.into_iter().for_each(|run| joined.push(run));
        (joined.width() <= 64).then_some(joined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_keeps_every_value_and_makes_room_for_larger_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut counts, mut values) = ([1; 9], [0; 9]);
        let (mut layout, mut state) = (Layout::default(), vec![0]);
        layout.widen(&counts);
        for _ in 0..200 {
            let index = random.usize(..counts.len());
            let too_large = counts[index].next_power_of_two() as u32;
            assert!(layout.field(index).set(&mut state, too_large).is_err());
            counts[index] = (counts[index] * 2).min(1 << 30);
            layout.widen(&counts);
            state.resize(layout.words(), 0);
            values[index] = random.u32(..counts[index] as u32);
            assert!(layout.field(index).set(&mut state, values[index]).is_ok());
            assert!(
                (0..9).all(|index| layout.field(index).get(&state) == u64::from(values[index]))
            );
        }
        assert!(
            layout.words() > 2
                && layout.joined(&Vec::from_iter(0..9)).is_none()
                && layout.joined(&[0, 1]).is_some()
        );
    }
}
