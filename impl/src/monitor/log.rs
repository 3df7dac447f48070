//! Monitors over a log, whose inputs have no declared types and may have no value yet.

use super::bank::MonitorBank;
use super::ltl::TooLarge;
use super::machine::Machine;
use super::untyped::{Evaluator, LogError};
use crate::bits::Bits;
use rvmt_spec::id::{Id, VarId};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Property, Standing};

/// One property over the lines of a log. It evaluates an event only when an input of it changed.
pub struct LogMonitor<'a> {
    property: &'a Property<VarId>,
    bank: MonitorBank,
    lines: u64,
}

impl<'a> LogMonitor<'a> {
    /// The monitor before the first line of a log with this many inputs.
    pub fn new(property: &'a Property<VarId>, inputs: usize) -> Result<Self, TooLarge> {
        let machine = Machine::new(&property.logic, property.events.len())?;
        let properties = std::slice::from_ref(property);
        let bank = MonitorBank::new(properties, vec![machine], inputs, &|input| input.index());
        Ok(LogMonitor { property, bank, lines: 0 })
    }

    /// Reads one line, which `changed` some inputs and is relevant to those `assigned`.
    pub fn step(
        &mut self,
        values: &[Option<Value>],
        changed: &[VarId],
        assigned: &[VarId],
    ) -> Result<Standing, LogError> {
        let (step, mut relevant_to) = (self.lines, Bits::default());
        self.lines += 1;
        changed.iter().for_each(|input| self.bank.change(input.index()));
        if self.bank.any_selective() {
            assigned
                .iter()
                .for_each(|input| self.bank.add_readers(input.index(), &mut relevant_to));
        }
        let events = &self.property.events;
        let evaluate = |_, event| Evaluator { values, event }.truth(&events[event].condition);
        self.bank.step(step, &relevant_to, evaluate).map_err(|(_, error)| error)?;
        Ok(self.bank.standings()[0])
    }

    /// The verdict so far and the line, from 0, at which it last changed. There is none before a line.
    pub fn standing(&self) -> Option<Standing> {
        self.bank.standings().first().copied()
    }
}
