//! The claims about whole state spaces.

use super::report::step_name;
use super::space::{Expansion, Explorer, Space};
use super::table::{Global, InteractionId, Semantics, Table, Trait};
use super::theory::Definitions;
use super::{Claim, Counterexample, Cut, Finding, Report, Scope, Stopped};
use rvmt_impl::refine;
use rvmt_lang::aut::print_formula;
use rvmt_spec::claims::{self, Steps};
use rvmt_spec::lts::{Equivalence, distinguishes};
use rvmt_spec::semantics::Interaction;
use rvmt_spec::system::System;
use rvmt_spec::transform::{Composite, Guards, StateOf, Step, Transformed, Windowed};
use std::convert::Infallible;

/// Up to this many pairs of states, the specification's own fixed point decides bisimilarity.
const PLAIN_PAIRS: usize = 400;

/// The work that the specification may spend on confirming a distinguishing formula.
const CONFIRMATION_WORK: usize = 20_000_000;

/// A lemma that fails in a state, or in this step from it.
type Broken = (Claim, Option<Step<InteractionId>>);

/// Gives a run after which two steps can overlap, if it has come across one.
pub(super) fn check(
    theory: &dyn Definitions,
    system: &System,
    explorer: Explorer,
    report: &mut Report,
) -> Result<Option<Vec<Step<Interaction>>>, Stopped> {
    let global = &Global::explore(system, explorer)?;
    report.coverage.global = global.space.size();
    report.traits.priorities = global.space.notes.contains_key(&Trait::Priorities);
    // Each system is at least as large as the one before it, so a cut ends them all.
    let is_stuck = report.coverage.global.transitions == 0;
    let (mut cut, mut to_overlap) =
        (global.space.cut.or(is_stuck.then_some(Cut::NoInteraction)), None);
    if cut.is_none() {
        let literal: Semantics = &|q| theory.literal(system, q);
        let literal =
            Some(literal).filter(|_| !report.inapplicable.contains_key(&Claim::Agreement));
        let table = &global.partial(&|q| theory.partial(system, q), literal, explorer)?;
        report.coverage.partial = table.space.size();
        to_overlap = table.run_to(Trait::Concurrency);
        report.traits.concurrency = to_overlap.is_some();
        report.traits.transfer = table.space.notes.contains_key(&Trait::Transfer);
        cut = table.space.cut;
        if cut.is_none() {
            let mut checker = Checker { theory, global, table, explorer, report };
            checker.partial(literal)?;
            cut = checker.transformation().err();
        }
    }
    report.conclude(Scope::Partial, cut);
    report.conclude(Scope::Transformed, cut);
    Ok(to_overlap)
}

struct Checker<'a> {
    theory: &'a dyn Definitions,
    global: &'a Global<'a>,
    table: &'a Table<'a>,
    explorer: Explorer<'a>,
    report: &'a mut Report,
}

impl Checker<'_> {
    fn partial(&mut self, literal: Option<Semantics>) -> Result<(), Stopped> {
        let finding = self.bisimilarity(self.table);
        self.report.findings.insert(Claim::Bisimilarity, finding.clone());
        let Some(literal) = literal else { return Ok(()) };
        let (size, finding) = match self.table.run_to(Trait::Disagreement) {
            // Definition 6 gave the same transitions in every state, so this is its table too.
            None => (self.table.space.size(), finding),
            Some(run) => {
                let run = run.iter().map(|step| step_name(self.table.system, step)).collect();
                self.report.refute(Claim::Agreement, Counterexample { run, ..Default::default() });
                let table = self.global.partial(literal, None, self.explorer)?;
                (table.space.size(), self.bisimilarity(&table))
            }
        };
        self.report.coverage.literal = size;
        self.report.findings.insert(Claim::Definition6, finding);
        self.report.settle(Claim::Agreement, None);
        Ok(())
    }

    fn bisimilarity(&self, table: &Table) -> Finding {
        if let Some(cut) = table.space.cut {
            return Finding::Inconclusive(cut);
        }
        let mut formula = None;
        let decide = |left: &_, right: &_| decide(table, left, right, &mut formula);
        match claims::partial_is_bisimilar(&self.global.space.lts, &table.space.lts, decide) {
            true => Finding::Holds,
            false => Finding::Fails(Counterexample { formula, ..Counterexample::default() }),
        }
    }

    fn transformation(&mut self) -> Result<(), Cut> {
        let (table, window) = (self.table, self.report.coverage.window);
        let windowed: Space<_, Broken> = self.explore(Windowed::initial(table), |q| Expansion {
            moves: q.moves(table, window),
            notes: Vec::new(),
        });
        self.report.coverage.windowed = windowed.size();
        windowed.cut.map_or(Ok(()), Err)?;
        Guards::ALL.into_iter().try_for_each(|guards| {
            self.variant(&Transformed { system: table, guards, window }, &windowed.lts)
        })
    }

    fn variant(
        &mut self,
        b_r: &Transformed<Table>,
        windowed: &Steps<InteractionId>,
    ) -> Result<(), Cut> {
        let (theory, guards) = (self.theory, Some(b_r.guards));
        let space = self.explore(b_r.initial(), |q| expand(theory, b_r, q));
        self.report.coverage.transformed.push(space.size());
        for (&(claim, last), &state) in &space.notes {
            let run =
                space.run_to(state).into_iter().chain(last).map(|step| self.table.name(&step));
            self.report.refute(claim, Counterexample { run: run.collect(), formula: None, guards });
        }
        space.cut.map_or(Ok(()), Err)?;
        let mut formula = None;
        let decide = |left: &_, right: &_| decide(self.table, left, right, &mut formula);
        if !claims::theorem_2(&self.global.space.lts, windowed, &space.lts, decide) {
            self.report
                .refute(Claim::Theorem2, Counterexample { run: Vec::new(), formula, guards });
        }
        Ok(())
    }

    fn explore<S: std::hash::Hash + Send + Sync>(
        &self,
        initial: S,
        expand: impl Fn(&S) -> Expansion<Step<InteractionId>, S, Broken> + Sync,
    ) -> Space<Step<InteractionId>, Broken> {
        let Ok(space) = self.explorer.explore(initial, |q| Ok::<_, Infallible>(expand(q)), |_| ());
        space
    }
}

/// The transitions from a state of Bʳ, and the lemmas that fail there.
fn expand<'a>(
    theory: &dyn Definitions,
    b_r: &Transformed<Table<'a>>,
    q: &StateOf<Table<'a>>,
) -> Expansion<Step<InteractionId>, StateOf<Table<'a>>, Broken> {
    let moves = theory.on_table(b_r, q);
    let raising =
        moves.iter().filter(|(_, next)| b_r.guards.upd && !claims::lemma_5(&q.rgt, &next.rgt));
    let mut notes: Vec<Broken> = raising.map(|(step, _)| (Claim::Lemma5, Some(*step))).collect();
    if !claims::lemma_6(q, &|q| theory.on_table(b_r, q)) {
        notes.push((Claim::Lemma6, None));
    }
    if !claims::lemma_7(b_r, q, &moves) {
        notes.push((Claim::Lemma7, None));
    }
    let bounded = |(step, next): (_, StateOf<Table>)| {
        (step, Composite { rgt: next.rgt.forget_delivered(), ..next })
    };
    Expansion { moves: moves.into_iter().map(bounded).collect(), notes }
}

/// Whether two systems are weakly bisimilar. If not, `formula` gets a confirmed reason.
fn decide(
    table: &Table,
    left: &Steps<InteractionId>,
    right: &Steps<InteractionId>,
    formula: &mut Option<String>,
) -> bool {
    let is_bisimilar = if left.graph.node_count() * right.graph.node_count() <= PLAIN_PAIRS {
        claims::observationally_equivalent(left, right)
    } else {
        // Branching bisimilarity is cheaper to decide, and implies weak.
        refine::equivalent(left, right, Equivalence::Branching)
            || refine::equivalent(left, right, Equivalence::Weak)
    };
    if !is_bisimilar {
        *formula = refine::distinguish(left, right, Equivalence::Weak)
            .filter(|found| distinguishes(found, left, right, Equivalence::Weak, CONFIRMATION_WORK))
            .map(|found| print_formula(&found, |step| table.name(step)));
    }
    is_bisimilar
}
