//! The names of one kind in one scope.

use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use rustc_hash::FxHashMap;
use rvmt_spec::model::Position;

#[derive(Clone)]
pub(super) struct Table<'s, T> {
    noun: &'static str,
    entries: FxHashMap<&'s str, (T, Position)>,
}

impl<'s, T: Copy> Table<'s, T> {
    pub(super) fn new(noun: &'static str) -> Self {
        Table { noun, entries: FxHashMap::default() }
    }

    /// Adds a name, and gives it as the model will hold it.
    pub(super) fn declare(&mut self, name: &'s Name<'s>, meaning: T) -> Result<String> {
        match self.entries.insert(&name.text, (meaning, name.at)) {
            Some((_, other)) => Err(declared_twice(self.noun, name, other)),
            None => Ok(name.text.to_string()),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<T> {
        self.entries.get(name).map(|entry| entry.0)
    }

    pub(super) fn get(&self, name: &Name) -> Result<T> {
        self.get_at(&name.text, name.at)
    }

    pub(super) fn get_at(&self, name: &str, at: Position) -> Result<T> {
        self.find(name).ok_or_else(|| {
            Problem::new(at, format!("unknown {} `{name}`", self.noun)).suggest(name, &self.names())
        })
    }

    /// Looks up the part after the dot in `owner.name`.
    pub(super) fn get_within(&self, owner: &str, name: &str, at: Position) -> Result<T> {
        self.find(name).ok_or_else(|| {
            let cause = format!("`{owner}` has no {} `{name}`", self.noun);
            Problem::new(at, cause).suggest(name, &self.names())
        })
    }

    pub(super) fn names(&self) -> Vec<&'s str> {
        self.entries.keys().copied().collect()
    }
}

/// Points at the later of the two declarations.
pub(super) fn declared_twice(noun: &str, name: &Name, other: Position) -> Problem {
    let (first, second) = (other.min(name.at), other.max(name.at));
    let cause = format!("{noun} `{name}` is declared twice");
    Problem::new(second, cause).help(format!("the first declaration is on line {}", first.line))
}
