//! What a caller connects to a run, and can see of it while it goes on.

use super::reconstruction::Witness;
use crate::host::Host;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

/// Follows a run. Its methods are called one at a time, on any thread, and nothing starts meanwhile.
/// `Break` ends the run as an interrupt does.
pub trait Observer: Send {
    /// Something happened, in the order of the trace. It needs [`Options::record`](super::Options::record).
    fn event(&mut self, _event: &Event, _moment: Moment) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The same for what happens only in a timed system. The instant of an interaction comes just
    /// before the interaction.
    fn time(&mut self, _event: &TimeEvent) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The next state of the witness is known, as far as the instrumented components go.
    fn witness(&mut self, _witness: &Witness) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Whether it needs [`Observer::witness`] to be called. It is asked once, before the run.
    fn reads_witness(&self) -> bool {
        true
    }

    /// The same for the time in each [`Moment`], which takes as long to read as a brief step.
    fn reads_moments(&self) -> bool {
        true
    }
}

/// A run's connections to the outside.
#[derive(Default)]
#[non_exhaustive]
pub struct Ports<'a> {
    /// Without one, a call of native code is a model error.
    pub host: Option<&'a dyn Host>,
    pub observer: Option<&'a mut dyn Observer>,
    /// Raising it ends the run cleanly.
    pub interrupt: Option<&'a AtomicBool>,
}
