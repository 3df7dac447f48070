//! Many short lists in one allocation.

pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// `count` lists, from pairs of a list's number and an item. Items keep their order.
    pub fn new(count: usize, pairs: Vec<(usize, T)>) -> Lists<T> {
        let mut starts = vec![0; count + 1];
        pairs.iter().for_each(|&(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        let mut ends = starts.clone();
        for (list, item) in pairs {
            items[ends[list] as usize] = item;
            ends[list] += 1;
        }
        Lists { starts, items }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        let bounds = &self.starts[list..list + 2];
        &self.items[bounds[0] as usize..bounds[1] as usize]
    }
}
