//! The delivered states have to be RGT of the run so far: no more, no less, and no other.

use super::Comparison;
use super::wording::{or_none, verdicts};
use crate::diff::difference::require;
use crate::diff::{Delivered, Difference};
use itertools::izip;
use rvmt_lang::property::observable_name;

impl Comparison<'_> {
    pub(super) fn state(&mut self, state: &Delivered) -> Result<(), Difference> {
        let step = self.delivered;
        require!(state.step == step, Delivery, "state {} comes in place of {step}", state.step);
        self.delivered += 1;
        let is_known = step <= self.reconstruction.known;
        let Some(expected) = self.witness.expected.get(step as usize) else {
            // Until a component's failure is seen, the states of the others keep coming.
            let may_be_unseen =
                self.witness.failure.as_ref().is_some_and(|(_, it)| !it.is_global());
            require!(may_be_unseen, Delivery, "state {step} is delivered, and does not exist");
            return Ok(());
        };
        require!(is_known, Delivery, "state {step} is delivered before it can be known");
        require!(
            state.origin == expected.origin,
            State,
            "state {step} has the label {}, and not {}",
            self.label(state.origin),
            self.label(expected.origin)
        );
        require!(state.values.len() == expected.values.len(), State, "state {step} is incomplete");
        for (read, value, right) in
            izip!(&self.witness.observables, &state.values, &expected.values)
        {
            require!(
                value == right,
                State,
                "in state {step} `{}` is {}, and not {}",
                observable_name(*read, self.case.system()),
                or_none(value.as_ref()),
                or_none(right.as_ref())
            );
        }
        require!(
            state.standings == expected.standings,
            Verdict,
            "state {step} has the verdicts {}, and not {}",
            verdicts(&state.standings),
            verdicts(&expected.standings)
        );
        Ok(())
    }

    pub(super) fn nothing_is_late(&self) -> Result<(), Difference> {
        let due = (self.reconstruction.known + 1).min(self.witness.expected.len() as u64);
        let next = self.delivered;
        require!(next >= due, Delivery, "state {next} is known, and has not been delivered");
        Ok(())
    }
}
