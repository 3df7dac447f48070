//! Closures as monitors.

use super::{Error, State, Verdict};
use rvmt_spec::monitor::Standing;

type Code<'a> = dyn FnMut(&State) -> Result<Verdict, Error> + Send + 'a;

pub(super) struct Closure<'a> {
    pub name: String,
    /// `None` until it has read a state.
    pub standing: Option<Standing>,
    code: Box<Code<'a>>,
}

impl<'a> Closure<'a> {
    pub fn new(name: &str, code: Box<Code<'a>>) -> Self {
        Closure { name: name.to_owned(), standing: None, code }
    }

    /// Like any monitor, it reads no further after a final verdict.
    pub fn read(&mut self, state: &State) -> Result<(), Error> {
        let before = self.standing.map(|standing| standing.verdict);
        if !before.is_some_and(Verdict::is_final) {
            let verdict = (self.code)(state)?;
            if before != Some(verdict) {
                self.standing = Some(Standing { verdict, step: state.step() });
            }
        }
        Ok(())
    }

    pub fn is_violated(&self) -> bool {
        self.standing.is_some_and(|standing| standing.verdict == Verdict::False)
    }
}
