//! A monitor as a function from letters at instants to a verdict.

use super::mtl::{clauses, combine};
use super::progression::Progression;
use super::{AnyLogic, Clock, Letter, Logic, MonitorError, Mtl, Reader, Time, Verdict};
use std::sync::Arc;

/// What any logic remembers of a timed trace. It gives the verdicts of [`mtl`](super::mtl), and its
/// size depends on the bounds, not on the length of the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimedReader {
    /// What joins the clauses. A logic without bounds is one clause.
    formula: Option<Arc<Mtl>>,
    clauses: Vec<Clause>,
    /// `None` if bounds count steps.
    now: Option<Time>,
    verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Clause {
    Unbounded(Reader),
    Bounded(Progression),
}

type Result<T> = std::result::Result<T, MonitorError>;

impl TimedReader {
    /// The reader after the first letter. `time` does not matter if bounds count steps.
    pub fn start(logic: &AnyLogic, clock: Clock, letter: &Letter, time: Time) -> Result<Self> {
        let unbounded = |logic: &Logic| Reader::start(logic, letter).map(Clause::Unbounded);
        let start = |clause: &Mtl| match clause.unbounded() {
            Some(formula) => unbounded(&Logic::Ltl(formula)),
            None => Progression::new(clause).read(letter).map(Clause::Bounded),
        };
        let (formula, clauses) = match logic {
            AnyLogic::Unbounded(logic) => (None, vec![unbounded(logic)?]),
            AnyLogic::Bounded(it) => {
                let clauses = clauses(&it.formula).into_iter().map(start).collect::<Result<_>>()?;
                (Some(Arc::new(it.formula.clone())), clauses)
            }
        };
        let now = (clock == Clock::Time).then_some(time);
        Ok(TimedReader { formula, clauses, now, verdict: Verdict::CurrentlyTrue }.after_letter())
    }

    /// The reader after one more letter, at an instant that is not earlier. A final verdict stays.
    pub fn step(&self, letter: &Letter, time: Time) -> Result<TimedReader> {
        let before = self.pass(time)?;
        if before.verdict.is_final() {
            return Ok(before);
        }
        let read = |clause: &Clause| match clause {
            Clause::Unbounded(reader) => reader.step(letter).map(Clause::Unbounded),
            Clause::Bounded(progression) => progression.read(letter).map(Clause::Bounded),
        };
        let clauses = before.clauses.iter().map(read).collect::<Result<_>>()?;
        Ok(TimedReader { clauses, ..before }.after_letter())
    }

    /// The reader once it is known that no further letter comes before `now`.
    pub fn pass(&self, now: Time) -> Result<TimedReader> {
        Ok(match self.now {
            Some(before) => TimedReader { now: Some(now), ..self.after(now - before) },
            None => self.clone(),
        })
    }

    /// The verdict so far.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The next letter comes a whole step later, but it may come at the same time.
    fn after_letter(&self) -> TimedReader {
        self.after(if self.now.is_none() { Time::UNIT } else { Time(0) })
    }

    fn after(&self, span: Time) -> TimedReader {
        let later = |clause: &Clause| match clause {
            Clause::Unbounded(_) => clause.clone(),
            Clause::Bounded(progression) => Clause::Bounded(progression.after(span)),
        };
        let clauses: Vec<Clause> = self.clauses.iter().map(later).collect();
        let verdict = match &self.formula {
            Some(formula) => combine(formula, &mut clauses.iter().map(Clause::verdict)),
            None => clauses[0].verdict(),
        };
        TimedReader { formula: self.formula.clone(), clauses, now: self.now, verdict }
    }
}

impl Clause {
    fn verdict(&self) -> Verdict {
        match self {
            Clause::Unbounded(reader) => reader.verdict(),
            Clause::Bounded(progression) => progression.verdict(),
        }
    }
}
