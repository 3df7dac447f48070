//! A run has to end when the specification does, for the same reason and with the same verdicts.

use super::Comparison;
use super::wording::verdicts;
use crate::diff::coverage::Mark;
use crate::diff::difference::require;
use crate::diff::{Cause, Difference, DifferenceKind, Transcript};
use rvmt_lang::trace::Ending;
use rvmt_spec::monitor::Verdict;
use rvmt_spec::semantics::Answer;
use rvmt_spec::timed::{Deadline, global};

impl Comparison<'_> {
    pub(super) fn ending(&mut self, stopped_early: bool) -> Result<(), Difference> {
        let Transcript { steps, end, standings, error, answers, deadline, .. } = self.transcript;
        if let Some((_, Cause::Own(message))) = error {
            return Err(Difference::new(DifferenceKind::Inconsistent, message));
        }
        self.nothing_is_late()?;
        let unfinished = self.busy.iter().filter(|(_, step)| self.witness.has_meaning(**step));
        if let Some((&component, _)) = unfinished.min() {
            let message = format!("{} is left busy", self.name(component));
            return Err(Difference::new(DifferenceKind::Ending, message));
        }
        require!(*steps == self.started, Ending, "it counts {steps} steps of {}", self.started);
        self.last_draws(answers)?;
        // A resumption may be found to fail before an earlier violation is known.
        let goes_on = self.witness.violation().is_none() || error.is_some();
        if goes_on
            && self.witness.failure.is_none()
            && self.started < self.case.steps()
            && let Some(Err(failure)) = self.resumption(&self.answers())
        {
            self.witness.fail(failure)?;
        }
        let failure = &self.witness.failure;
        require!(
            error == failure,
            Ending,
            "it reports {}, and not {}",
            self.error(error),
            self.error(failure)
        );
        match self.right_ending() {
            Some(right) => {
                require!(*end == right, Ending, "it ends in `{end}`, and not in `{right}`")
            }
            None if *end == Ending::Until && self.may_outlast() => {}
            None => require!(stopped_early, Ending, "it ends in `{end}` when it could go on"),
        }
        if let Ending::Deadlock | Ending::TimeLock = end {
            let replays = self.semantics.choices(&self.witness.state, answers, None).is_empty();
            require!(replays, ExternalCall, "a {end} comes without the answers that it rests on");
        }
        if *end == Ending::TimeLock {
            let right = self.first_deadlines(&self.answers());
            let is_right = deadline.as_ref().is_some_and(|it| right.contains(it));
            require!(is_right, Ending, "time stops for {deadline:?}, and not for one of {right:?}");
        }
        let right = self.witness.expected.last().map_or(&[][..], |last| &last.standings);
        require!(
            standings == right,
            Verdict,
            "it ends with {}, and not {}",
            verdicts(standings),
            verdicts(right)
        );
        self.cover_ending();
        Ok(())
    }

    fn right_ending(&mut self) -> Option<Ending> {
        if self.witness.violation().is_some() {
            Some(Ending::Violation)
        } else if self.witness.failure.is_some() {
            Some(Ending::Error)
        } else if self.started == self.case.steps() {
            Some(Ending::Steps)
        } else if !self.choices().is_empty() || self.resumption(&self.answers()).is_some() {
            None
        } else if self.first_deadlines(&self.answers()).is_empty() {
            Some(Ending::Deadlock)
        } else {
            Some(Ending::TimeLock)
        }
    }

    fn first_deadlines(&self, answers: &[Answer]) -> Vec<Deadline> {
        let system = self.case.system();
        let outlook =
            system.is_timed().then(|| global::outlook(system, &self.witness.state, answers));
        outlook.iter().flat_map(|it| it.first_deadlines()).cloned().collect()
    }

    fn cover_ending(&mut self) {
        self.marks.set(Mark::Long, self.started >= 10);
        self.marks.set(Mark::Deadlock, self.transcript.end == Ending::Deadlock);
        self.marks.set(Mark::TimeLock, self.transcript.end == Ending::TimeLock);
        self.marks.set(Mark::Until, self.transcript.end == Ending::Until);
        for standing in self.witness.expected.iter().flat_map(|state| &state.standings) {
            let mark = match standing.verdict {
                Verdict::True => Mark::True,
                Verdict::CurrentlyTrue => Mark::CurrentlyTrue,
                Verdict::CurrentlyFalse => Mark::CurrentlyFalse,
                Verdict::False => Mark::False,
            };
            self.marks.set(mark, true);
        }
        match &self.transcript.error {
            Some((_, Cause::Model(error))) => self.marks.add_error(error),
            other => self.marks.set(Mark::MonitorError, other.is_some()),
        }
    }
}
