//! The library's errors.

/// Why a model cannot be loaded, a run cannot begin or be recorded, or a program cannot be monitored.
///
/// An error of the model itself while it runs is a result: see [`Report::failure`](crate::Report).
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A model or a property is unreadable or wrong. The text names the place and the cause.
    #[error("{0}")]
    Input(String),
    /// An external function has no code, or the Rust function for it does not fit its declaration.
    #[error("{0}")]
    Function(String),
    /// The model's C++ cannot be built or loaded. The text holds the compiler's message.
    #[error("{0}")]
    Native(String),
    /// A closure asked a [`State`](crate::State) for something that the model does not have.
    #[error("{0}")]
    Name(String),
    /// The trace cannot be written.
    #[error("cannot write the trace: {0}")]
    Record(std::io::Error),
    /// The witness of a program cannot go on, or an interaction cannot begin.
    #[error(transparent)]
    Witness(#[from] rvmt_impl::reconstruct::Error),
    /// A monitor on the witness of a program cannot read a state. The text names the step and the cause.
    #[error("{0}")]
    Monitor(String),
}

impl Error {
    pub(super) fn input(cause: impl ToString) -> Error {
        Error::Input(cause.to_string())
    }
}

/// The same as `Display`, so that an error that leaves `main` keeps its source line and caret.
impl std::fmt::Debug for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
