//! The strategy for every list and option in a sketch.
//!
//! proptest's own `vec` and `option` try to drop an item once. But a connector can often go only
//! after a guard elsewhere has, so these parts can be dropped at any time, many at once.

use super::key::{Key, key};
use proptest::strategy::{BoxedStrategy, NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rvmt_spec::id::Id;
use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

/// What a part is. Shrinking goes through the kinds in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PartKind {
    Setting,
    Monitor,
    Rule,
    Connector,
    Component,
    End,
    Action,
    Guard,
    Net,
    Detail,
    Step,
}

/// An item of a drawn list.
#[derive(Clone, Debug)]
pub(crate) struct Part<T> {
    pub key: Key,
    /// Its place among the items that the list could have had. It outlasts shrinking.
    pub position: usize,
    pub value: T,
}

pub(crate) type Parts<T> = Vec<Part<T>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PartId(usize);

/// What the lists of one sketch share with its shrinker.
#[derive(Debug, Default)]
pub(super) struct Register {
    dropped: Vec<bool>,
    /// The parts that the sketch had when it was last read.
    pub present: Vec<(PartKind, PartId)>,
    /// Changing it gives the same system another schedule.
    pub variation: usize,
}

impl Register {
    pub fn set_dropped(&mut self, parts: &[PartId], is_dropped: bool) {
        parts.iter().for_each(|part| self.dropped[part.0] = is_dropped);
    }
}

/// Draws each item with its own chance, in percent.
#[derive(Debug)]
pub(super) struct PartsStrategy<T> {
    pub register: Rc<RefCell<Register>>,
    pub kind: PartKind,
    pub items: Vec<(u32, BoxedStrategy<T>)>,
}

type Drawn<T> = Part<(PartId, Box<dyn ValueTree<Value = T>>)>;

pub(super) struct PartsTree<T> {
    register: Rc<RefCell<Register>>,
    kind: PartKind,
    items: Vec<Drawn<T>>,
    /// The item that proptest is simplifying.
    current: usize,
}

impl<T: Debug> Strategy for PartsStrategy<T> {
    type Tree = PartsTree<T>;
    type Value = Parts<T>;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut items = Vec::new();
        for (position, (percent, strategy)) in self.items.iter().enumerate() {
            let key = key().new_tree(runner)?.current();
            if key.and(key).below(100) < Some(*percent as usize) {
                let id = PartId(self.register.borrow().dropped.len());
                self.register.borrow_mut().dropped.push(false);
                items.push(Part { key, position, value: (id, strategy.new_tree(runner)?) });
            }
        }
        Ok(PartsTree { register: self.register.clone(), kind: self.kind, items, current: 0 })
    }
}

impl<T: Debug> ValueTree for PartsTree<T> {
    type Value = Parts<T>;

    fn current(&self) -> Parts<T> {
        let mut parts = Vec::new();
        for Part { key, position, value: (id, tree) } in &self.items {
            if !self.register.borrow().dropped[id.0] {
                self.register.borrow_mut().present.push((self.kind, *id));
                parts.push(Part { key: *key, position: *position, value: tree.current() });
            }
        }
        parts
    }

    fn simplify(&mut self) -> bool {
        while let Some(Part { value: (id, tree), .. }) = self.items.get_mut(self.current) {
            let is_dropped = self.register.borrow().dropped[id.0];
            if !is_dropped && tree.simplify() {
                return true;
            }
            self.current += 1;
        }
        false
    }

    fn complicate(&mut self) -> bool {
        self.items.get_mut(self.current).is_some_and(|part| part.value.1.complicate())
    }
}

/// The value of [`Register::variation`], as a strategy and as its tree.
#[derive(Clone, Debug)]
pub(super) struct Variation(pub Rc<RefCell<Register>>);

impl Strategy for Variation {
    type Tree = Variation;
    type Value = usize;

    fn new_tree(&self, _: &mut TestRunner) -> NewTree<Self> {
        Ok(self.clone())
    }
}

impl ValueTree for Variation {
    type Value = usize;

    fn current(&self) -> usize {
        self.0.borrow().variation
    }

    fn simplify(&mut self) -> bool {
        false
    }

    fn complicate(&mut self) -> bool {
        false
    }
}

pub(super) fn values<T>(parts: &[Part<T>]) -> impl Iterator<Item = &T> {
    parts.iter().map(|part| &part.value)
}

/// The item that was drawn at this position, if it is still there.
pub(super) fn at<T>(parts: &[Part<T>], position: usize) -> Option<&T> {
    parts.iter().find(|part| part.position == position).map(|part| &part.value)
}

/// The keys of a list, each with the id that its item has in the model.
pub(super) fn keyed_ids<I: Id, T>(parts: &[Part<T>]) -> impl Iterator<Item = (Key, I)> {
    parts.iter().enumerate().map(|(index, part)| (part.key, I::new(index)))
}
