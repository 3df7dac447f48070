//! What can go wrong.

/// Why an interaction cannot begin, or a witness cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The interaction names no component.
    #[error("an interaction needs at least one participant")]
    NoParticipant,
    /// There is no component with this index.
    #[error("there is no component {0}")]
    UnknownComponent(usize),
    /// The interaction names this component twice.
    #[error("component {0} is named twice in one interaction")]
    Repeated(usize),
    /// A participant has not published its state after an earlier interaction.
    #[error("component {component} is still busy with step {step}")]
    Busy {
        /// Its index.
        component: usize,
        /// The earlier interaction's step.
        step: u64,
    },
    /// The window is full, and the caller asked not to wait.
    #[error("the window is full")]
    WindowFull,
    /// A [`Ticket`](super::Ticket) was dropped unused, so no global state from this step on can be known.
    #[error("component {component} never published its state after step {step}")]
    Abandoned {
        /// Its index.
        component: usize,
        /// The step of the ticket.
        step: u64,
    },
    /// The [`Witness`](super::Witness) has been dropped or has failed.
    #[error("nothing reads the global states any more")]
    Unread,
    /// The trace could not be written.
    #[error("cannot write the trace: {0}")]
    Record(#[from] std::io::Error),
}
