//! Any term, as a residue that each position rewrites.

use super::ageing::{aged, next_change};
use super::instant::{Cause, Instant, NEVER, Origin, Window};
use super::join::{family, joined, pair};
use super::past::Past;
use super::residue::{Join, Obligation, Residue, TIMELESS};
use super::simplify::simplified;
use super::term::{Node, Term, Terms};
use crate::monitor::ltl::{MAX_WORK, TooLarge};
use rvmt_spec::monitor::Verdict;

/// What is compiled of one term.
#[derive(Clone)]
pub(super) struct Progression {
    /// The term, as an obligation before the first position.
    start: Obligation,
    /// The past operators over terms that look ahead, each after its operands.
    remembering: Vec<Term>,
    /// The values of nodes at the position in hand, and the nodes that have one.
    values: Vec<Option<Residue>>,
    valued: Vec<Term>,
}

/// The state of one instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    demand: Residue,
    /// For `Y a`, the last value of a. For `a S b`, the "or" over the positions so far of: b there,
    /// a since then, and an obligation of this operator, which holds while its window is open.
    memories: Box<[Residue]>,
}

/// The work on one position.
struct Position<'a> {
    terms: &'a Terms,
    past: &'a Past,
    here: Origin,
    values: &'a mut [Option<Residue>],
    valued: &'a mut Vec<Term>,
    work: usize,
}

impl Progression {
    pub(super) fn new(terms: &mut Terms, term: Term) -> Progression {
        let remembers = |part: &Term| {
            matches!(terms.node(*part), Node::Yesterday(_) | Node::Since(..))
                && !terms.is_past(*part)
        };
        let remembering = terms.bottom_up([term]).into_iter().filter(remembers).collect();
        // Starting `G a` as itself lets an instance come back to its first state.
        let term = match terms.node(term) {
            Node::Until(_, _, Window::ALL) => term,
            _ => terms.add(Node::Next(term)),
        };
        let start = Obligation { term, is_open: true, origin: TIMELESS, cause: Cause::NONE };
        Progression { start, remembering, values: vec![None; terms.len()], valued: Vec::new() }
    }

    pub(super) fn start(&self) -> Progress {
        let memories = self.remembering.iter().map(|_| Residue::known(false)).collect();
        Progress { demand: Residue::Owed(self.start), memories }
    }

    pub(super) fn is_fresh(&self, progress: &Progress) -> bool {
        progress.demand == Residue::Owed(self.start)
            && progress.memories.iter().all(|it| it.is(false))
    }

    pub(super) fn read(
        &mut self,
        progress: &mut Progress,
        terms: &Terms,
        past: &Past,
        here: Origin,
    ) -> Result<(), TooLarge> {
        let (values, valued) = (&mut self.values, &mut self.valued);
        valued.drain(..).for_each(|term| values[term.index()] = None);
        let mut position = Position { terms, past, here, values, valued, work: 0 };
        for (&term, memory) in self.remembering.iter().zip(&mut progress.memories) {
            *memory = simplified(position.remember(term, memory.take()))?;
        }
        progress.demand = simplified(position.progress(progress.demand.take()))?;
        if position.work > MAX_WORK { Err(TooLarge) } else { Ok(()) }
    }
}

impl Progress {
    pub(super) fn verdict(&self) -> Verdict {
        match self.demand {
            Residue::Known(true, _) => Verdict::True,
            Residue::Known(false, _) => Verdict::False,
            _ if self.demand.holds_now() => Verdict::CurrentlyTrue,
            _ => Verdict::CurrentlyFalse,
        }
    }

    /// The position that a failure goes back to.
    pub(super) fn culprit(&self) -> Cause {
        if let Residue::Known(false, cause) = self.demand { cause } else { Cause::NONE }
    }

    pub(super) fn pass(&mut self, terms: &Terms, now: Instant) {
        for residue in self.memories.iter_mut().chain([&mut self.demand]) {
            if next_change(residue, terms) <= now {
                *residue = aged(residue.take(), terms, now, NEVER);
            }
        }
    }

    /// The next instant at which a window opens or closes.
    pub(super) fn wake_time(&self, terms: &Terms) -> Instant {
        self.residues().map(|residue| next_change(residue, terms)).min().unwrap_or(NEVER)
    }

    pub(super) fn residues(&self) -> impl Iterator<Item = &Residue> {
        self.memories.iter().chain([&self.demand])
    }

    /// Makes `now` instant 0.
    pub(super) fn rebase(&mut self, now: Instant) {
        self.memories.iter_mut().chain([&mut self.demand]).for_each(|residue| residue.rebase(now));
    }
}

impl Position<'_> {
    /// The value of a term here, as a demand on the positions after this one.
    fn value(&mut self, term: Term) -> Residue {
        if self.terms.is_past(term) {
            return Residue::known(self.past.holds(term));
        }
        if self.values[term.index()].is_none() && self.work <= MAX_WORK {
            let value = self.value_of_node(term.positive());
            self.keep(term, value);
        }
        match &self.values[term.index()] {
            Some(value) if self.work <= MAX_WORK => {
                self.work += value.size();
                value.clone().negated_if(term.is_negated())
            }
            _ => Residue::known(false),
        }
    }

    fn keep(&mut self, term: Term, value: Residue) {
        self.values[term.index()] = Some(value);
        self.valued.push(term);
    }

    fn value_of_node(&mut self, term: Term) -> Residue {
        match self.terms.node(term) {
            Node::And(a, b) => self.both(a, b),
            Node::Iff(a, b) => pair(Join::Any, self.both(a, b), self.both(!a, !b), NEVER),
            Node::Next(_) => Residue::Owed(self.obligation(term)),
            Node::Until(..) => self.expand(self.obligation(term), NEVER),
            _ => unreachable!("the others are worked out first"),
        }
    }

    fn both(&mut self, a: Term, b: Term) -> Residue {
        match self.value(a) {
            known @ Residue::Known(false, _) => known,
            a => pair(Join::All, a, self.value(b), NEVER),
        }
    }

    fn obligation(&self, term: Term) -> Obligation {
        let window = self.terms.window(term);
        let origin = if window == Window::ALL { TIMELESS } else { self.here.instant };
        Obligation { term, is_open: window.from == 0, origin, cause: self.here.cause }
    }

    /// Works out the value of a past operator, and gives its new memory.
    fn remember(&mut self, term: Term, memory: Residue) -> Residue {
        let before = self.progress(memory);
        let (value, memory) = match self.terms.node(term) {
            Node::Since(a, b, _) => {
                let new =
                    pair(Join::All, self.value(b), Residue::Owed(self.obligation(term)), NEVER);
                let memory =
                    pair(Join::Any, pair(Join::All, before, self.value(a), NEVER), new, NEVER);
                let mut is_open = |it: Obligation, _| match it.term == term {
                    true => Residue::known(it.is_open),
                    false => Residue::Owed(it),
                };
                let mut value = memory.clone();
                substitute(&mut value, NEVER, &mut is_open);
                (value, memory)
            }
            Node::Yesterday(a) => (before, self.value(a)),
            _ => unreachable!("only past operators remember"),
        };
        self.keep(term, value);
        memory
    }

    fn progress(&mut self, mut residue: Residue) -> Residue {
        substitute(&mut residue, NEVER, &mut |obligation, newest| self.expand(obligation, newest));
        residue
    }

    /// a U b = (b, if the window is open) ∨ (a ∧ a U b from the next position on).
    fn expand(&mut self, obligation: Obligation, newest: Instant) -> Residue {
        let (is_negated, node) = (obligation.term.is_negated(), self.terms.node(obligation.term));
        // What `G a` demands here is caused here, and what `F a` demands by the position of `F`.
        let mut operand = |term: Term| match self.value(term.negated_if(is_negated)) {
            value @ (Residue::Owed(_) | Residue::Joined(..))
                if is_negated && !matches!(node, Node::Next(_)) =>
            {
                value
            }
            value => value.blamed_on(obligation.cause),
        };
        match node {
            Node::Next(a) => operand(a),
            Node::Until(a, b, _) => {
                let goes_on = pair(
                    Join::All.negated_if(is_negated),
                    operand(a),
                    Residue::Owed(obligation),
                    newest,
                );
                match obligation.is_open {
                    true => pair(Join::Any.negated_if(is_negated), operand(b), goes_on, newest),
                    false => goes_on,
                }
            }
            _ => Residue::Owed(obligation),
        }
    }
}

/// Replaces each obligation, and says whether that changed any. `by` also gets the newest origin of
/// the family around it.
fn substitute(
    residue: &mut Residue,
    newest: Instant,
    by: &mut dyn FnMut(Obligation, Instant) -> Residue,
) -> bool {
    let is_changed = match residue {
        Residue::Known(..) => false,
        &mut Residue::Owed(obligation) => {
            *residue = by(obligation, newest);
            return !matches!(residue, Residue::Owed(same) if *same == obligation);
        }
        Residue::Joined(_, members) => {
            members.iter_mut().fold(false, |any, member| substitute(member, newest, by) | any)
        }
        Residue::Family(_, body, origins) => {
            substitute(body, origins[origins.len() - 1].instant, by)
        }
    };
    if is_changed {
        *residue = match residue.take() {
            Residue::Joined(join, members) => joined(join, members, newest),
            Residue::Family(join, body, origins) => family(join, *body, origins, newest),
            other => other,
        };
    }
    is_changed
}
