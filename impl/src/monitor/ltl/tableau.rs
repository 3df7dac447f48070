//! The value of a term at one position, and the promises that an infinite word can keep.

use super::bdd::{Bdd, Bdds, Level};
use super::limits::Limited;
use super::plan::Plan;
use super::term::{Node, Term, Variable};
use rustc_hash::FxHashMap;

/// The values of terms at one position, as functions of its events and its promises.
#[derive(Default)]
pub(super) struct Values(FxHashMap<Term, Bdd>);

/// Gives the function for a variable, from the values of the terms before the one that reads it.
type Meaning<'a> = &'a dyn Fn(&mut Bdds, &Values, Variable) -> Limited<Bdd>;

impl Values {
    /// The values of all nodes within a term, given as `parts` in ascending order.
    pub(super) fn new(
        plan: &Plan,
        bdds: &mut Bdds,
        parts: &[Term],
        meaning: Meaning,
    ) -> Limited<Values> {
        let mut values = Values::default();
        bdds.spend(parts.len())?;
        for &part in parts {
            let own =
                plan.terms.variable(part).map_or(Ok(Bdd::TRUE), |it| meaning(bdds, &values, it))?;
            let mut pair = |a, b| Ok((values.of(bdds, a)?, values.of(bdds, b)?));
            let value = match plan.terms.node(part) {
                Node::True | Node::Event(_) | Node::Next(_) | Node::Yesterday(_) => own,
                Node::And(a, b) => pair(a, b).and_then(|(a, b)| bdds.and(a, b))?,
                Node::Iff(a, b) => pair(a, b).and_then(|(a, b)| bdds.iff(a, b))?,
                Node::Until(a, b) | Node::Since(a, b) => {
                    let (a, b) = pair(a, b)?;
                    let goes_on = bdds.and(a, own)?;
                    bdds.or(b, goes_on)?
                }
            };
            values.0.insert(part, value);
        }
        Ok(values)
    }

    pub(super) fn of(&self, bdds: &mut Bdds, term: Term) -> Limited<Bdd> {
        let value = self.0[&term.positive()];
        if term.is_negated() { bdds.not(value) } else { Ok(value) }
    }
}

/// The combinations of a term's promises and memories with which some infinite word goes on.
pub(super) fn viable(plan: &Plan, bdds: &mut Bdds, term: Term) -> Limited<Bdd> {
    let (steps, settling) = transitions(plan, bdds, term)?;
    // Emerson and Lei: νZ. ⋀ₖ μY. Z ∧ (EXₖ Z ∨ EX Y), where EXₖ takes a step that settles k.
    let mut kept = Bdd::TRUE;
    loop {
        let before = kept;
        for &settles in settling.iter().chain([&steps]) {
            let goal = predecessors(bdds, settles, kept)?;
            let mut found = bdds.and(kept, goal)?;
            while found != kept {
                let earlier = predecessors(bdds, steps, found)?;
                let more = bdds.choose(earlier, kept, found)?;
                if std::mem::replace(&mut found, more) == more {
                    break;
                }
            }
            kept = found;
        }
        if kept == before {
            return Ok(kept);
        }
    }
}

/// The steps from the variables before a position to those after it, and for each `Until` the
/// steps that do not put it off.
fn transitions(plan: &Plan, bdds: &mut Bdds, term: Term) -> Limited<(Bdd, Vec<Bdd>)> {
    let parts = plan.terms.bottom_up(term);
    let values = Values::new(plan, bdds, &parts, &|bdds, _, variable| {
        let level = plan.level(variable);
        Ok(bdds.variable(if let Variable::Promise(_) = variable { later(level) } else { level }))
    })?;
    let mut laws = Vec::new();
    for level in plan.links(term) {
        let (handed_on, target) = match plan.variable(level) {
            Variable::Promise(target) => (level, target),
            Variable::Memory(target) => (later(level), target),
            Variable::Event(_) => continue,
        };
        let (bit, value) = (bdds.variable(handed_on), values.of(bdds, target)?);
        laws.push(bdds.iff(bit, value)?);
    }
    let laws = bdds.all(laws)?;
    let is_event = |level| matches!(plan.variable(level), Variable::Event(_));
    let mut settling = Vec::new();
    for part in parts {
        if let Node::Until(_, goal) = plan.terms.node(part) {
            let (pending, reached) = (values.of(bdds, part)?, values.of(bdds, goal)?);
            let settled = bdds.choose(pending, reached, Bdd::TRUE)?;
            settling.push(bdds.and_exists(laws, settled, &is_event)?);
        }
    }
    Ok((bdds.and_exists(laws, Bdd::TRUE, &is_event)?, settling))
}

fn predecessors(bdds: &mut Bdds, steps: Bdd, targets: Bdd) -> Limited<Bdd> {
    let after = bdds.substitute(targets, &|bdds, level| Ok(bdds.variable(later(level))))?;
    bdds.and_exists(steps, after, &|level| level.0 % 2 == 1)
}

fn later(level: Level) -> Level {
    Level(level.0 + 1)
}
