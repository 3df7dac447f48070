//! The meaning of a formula with bounds on a finite timed trace, at the trace's own instants.
//!
//! A formula's value at a position is a verdict. In the order `false` < `currently-false` <
//! `currently-true` < `true`, "and" is the least value and "or" the greatest. Whatever a later
//! position may still bring counts as `currently-false`. So a value is final only if it does not
//! depend on later positions, and else it is the formula's truth if the trace ends here.

use super::Verdict::{CurrentlyFalse, False, True};
use super::{Interval, Letter, Logic, MonitorError, Mtl, Reader, Time, Verdict};

/// Letters at instants that never go back. When bounds count steps, position i is at instant i.
#[derive(Clone, Copy, Debug)]
pub struct TimedTrace<'a> {
    pub letters: &'a [Letter],
    pub times: &'a [Time],
    /// The earliest instant that a further position can have: the present, or the next step.
    pub now: Time,
}

/// The verdict on a non-empty trace. A clause without bounds has its verdict of
/// [`ltl`](super::ltl), and one with bounds has its value at the first position.
pub fn verdict(formula: &Mtl, trace: TimedTrace) -> Result<Verdict, MonitorError> {
    let of_clause = |clause: &Mtl| match clause.unbounded() {
        Some(clause) => {
            let first = Reader::start(&Logic::Ltl(clause), &trace.letters[0])?;
            Ok(trace.letters[1..].iter().try_fold(first, |it, letter| it.step(letter))?.verdict())
        }
        None => Ok(value(clause, trace, 0)),
    };
    let verdicts: Vec<_> = clauses(formula).into_iter().map(of_clause).collect::<Result<_, _>>()?;
    Ok(combine(formula, &mut verdicts.into_iter()))
}

/// The value of a formula at position i.
pub fn value(formula: &Mtl, trace: TimedTrace, i: usize) -> Verdict {
    let TimedTrace { letters, times, now } = trace;
    let at = |operand: &Mtl, j: usize| value(operand, trace, j);
    type Values<'a> = &'a dyn Fn(usize) -> Verdict;
    // a U b: ∃ j ≥ i within the interval: b at j, and a from i to before j. That j may yet come.
    let until = |a: Values, interval: Interval, b: Values| {
        let within = (i..letters.len()).filter(|&j| interval.contains(times[j] - times[i]));
        let yet = if interval.reaches(now - times[i]) { CurrentlyFalse } else { False };
        any(within.map(|j| b(j).min(all((i..j).map(a)))))
            .max(yet.min(all((i..letters.len()).map(a))))
    };
    // a S b: ∃ j ≤ i within the interval: b at j, and a from after j to i.
    let since = |a: Values, interval: Interval, b: Values| {
        let within = (0..=i).filter(|&j| interval.contains(times[i] - times[j]));
        any(within.map(|j| b(j).min(all((j + 1..=i).map(a)))))
    };
    match formula {
        Mtl::Constant(truth) => known(*truth),
        Mtl::Event(event) => known(letters[i].contains(event)),
        Mtl::Not(a) => not(at(a, i)),
        Mtl::And(a, b) => at(a, i).min(at(b, i)),
        Mtl::Or(a, b) => at(a, i).max(at(b, i)),
        Mtl::Implies(a, b) => not(at(a, i)).max(at(b, i)),
        Mtl::Iff(a, b) => iff(at(a, i), at(b, i)),
        Mtl::Next(a) if i + 1 < letters.len() => at(a, i + 1),
        Mtl::Next(_) => CurrentlyFalse,
        Mtl::Until(a, it, b) => until(&|k| at(a, k), *it, &|j| at(b, j)),
        Mtl::Eventually(it, a) => until(&|_| True, *it, &|j| at(a, j)),
        Mtl::Always(it, a) => not(until(&|_| True, *it, &|j| not(at(a, j)))),
        Mtl::Release(a, it, b) => not(until(&|k| not(at(a, k)), *it, &|j| not(at(b, j)))),
        Mtl::WeakUntil(a, b) => {
            not(until(&|k| not(at(b, k)), Interval::ALL, &|j| not(at(a, j).max(at(b, j)))))
        }
        Mtl::Yesterday(a) if i > 0 => at(a, i - 1),
        Mtl::Yesterday(_) => False,
        Mtl::Since(a, it, b) => since(&|k| at(a, k), *it, &|j| at(b, j)),
        Mtl::Once(it, a) => since(&|_| True, *it, &|j| at(a, j)),
        Mtl::Historically(it, a) => not(since(&|_| True, *it, &|j| not(at(a, j)))),
    }
}

/// What its outer Boolean operators join. A part without bounds stays whole.
pub(super) fn clauses(formula: &Mtl) -> Vec<&Mtl> {
    match is_clause(formula) {
        true => vec![formula],
        false => formula.operands().into_iter().flat_map(clauses).collect(),
    }
}

/// The verdict of a formula, given those of its [`clauses`].
pub(super) fn combine(formula: &Mtl, clauses: &mut dyn Iterator<Item = Verdict>) -> Verdict {
    if is_clause(formula) {
        return clauses.next().expect("each clause has a verdict");
    }
    let operands: Vec<_> = formula.operands().into_iter().map(|it| combine(it, clauses)).collect();
    match (formula, &operands[..]) {
        (Mtl::Not(_), &[a]) => not(a),
        (Mtl::And(..), &[a, b]) => a.min(b),
        (Mtl::Or(..), &[a, b]) => a.max(b),
        (Mtl::Implies(..), &[a, b]) => not(a).max(b),
        (Mtl::Iff(..), &[a, b]) => iff(a, b),
        _ => unreachable!("any other formula is a clause"),
    }
}

fn is_clause(formula: &Mtl) -> bool {
    use Mtl::{And, Iff, Implies, Not, Or};
    !matches!(formula, Not(_) | And(..) | Or(..) | Implies(..) | Iff(..))
        || formula.parts().iter().all(|part| part.bound().is_none())
}

fn known(truth: bool) -> Verdict {
    if truth { True } else { False }
}

fn not(value: Verdict) -> Verdict {
    match value {
        False => True,
        CurrentlyFalse => Verdict::CurrentlyTrue,
        Verdict::CurrentlyTrue => CurrentlyFalse,
        True => False,
    }
}

fn iff(a: Verdict, b: Verdict) -> Verdict {
    a.min(b).max(not(a).min(not(b)))
}

fn all(values: impl Iterator<Item = Verdict>) -> Verdict {
    values.min().unwrap_or(True)
}

fn any(values: impl Iterator<Item = Verdict>) -> Verdict {
    values.max().unwrap_or(False)
}
