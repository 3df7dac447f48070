//! The order in which a drawn value shrinks: large steps first, since a test may have to compile.

use super::parts::{PartId, PartKind, Register};
use itertools::Itertools;
use proptest::strategy::ValueTree;
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt::Debug;
use std::rc::Rc;

/// Dropping a part upsets the schedule, so this many schedules are tried before the part is kept.
const SCHEDULES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Drops all parts of a kind, then halves, and so on. The run stays long, so it still fails.
    Halve,
    /// proptest simplifies numbers, operators and types.
    Simplify,
    /// Drops parts up to this kind, with several schedules, until none can go.
    Exhaust(PartKind),
}

const PASSES: [Pass; 4] =
    [Pass::Halve, Pass::Exhaust(PartKind::Net), Pass::Simplify, Pass::Exhaust(PartKind::Step)];

/// The change that is being tested.
enum Edit {
    Drop { parts: Vec<PartId>, schedules_left: usize },
    Simplify,
}

/// A value with the parts and the schedule that gave it.
struct Reading<T> {
    value: T,
    present: Vec<(PartKind, PartId)>,
    variation: usize,
}

pub(crate) struct ShrinkTree<T> {
    register: Rc<RefCell<Register>>,
    /// It gives `None` if what is left of the sketch makes no system.
    inner: Box<dyn ValueTree<Value = Option<T>>>,
    /// The last value that failed its test.
    best: Reading<T>,
    trial: Option<(Edit, Reading<T>)>,
    passes: &'static [Pass],
    /// What the pass has yet to drop.
    queue: Option<VecDeque<Vec<PartId>>>,
    tried: FxHashSet<Vec<PartId>>,
    has_improved: bool,
    variations: usize,
}

impl<T: Clone + Debug + PartialEq> ShrinkTree<T> {
    pub(super) fn new(
        register: Rc<RefCell<Register>>,
        inner: Box<dyn ValueTree<Value = Option<T>>>,
    ) -> ShrinkTree<T> {
        let best = read(&register, &*inner).expect("a whole sketch makes a system");
        let (trial, queue, tried, has_improved, variations) = Default::default();
        let passes = &PASSES;
        ShrinkTree { register, inner, best, trial, passes, queue, tried, has_improved, variations }
    }

    /// Finds the next value that is worth a test. `passed` is the one that was just tested in vain.
    fn advance(&mut self, mut edit: Option<Edit>, passed: Option<&T>) -> bool {
        while let Some(made) = edit.or_else(|| self.next_edit()) {
            edit = match read(&self.register, &*self.inner) {
                Some(same) if same.value == self.best.value => {
                    self.best = same;
                    None
                }
                Some(new) if Some(&new.value) != passed => {
                    self.trial = Some((made, new));
                    return true;
                }
                _ => self.instead_of(made),
            };
        }
        false
    }

    fn next_edit(&mut self) -> Option<Edit> {
        while let Some(&pass) = self.passes.first() {
            let edit = match pass {
                Pass::Simplify => self.inner.simplify().then_some(Edit::Simplify),
                Pass::Halve => self.next_drop(PartKind::Detail, 1),
                Pass::Exhaust(last) => self.next_drop(last, SCHEDULES),
            };
            if edit.is_some() {
                return edit;
            }
            if !(std::mem::take(&mut self.has_improved) && matches!(pass, Pass::Exhaust(_))) {
                self.passes = &self.passes[1..];
            }
            self.queue = None;
            self.tried.clear();
        }
        None
    }

    fn next_drop(&mut self, last: PartKind, schedules: usize) -> Option<Edit> {
        let queue = self.queue.get_or_insert_with(|| halvings(&self.best.present, last));
        let present: FxHashSet<PartId> = self.best.present.iter().map(|(_, id)| *id).collect();
        while let Some(mut parts) = queue.pop_front() {
            parts.retain(|part| present.contains(part));
            if !parts.is_empty() && self.tried.insert(parts.clone()) {
                self.register.borrow_mut().set_dropped(&parts, true);
                let schedules_left = if parts.len() == 1 { schedules - 1 } else { 0 };
                return Some(Edit::Drop { parts, schedules_left });
            }
        }
        None
    }

    /// Takes back an edit after which the test passed, or makes a like one.
    fn instead_of(&mut self, edit: Edit) -> Option<Edit> {
        match edit {
            Edit::Simplify => self.inner.complicate().then_some(Edit::Simplify),
            Edit::Drop { parts, schedules_left: 0 } => {
                let mut register = self.register.borrow_mut();
                register.set_dropped(&parts, false);
                register.variation = self.best.variation;
                None
            }
            Edit::Drop { parts, schedules_left } => {
                self.variations += 1;
                self.register.borrow_mut().variation = self.variations;
                Some(Edit::Drop { parts, schedules_left: schedules_left - 1 })
            }
        }
    }
}

impl<T: Clone + Debug + PartialEq> ValueTree for ShrinkTree<T> {
    type Value = T;

    fn current(&self) -> T {
        self.trial.as_ref().map_or(&self.best, |(_, reading)| reading).value.clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some((_, failed)) = self.trial.take() {
            (self.best, self.has_improved) = (failed, true);
        }
        self.advance(None, None)
    }

    /// With nothing left to try it goes back to the best value, which proptest has to be told.
    fn complicate(&mut self) -> bool {
        let Some((edit, passed)) = self.trial.take() else { return false };
        let next = self.instead_of(edit);
        self.advance(next, Some(&passed.value));
        true
    }
}

fn read<T: Debug>(
    register: &RefCell<Register>,
    inner: &dyn ValueTree<Value = Option<T>>,
) -> Option<Reading<T>> {
    let value = inner.current();
    let mut register = register.borrow_mut();
    let present = std::mem::take(&mut register.present);
    Some(Reading { value: value?, present, variation: register.variation })
}

/// For each kind: all its parts, their halves, and so on down to each one. Later parts go first.
fn halvings(present: &[(PartKind, PartId)], last: PartKind) -> VecDeque<Vec<PartId>> {
    let wanted = present.iter().filter(|(kind, _)| *kind <= last).sorted();
    let mut queue = VecDeque::new();
    for (_, parts) in &wanted.chunk_by(|(kind, _)| kind) {
        let parts: Vec<PartId> = parts.map(|(_, id)| *id).collect();
        for power in (0..=parts.len().next_power_of_two().ilog2()).rev() {
            queue.extend(parts.chunks(1 << power).rev().map(<[PartId]>::to_vec));
        }
    }
    queue
}
