//! The two machines of a logic without bounds, behind one interface.

use super::automaton::Table;
use super::ltl::{Product, TooLarge};
use rvmt_spec::monitor::{Logic, MonitorError, Verdict};

#[derive(Clone)]
pub(super) enum Unbounded {
    Automaton(Table),
    Ltl(Box<Product>),
}

impl Unbounded {
    pub(super) fn new(logic: &Logic, event_count: usize) -> Result<Unbounded, TooLarge> {
        Ok(match logic {
            Logic::Automaton(automaton) => Unbounded::Automaton(Table::new(automaton, event_count)),
            Logic::Ltl(formula) => Unbounded::Ltl(Box::new(Product::new(formula)?)),
        })
    }

    /// The verdict after a letter, and whether the letter changed anything. Bit `i % 64` of
    /// `changed` is set if event `i` differs from the last letter.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        letter: &[u64],
        changed: u64,
    ) -> Result<(Verdict, bool), MonitorError> {
        match self {
            Unbounded::Automaton(table) => table.step(letter),
            Unbounded::Ltl(product) => {
                product.step(letter, changed).map_err(|TooLarge| MonitorError::TooLarge)
            }
        }
    }

    /// Whether it is known to give further letters the verdicts that it gives them from its start.
    pub(super) fn is_fresh(&mut self) -> bool {
        match self {
            Unbounded::Automaton(table) => table.is_fresh(),
            Unbounded::Ltl(product) => product.is_fresh(),
        }
    }

    pub(super) fn state(&mut self) -> u32 {
        match self {
            Unbounded::Automaton(table) => table.state(),
            Unbounded::Ltl(product) => product.state(),
        }
    }

    pub(super) fn set_state(&mut self, state: u32) {
        match self {
            Unbounded::Automaton(table) => table.set_state(state),
            Unbounded::Ltl(product) => product.set_state(state),
        }
    }
}
