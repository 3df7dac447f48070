//! The text of a recorded trace.

/// How a recorded trace spells what happens. Each method gives one line, without its line break.
pub trait Notation<S, L>: Send + Sync {
    /// The first line.
    fn header(&self) -> String;
    /// An interaction began.
    fn began(&self, label: &L, participants: &[usize]) -> String;
    /// A component published its state.
    fn published(&self, component: usize, state: &S) -> String;
}
