//! A witness whose states pass through monitors as they are read.

use super::check::Check;
use super::closures::{Closures, Known};
use super::{Finding, Global, Witness};
use crate::library::{Error, Monitor, Verdict};
use rvmt_spec::monitor::{Clock, Time};
use std::collections::VecDeque;
use std::future::poll_fn;
use std::task::Poll;
use std::time::Duration;

/// After so many states a task lets the others of its thread run.
const STATES_IN_A_TURN: u32 = 256;

/// A [`Witness`] with [`Monitors`](super::Monitors). They read each state as it is taken, so keep
/// taking states or violations: the program waits while the window is full.
pub struct Monitored<S, L> {
    witness: Witness<S, L>,
    checks: Checks<S, L>,
    /// The states taken without blocking since the task last gave way.
    turn: u32,
}

struct Checks<S, L> {
    closures: Closures<S, L>,
    known: Known,
    all: Vec<Check>,
    latest: Duration,
    violations: VecDeque<Finding>,
    /// Why the monitors cannot go on.
    failure: Option<String>,
}

impl<S, L> Monitored<S, L> {
    pub(super) fn new(
        witness: Witness<S, L>,
        mut closures: Closures<S, L>,
        all: Vec<Check>,
    ) -> Self {
        closures.time.take_if(|_| all.iter().all(|check| check.clock == Clock::Steps));
        let (known, latest, violations, failure) = Default::default();
        let checks = Checks { closures, known, all, latest, violations, failure };
        Monitored { witness, checks, turn: 0 }
    }

    /// Reads states until there is a violation. A property has at most one, or one for each key.
    /// It gives `None` when the witness has ended and all violations have been taken.
    pub fn next_violation(&mut self) -> Result<Option<Finding>, Error> {
        while self.checks.violations.is_empty() && self.next_state()?.is_some() {}
        Ok(self.checks.violations.pop_front())
    }

    /// As [`next_violation`](Self::next_violation), but only the task waits, on any executor.
    /// Dropping the future loses no violation.
    pub async fn next_violation_async(&mut self) -> Result<Option<Finding>, Error> {
        while self.checks.violations.is_empty() && self.next_state_async().await?.is_some() {}
        Ok(self.checks.violations.pop_front())
    }

    /// As [`next_violation`](Self::next_violation), among the states that are known already.
    pub fn try_next_violation(&mut self) -> Result<Option<Finding>, Error> {
        while self.checks.violations.is_empty() && self.try_next_state()?.is_some() {}
        Ok(self.checks.violations.pop_front())
    }

    /// As [`Witness::next_state`]. Violations are kept until they are taken.
    pub fn next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        self.checks.failure()?;
        self.checks.read(self.witness.next_state()?)
    }

    /// As [`Witness::next_state_async`]. However many states are known, other tasks get their turns.
    pub async fn next_state_async(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        self.checks.failure()?;
        poll_fn(|context| {
            self.turn = (self.turn + 1) % STATES_IN_A_TURN;
            if self.turn > 0 {
                return Poll::Ready(());
            }
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
        self.checks.read(self.witness.next_state_async().await?)
    }

    /// As [`Witness::try_next_state`].
    pub fn try_next_state(&mut self) -> Result<Option<&Global<S, L>>, Error> {
        self.checks.failure()?;
        self.checks.read(self.witness.try_next_state()?)
    }

    /// The violations that the states read so far have shown, and that have not been taken.
    pub fn take_violations(&mut self) -> Vec<Finding> {
        self.checks.violations.drain(..).collect()
    }

    /// Where each monitor stands, in the order in which they were attached. With a key, the verdict
    /// is the worst of all instances. A monitor that has read no state yet is left out.
    pub fn monitors(&self) -> Vec<Monitor> {
        self.checks.all.iter().filter_map(Check::standing).collect()
    }

    /// The verdict of the first of the [`monitors`](Self::monitors) with this name.
    pub fn verdict(&self, name: &str) -> Option<Verdict> {
        self.checks
            .all
            .iter()
            .filter_map(Check::standing)
            .find(|it| it.name == name)
            .map(|it| it.verdict)
    }

    /// The instances that are `currently-false`, monitor by monitor, the longest waiting first.
    pub fn waiting(&self) -> Vec<Finding> {
        self.checks.all.iter().flat_map(Check::waiting).collect()
    }

    /// As [`Witness::close`].
    pub fn close(self) -> Result<(), Error> {
        Ok(self.witness.close()?)
    }
}

impl<S, L> Checks<S, L> {
    fn failure(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), |cause| Err(Error::Monitor(cause)))
    }

    /// If one monitor fails where another finds a violation, the failure waits for the next call.
    fn read<'g>(
        &mut self,
        global: Option<&'g Global<S, L>>,
    ) -> Result<Option<&'g Global<S, L>>, Error> {
        let found = self.violations.len();
        if let Some(global) = global
            && let Err(cause) = self.step(global)
        {
            self.failure = Some(format!("step {}: {cause}", global.step));
            if self.violations.len() == found {
                self.failure()?;
            }
        }
        Ok(global)
    }

    fn step(&mut self, global: &Global<S, L>) -> Result<(), String> {
        let time = self.closures.time.as_mut().map(|time| time(global));
        if let Some(now) = time {
            if now < self.latest {
                return Err(format!("the time goes back from {:?} to {now:?}", self.latest));
            }
            self.latest = now;
        }
        let time = time.map(|now| Time(now.as_nanos() as i128));
        let mut step = self.closures.on(global, &mut self.known);
        let read = |check: &mut Check| check.read(&mut step, time, &mut self.violations);
        self.all.iter_mut().map(read).fold(Ok(()), Result::and)
    }
}
