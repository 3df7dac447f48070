//! The sets of ends that a connector's `define` line allows.

use crate::bits::Bits;
use rvmt_spec::id::Id;
use rvmt_spec::model::{Factor, Term};

/// The terms of a `define` line or of a bracket in it.
#[derive(Default)]
pub(crate) struct Group {
    ends: Bits,
    triggers: Bits,
    /// The brackets, each with whether it is a trigger.
    groups: Vec<(bool, Group)>,
}

impl Group {
    pub(super) fn compile(terms: &[Term]) -> Group {
        let mut group = Group::default();
        for term in terms {
            match &term.factor {
                Factor::End(end) => {
                    group.ends.insert(end.index());
                    if term.trigger {
                        group.triggers.insert(end.index());
                    }
                }
                Factor::Group(inner) => group.groups.push((term.trigger, Group::compile(inner))),
            }
        }
        group
    }

    /// The greatest defined subset of `available`, or the empty set.
    pub fn greatest(&self, available: &Bits) -> Bits {
        let mut found = self.ends.clone();
        found.intersect(available);
        let (mut triggered, mut complete) = (found.meets(&self.triggers), found == self.ends);
        for (is_trigger, group) in &self.groups {
            let inner = group.greatest(available);
            triggered |= *is_trigger && !inner.is_empty();
            complete &= !inner.is_empty();
            found.add(&inner);
        }
        if triggered || complete { found } else { Bits::default() }
    }

    /// The ends that are in every defined set.
    pub fn needed(&self) -> Bits {
        let trigger_count = self.triggers.len() + self.groups.iter().filter(|it| it.0).count();
        let mut needed = match trigger_count {
            0 => self.ends.clone(),
            1 => self.triggers.clone(),
            _ => return Bits::default(),
        };
        for (is_trigger, group) in &self.groups {
            if *is_trigger || trigger_count == 0 {
                needed.add(&group.needed());
            }
        }
        needed
    }
}
