//! The claims about whole state spaces.

use super::space::{Expansion, Explorer, Space};
use super::table::{Global, InteractionId, Table, Trait};
use super::theory::Definitions;
use super::{Claim, Counterexample, Cut, Report, Scope, Stopped};
use rvmt_impl::refine;
use rvmt_lang::aut::print_formula;
use rvmt_spec::claims::{self, Steps};
use rvmt_spec::lts::{Equivalence, distinguishes};
use rvmt_spec::transform::{Composite, Guards, StateOf, Step, Transformed, Windowed};
use std::convert::Infallible;

/// Up to this many pairs of states, the specification's own fixed point decides bisimilarity.
const PLAIN_PAIRS: usize = 400;

/// The work that the specification may spend on confirming a distinguishing formula.
const CONFIRMATION_WORK: usize = 20_000_000;

/// A lemma that fails in a state, or in this step from it.
type Broken = (Claim, Option<Step<InteractionId>>);

pub(super) fn check(
    theory: &dyn Definitions,
    global: Global,
    explorer: Explorer,
    report: &mut Report,
) -> Result<(), Stopped> {
    report.coverage.global = global.space.size();
    report.traits.priorities = global.space.notes.contains_key(&Trait::Priorities);
    // Each system is at least as large as the one before it, so a cut ends them all.
    let mut cut = global.space.cut;
    if cut.is_none() {
        let table = global.partial(&|system, q| theory.successors(system, q), explorer)?;
        report.coverage.partial = table.space.size();
        report.traits.concurrency = table.space.notes.contains_key(&Trait::Concurrency);
        report.traits.transfer = table.space.notes.contains_key(&Trait::Transfer);
        cut = table.space.cut;
        if cut.is_none() {
            let mut checker =
                Checker { theory, global: &global.space.lts, table: &table, explorer, report };
            checker.partial();
            cut = checker.transformation().err();
        }
    }
    report.conclude(Scope::Partial, cut);
    report.conclude(Scope::Transformed, cut);
    Ok(())
}

struct Checker<'a> {
    theory: &'a dyn Definitions,
    global: &'a Steps<InteractionId>,
    table: &'a Table<'a>,
    explorer: Explorer<'a>,
    report: &'a mut Report,
}

impl Checker<'_> {
    fn partial(&mut self) {
        let mut formula = None;
        let decide = |left: &_, right: &_| decide(self.table, left, right, &mut formula);
        if !claims::partial_is_bisimilar(self.global, &self.table.space.lts, decide) {
            let counterexample = Counterexample { formula, ..Counterexample::default() };
            self.report.refute(Claim::Bisimilarity, counterexample);
        }
        self.report.conclude(Scope::Partial, None);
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
        if !claims::theorem_2(self.global, windowed, &space.lts, decide) {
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
