//! What the replay of a trace and that of a log have in common.

use super::branch::Branch;
use super::branches::Branches;
use super::delivery::Delivery;
use super::history::History;
use super::input::Input;
use super::step::Context;
use super::{Conformance, Doubt, Error, Fault, Options, Report};
use rvmt_lang::trace::{Ending, Names};
use rvmt_spec::semantics::{Failure, GlobalState};

pub(super) struct Replay<'a, 'i, 'o> {
    pub context: Context<'a>,
    pub names: Names<'a>,
    pub input: Input<'i>,
    pub delivery: Delivery<'a, 'o>,
    pub branches: Branches,
    /// The number of the line in hand.
    pub line: u64,
    pub end: Option<Ending>,
    pub cut: Option<u64>,
}

/// Why a replay ends before its file does.
pub(super) enum Stop {
    Decided(Conformance),
    Error(Error),
}

impl<'a, 'i, 'o> Replay<'a, 'i, 'o> {
    pub fn new(input: Input<'i>, context: Context<'a>, options: Options<'o>) -> Self {
        let (names, delivery) =
            (Names::new(context.system), Delivery::new(context.system, options));
        let branches = Branches::new(Branch::new(History::default(), false));
        Replay { context, names, input, delivery, branches, line: 1, end: None, cut: None }
    }

    /// Starts the first branch.
    pub fn open(&mut self, initial: Result<GlobalState, Failure>) -> Result<(), Stop> {
        self.branches = Branches::new(self.delivery.open(History::start(&self.context, initial))?);
        Ok(())
    }

    /// The interactions that have started.
    pub fn steps(&self) -> u64 {
        self.branches.all[0].history.steps
    }

    /// Gives out what is left of the run, after its last line or the one at which it stopped.
    pub fn report(mut self, outcome: Result<(), Stop>) -> Result<Report, Error> {
        let stop = match outcome {
            Ok(()) => None,
            Err(Stop::Decided(conformance)) => Some(conformance),
            Err(Stop::Error(error)) => return Err(error),
        };
        let conformance = self.branches.conclude(stop, self.line);
        self.delivery.deliver(&mut self.branches.all)?;
        let report = self.branches.all[0].report(&self.context, conformance);
        Ok(Report { end: self.end, cut: self.cut, ..report })
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Decided(fault.into())
    }
}

impl From<Doubt> for Stop {
    fn from(doubt: Doubt) -> Stop {
        Stop::Decided(doubt.into())
    }
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Error(error.into())
    }
}
