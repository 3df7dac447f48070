//! Counts with running totals, for a uniform choice among all that they count.

/// A node fills one cache line, and is searched and updated without a branch. That is why this is
/// not a Fenwick tree from a crate.
const WIDTH: usize = 16;

pub(super) struct Weights {
    /// From the leaves up. A node holds, for each child, the weight of the children before it.
    levels: Vec<Vec<[u32; WIDTH]>>,
    total: u32,
}

impl Weights {
    pub fn new(count: usize) -> Weights {
        let (mut levels, mut nodes) = (Vec::new(), count);
        while nodes > 1 {
            nodes = nodes.div_ceil(WIDTH);
            levels.push(vec![[0; WIDTH]; nodes]);
        }
        Weights { levels, total: 0 }
    }

    #[inline(always)]
    pub fn total(&self) -> u32 {
        self.total
    }

    /// Changes an item's weight, which is 0 at first.
    #[inline(always)]
    pub fn change(&mut self, mut item: usize, before: u32, after: u32) {
        const LATER: [u32; 2 * WIDTH] = {
            let mut masks = [u32::MAX; 2 * WIDTH];
            masks.split_at_mut(WIDTH).0.copy_from_slice(&[0; WIDTH]);
            masks
        };
        let change = after.wrapping_sub(before);
        self.total = self.total.wrapping_add(change);
        for level in &mut self.levels {
            let later = &LATER[WIDTH - 1 - item % WIDTH..][..WIDTH];
            item /= WIDTH;
            for (before, is_later) in level[item].iter_mut().zip(later) {
                *before = before.wrapping_add(change & is_later);
            }
        }
    }

    /// The item under the `rank`th unit of weight, and the unit's rank within that item.
    #[inline(always)]
    pub fn find(&self, mut rank: u32) -> (usize, u32) {
        let mut item = 0;
        for level in self.levels.iter().rev() {
            let node = &level[item];
            // Two rounds of three comparisons that do not wait for each other.
            let passed = |first: usize, stride: usize| {
                (1..4)
                    .map(|it| usize::from(node[(first + it * stride) % WIDTH] <= rank))
                    .sum::<usize>()
            };
            let quarter = 4 * passed(0, 4);
            let child = (quarter + passed(quarter, 1)) % WIDTH;
            (item, rank) = (item * WIDTH + child, rank - node[child]);
        }
        (item, rank)
    }
}

#[cfg(test)]
mod tests {
    use super::Weights;

    #[test]
    fn every_unit_of_weight_is_found_once() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 15, 16, 17, 255, 256, 257] {
            let (mut weights, mut plain) = (Weights::new(count), vec![0; count]);
            for _ in 0..300 {
                let (item, weight) = (random.usize(..count), random.u32(..4));
                weights.change(item, plain[item], weight);
                plain[item] = weight;
                let units = plain.iter().enumerate();
                let units = units.flat_map(|(item, &all)| (0..all).map(move |unit| (item, unit)));
                assert!((0..weights.total()).map(|rank| weights.find(rank)).eq(units));
            }
        }
    }
}
