//! A word whose nth set bit is found without a branch, and without an instruction that only some
//! processors have.

const BYTES: u64 = 0x0101_0101_0101_0101;

/// For each byte, the positions of its set bits.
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

pub(super) struct CountedBits {
    bits: u64,
    /// Byte i counts the set bits of bytes 0 to i.
    sums: u64,
}

impl CountedBits {
    #[inline(always)]
    pub fn new(bits: u64) -> CountedBits {
        let pairs = bits - (bits >> 1 & (0x55 * BYTES));
        let nibbles = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
        CountedBits {
            bits,
            sums: ((nibbles + (nibbles >> 4)) & (0x0F * BYTES)).wrapping_mul(BYTES),
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        (self.sums >> 56) as u32
    }

    /// The position of the set bit that has `rank` others below it.
    #[inline(always)]
    pub fn select(&self, rank: u32) -> usize {
        let beyond =
            ((self.sums | (0x80 * BYTES)) - (u64::from(rank) + 1) * BYTES) & (0x80 * BYTES);
        let shift = (beyond | 1 << 63).trailing_zeros() & 0x38;
        let rank = rank - u32::from((self.sums << 8 >> shift) as u8);
        shift as usize
            + usize::from(IN_BYTE[usize::from((self.bits >> shift) as u8)][rank as usize % 8])
    }
}

#[cfg(test)]
mod tests {
    use super::CountedBits;
    use crate::bits::ones;

    #[test]
    fn every_set_bit_is_counted_and_found() {
        let mut random = fastrand::Rng::with_seed(1);
        let sparse = (0..300).map(|_| random.u64(..) & random.u64(..) << random.u32(..64));
        for word in sparse.chain([u64::MAX, 0, 1, 1 << 63]) {
            let counted = CountedBits::new(word);
            assert!((0..counted.count()).map(|rank| counted.select(rank)).eq(ones(word)));
        }
    }
}
