//! What is left of a search.

use super::context::Context;
use super::expander::Expander;
use super::report::{Label, Report};
use super::store::Store;

/// The states that a search found. They are numbered from 0, the initial one.
pub struct Space<'a> {
    pub report: Report,
    pub(super) context: Context<'a>,
    pub(super) store: Store,
}

impl Space<'_> {
    /// Frees the states.
    pub fn into_report(self) -> Report {
        self.report
    }

    /// Visits each transition between states that were found, in the order of the sources.
    pub fn try_for_each_transition<E>(
        &self,
        mut visit: impl FnMut(usize, Label, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut expander = Expander::new(&self.context);
        for source in 0..self.store.len() {
            let (steps, targets) = expander.successors(self.store.get(source));
            for (step, target) in steps.iter().zip(targets.chunks(self.context.layout.words())) {
                let label = self.context.labels[step.label];
                self.store.find(target).map_or(Ok(()), |target| visit(source, label, target))?;
            }
        }
        Ok(())
    }
}
