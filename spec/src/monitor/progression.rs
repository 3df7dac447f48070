//! The value of [`mtl`](super::mtl) at the first position, one letter at a time, by rewriting the
//! formula as in Bacchus and Kabanza, "Planning for Temporally Extended Goals".

use super::residue::{FALSE, Obligation, Residue, TRUE};
use super::{Interval, Letter, MonitorError, Mtl, Time, Verdict};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The deepest residue. Functions on it recurse.
const DEPTH_LIMIT: usize = 256;

/// A formula after a prefix of a trace. Operators are known by their place among its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Progression {
    formula: Arc<Mtl>,
    /// `None` before the first letter.
    demand: Option<Residue>,
    /// For `Y a`, the last value of a. For `a S b`, the "or" over the positions so far of: b there,
    /// a since then, and an obligation of this operator, which holds while its interval is open.
    memories: BTreeMap<usize, Residue>,
}

/// The work on one position.
struct Position<'a> {
    before: &'a BTreeMap<usize, Residue>,
    memories: BTreeMap<usize, Residue>,
    /// The values here of a and b, for each future operator so far, written as `a U b`.
    operands: BTreeMap<usize, (Residue, Residue)>,
}

impl Progression {
    pub(super) fn new(formula: &Mtl) -> Progression {
        Progression { formula: Arc::new(formula.clone()), demand: None, memories: BTreeMap::new() }
    }

    /// After a letter at the present instant.
    pub(super) fn read(&self, letter: &Letter) -> Result<Progression, MonitorError> {
        let (memories, operands) = Default::default();
        let mut position = Position { before: &self.memories, memories, operands };
        let mut values = Vec::new();
        for (operator, part) in self.formula.parts().into_iter().enumerate() {
            let operands = values.split_off(values.len() - part.operands().len());
            values.push(position.value(operator, part, &operands, letter));
        }
        let demand = self.demand.as_ref().map_or(values.remove(0), |it| position.progress(it));
        if position.memories.values().chain([&demand]).any(|it| it.depth() > DEPTH_LIMIT) {
            return Err(MonitorError::TooLarge);
        }
        let next =
            Progression { demand: Some(demand), memories: position.memories, ..self.clone() };
        Ok(next.map(|residue| residue.simplified(&[])))
    }

    /// After this much time without a position.
    pub(super) fn after(&self, span: Time) -> Progression {
        self.map(|residue| residue.after(span))
    }

    pub(super) fn verdict(&self) -> Verdict {
        self.demand.as_ref().map_or(Verdict::CurrentlyFalse, Residue::verdict)
    }

    fn map(&self, change: impl Fn(&Residue) -> Residue) -> Progression {
        Progression {
            formula: self.formula.clone(),
            demand: self.demand.as_ref().map(&change),
            memories: self.memories.iter().map(|(&operator, it)| (operator, change(it))).collect(),
        }
    }
}

impl Position<'_> {
    /// The value of a part here, given those of its operands.
    fn value(&mut self, at: usize, part: &Mtl, operands: &[Residue], letter: &Letter) -> Residue {
        match (part, operands) {
            (Mtl::Constant(truth), _) => Residue::known(*truth),
            (Mtl::Event(event), _) => Residue::known(letter.contains(event)),
            (Mtl::Not(_), [a]) => a.not(),
            (Mtl::And(..), [a, b]) => a.and(b),
            (Mtl::Or(..), [a, b]) => a.or(b),
            (Mtl::Implies(..), [a, b]) => a.not().or(b),
            (Mtl::Iff(..), [a, b]) => a.and(b).or(&a.not().and(&b.not())),
            // X a is `false U a`, from the next position on.
            (Mtl::Next(_), [a]) => {
                self.operands.insert(at, (FALSE, a.clone()));
                owed(at, Interval::ALL)
            }
            (Mtl::Until(_, it, _), [a, b]) => self.until(at, a, *it, b),
            (Mtl::Eventually(it, _), [a]) => self.until(at, &TRUE, *it, a),
            (Mtl::Always(it, _), [a]) => self.until(at, &TRUE, *it, &a.not()).not(),
            (Mtl::Release(_, it, _), [a, b]) => self.until(at, &a.not(), *it, &b.not()).not(),
            (Mtl::WeakUntil(..), [a, b]) => {
                self.until(at, &b.not(), Interval::ALL, &a.or(b).not()).not()
            }
            (Mtl::Yesterday(_), [a]) => {
                self.memories.insert(at, a.clone());
                self.remembered(at)
            }
            (Mtl::Since(_, it, _), [a, b]) => self.since(at, a, *it, b),
            (Mtl::Once(it, _), [a]) => self.since(at, &TRUE, *it, a),
            (Mtl::Historically(it, _), [a]) => self.since(at, &TRUE, *it, &a.not()).not(),
            _ => unreachable!("each operator has its number of operands"),
        }
    }

    fn until(&mut self, at: usize, a: &Residue, interval: Interval, b: &Residue) -> Residue {
        self.operands.insert(at, (a.clone(), b.clone()));
        self.progress(&owed(at, interval))
    }

    fn since(&mut self, at: usize, a: &Residue, interval: Interval, b: &Residue) -> Residue {
        let memory = self.remembered(at).and(a).or(&b.and(&owed(at, interval)));
        let value = memory.substitute(&|it| match it.operator == at {
            true => is_open(it),
            false => Residue::Owed(it),
        });
        self.memories.insert(at, memory);
        value
    }

    fn remembered(&self, at: usize) -> Residue {
        self.before.get(&at).map_or(FALSE, |memory| self.progress(memory))
    }

    /// a U b = (b, if the interval is open) ∨ (a ∧ a U b from the next position on).
    fn progress(&self, residue: &Residue) -> Residue {
        residue.substitute(&|it| match self.operands.get(&it.operator) {
            Some((a, b)) => b.and(&is_open(it)).or(&a.and(&Residue::Owed(it))),
            None => Residue::Owed(it),
        })
    }
}

fn owed(operator: usize, interval: Interval) -> Residue {
    Residue::Owed(Obligation { operator, is_negated: false, interval })
}

fn is_open(obligation: Obligation) -> Residue {
    Residue::known(obligation.interval.contains(Time(0)))
}
