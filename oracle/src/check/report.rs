//! What a check finds.

use rvmt_spec::semantics::{Failure, Interaction};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Guards, Step};
use std::collections::BTreeMap;
use std::fmt;

macro_rules! claims {
    ($($variant:ident $scope:ident $name:literal $statement:literal;)*) => {
        /// A claim of the paper.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Claim {
            $(#[doc = $statement] $variant,)*
        }

        const CLAIMS: &[(Claim, Scope, &str, &str)] =
            &[$((Claim::$variant, Scope::$scope, $name, $statement),)*];
    };
}

claims! {
    Bisimilarity Partial "Bisimilarity" "the partial-state system is weakly bisimilar to the global one";
    Property1 Traces "Property 1" "a trace and its witness have the same interactions";
    Property2 Traces "Property 2" "a trace has exactly one witness";
    Monotonicity Traces "Monotonicity" "RGT only ever extends its output";
    Lemma1 Traces "Lemma 1" "acc is as long as the witness";
    Lemma2 Traces "Lemma 2" "the global states of acc come first and form a run";
    Proposition1 Traces "Proposition 1" "RGT gives a run of the global system";
    Lemma3 Traces "Lemma 3" "acc ends in the trace's last state";
    Lemma4 Traces "Lemma 4" "acc has the trace's interactions";
    Theorem1 Traces "Theorem 1" "RGT gives all of the witness that is known";
    Proposition2 Traces "Proposition 2" "the RGT atom holds acc";
    Delivery Traces "Delivery" "the RGT atom delivers the witness, in order and rightly labelled";
    Lemma5 Transformed "Lemma 5" "no flag rises while others are up";
    Lemma6 Transformed "Lemma 6" "deliveries lead to a stable state";
    Lemma7 Transformed "Lemma 7" "a stable state enables all that the original does";
    Theorem2 Transformed "Theorem 2" "the transformed system is weakly bisimilar to the original";
    Definition6 Partial "Definition 6" "the partial-state system, as printed, is weakly bisimilar to the global one";
    Agreement Partial "Agreement" "without priorities, rvmt's partial-state system is the printed one";
}

/// What a claim ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All partial-state traces up to a depth, and some long random ones.
    Traces,
    /// The states of the global and partial-state systems.
    Partial,
    /// The states of the transformed system under a window, in each variant of its guards.
    Transformed,
}

impl Claim {
    /// The claims on Definition 6 as printed, which apply only to a system without priorities.
    pub const LITERAL: [Claim; 2] = [Claim::Definition6, Claim::Agreement];

    /// The claims about any system, in the paper's order.
    pub fn all() -> impl Iterator<Item = Claim> {
        CLAIMS.iter().map(|row| row.0).filter(|claim| !Claim::LITERAL.contains(claim))
    }

    /// What it ranges over.
    pub fn scope(self) -> Scope {
        CLAIMS[self as usize].1
    }

    /// Its name, such as `Lemma 2`.
    pub fn name(self) -> &'static str {
        CLAIMS[self as usize].2
    }

    /// What it says, in a few words.
    pub fn statement(self) -> &'static str {
        CLAIMS[self as usize].3
    }
}

/// The result for one claim.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    Holds,
    Fails(Counterexample),
    Inconclusive(Cut),
}

/// Why a check was cut short, or had too little in it to refute a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cut {
    #[error("more than {0} states")]
    States(usize),
    #[error("more than {0} transitions")]
    Transitions(usize),
    #[error("more than {0} traces")]
    Traces(usize),
    #[error("interrupted")]
    Interrupted,
    #[error("no interaction can start")]
    NoInteraction,
    #[error("no trace completes a step")]
    NoCompletion,
    #[error("no trace has steps that overlap")]
    NoOverlap,
    #[error("no trace has β steps out of order")]
    NoOvertaking,
    #[error("no trace completes two steps at once")]
    NoDoubleCompletion,
    #[error("a trace has no witness")]
    NoWitness,
    /// [`TimedPart::first`](rvmt_impl::TimedPart::first) names the cause.
    #[error("the model is timed, and the claims know no time")]
    Timed,
}

/// Why a claim says nothing about a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Inapplicable {
    #[error("the model has priority rules")]
    Rules,
    #[error("the model has a broadcast, and maximal progress is a priority")]
    MaximalProgress,
}

/// How a claim fails.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The shortest run that was found from the initial state to the failure. Empty if two
    /// systems differ.
    pub run: Vec<String>,
    /// Where two systems differ: a formula that the original satisfies and the other does not.
    pub formula: Option<String>,
    /// The variant of the RGT atom, if it takes part.
    pub guards: Option<Guards>,
}

/// The size of one system, as far as it was explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub states: usize,
    pub transitions: usize,
}

/// What a check went through.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    pub depth: usize,
    /// The traces up to that depth.
    pub traces: usize,
    pub random_traces: usize,
    /// The steps of the longest of those.
    pub random_length: usize,
    pub window: usize,
    pub global: Size,
    pub partial: Size,
    /// The partial-state system by Definition 6 to the letter, if that applies.
    pub literal: Size,
    /// The partial-state system under the window.
    pub windowed: Size,
    /// The variants that were reached, in the order of [`Guards::ALL`].
    pub transformed: Vec<Size>,
}

/// What really happens in some reachable state, without which the claims would say little.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traits {
    /// An interaction starts while another is still running.
    pub concurrency: bool,
    /// A connector changes a participant's variable.
    pub transfer: bool,
    /// A compound's priority rule holds back an enabled interaction.
    pub priorities: bool,
}

/// The result for one system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    pub findings: BTreeMap<Claim, Finding>,
    /// The claims that have no finding.
    pub inapplicable: BTreeMap<Claim, Inapplicable>,
    pub coverage: Coverage,
    pub traits: Traits,
}

/// A step has no result, so the system is outside the theory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stopped {
    pub failure: Failure,
    /// A run that ends in that step.
    pub run: Vec<String>,
    /// It may not be if a trace has led beyond the states that could be explored.
    pub is_shortest: bool,
}

impl Report {
    pub(super) fn new(window: usize) -> Report {
        let coverage = Coverage { window, ..Coverage::default() };
        Report {
            findings: BTreeMap::new(),
            inapplicable: BTreeMap::new(),
            coverage,
            traits: Traits::default(),
        }
    }

    /// The claims that fail.
    pub fn failures(&self) -> impl Iterator<Item = (Claim, &Counterexample)> {
        self.findings.iter().filter_map(|(claim, finding)| match finding {
            Finding::Fails(counterexample) => Some((*claim, counterexample)),
            _ => None,
        })
    }

    /// The number of claims that are inconclusive.
    pub fn inconclusive(&self) -> usize {
        self.findings.values().filter(|finding| matches!(finding, Finding::Inconclusive(_))).count()
    }

    /// Records a counterexample, unless the claim already has one that is as short.
    pub(super) fn refute(&mut self, claim: Claim, counterexample: Counterexample) {
        match self.findings.get(&claim) {
            Some(Finding::Fails(known)) if known.run.len() <= counterexample.run.len() => {}
            _ => drop(self.findings.insert(claim, Finding::Fails(counterexample))),
        }
    }

    /// Ends the search in a scope. Its unrefuted claims hold, unless the search was cut short.
    pub(super) fn conclude(&mut self, scope: Scope, cut: Option<Cut>) {
        CLAIMS.iter().filter(|row| row.1 == scope).for_each(|row| self.settle(row.0, cut));
    }

    /// The same for one claim.
    pub(super) fn settle(&mut self, claim: Claim, cut: Option<Cut>) {
        if !self.inapplicable.contains_key(&claim) {
            self.findings.entry(claim).or_insert(cut.map_or(Finding::Holds, Finding::Inconclusive));
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.formula, &self.run[..]) {
            (Some(formula), _) => write!(out, "only the original satisfies {formula}")?,
            (None, []) => write!(out, "from the initial state")?,
            (None, run) => write!(out, "after {}", run.join(", "))?,
        }
        match self.guards {
            Some(Guards { new: false, upd: true }) => write!(out, " (new unguarded)"),
            Some(Guards { new: true, upd: false }) => write!(out, " (upd unguarded)"),
            Some(Guards { new: false, upd: false }) => write!(out, " (new and upd unguarded)"),
            _ => Ok(()),
        }
    }
}

/// A step as counterexamples show it: `ex12`, `beta(worker1)` or `deliver(ex12)`.
pub(super) fn step_name(system: &System, step: &Step<Interaction>) -> String {
    match step {
        Step::Interaction(a) => system.origin_name(a.origin),
        Step::Beta(i) => format!("beta({})", system.components[*i].name),
        Step::Deliver(Some(a)) => format!("deliver({})", system.origin_name(a.origin)),
        Step::Deliver(None) => "deliver()".to_owned(),
    }
}
