//! The result of one case.

use super::coverage::Marks;
use super::{Case, Difference};
use rvmt_spec::record::Event;

/// How one case went.
pub(super) enum Tested {
    Passed(Marks),
    /// Its trace has no fault, but lacks something that is needed to check all of it.
    Undecided,
    Failed(Box<Failed>),
}

/// A case that failed, with what is needed to repeat it.
#[derive(Clone)]
pub(super) struct Failed {
    pub case: Case,
    pub difference: Difference,
    pub run: FailedRun,
    pub has_model_error: bool,
}

#[derive(Clone)]
pub(super) enum FailedRun {
    /// The events up to the difference.
    Events(Vec<Event>),
    /// What a foreign engine wrote, and the steps in it up to the difference.
    Output(Vec<u8>, u64),
}

impl Failed {
    /// A failure that left no events.
    pub fn bare(case: &Case, difference: Difference) -> Box<Failed> {
        let run = FailedRun::Events(Vec::new());
        Box::new(Failed { case: case.clone(), difference, run, has_model_error: false })
    }

    pub fn events(&self) -> u64 {
        match &self.run {
            FailedRun::Events(events) => events.len() as u64,
            FailedRun::Output(_, steps) => *steps,
        }
    }
}
