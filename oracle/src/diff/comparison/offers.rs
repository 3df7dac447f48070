//! What an implementation offers to start has to be safe, and to leave nothing waiting in vain.

use super::Comparison;
use crate::diff::coverage::Mark;
use crate::diff::difference::require;
use crate::diff::{Difference, DifferenceKind};
use rvmt_spec::semantics::{Enabled, Interaction, Origin, global, may_affect};

impl Comparison<'_> {
    pub(super) fn offers(&mut self, offered: &[Interaction]) -> Result<(), Difference> {
        let is_closed =
            self.must_stop() || (self.witness.failure.is_none() && self.is_window_full());
        if let Some(first) = offered.first() {
            let name = || self.describe(first);
            require!(!is_closed, Unsound, "{} is offered when nothing may start", name());
        }
        if self.must_stop() || self.witness.failure.is_some() {
            return Ok(());
        }
        self.enabled();
        let enabled = self.enabled.iter().flatten().map(|enabled| &enabled.interaction);
        let mut waiting: Vec<&Interaction> = enabled.filter(|it| self.is_ready(it)).collect();
        for interaction in offered {
            let Some(position) = waiting.iter().position(|other| *other == interaction) else {
                let message =
                    format!("{} is offered, and may not start", self.describe(interaction));
                return Err(Difference::new(DifferenceKind::Unsound, message));
            };
            waiting.swap_remove(position);
        }
        let waiting: Vec<Interaction> = waiting.into_iter().cloned().collect();
        if is_closed {
            self.marks.set(Mark::WindowFull, !waiting.is_empty());
            return Ok(());
        }
        waiting.iter().try_for_each(|interaction| self.has_reason_to_wait(interaction))
    }

    fn has_reason_to_wait(&mut self, interaction: &Interaction) -> Result<(), Difference> {
        let (system, origin) = (self.case.system(), interaction.origin);
        let relevant = self.may_affect.entry(origin).or_insert_with(|| may_affect(system, origin));
        require!(
            self.busy.keys().any(|component| relevant.contains(component)),
            NeedlessWait,
            "{} waits although no busy component can affect it",
            self.describe(interaction)
        );
        if let Origin::Connector(connector) = origin {
            let rules = &system.compounds[system.connectors[connector].compound].priorities;
            let is_low = rules.iter().any(|rule| rule.low.connector() == Some(connector));
            self.marks.set(Mark::PriorityWait, is_low);
        }
        Ok(())
    }

    /// What is enabled and maximal in the settled state.
    pub(super) fn enabled(&mut self) -> &[Enabled] {
        let compute = || global::enabled(self.case.system(), &self.witness.state, &self.answers());
        let enabled = self.enabled.is_none().then(compute);
        self.enabled.get_or_insert(enabled.unwrap_or_default())
    }

    pub(super) fn is_ready(&self, interaction: &Interaction) -> bool {
        interaction.moves.iter().all(|step| !self.busy.contains_key(&step.component))
    }
}
