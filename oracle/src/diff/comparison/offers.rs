//! What an implementation offers to start has to be safe, and to leave nothing waiting in vain.

use super::Comparison;
use super::semantics::Choice;
use super::time::is_part;
use super::wording::when;
use crate::diff::coverage::Mark;
use crate::diff::difference::require;
use crate::diff::{Difference, DifferenceKind};
use rvmt_spec::semantics::{Interaction, Origin, may_affect};
use rvmt_spec::timed::Interval;

impl Comparison<'_> {
    pub(super) fn offers(&mut self, offered: &[Interaction]) -> Result<(), Difference> {
        let always = vec![Interval::ALWAYS; offered.len()];
        let intervals = self.intervals.take().unwrap_or(&always);
        require!(intervals.len() == offered.len(), Inconsistent, "not each offer has an interval");
        let is_closed =
            self.must_stop() || (self.witness.failure.is_none() && self.is_window_full());
        if let Some(first) = offered.first() {
            let name = || self.describe(first);
            require!(!is_closed, Unsound, "{} is offered when nothing may start", name());
        }
        if self.must_stop() || self.witness.failure.is_some() {
            return Ok(());
        }
        self.choices();
        let choices =
            self.choices.iter().flatten().map(|(it, instants)| (&it.interaction, *instants));
        let mut left: Vec<_> = choices.filter(|(it, _)| self.is_ready(it)).collect();
        // Each interaction that lacks instants, with those that it has and those that it may have.
        let mut waiting = Vec::new();
        for (interaction, &given) in offered.iter().zip(intervals) {
            let same = (0..left.len()).filter(|&n| left[n].0 == interaction);
            let Some(position) =
                same.min_by_key(|&n| (left[n].1 != given, !is_part(given, left[n].1)))
            else {
                let message =
                    format!("{} is offered, and may not start", self.describe(interaction));
                return Err(Difference::new(DifferenceKind::Unsound, message));
            };
            let (_, right) = left.swap_remove(position);
            require!(
                is_part(given, right),
                Unsound,
                "{}",
                self.offer(interaction, Some(given), right)
            );
            waiting.extend((given != right).then(|| (interaction.clone(), Some(given), right)));
        }
        waiting.extend(left.into_iter().map(|(it, right)| (it.clone(), None, right)));
        if is_closed {
            self.marks.set(Mark::WindowFull, !waiting.is_empty());
            return Ok(());
        }
        waiting
            .iter()
            .try_for_each(|(it, given, right)| self.has_reason_to_wait(it, *given, *right))
    }

    fn has_reason_to_wait(
        &mut self,
        interaction: &Interaction,
        given: Option<Interval>,
        right: Interval,
    ) -> Result<(), Difference> {
        let (system, origin) = (self.case.system(), interaction.origin);
        let relevant = self.may_affect.entry(origin).or_insert_with(|| may_affect(system, origin));
        if !self.busy.keys().any(|component| relevant.contains(component)) {
            self.marks.set(Mark::TimeWaited, true);
            require!(
                self.time_may_wait(),
                NeedlessWait,
                "{} although no busy component can affect it",
                match system.is_timed() {
                    true => self.offer(interaction, given, right) + ": it waits",
                    false => self.describe(interaction) + " waits",
                }
            );
            return Ok(());
        }
        if let Origin::Connector(connector) = origin {
            let rules = &system.compounds[system.connectors[connector].compound].priorities;
            let is_low = rules.iter().any(|rule| rule.low.connector() == Some(connector));
            self.marks.set(Mark::PriorityWait, is_low);
        }
        Ok(())
    }

    fn offer(&self, interaction: &Interaction, given: Option<Interval>, right: Interval) -> String {
        let (name, given, right) = (self.describe(interaction), when(given), when(Some(right)));
        format!("{name} is offered {given}, and may start {right}")
    }

    /// What may fire in the settled state.
    pub(super) fn choices(&mut self) -> &[Choice] {
        let compute = || self.semantics.choices(&self.witness.state, &self.answers(), None);
        let choices = self.choices.is_none().then(compute);
        self.choices.get_or_insert(choices.unwrap_or_default())
    }

    pub(super) fn is_ready(&self, interaction: &Interaction) -> bool {
        interaction.moves.iter().all(|step| !self.busy.contains_key(&step.component))
    }
}
