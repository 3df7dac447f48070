//! Evaluates the guards of connectors and rules in a state.

use super::status::Status;
use crate::code::{Log, Machine, World};
use crate::program::{RuleCode, State};
use rvmt_spec::id::CompoundId;
use rvmt_spec::semantics::Owner;

pub(crate) struct Context<'a> {
    pub world: &'a World<'a>,
    pub state: &'a mut State,
    /// The calls that guards and `up` actions have made.
    pub log: &'a mut Log,
}

impl Context<'_> {
    #[inline]
    pub fn rule_holds(&mut self, compound: CompoundId, rule: &RuleCode) -> Status {
        let State { slots, busy, busy_count, .. } = &mut *self.state;
        if *busy_count > 0 && rule.readers.iter().any(|&reader| busy[reader].is_some()) {
            return Status::Maybe;
        }
        let mut machine = Machine { frame: &mut slots[..], world: self.world, log: self.log };
        Status::of(machine.holds(&rule.guard), Owner::Compound(compound))
    }
}
