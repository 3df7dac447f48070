//! Checks a closing line against the run before it.

use super::branch::Branch;
use super::pending::Owes;
use super::refusal::{lacks_answer, origin_names, unanswered};
use super::report::Allowed;
use super::step::Context;
use super::timing::{resume_guards, resume_line, stops};
use super::{Cause, Doubt, Fault, RunError};
use rvmt_lang::trace::{ClaimedVerdict, Closing, Ending};
use rvmt_spec::monitor::{Standing, Verdict};
use rvmt_spec::semantics::global;
use rvmt_spec::timed::{Interval, Outlook};

/// How the properties of a replay relate to those that watched the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Monitors {
    /// They are the header's.
    Recorded,
    /// They replace the header's.
    Replaced,
    /// The header has none, so only a name can tie a claim to one.
    Unstated,
}

/// A closing line before one branch.
pub(super) struct Claims<'a> {
    pub context: &'a Context<'a>,
    pub branch: &'a Branch,
    pub monitors: Monitors,
    pub line: u64,
    pub closing: &'a Closing,
}

/// Whether it says that the run could not go on.
pub(super) fn claims_last_state(closing: &Closing) -> bool {
    closing.error.is_some()
        || matches!(closing.end, Ending::Deadlock | Ending::TimeLock | Ending::Error)
}

impl Claims<'_> {
    /// Whether all claims are true. They may pass with a doubt.
    pub(super) fn check(&self) -> Allowed {
        let steps = self.branch.history.steps;
        if let Some(claimed) = self.closing.steps.filter(|&claimed| claimed != steps) {
            return Err(self.fault(format!("a count of {steps} steps"), claimed));
        }
        if self.branch.doubt.is_some() {
            return Ok(None);
        }
        if claims_last_state(self.closing)
            && self.branch.history.model_error.is_none()
            && !self.branch.history.is_complete()
        {
            return Ok(Some(self.doubt("the external results of a busy component")));
        }
        self.error()?;
        self.verdicts()?;
        match self.closing.end {
            Ending::Deadlock => self.standstill("a deadlock"),
            Ending::TimeLock => self.standstill("a time-lock"),
            Ending::MissedDeadline => self.missed_deadline(),
            _ => Ok(None),
        }
    }

    fn error(&self) -> Result<(), Fault> {
        let (history, end) = (&self.branch.history, self.closing.end);
        // Only the monitors of the run can have ended it.
        let seen = history.reached.filter(|_| self.monitors == Monitors::Recorded);
        let claimed = self.closing.error.as_ref().map(|error| error.step);
        let is_claimed = claimed.is_some() || end == Ending::Error;
        let found = match claimed {
            Some(step) => format!("an error at step {step}"),
            None => format!("the end \"{end}\""),
        };
        let may_be_a_monitors =
            |limit| self.monitors == Monitors::Replaced && claimed <= Some(limit);
        match history.error(seen) {
            None if !is_claimed || may_be_a_monitors(history.steps) => Ok(()),
            None => Err(self.fault("no error", found)),
            Some(error) => {
                let fits = match claimed {
                    Some(step) => step == error.step || may_be_a_monitors(error.step),
                    None if matches!(end, Ending::Steps | Ending::Until) => {
                        self.is_unfinished(error.step)
                    }
                    None => !matches!(end, Ending::Deadlock | Ending::TimeLock),
                };
                if fits { Ok(()) } else { Err(self.fault(self.describe(error), found)) }
            }
        }
    }

    /// Whether a step up to this one is still running, so that the engine may not have seen it fail.
    fn is_unfinished(&self, step: u64) -> bool {
        self.branch.busy.values().any(|it| it.step <= step && !matches!(it.owes, Owes::Failed))
    }

    fn verdicts(&self) -> Result<(), Fault> {
        if self.monitors == Monitors::Replaced {
            return Ok(());
        }
        for (position, claim) in self.closing.monitors.iter().enumerate() {
            self.verdict(position, claim)?;
        }
        let is_violated =
            self.branch.history.standings.iter().any(|it| it.verdict == Verdict::False);
        if self.closing.end == Ending::Violation
            && self.monitors == Monitors::Recorded
            && !is_violated
        {
            return Err(self.fault("no violation, as no verdict is false", "the end \"violation\""));
        }
        Ok(())
    }

    fn verdict(&self, position: usize, claim: &ClaimedVerdict) -> Result<(), Fault> {
        let properties = self.context.properties;
        let is_named =
            |&index: &usize| properties.get(index).is_some_and(|it| it.name == claim.name);
        let Some(index) = [position].into_iter().chain(0..properties.len()).find(is_named) else {
            return match self.monitors {
                Monitors::Recorded => Err(self.fault("a monitor of the header", &claim.name)),
                _ => Ok(()),
            };
        };
        let fits = |standings: &[Standing]| {
            standings.get(index).is_some_and(|it| {
                it.verdict.to_string() == claim.verdict && claim.step.is_none_or(|at| at == it.step)
            })
        };
        // An engine need not wait for components that no property reads, so it may be ahead of RGT.
        let known = self.branch.known().1;
        let later = self.branch.busy.values().map(|pending| &*pending.standings);
        if later.chain([known, &self.branch.history.standings]).any(fits) {
            return Ok(());
        }
        let since = |step| format!(" since step {step}");
        let expected = known.get(index).map(|it| format!("{}{}", it.verdict, since(it.step)));
        let expected = expected.unwrap_or_else(|| "without a verdict".to_owned());
        let found = format!("{}{}", claim.verdict, claim.step.map(since).unwrap_or_default());
        Err(self.fault(format!("{} {expected}", claim.name), found))
    }

    /// Nothing can fire, and a deadline tells a time-lock from a deadlock.
    fn standstill(&self, found: &str) -> Allowed {
        let (context, history) = (self.context, &self.branch.history);
        if let Some((step, error)) = history.model_error.clone() {
            let error = RunError { step, cause: Cause::Model(error) };
            return Err(self.fault(self.describe(error), found));
        }
        let outlook = history.outlook(context.system, &self.closing.answers);
        let enabled = match &outlook {
            Some(it) if it.is_resuming => {
                return Err(self.fault(resume_line(context, history), found));
            }
            Some(it) => it.choices().into_iter().map(|(enabled, _)| enabled.clone()).collect(),
            None => global::enabled(context.system, &history.settled, &self.closing.answers),
        };
        let lacking = |enabled| lacks_answer(context, self.branch, enabled);
        let certain = enabled.iter().filter(|it| lacking(it).is_none());
        if let Some(names) = origin_names(context.system, certain) {
            return Err(self.fault(format!("an enabled interaction ({names})"), found));
        }
        let Some(outlook) = &outlook else {
            return Ok(enabled.iter().find_map(lacking).map(|input| self.doubt(&input)));
        };
        if let Some(input) = unanswered(context, self.branch, outlook) {
            return Ok(Some(self.doubt(&input)));
        }
        match (outlook.first_deadlines().first(), self.closing.end) {
            (Some(deadline), Ending::Deadlock) => {
                Err(self.fault(format!("a time-lock: {}", stops(context, deadline)), found))
            }
            (None, Ending::TimeLock) => Err(self.fault("a deadlock, as nothing stops time", found)),
            _ => Ok(None),
        }
    }

    /// A trace does not say how late the run was, but there must be something to miss.
    fn missed_deadline(&self) -> Allowed {
        let history = &self.branch.history;
        let outlook = history.outlook(self.context.system, &self.closing.answers);
        let outlook = outlook.filter(|_| history.is_complete());
        let can_wait = |it: Outlook| {
            let ends = |instants: Interval| instants.last().is_some();
            !ends(it.wait().and(resume_guards(history)))
                && !it.choices().iter().any(|choice| ends(choice.1))
        };
        match outlook.is_some_and(can_wait) {
            true => {
                Err(self.fault("another end, as nothing has a last instant", "a missed deadline"))
            }
            false => Ok(None),
        }
    }

    fn describe(&self, RunError { step, cause }: RunError) -> String {
        format!("{} at step {step}", self.context.describe_cause(&cause))
    }

    fn fault(&self, expected: impl std::fmt::Display, found: impl std::fmt::Display) -> Fault {
        Fault::new(self.line, expected, found)
    }

    fn doubt(&self, input: &str) -> Doubt {
        let end = self.closing.end;
        Doubt::new(
            self.line,
            format!("the end \"{end}\" depends on {input}, which the trace lacks"),
        )
    }
}
