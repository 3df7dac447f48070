//! `rand` in a guard or an `up` has to give each call one result in a state.

use super::Comparison;
use crate::diff::Difference;
use crate::diff::difference::require;
use crate::diff::host;
use rvmt_spec::semantics::Answer;

impl Comparison<'_> {
    /// Takes in the draws so far in the witness's last state. Each names its call.
    pub(super) fn draws(&mut self, draws: &[Answer]) -> Result<(), Difference> {
        for draw in draws {
            let is_same_call = |known: &&Answer| {
                known.arguments == draw.arguments && known.outcome.callee == draw.outcome.callee
            };
            match self.draws.iter().find(is_same_call) {
                Some(known) => {
                    require!(known == draw, ExternalCall, "{known:?} is drawn again: {draw:?}")
                }
                None => {
                    self.draws.push(draw.clone());
                    self.choices = None;
                }
            }
        }
        Ok(())
    }

    /// Takes in those that come with the last thing to happen in that state: an interaction or a
    /// deadlock. They count only where the implementation has not named its draws before.
    pub(super) fn last_draws(&mut self, answers: &[Answer]) -> Result<(), Difference> {
        let draws = host::draws(&self.case.system().model, answers);
        let untrue = answers.iter().find(|it| !self.table.contains(it) && !draws.contains(it));
        require!(untrue.is_none(), ExternalCall, "no function gives {untrue:?}");
        if !draws.is_empty() {
            self.draws.extend(draws);
            self.choices = None;
        }
        Ok(())
    }

    /// All that is known of calls in the witness's last state.
    pub(super) fn answers(&self) -> Vec<Answer> {
        [&self.draws[..], &self.table].concat()
    }
}
