//! The kinds of clause behind one interface.

use super::instant::{Cause, Instant, NEVER, Origin};
use super::numbered::{Mode, Numbered};
use super::past::{Memory, Past};
use super::progression::{Progress, Progression};
use super::response::{Response, Triggers};
use super::term::{Term, Terms};
use crate::monitor::ltl::TooLarge;
use rvmt_spec::monitor::{MonitorError, Verdict};

#[derive(Clone)]
pub(super) enum Clause {
    /// `G` over a term of the past, with the operators whose holding can break it.
    Invariant(Term, Vec<Term>),
    Response(Response),
    Unbounded(Box<Numbered>),
    General(Box<Progression>),
}

/// The state of a clause in one instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum State {
    Invariant,
    Response(Triggers),
    Unbounded(Mode, Cause),
    General(Box<Progress>),
    Holds,
    /// With the positions that caused it.
    Fails(Vec<Cause>),
}

/// A position, with the values of the past there.
pub(super) struct Position<'a> {
    pub letter: &'a [u64],
    pub here: Origin,
    pub terms: &'a Terms,
    pub past: &'a Past,
    pub memories: &'a [Memory],
}

impl Clause {
    pub(super) fn start(&self) -> State {
        match self {
            Clause::Invariant(..) => State::Invariant,
            Clause::Response(_) => State::Response(Triggers::new()),
            Clause::Unbounded(numbered) => State::Unbounded(numbered.start(), Cause::NONE),
            Clause::General(progression) => State::General(Box::new(progression.start())),
        }
    }

    /// Reads a position, and gives the verdict.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        state: &mut State,
        at: &Position,
    ) -> Result<Verdict, MonitorError> {
        let Position { letter, here, terms, past, memories } = *at;
        Ok(match (&mut *self, &mut *state) {
            (Clause::Invariant(term, _), State::Invariant) if past.holds(*term) => {
                Verdict::CurrentlyTrue
            }
            (Clause::Invariant(_, blamed), State::Invariant) => {
                state.fail(&mut past.witnesses(memories, blamed, here.instant).chain([here.cause]))
            }
            (Clause::Response(response), State::Response(triggers)) => {
                match response.read(triggers, past, here) {
                    Ok(()) => waiting(response, triggers),
                    Err(trigger) => state.fail(&mut [trigger, here.cause].into_iter()),
                }
            }
            (Clause::Unbounded(numbered), State::Unbounded(mode, cause)) => {
                numbered.read(mode, cause, letter, here.cause)?;
                let (verdict, cause) = (mode.verdict, *cause);
                state.settle(verdict, [cause, here.cause])
            }
            (Clause::General(progression), State::General(progress)) => {
                let read = progression.read(progress, terms, past, here);
                read.map_err(|TooLarge| MonitorError::TooLarge)?;
                let (verdict, cause) = (progress.verdict(), progress.culprit());
                state.settle(verdict, [cause, here.cause])
            }
            _ => self.verdict(state),
        })
    }

    /// Lets time pass after a first position, and gives the verdict.
    #[inline(always)]
    pub(super) fn pass(&self, state: &mut State, terms: &Terms, now: Instant) -> Verdict {
        match (self, &mut *state) {
            (Clause::Response(response), State::Response(triggers)) => {
                match response.pass(triggers, now) {
                    Ok(()) => waiting(response, triggers),
                    Err(trigger) => state.fail(&mut [trigger].into_iter()),
                }
            }
            (_, State::General(progress)) => {
                progress.pass(terms, now);
                let (verdict, cause) = (progress.verdict(), progress.culprit());
                state.settle(verdict, [cause, Cause::NONE])
            }
            _ => self.verdict(state),
        }
    }

    /// The verdict after a first position.
    #[inline(always)]
    pub(super) fn verdict(&self, state: &State) -> Verdict {
        match (self, state) {
            (Clause::Response(response), State::Response(triggers)) => waiting(response, triggers),
            (_, State::Invariant | State::Response(_)) => Verdict::CurrentlyTrue,
            (_, State::Unbounded(mode, _)) => mode.verdict,
            (_, State::General(progress)) => progress.verdict(),
            (_, State::Holds) => Verdict::True,
            (_, State::Fails(_)) => Verdict::False,
        }
    }

    /// The next instant at which passing time may change its verdict or make it fresh.
    #[inline]
    pub(super) fn wake_time(&self, state: &State, terms: &Terms) -> Instant {
        match (self, state) {
            (Clause::Response(response), State::Response(triggers)) => response.wake_time(triggers),
            (_, State::General(progress)) => progress.wake_time(terms),
            _ => NEVER,
        }
    }

    /// Whether it would read further letters as it does from its start.
    #[inline]
    pub(super) fn is_fresh(&self, state: &State) -> bool {
        match (self, state) {
            (_, State::Invariant) => true,
            (_, State::Response(triggers)) => triggers.is_empty(),
            (_, State::Unbounded(mode, _)) => mode.is_fresh,
            (Clause::General(progression), State::General(progress)) => {
                progression.is_fresh(progress)
            }
            _ => false,
        }
    }

    /// Makes `now` instant 0, so that states that differ only in their age are equal.
    pub(super) fn rebase(&self, state: &mut State, now: Instant) {
        match (self, state) {
            (Clause::Response(response), State::Response(triggers)) => {
                response.rebase(triggers, now)
            }
            (_, State::General(progress)) => progress.rebase(now),
            (_, State::Fails(causes)) => causes.clear(),
            _ => {}
        }
    }
}

#[inline(always)]
fn waiting(response: &Response, triggers: &Triggers) -> Verdict {
    if response.is_negated || triggers.is_empty() {
        Verdict::CurrentlyTrue
    } else {
        Verdict::CurrentlyFalse
    }
}

impl State {
    /// Whether a failure may name the position that was read last.
    #[inline]
    pub(super) fn may_name(&self, last: Cause) -> bool {
        match self {
            State::Invariant | State::Holds => false,
            State::Response(triggers) => triggers.back().is_some_and(|it| it.cause.is(last)),
            State::Unbounded(_, cause) => cause.is(last),
            State::General(progress) => progress.residues().any(|residue| residue.may_name(last)),
            State::Fails(causes) => causes.iter().any(|cause| cause.is(last)),
        }
    }

    pub(super) fn causes(&self, found: &mut Vec<Cause>) {
        match self {
            State::Invariant | State::Holds => {}
            State::Response(triggers) => found.extend(triggers.iter().map(|it| it.cause)),
            State::Unbounded(_, cause) => found.push(*cause),
            State::General(progress) => progress.residues().for_each(|it| it.causes(found)),
            State::Fails(causes) => found.extend(causes),
        }
    }

    /// Drops the state if the verdict is final.
    #[inline(always)]
    fn settle(&mut self, verdict: Verdict, causes: [Cause; 2]) -> Verdict {
        match verdict {
            Verdict::True => *self = State::Holds,
            Verdict::False => _ = self.fail(&mut causes.into_iter()),
            _ => {}
        }
        verdict
    }

    #[cold]
    fn fail(&mut self, causes: &mut dyn Iterator<Item = Cause>) -> Verdict {
        *self = State::Fails(causes.collect());
        Verdict::False
    }
}
