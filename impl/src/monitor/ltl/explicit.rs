//! The whole automaton of a formula, with its states listed and a guard on each edge.

use super::bdd::Bdd;
use super::group::{Group, Samples};
use super::limits::{Limited, TooLarge};
use super::pieces::{NodeId, PieceId, Pieces};
use super::plan::Plan;
use super::satisfaction::Satisfaction;
use super::term::Variable;
use crate::bits::Bits;
use crate::indexed::IndexSet;
use crate::monitor::guard::choice;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{EventId, Id};
use rvmt_spec::monitor::{Automaton, AutomatonState, Edge, Formula, MissingEdge, StateId, Verdict};

/// The work that one event in a guard counts as, which keeps guards small enough to print.
const WORK_OF_AN_ATOM: usize = 20;

/// The letters that lead to each state, as functions of the events. It is sorted.
type Guards = Vec<(StateId, Bdd)>;

struct Lister {
    pieces: Pieces,
    samples: Samples,
    group: Group,
    max_states: usize,
    /// Each state's verdict and the start of its diagram. One with a final verdict has none.
    states: IndexSet<(Verdict, Option<NodeId>)>,
    guards: FxHashMap<NodeId, Guards>,
}

pub(in crate::monitor) fn explicit(formula: &Formula, max_states: usize) -> Limited<Automaton> {
    let mut pieces = Pieces::new(Plan::new(formula)?);
    let whole = pieces.plan.whole;
    let group = Group::new(&mut pieces, whole, true)?;
    let start = pieces.start(PieceId(0));
    let (samples, entry) = (Samples::new(&pieces), pieces.entry(start)?);
    let (states, guards) = Default::default();
    let mut lister = Lister { pieces, samples, group, max_states, states, guards };
    // No verdict is given before the first letter, so a later state with the same edges will do.
    lister.guards(entry)?;
    let twin = lister.states.iter().find(|state| state.1 == Some(entry));
    let initial = lister.state(twin.map_or(Verdict::CurrentlyTrue, |twin| twin.0), Some(entry))?;
    let (mut states, mut edges) = (Vec::new(), Vec::new());
    while let Some(&(verdict, entry)) = lister.states.get_index(states.len()) {
        let from = StateId::new(states.len());
        states.push(AutomatonState { name: format!("s{}", from.0), verdict });
        for (to, letters) in entry.map_or(Ok([(from, Bdd::TRUE)].into()), |it| lister.guards(it))? {
            edges.push(Edge { from, guard: lister.formula(letters)?, to, verdict: None });
        }
    }
    Ok(Automaton { states, initial, edges, missing: MissingEdge::False })
}

impl Lister {
    fn state(&mut self, verdict: Verdict, entry: Option<NodeId>) -> Limited<StateId> {
        let id = StateId::new(self.states.insert_full((verdict, entry)).0);
        if self.states.len() > self.max_states { Err(TooLarge) } else { Ok(id) }
    }

    fn guards(&mut self, node: NodeId) -> Limited<Guards> {
        let guards = match (self.guards.get(&node), self.pieces.tested(node)) {
            (Some(known), _) => return Ok(known.clone()),
            (None, Some(event)) => self.guards_of_test(node, event)?,
            (None, None) => {
                let Lister { pieces, samples, group, .. } = self;
                let satisfaction =
                    group.satisfaction(pieces, samples, &[node], Satisfaction::OPEN)?;
                let verdict = satisfaction.verdict(false);
                let entry = (!verdict.is_final()).then(|| self.pieces.entry(node)).transpose()?;
                [(self.state(verdict, entry)?, Bdd::TRUE)].into()
            }
        };
        self.pieces.bdds.spend(guards.len())?;
        Ok(self.guards.entry(node).or_insert(guards).clone())
    }

    fn guards_of_test(&mut self, test: NodeId, event: u32) -> Limited<Guards> {
        let mut side = |value| self.pieces.branch(test, value).and_then(|next| self.guards(next));
        let (low, high) = (side(false)?, side(true)?);
        let event = self.pieces.bdds.variable(self.pieces.plan.level(Variable::Event(event)));
        let letters = |side: &Guards, to| {
            side.binary_search_by_key(&to, |&(to, _)| to).map_or(Bdd::FALSE, |found| side[found].1)
        };
        let guard =
            |to| Ok((to, self.pieces.bdds.choose(event, letters(&high, to), letters(&low, to))?));
        let targets: Bits = low.iter().chain(&high).map(|(to, _)| to.index()).collect();
        targets.iter().map(StateId::new).map(guard).collect()
    }

    fn formula(&mut self, letters: Bdd) -> Limited<Formula> {
        if letters.is_constant() {
            return Ok(Formula::Constant(letters == Bdd::TRUE));
        }
        self.pieces.bdds.spend(WORK_OF_AN_ATOM)?;
        let (level, [low, high]) = self.pieces.bdds.top(letters);
        let Variable::Event(event) = self.pieces.plan.variable(level) else {
            unreachable!("a guard depends on events alone")
        };
        Ok(choice(EventId(event), self.formula(low)?, self.formula(high)?))
    }
}
