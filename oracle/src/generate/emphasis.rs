//! Where a sample puts its intricacy.
//!
//! Some faults need five or six things in one place: a guard, in a broadcast, that reads what
//! another broadcast sends up. With even chances for everything, hardly any sample has that.

use super::Feature::{self, *};
use proptest::prelude::Strategy;
use proptest::sample::select;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Emphasis {
    None,
    /// Connectors on connectors, through which data flow, over atoms that seldom hold back.
    Connectors,
    /// Long chains of rules, between connectors that come and go.
    Priorities,
}

impl Emphasis {
    pub fn any() -> impl Strategy<Value = Emphasis> {
        use Emphasis::*;
        select(&[None, Connectors, Priorities][..])
    }

    /// The chance, in percent, that the sample has a feature whose chance is otherwise `usual`.
    pub fn chance(self, feature: Feature, usual: u32) -> u32 {
        match (self, feature) {
            (Emphasis::Connectors, Large | Hierarchy | Triggers | Transfer | ConnectorGuards) => 95,
            (Emphasis::Connectors, Compounds) => 70,
            (Emphasis::Priorities, Large | Priorities | PriorityGuards) => 95,
            (Emphasis::Priorities, Triggers | Hierarchy | ConnectorGuards | Transfer) => 75,
            // These cut a run short, or hide its data behind the results of calls.
            (
                Emphasis::Connectors | Emphasis::Priorities,
                Wide | Errors | Extremes | Rand | Externs,
            ) => usual / 2,
            _ => usual,
        }
    }
}
