//! Finds the steps on which the end of a run depends.

use super::goal::Goal;
use super::walk::Taken;
use crate::replay::Cause;
use crate::replay::step::Context;
use rustc_hash::FxHashSet;
use rvmt_spec::monitor::Observable;
use rvmt_spec::semantics::may_affect;
use std::collections::{BTreeSet, VecDeque};

/// What counts as a cause. Each takes in the ones before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    /// An earlier step of a participant of the last step, or of a cause.
    Participants,
    /// A step that the property can see.
    Property,
    /// An earlier step of a component that has a say in whether a cause is enabled and maximal.
    Priorities,
}

/// The positions of the last step and its causes.
pub(super) fn causes(
    context: &Context,
    goal: &Goal,
    steps: &VecDeque<Taken>,
    reach: Reach,
) -> Vec<usize> {
    let reads = match goal {
        Goal::Violation(it) | Goal::Error(Cause::Monitor(it, _)) if reach >= Reach::Property => {
            context.properties[*it].reads()
        }
        _ => BTreeSet::new(),
    };
    let mut needed: FxHashSet<_> = reads.iter().filter_map(|read| read.component()).collect();
    let (mut origins, mut found) = (FxHashSet::default(), Vec::new());
    for (position, step) in steps.iter().enumerate().rev() {
        let (origin, moves) = (step.choice.interaction.origin, &step.choice.interaction.moves);
        if found.is_empty()
            || reads.contains(&Observable::Fired(origin))
            || moves.iter().any(|it| needed.contains(&it.component))
        {
            found.push(position);
            needed.extend(moves.iter().map(|it| it.component));
            if reach == Reach::Priorities && origins.insert(origin) {
                needed.extend(may_affect(context.system, origin));
            }
        }
    }
    found.reverse();
    found
}
