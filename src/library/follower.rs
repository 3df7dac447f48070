//! Gives the states of a run to the closures.

use super::closure::Closure;
use super::state::Directory;
use super::{Error, State};
use rvmt_impl::engine::{Observer, Witness};
use std::ops::ControlFlow;

pub(super) struct Follower<'a, 'c> {
    pub directory: Directory<'a>,
    pub closures: &'a mut [Closure<'c>],
    pub keep_going: bool,
    /// A closure's error, after which the run only winds down.
    pub error: Option<Error>,
}

impl Follower<'_, '_> {
    /// Whether a closure's verdict ends the run.
    pub fn is_violated(&self) -> bool {
        !self.keep_going && self.closures.iter().any(Closure::is_violated)
    }
}

impl Observer for Follower<'_, '_> {
    fn witness(&mut self, witness: &Witness) -> ControlFlow<()> {
        if self.error.is_none() {
            let state = State { directory: &self.directory, witness };
            self.error =
                self.closures.iter_mut().try_for_each(|closure| closure.read(&state)).err();
        }
        let is_over = self.error.is_some() || self.is_violated();
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
