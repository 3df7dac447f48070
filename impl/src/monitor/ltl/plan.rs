//! Cuts a formula into pieces and independent groups, and orders its variables.

use super::bdd::Level;
use super::limits::{Limited, MAX_EVENTS, MAX_TEMPORAL_OPERATORS, TooLarge};
use super::term::{Node, Term, Terms, Variable};
use crate::indexed::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use rvmt_spec::monitor::Formula;

/// A formula as the conjunction of `groups`, or as the negation of that.
pub(super) struct Plan {
    pub terms: Terms,
    pub whole: Term,
    /// No two share a variable.
    pub groups: Vec<Term>,
    order: IndexSet<Variable>,
}

impl Plan {
    pub(super) fn new(formula: &Formula) -> Limited<Plan> {
        let mut terms = Terms::new();
        let written = terms.translate(formula);
        let variables = terms.variables(written);
        let events = variables.iter().filter(|it| matches!(it, Variable::Event(_))).count();
        if events > MAX_EVENTS || variables.len() - events > MAX_TEMPORAL_OPERATORS {
            return Err(TooLarge);
        }
        let whole = spread(&mut terms, written, &mut { MAX_TEMPORAL_OPERATORS });
        let groups = independent(&mut terms, whole.positive());
        let order = order(&terms, whole).into_iter().collect();
        Ok(Plan { terms, whole, groups, order })
    }

    /// The level of a variable. The next level is free for its value one position later.
    pub(super) fn level(&self, variable: Variable) -> Level {
        Level(
            2 * self.order.get_index_of(&variable).expect("every variable is in the order") as u32,
        )
    }

    pub(super) fn variable(&self, level: Level) -> Variable {
        self.order[level.0 as usize / 2]
    }

    pub(super) fn level_count(&self) -> usize {
        2 * self.order.len()
    }

    /// The levels of the promises and memories within a term.
    pub(super) fn links(&self, term: Term) -> Vec<Level> {
        let variables = self.terms.variables(term).into_iter();
        variables.filter(|it| !matches!(it, Variable::Event(_))).map(|it| self.level(it)).collect()
    }
}

/// The terms whose conjunction a term is. One without temporal operators stays whole.
pub(super) fn conjuncts(terms: &Terms, term: Term) -> Vec<Term> {
    let (mut found, mut open) = (Vec::new(), vec![term]);
    while let Some(term) = open.pop() {
        match terms.node(term) {
            Node::And(a, b) if terms.is_temporal(term) && !term.is_negated() => open.extend([b, a]),
            _ => found.push(term),
        }
    }
    found
}

/// Turns `G(a && b)` into `G a && G b`, and likewise `F` and `X`, under the outer Boolean operators, within an allowance.
fn spread(terms: &mut Terms, term: Term, allowance: &mut usize) -> Term {
    let positive = match terms.node(term) {
        _ if !terms.is_temporal(term) => return term,
        Node::And(a, b) => {
            let (a, b) = (spread(terms, a, allowance), spread(terms, b, allowance));
            terms.and(a, b)
        }
        Node::Iff(a, b) => {
            let (a, b) = (spread(terms, a, allowance), spread(terms, b, allowance));
            terms.add(Node::Iff(a, b))
        }
        Node::Next(body) => {
            let body = spread(terms, body, allowance);
            next(terms, body, allowance)
        }
        Node::Until(Term::TRUE, goal) => {
            let cases = disjuncts(terms, goal, allowance);
            let never: Vec<Term> = cases.into_iter().map(|case| !terms.eventually(case)).collect();
            !terms.all(&never)
        }
        _ => return term,
    };
    positive.negated_if(term.is_negated())
}

/// `X term`, with the `X` moved inside `&&` and `||`.
fn next(terms: &mut Terms, term: Term, allowance: &mut usize) -> Term {
    match terms.node(term) {
        Node::And(a, b) if terms.is_temporal(term) && *allowance > 0 => {
            *allowance -= 1;
            let is_sum = term.is_negated();
            let [a, b] =
                [a, b].map(|it| next(terms, it.negated_if(is_sum), allowance).negated_if(is_sum));
            terms.and(a, b).negated_if(is_sum)
        }
        _ => terms.add(Node::Next(term)),
    }
}

/// Terms whose disjunction a term is. `a && (b || c)` gives two, but two sums are not multiplied.
fn disjuncts(terms: &mut Terms, term: Term, allowance: &mut usize) -> Vec<Term> {
    let Node::And(a, b) = terms.node(term) else { return vec![term] };
    if !terms.is_temporal(term) || *allowance == 0 {
        return vec![term];
    }
    if term.is_negated() {
        *allowance -= 1;
        return [disjuncts(terms, !a, allowance), disjuncts(terms, !b, allowance)].concat();
    }
    match (&disjuncts(terms, a, allowance)[..], &disjuncts(terms, b, allowance)[..]) {
        (&[left], right) => right.iter().map(|&right| terms.and(left, right)).collect(),
        (left, &[right]) => left.iter().map(|&left| terms.and(left, right)).collect(),
        _ => vec![term],
    }
}

fn independent(terms: &mut Terms, term: Term) -> Vec<Term> {
    let conjuncts = conjuncts(terms, term);
    let mut linked = UnionFind::new(conjuncts.len());
    let mut first_user = FxHashMap::default();
    for (index, &conjunct) in conjuncts.iter().enumerate() {
        for variable in terms.variables(conjunct) {
            linked.union(index, *first_user.entry(variable).or_insert(index));
        }
    }
    let mut groups = vec![Vec::new(); conjuncts.len()];
    for (index, conjunct) in conjuncts.into_iter().enumerate() {
        groups[linked.find(index)].push(conjunct);
    }
    groups.iter().filter(|members| !members.is_empty()).map(|members| terms.all(members)).collect()
}

/// The new variables of each piece go after the rarest one that it shares with earlier pieces.
fn order(terms: &Terms, whole: Term) -> Vec<Variable> {
    let (mut pieces, mut open) = (Vec::new(), vec![whole]);
    while let Some(term) = open.pop() {
        match terms.node(term) {
            Node::And(a, b) | Node::Iff(a, b) if terms.is_temporal(term) => open.extend([b, a]),
            _ => pieces.push(terms.variables(term)),
        }
    }
    let mut uses = FxHashMap::<Variable, usize>::default();
    pieces.iter().flatten().for_each(|&variable| *uses.entry(variable).or_default() += 1);
    let (mut order, mut placed) = (Vec::new(), IndexSet::default());
    for piece in pieces {
        let (new, old): (Vec<_>, Vec<_>) = piece.into_iter().partition(|&it| placed.insert(it));
        let rarest = old.iter().min_by_key(|variable| uses[variable]);
        let anchor = order.iter().position(|variable| Some(variable) == rarest);
        let place = anchor.map_or(order.len(), |index| index + 1);
        order.splice(place..place, new);
    }
    order
}
