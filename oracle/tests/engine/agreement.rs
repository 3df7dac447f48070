//! The engine agrees with the specification. `PROPTEST_CASES` sets the cases of each test.

use proptest::prelude::{ProptestConfig, Strategy, prop_assert, prop_assert_eq, proptest};
use rvmt_lang::bip;
use rvmt_oracle::diff::{Case, OwnEngine, Subject};
use rvmt_oracle::generate::Feature::{self, *};
use rvmt_oracle::generate::{Features, ROOT, strategy};

/// A system has hundreds of parts, and shrinking tries to drop each.
fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, max_shrink_iters: 20_000, ..ProptestConfig::default() }
}

fn engine() -> Subject {
    Subject::linked(OwnEngine)
}

/// Cases over the whole language that all have these features.
fn with<const N: usize>(focus: [Feature; N]) -> impl Strategy<Value = Case> {
    engine().cases(Features::all(), Features::from_iter(focus))
}

/// The same with time.
fn timed<const N: usize>(focus: [Feature; N]) -> impl Strategy<Value = Case> {
    engine().cases(Features::all().with([Timed, Invariants]), Features::from_iter(focus))
}

/// Cases that have these features and no others.
fn only<const N: usize>(features: [Feature; N]) -> impl Strategy<Value = Case> {
    engine().cases(Features::from_iter(features), Features::from_iter(features))
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn on_the_whole_language(case in with([])) {
        engine().check(&case)?;
    }

    #[test]
    fn on_formulas_with_bounds(case in with([Monitors, Bounds])) {
        engine().check(&case)?;
    }

    #[test]
    fn where_priorities_meet_busy_components(
        case in with([Large, Priorities, PriorityGuards, Triggers, Transfer, Guards]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_connectors_over_connectors(
        case in with([Large, Hierarchy, Compounds, Merged, Groups, Triggers, ConnectorGuards, Transfer]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_calls_in_the_guards_of_connectors_and_priorities(
        case in with([Rand, RandomGuards, Externs, ConnectorGuards, Priorities, PriorityGuards, Transfer]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_operators_at_their_limits(
        case in with([Extremes, Operators, Floats, Strings, Builtins, Large]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_guards_and_rules_over_fixed_interactions(
        case in only([Simple, Large, Transfer, ConnectorGuards, Priorities, PriorityGuards]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_external_functions_at_the_limits_of_numbers(
        case in only([Large, Externs, Rand, Internal, Extremes, Floats, Transfer]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_errors_that_come_to_light_after_a_verdict(case in only([Large, Errors, Monitors])) {
        engine().check(&case)?;
    }

    #[test]
    fn on_fixed_interactions(
        case in engine().cases(
            Features::from_iter([Simple, Large, Transfer, Hierarchy, Unexported, Rand, Errors, Monitors]),
            Features::from_iter([Simple]),
        ),
    ) {
        engine().check(&case)?;
    }
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn where_time_meets_priorities_in_nested_compounds(
        case in timed([Large, Priorities, AtomPriorities, Compounds, Hierarchy, Triggers, Merged]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_timed_rendezvous_with_monitors(
        case in only([Timed, Invariants, Large, Transfer, Guards, Monitors, Bounds]),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn on_invariants_without_time(
        case in engine().cases(Features::all().with([Invariants]), Features::from_iter([Large])),
    ) {
        engine().check(&case)?;
    }

    #[test]
    fn beyond_one_word_of_bits(case in with([Wide, Triggers, Monitors])) {
        engine().check(&case)?;
    }

    #[test]
    fn every_generated_model_is_read_back_as_it_was(sample in strategy(Features::all())) {
        let loaded = bip::load_text(&bip::print(&sample.system.model), Some(ROOT))?;
        prop_assert_eq!(loaded.system, sample.system);
    }

    #[test]
    fn so_is_every_timed_model(sample in strategy(Features::all().with(Features::timed().iter()))) {
        let loaded = bip::load_text(&bip::print_system(&sample.system), Some(ROOT))?;
        prop_assert!(sample.system.is_timed());
        prop_assert_eq!(loaded.system, sample.system);
    }
}
