//! The letter of each record of a log, for a machine that is run by itself or for each key.

use super::untyped::{Evaluator, LogError};
use crate::lists::Lists;
use rvmt_spec::id::{EventId, Id, VarId, with_ids};
use rvmt_spec::model::{Expr, Value};
use rvmt_spec::monitor::{NamedEvent, Property};

/// The events of one property. One is evaluated again only when an input of it has changed.
pub struct LogEvents<'a> {
    events: &'a [NamedEvent<VarId>],
    /// For each input, the events that read it.
    readers: Lists<EventId>,
    /// One bit for each event.
    stale: Box<[u64]>,
    any_stale: bool,
    letter: Box<[u64]>,
}

impl<'a> LogEvents<'a> {
    /// The events before the first record of a log with this many inputs.
    pub fn new<L>(property: &'a Property<VarId, L>, inputs: usize) -> Self {
        let events = &property.events;
        let letter: Box<[u64]> = vec![0; events.len().div_ceil(64).max(1)].into();
        let (mut stale, mut readers) = (letter.clone(), Vec::new());
        for (event, named) in with_ids::<EventId, _>(events) {
            stale[event.index() / 64] |= 1 << (event.0 % 64);
            readers.extend(named.condition.reads().map(|input| (input.index(), event)));
        }
        readers.sort_unstable();
        readers.dedup();
        LogEvents { events, readers: Lists::new(inputs, readers), stale, any_stale: true, letter }
    }

    /// Notes the inputs that a record has changed, whether or not its letter is asked for.
    #[inline]
    pub fn change(&mut self, changed: &[VarId]) {
        for input in changed {
            self.any_stale = true;
            for event in self.readers.get(input.index()) {
                self.stale[event.index() / 64] |= 1 << (event.0 % 64);
            }
        }
    }

    /// Whether an event reads one of these inputs.
    pub fn reads_any(&self, inputs: &[VarId]) -> bool {
        inputs.iter().any(|input| !self.readers.get(input.index()).is_empty())
    }

    /// Bit `i` says whether event `i` holds. Of the events that fail, the first is reported.
    #[inline]
    pub fn letter(&mut self, values: &[Option<Value>]) -> Result<&[u64], LogError> {
        if self.any_stale {
            self.evaluate(values)?;
            self.any_stale = false;
        }
        Ok(&self.letter)
    }

    fn evaluate(&mut self, values: &[Option<Value>]) -> Result<(), LogError> {
        for (word, (stale, letter)) in self.stale.iter_mut().zip(&mut self.letter).enumerate() {
            while *stale != 0 {
                let bit = stale.trailing_zeros();
                let event = EventId(word as u32 * 64 + bit);
                let holds = match &self.events[event].condition {
                    &Expr::Read(input) if let Some(Value::Bool(truth)) = values[input] => truth,
                    condition => Evaluator { values, event }.truth(condition)?,
                };
                *letter = *letter & !(1 << bit) | u64::from(holds) << bit;
                *stale &= *stale - 1;
            }
        }
        Ok(())
    }
}
