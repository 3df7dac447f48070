//! Closures as monitors.

use super::state::Directory;
use super::{Error, State, Verdict};
use rvmt_impl::engine::{Observer, Witness};
use rvmt_spec::monitor::Standing;
use std::ops::ControlFlow;

type Code<'a> = dyn FnMut(&State) -> Result<Verdict, Error> + Send + 'a;

pub(super) struct Closure<'a> {
    pub name: String,
    /// `None` until it has read a state.
    pub standing: Option<Standing>,
    code: Box<Code<'a>>,
}

/// Gives the states of a run to its closures.
pub(super) struct Closures<'a, 'c> {
    pub directory: Directory<'a>,
    pub all: &'a mut [Closure<'c>],
    pub keep_going: bool,
    /// A closure's error, after which the run only winds down.
    pub error: Option<Error>,
}

impl<'a> Closure<'a> {
    pub fn new(name: &str, code: Box<Code<'a>>) -> Self {
        Closure { name: name.to_owned(), standing: None, code }
    }

    /// Like any monitor, it reads no further after a final verdict.
    fn read(&mut self, state: &State) -> Result<(), Error> {
        let before = self.standing.map(|standing| standing.verdict);
        if !before.is_some_and(Verdict::is_final) {
            let verdict = (self.code)(state)?;
            if before != Some(verdict) {
                self.standing = Some(Standing { verdict, step: state.step() });
            }
        }
        Ok(())
    }
}

impl Closures<'_, '_> {
    /// Whether a closure's verdict ends the run.
    pub fn is_violated(&self) -> bool {
        let mut standings = self.all.iter().filter_map(|closure| closure.standing);
        !self.keep_going && standings.any(|standing| standing.verdict == Verdict::False)
    }
}

impl Observer for Closures<'_, '_> {
    fn witness(&mut self, witness: &Witness) -> ControlFlow<()> {
        if self.error.is_none() {
            let state = State { directory: &self.directory, witness };
            self.error = self.all.iter_mut().try_for_each(|closure| closure.read(&state)).err();
        }
        let is_over = self.error.is_some() || self.is_violated();
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn reads_moments(&self) -> bool {
        false
    }
}
