//! What a list of interactions rests on.
//!
//! Many steps change only data. If the ends then offer what they did, and each guard gives what it
//! gave, the list is still right, and only its `up` actions have to run again.

use super::context::Context;
use crate::bits::Bits;
use crate::code::Address;
use crate::program::{ClauseCode, ConnectorCode, Wanted};
use rvmt_spec::id::{ComponentId, ConnectorId};

/// A list that took more is made anew each time.
const MOST_TRIALS: usize = 256;

#[derive(Default)]
pub(super) struct Basis<'p> {
    /// Counts how often the list has been made anew.
    pub version: u64,
    /// Whether `inputs` and `trials` say all.
    pub is_whole: bool,
    pub inputs: Vec<Input>,
    trials: Vec<Trial<'p>>,
    /// The frames of the trials, one after another.
    tables: Vec<Address>,
}

/// Something that was read for the offers at an end.
pub(super) enum Input {
    /// A ready component, with its offers.
    Component(ComponentId, Bits),
    /// A version of a connector's enabled interactions, or else of its maximal ones.
    List(ConnectorId, Option<Wanted>, u64),
}

/// One choice of offers on its way up.
struct Trial<'p> {
    clause: Option<&'p ClauseCode>,
    /// How many of the guard's conjuncts held.
    held: usize,
}

impl<'p> Basis<'p> {
    pub fn start_anew(&mut self) {
        (self.version, self.is_whole) = (self.version + 1, true);
        self.inputs.clear();
        self.trials.clear();
        self.tables.clear();
    }

    #[inline(always)]
    pub fn add_trial(&mut self, clause: Option<&'p ClauseCode>, held: usize, table: &[Address]) {
        self.is_whole &= self.trials.len() < MOST_TRIALS;
        if self.is_whole {
            self.trials.push(Trial { clause, held });
            self.tables.extend_from_slice(table);
        }
    }

    /// Runs the trials again, for as long as they end as they did, and says whether all do.
    #[inline(never)]
    pub fn repeats(&self, context: &mut Context, code: &ConnectorCode) -> bool {
        let mut machine = context.machine(&self.tables);
        for &Trial { clause, held } in &self.trials {
            code.reset(&mut machine.frame);
            if let Some(clause) = clause {
                // The frame holds only the ends that were read, so nothing further may run.
                let (holding, rest) = clause.guard.split_at(held);
                let is_same = holding.iter().all(|(it, _)| matches!(machine.test(it), Ok(true)))
                    && match rest.first() {
                        Some((it, _)) => matches!(machine.test(it), Ok(false)),
                        None => machine.run(&clause.up).is_ok(),
                    };
                if !is_same {
                    return false;
                }
            }
            machine.frame.table = &machine.frame.table[code.frame_size..];
        }
        true
    }
}
