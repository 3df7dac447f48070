//! What the cases of a campaign had in them, and what happened in their runs.

mod system;

use super::case::Case;
use super::nesting::{self, NESTINGS};
use super::settings::Drive;
use itertools::Itertools;
use rvmt_spec::monitor::{BoundKind, Logic, Observe};
use rvmt_spec::semantics::{FaultKind, ModelError, Owner};

macro_rules! marks {
    ($($variant:ident $name:literal,)*) => {
        /// Something that a case can cover.
        #[derive(Clone, Copy)]
        pub(super) enum Mark { $($variant,)* }

        const NAMES: &[&str] = &[$($name,)*];
    };
}

marks! {
    Transfer "transfer", Up "up", Triggers "triggers", Groups "groups",
    ConnectorGuards "connector_guards", Hierarchy "hierarchy", Compounds "compounds",
    Merged "merged", Unexported "unexported", Priorities "priorities",
    PriorityGuards "priority_guards", Wildcards "priority_wildcards",
    AtomPriorities "atom_priorities", PetriNets "petri_nets", Internal "internal",
    Nondeterminism "nondeterminism", Bools "bools", Floats "floats", Strings "strings",
    ExternTypes "extern_types", Parameters "parameters", Wide "wide",
    RandomGuards "rand_in_guards", CallingGuards "externs_in_guards", Official "official_arithmetic",
    Plain "plain",

    Automata "automata", Formulas "formulas", Bounds "bounds", ObserveEvery "observe_every",
    ObserveRelevant "observe_relevant", Partial "partial_instrumentation",
    Full "full_instrumentation", WindowOne "window_of_one", KeepGoing "keep_going",
    Scheduled "scheduled", InLine "scheduled_in_line", OneThread "one_thread", Threads "threads",
    Logs "logs",

    Long "ten_steps_or_more", Overlap "overlapping_interactions", OutOfOrder "beta_out_of_order",
    PriorityWait "priority_waited_on_busy", WindowFull "window_held_back",
    ExternalCalls "external_calls", Answers "calls_in_connectors",
    True "verdict_true", CurrentlyTrue "verdict_currently_true",
    CurrentlyFalse "verdict_currently_false", False "verdict_false", Deadlock "deadlock",
    Overflow "error_overflow", DivisionByZero "error_division_by_zero",
    PriorityCycle "error_priority_cycle", UnsafeMarking "error_unsafe_marking",
    AmbiguousPort "error_ambiguous_port", AmbiguousInternal "error_ambiguous_internal",
    EndlessInternal "error_endless_internal", ExternalError "error_external",
    ConnectorError "error_in_connector", MonitorError "error_in_monitor",

    Timed "timed", Invariants "invariants_on_clocks", DataInvariants "invariants_on_data",
    Units "clocks_of_two_units", Speeds "speeds", Diagonals "diagonals", ClocksOrData "clocks_or_data",
    Delayable "delayable", Eager "eager", InitialResume "initial_resume",
    ReadsTime "monitors_read_time", TimeBounds "bounds_with_units",
    TimePassed "time_passed", TimePassedWhileBusy "time_passed_while_busy",
    TimePassedAheadOfDeadline "time_passed_by_foresight", TimeWaited "time_waited_on_busy",
    AtLastInstant "step_at_last_instant", Resumed "resumed", ResumedWhileBusy "resumed_while_busy",
    TimeLock "time_lock", Until "until", BrokenInvariant "error_broken_invariant", CannotResume "error_cannot_resume",
}

/// The marks before [`Mark::Plain`] are about the language, and are also counted in pairs.
const LANGUAGE: usize = Mark::Plain as usize;

/// Those from [`Mark::Timed`] on are listed only if some case has time or invariants.
const UNTIMED: usize = Mark::Timed as usize;

/// What one case covered. A few words of flags need no crate.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    flags: u128,
    nestings: u64,
}

/// How many cases covered each thing.
#[derive(Clone, Debug)]
pub struct Coverage {
    cases: u64,
    counts: [u64; NAMES.len()],
    /// The pairs of marks, and then the nestings.
    combinations: Vec<u64>,
}

impl Marks {
    pub fn set(&mut self, mark: Mark, is_covered: bool) {
        self.flags |= u128::from(is_covered) << mark as u32;
    }

    pub fn has(self, mark: Mark) -> bool {
        self.flags & 1 << mark as u32 != 0
    }

    /// What either of two runs covered.
    pub fn and(self, other: Marks) -> Marks {
        Marks { flags: self.flags | other.flags, nestings: self.nestings | other.nestings }
    }

    /// What a case has in its system, its properties and its settings.
    pub fn of_case(case: &Case) -> Marks {
        let mut marks = Marks::of_system(case.system());
        for property in case.any_properties() {
            let is_automaton = matches!(property.logic.unbounded(), Some(Logic::Automaton(_)));
            marks.set(if is_automaton { Mark::Automata } else { Mark::Formulas }, true);
            marks.set(Mark::Bounds, property.logic.unbounded().is_none());
            marks.set(Mark::ObserveEvery, property.observe == Observe::Every);
            marks.set(Mark::ObserveRelevant, property.observe == Observe::Relevant);
            marks.set(Mark::TimeBounds, property.logic.bound_kind() == Some(BoundKind::Duration));
            marks.set(Mark::ReadsTime, property.reads().iter().any(|&&it| case.runs_with_time(it)));
        }
        let (instrumented, all) = (case.instrumented().len(), case.system().components.len());
        marks.set(Mark::Partial, (1..all).contains(&instrumented));
        marks.set(Mark::Full, instrumented == all);
        marks.set(Mark::WindowOne, case.window() == 1);
        marks.set(Mark::KeepGoing, case.settings.keep_going);
        let driver = match (case.settings.drive, case.settings.threads) {
            (Drive::Scheduled, _) => Mark::Scheduled,
            (Drive::InLine, _) => Mark::InLine,
            (_, 1) => Mark::OneThread,
            _ => Mark::Threads,
        };
        marks.set(driver, true);
        marks
    }

    pub fn add_error(&mut self, error: &ModelError) {
        self.set(Mark::ConnectorError, matches!(error.owner, Owner::Connector(_)));
        let kind = match error.fault.kind {
            FaultKind::Overflow => Mark::Overflow,
            FaultKind::DivisionByZero => Mark::DivisionByZero,
            FaultKind::PriorityCycle => Mark::PriorityCycle,
            FaultKind::UnsafeMarking => Mark::UnsafeMarking,
            FaultKind::AmbiguousPort => Mark::AmbiguousPort,
            FaultKind::AmbiguousInternal => Mark::AmbiguousInternal,
            FaultKind::EndlessInternal => Mark::EndlessInternal,
            FaultKind::BrokenInvariant(_) => Mark::BrokenInvariant,
            FaultKind::CannotResume => Mark::CannotResume,
            _ => Mark::ExternalError,
        };
        self.set(kind, true);
    }
}

impl Default for Coverage {
    fn default() -> Coverage {
        let combinations = vec![0; pairs().count() + NESTINGS];
        Coverage { cases: 0, counts: [0; NAMES.len()], combinations }
    }
}

impl Coverage {
    pub(super) fn add(&mut self, Marks { flags, nestings }: Marks) {
        self.cases += 1;
        let flag = |position: usize| (flags >> position & 1) as u64;
        self.counts.iter_mut().enumerate().for_each(|(position, count)| *count += flag(position));
        let pairs = pairs().map(|(first, second)| flag(first) & flag(second));
        let covered = pairs.chain((0..NESTINGS).map(|bit| nestings >> bit & 1));
        self.combinations.iter_mut().zip(covered).for_each(|(count, one)| *count += one);
    }

    /// Each thing that a case can cover, with the share of the passed cases that did, from 0 to 1.
    pub fn shares(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let has_time = self.counts[UNTIMED..].iter().any(|&count| count > 0);
        let names = if has_time { NAMES } else { &NAMES[..UNTIMED] };
        names.iter().copied().zip(self.counts.iter().map(|&count| self.share(count)))
    }

    /// The same for each pair of the language's features in one model, as `floats and hierarchy`,
    /// and for each kind of connector that is built on another, as `guard over broadcast`.
    pub fn combinations(&self) -> impl Iterator<Item = (String, f64)> {
        let pairs =
            pairs().map(|(first, second)| format!("{} and {}", NAMES[first], NAMES[second]));
        pairs.chain(nesting::names()).zip(self.combinations.iter().map(|&count| self.share(count)))
    }

    fn share(&self, count: u64) -> f64 {
        count as f64 / self.cases.max(1) as f64
    }
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..LANGUAGE).tuple_combinations()
}

const _: () = assert!(NAMES.len() <= u128::BITS as usize && NESTINGS <= u64::BITS as usize);
