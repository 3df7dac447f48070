//! Cuts a formula into clauses, and chooses the cheapest kind for each.

use super::clause::Clause;
use super::instant::{Instant, Window};
use super::numbered::Numbered;
use super::past::Past;
use super::progression::Progression;
use super::response::Response;
use super::term::{Node, Term, Terms};
use crate::monitor::automaton::VERDICTS;
use crate::monitor::ltl::TooLarge;
use rvmt_spec::monitor::{AnyLogic, Formula, Logic, Mtl, Verdict};

/// How the verdicts of clauses give that of the formula.
#[derive(Clone)]
pub(super) enum Circuit {
    Clause(usize),
    All(Vec<Circuit>),
    Any(Vec<Circuit>),
    Iff(Box<[Circuit; 2]>),
}

#[derive(Clone)]
pub(super) struct Plan {
    pub terms: Terms,
    pub past: Past,
    pub clauses: Vec<Clause>,
    /// `None` if the verdict is the worst of all clauses.
    pub circuit: Option<Circuit>,
}

struct Planner {
    terms: Terms,
    clauses: Vec<Clause>,
    event_count: usize,
    /// The terms that clauses read.
    roots: Vec<Term>,
    blamed: Vec<Term>,
}

impl Plan {
    /// `grain` is the least time between two instants.
    pub(super) fn new(
        logic: &AnyLogic,
        event_count: usize,
        grain: Instant,
    ) -> Result<Plan, TooLarge> {
        let (clauses, roots, blamed) = Default::default();
        let mut planner = Planner { terms: Terms::new(), clauses, event_count, roots, blamed };
        let circuit = match logic {
            AnyLogic::Unbounded(logic) => planner.unbounded(logic)?,
            AnyLogic::Bounded(bounded) => planner.formula(&bounded.formula, false)?,
            _ => unreachable!("there is no other logic"),
        };
        let Planner { terms, clauses, roots, blamed, .. } = planner;
        let past = Past::new(&terms, &terms.bottom_up(roots), &blamed, grain);
        Ok(Plan { terms, past, clauses, circuit: Some(circuit).filter(|it| !it.is_conjunction()) })
    }
}

impl Planner {
    fn formula(&mut self, formula: &Mtl, is_negated: bool) -> Result<Circuit, TooLarge> {
        if let Some(plain) = formula.unbounded() {
            let plain = if is_negated { Formula::Not(Box::new(plain)) } else { plain };
            return self.unbounded(&Logic::Ltl(plain));
        }
        let (is_all, a, a_is_negated, b) = match formula {
            Mtl::Not(a) => return self.formula(a, !is_negated),
            Mtl::And(a, b) => (!is_negated, a, is_negated, b),
            Mtl::Or(a, b) => (is_negated, a, is_negated, b),
            Mtl::Implies(a, b) => (is_negated, a, !is_negated, b),
            Mtl::Iff(a, b) => {
                return Ok(Circuit::Iff(Box::new([
                    self.formula(a, false)?,
                    self.formula(b, is_negated)?,
                ])));
            }
            _ => return Ok(self.temporal(formula, is_negated)),
        };
        let inputs = vec![self.formula(a, a_is_negated)?, self.formula(b, is_negated)?];
        Ok(if is_all { Circuit::All(inputs) } else { Circuit::Any(inputs) })
    }

    fn unbounded(&mut self, logic: &Logic) -> Result<Circuit, TooLarge> {
        Ok(self.add(Clause::Unbounded(Box::new(Numbered::new(logic, self.event_count)?))))
    }

    fn temporal(&mut self, formula: &Mtl, is_negated: bool) -> Circuit {
        let term = self.terms.translate(formula).negated_if(is_negated);
        match self.terms.node(term) {
            Node::Until(Term::TRUE, failure, Window::ALL) if term.is_negated() => {
                let (mut open, mut inputs) = (vec![(Term::TRUE, !failure)], Vec::new());
                while let Some((trigger, body)) = open.pop() {
                    inputs.extend(self.always(trigger, body, &mut open));
                }
                Circuit::All(inputs)
            }
            _ => self.general(term),
        }
    }

    /// The clause `G(trigger -> body)`, unless it can be cut into smaller ones, which go to `open`.
    fn always(
        &mut self,
        trigger: Term,
        body: Term,
        open: &mut Vec<(Term, Term)>,
    ) -> Option<Circuit> {
        let terms = &mut self.terms;
        match terms.node(body) {
            _ if terms.is_past(body) => {
                let term = !terms.and(trigger, !body);
                let within = terms.within([!term]).into_iter();
                let is_since =
                    |it: &Term| !it.is_negated() && matches!(terms.node(*it), Node::Since(..));
                let blamed: Vec<Term> = within.filter(is_since).collect();
                self.roots.push(term);
                self.blamed.extend(&blamed);
                return Some(self.add(Clause::Invariant(term, blamed)));
            }
            Node::And(a, b) if !body.is_negated() => open.extend([(trigger, b), (trigger, a)]),
            Node::And(a, b) if terms.is_past(a) => open.push((terms.and(trigger, a), !b)),
            Node::And(a, b) if terms.is_past(b) => open.push((terms.and(trigger, b), !a)),
            Node::Until(hold, goal, window) if terms.is_past(hold) && terms.is_past(goal) => {
                self.roots.extend([trigger, hold, goal]);
                let is_negated = body.is_negated();
                return Some(self.add(Clause::Response(Response {
                    trigger,
                    hold,
                    goal,
                    window,
                    is_negated,
                })));
            }
            _ => {
                let failure = terms.and(trigger, !body);
                let term = !terms.add(Node::Until(Term::TRUE, failure, Window::ALL));
                return Some(self.general(term));
            }
        }
        None
    }

    fn general(&mut self, term: Term) -> Circuit {
        self.roots.push(term);
        let progression = Progression::new(&mut self.terms, term);
        self.add(Clause::General(Box::new(progression)))
    }

    fn add(&mut self, clause: Clause) -> Circuit {
        self.clauses.push(clause);
        Circuit::Clause(self.clauses.len() - 1)
    }
}

impl Circuit {
    pub(super) fn verdict(&self, of_clause: &dyn Fn(usize) -> Verdict) -> Verdict {
        let verdict = |input: &Circuit| input.verdict(of_clause);
        match self {
            Circuit::Clause(clause) => of_clause(*clause),
            Circuit::All(inputs) => inputs.iter().map(verdict).fold(Verdict::True, Verdict::min),
            Circuit::Any(inputs) => inputs.iter().map(verdict).fold(Verdict::False, Verdict::max),
            Circuit::Iff(pair) => {
                let (a, b) = (verdict(&pair[0]), verdict(&pair[1]));
                a.min(b).max(VERDICTS[3 - a.max(b) as usize])
            }
        }
    }

    fn is_conjunction(&self) -> bool {
        match self {
            Circuit::Clause(_) => true,
            Circuit::All(inputs) => inputs.iter().all(Circuit::is_conjunction),
            Circuit::Any(_) | Circuit::Iff(_) => false,
        }
    }
}
