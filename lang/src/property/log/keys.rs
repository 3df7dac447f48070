//! The keys of a log that properties read, as a tree. Everything else in a record is skipped.

use rustc_hash::FxHashMap;
use rvmt_spec::id::{Id, VarId};

rvmt_spec::ids! {
    pub(super) KeyId;
}

/// The record itself.
pub(super) const ROOT: KeyId = KeyId(0);
/// The most keys on a path. Reading a record recurses over them.
pub(super) const MAX_DEPTH: usize = 128;

#[derive(Default)]
pub(super) struct Key {
    name: Box<str>,
    pub parent: Option<KeyId>,
    pub children: FxHashMap<Box<str>, KeyId>,
    pub readers: Vec<VarId>,
    /// Whether it lies in the `state` of a witness, which repeats every key on every line.
    pub in_witness: bool,
    /// What it is compared with. A table has no types, so this decides how its cells are read.
    pub meets: Literals,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Literals {
    pub string: bool,
    pub empty_string: bool,
    pub null: bool,
}

pub(super) struct Keys(Vec<Key>);

impl Default for Keys {
    fn default() -> Keys {
        Keys(vec![Key::default()])
    }
}

impl Keys {
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// The key at the end of a path, which is added if it is new.
    pub(super) fn add(&mut self, path: &[String]) -> KeyId {
        path.iter().fold(ROOT, |parent, name| {
            let fresh = KeyId::new(self.0.len());
            let child = *self[parent].children.entry(name.as_str().into()).or_insert(fresh);
            let new = || Key { name: name.as_str().into(), parent: Some(parent), ..Key::default() };
            self.0.extend((child == fresh).then(new));
            child
        })
    }

    /// The key that a name in an object stands for. The name may have dots.
    pub(super) fn child(&self, parent: KeyId, name: &str) -> Option<KeyId> {
        self.below(parent, name.split('.'))
    }

    pub(super) fn below<'a>(
        &self,
        parent: KeyId,
        mut path: impl Iterator<Item = &'a str>,
    ) -> Option<KeyId> {
        path.try_fold(parent, |parent, name| self[parent].children.get(name).copied())
    }

    /// The key, its parent and so on, without the root.
    pub(super) fn upwards(&self, key: KeyId) -> impl Iterator<Item = KeyId> {
        std::iter::successors(Some(key), |&key| self[key].parent).filter(|&key| key != ROOT)
    }

    pub(super) fn dotted_name(&self, key: KeyId) -> String {
        let mut names: Vec<&str> = self.upwards(key).map(|key| &*self[key].name).collect();
        names.reverse();
        names.join(".")
    }
}

impl std::ops::Index<KeyId> for Keys {
    type Output = Key;

    #[inline]
    fn index(&self, key: KeyId) -> &Key {
        &self.0[key]
    }
}

impl std::ops::IndexMut<KeyId> for Keys {
    fn index_mut(&mut self, key: KeyId) -> &mut Key {
        &mut self.0[key]
    }
}
