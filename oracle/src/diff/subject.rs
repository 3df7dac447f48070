//! What is tested, and the test of one case.

use super::case::Case;
use super::comparison::compare;
use super::foreign::Folder;
use super::process::{Limits, TIMEOUT};
use super::tested::{Failed, FailedRun, Tested};
use super::{Difference, DifferenceKind, Error, Foreign, Implementation, Scheduler};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// What a campaign tests.
#[derive(Clone)]
#[non_exhaustive]
pub enum Subject {
    Linked(Arc<dyn Implementation>),
    Foreign(Foreign),
}

impl Subject {
    /// An implementation in this process.
    pub fn linked(implementation: impl Implementation + 'static) -> Subject {
        Subject::Linked(Arc::new(implementation))
    }

    /// Runs a case and checks the run against the specification, as a campaign does.
    ///
    /// It sets no time limit for an implementation in this process.
    pub fn check(&self, case: &Case) -> Result<(), Difference> {
        let unchecked =
            |cause: &dyn Display| Difference::new(DifferenceKind::NoTrace, cause.to_string());
        match self.test(case, &Limits::new(TIMEOUT), &mut None).map_err(|it| unchecked(&it))? {
            Tested::Passed(_) => Ok(()),
            Tested::Undecided => Err(unchecked(&"the trace cannot be checked to its end")),
            Tested::Failed(failed) => {
                Err(Difference { message: failed.explained(), ..failed.difference })
            }
        }
    }

    pub(super) fn is_foreign(&self) -> bool {
        matches!(self, Subject::Foreign(_))
    }

    /// `last` is the folder of the model that a foreign engine had last, which is not built again.
    pub(super) fn test(
        &self,
        case: &Case,
        limits: &Limits,
        last: &mut Option<Folder>,
    ) -> Result<Tested, Error> {
        let test = || match self {
            Subject::Linked(implementation) => Ok(test_linked(&**implementation, case)),
            Subject::Foreign(foreign) => foreign.test(case, limits, last),
        };
        catch_unwind(AssertUnwindSafe(test)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Ok(Tested::Failed(Failed::bare(case, Difference::new(DifferenceKind::Crash, text))))
        })
    }
}

fn test_linked(implementation: &dyn Implementation, case: &Case) -> Tested {
    let mut scheduler = Scheduler::new(case);
    let transcript = implementation.run(case, &mut scheduler);
    let (difference, entries) = match compare(case, &transcript, scheduler.stopped_early) {
        Ok(marks) => return Tested::Passed(marks),
        Err(found) => found,
    };
    let mut failed = Failed::bare(case, difference);
    let events = transcript.entries[..entries].iter().filter(|entry| entry.is_recorded());
    failed.run = FailedRun::Events(events.cloned().collect());
    if !scheduler.made.is_empty() {
        failed.case.settings.schedule.get_or_insert(scheduler.made);
    }
    Tested::Failed(failed)
}
