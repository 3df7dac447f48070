//! Sets up a reconstructor.

use super::notation::Notation;
use super::shared::Shared;
use super::witness::Witness;
use super::writer::Reconstructor;
use std::io::Write;
use std::sync::Arc;

const DEFAULT_WINDOW: usize = 4096;

/// The settings of a [`Reconstructor`].
#[must_use]
pub struct Builder<S, L> {
    initial: Vec<S>,
    window: usize,
    notation: Option<Box<dyn Notation<S, L>>>,
    out: Option<Box<dyn Write + Send>>,
}

impl<S, L> Reconstructor<S, L> {
    /// The two ends of a reconstructor whose components start in these states.
    /// A component goes by its index in `initial`.
    pub fn new(initial: Vec<S>) -> (Reconstructor<S, L>, Witness<S, L>) {
        Reconstructor::builder(initial).build()
    }

    /// As [`Reconstructor::new`], with settings.
    pub fn builder(initial: Vec<S>) -> Builder<S, L> {
        Builder { initial, window: DEFAULT_WINDOW, notation: None, out: None }
    }
}

impl<S, L> Builder<S, L> {
    /// How many interactions may have begun whose global states are unread. It is at least 1,
    /// and 4096 by default.
    pub fn window(mut self, steps: usize) -> Self {
        self.window = steps.max(1);
        self
    }

    /// Records a trace. The thread that reads the witness writes it, and learns of any failure.
    pub fn record(
        mut self,
        out: impl Write + Send + 'static,
        notation: impl Notation<S, L> + 'static,
    ) -> Self {
        self.out = Some(Box::new(out));
        self.notation = Some(Box::new(notation));
        self
    }

    /// The end for the program's threads, and the end for its monitor.
    pub fn build(self) -> (Reconstructor<S, L>, Witness<S, L>) {
        let Builder { initial, window, notation, out } = self;
        let shared = Arc::new(Shared::new(initial.len(), window as u64, notation));
        (Reconstructor::on(shared.clone()), Witness::on(shared, initial, out))
    }
}
