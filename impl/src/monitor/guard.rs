//! Builds the guards of an automaton that is written out.

use rvmt_spec::id::EventId;
use rvmt_spec::monitor::Formula::{self, And, Constant, Event, Not, Or};

/// The guard that is `low` where the event does not hold, and `high` where it does.
pub(super) fn choice(event: EventId, low: Formula, high: Formula) -> Formula {
    let yes = Box::new(Event(event));
    let no = Box::new(Not(yes.clone()));
    match (low, high) {
        (low, high) if low == high => low,
        (Constant(false), Constant(true)) => *yes,
        (Constant(true), Constant(false)) => *no,
        (Constant(false), high) => And(yes, high.into()),
        (low, Constant(false)) => And(no, low.into()),
        (Constant(true), high) => Or(no, high.into()),
        (low, Constant(true)) => Or(yes, low.into()),
        (low, high) => Or(And(yes, high.into()).into(), And(no, low.into()).into()),
    }
}
