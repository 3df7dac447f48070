//! Evaluates the guards of connectors and rules in a state.

use super::status::Status;
use crate::code::{Address, Failing, Indirect, Log, Machine, World};
use crate::program::{RuleCode, State};
use rvmt_spec::id::CompoundId;
use rvmt_spec::semantics::{Fault, ModelError, Owner};

pub(crate) struct Context<'a> {
    pub world: &'a World<'a>,
    pub state: &'a mut State,
    /// The calls that guards and `up` actions have made.
    pub log: &'a mut Log,
}

impl Context<'_> {
    #[inline(always)]
    pub fn rule_holds(&mut self, compound: CompoundId, rule: &RuleCode) -> Status {
        let State { slots, busy, busy_count, .. } = &mut *self.state;
        if *busy_count > 0 && rule.readers.iter().any(|&reader| busy[reader].is_some()) {
            return Status::Maybe;
        }
        let mut machine = Machine { frame: &mut slots[..], world: self.world, log: self.log };
        let holds = machine.holds(&rule.guard);
        self.status(holds, Owner::Compound(compound))
    }

    /// A machine for a connector's code.
    #[inline(always)]
    pub fn machine<'m>(&'m mut self, table: &'m [Address]) -> Machine<'m, Indirect<'m>> {
        let frame = Indirect { slots: &mut self.state.slots, table };
        Machine { frame, world: self.world, log: self.log }
    }

    #[inline(always)]
    pub fn status(&mut self, holds: Failing<bool>, owner: Owner) -> Status {
        match holds {
            Ok(true) => Status::Yes,
            Ok(false) => Status::No,
            Err(fault) => self.failure(*fault, owner),
        }
    }

    #[cold]
    fn failure(&mut self, fault: Fault, owner: Owner) -> Status {
        Status::Fails(self.state.failures.insert_full(ModelError { owner, fault }).0 as u32)
    }
}
