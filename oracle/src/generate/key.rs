//! How one part of a sketch refers to another, so that it still does when a third is dropped.

use proptest::prelude::{Strategy, any};

/// A random number that identifies a part, or chooses among parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64);

/// A key is as simple as any other, so it is not shrunk.
pub(crate) fn key() -> impl Strategy<Value = Key> + Clone {
    any::<u64>().prop_map(Key).no_shrink()
}

impl Key {
    pub fn of(number: usize) -> Key {
        Key(number as u64)
    }

    /// A key that follows from two, and looks like neither.
    pub fn and(self, other: Key) -> Key {
        Key(fastrand::Rng::with_seed(self.0 ^ other.0.rotate_left(29)).u64(..))
    }

    /// One of the items, each as likely as another. Taking any other away leaves the choice as it is.
    pub fn choose<T>(self, items: impl IntoIterator<Item = (Key, T)>) -> Option<T> {
        items.into_iter().max_by_key(|(key, _)| self.and(*key)).map(|(_, item)| item)
    }

    /// One of some items that have no keys.
    pub fn among<T>(self, items: &[T]) -> Option<&T> {
        self.below(items.len()).map(|position| &items[position])
    }

    pub fn below(self, count: usize) -> Option<usize> {
        self.0.checked_rem(count as u64).map(|rest| rest as usize)
    }
}
