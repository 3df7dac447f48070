//! The explorer, checked against the specification's successors on generated systems with monitors.

use rvmt_impl::engine::Cause;
use rvmt_impl::explore::{Counterexample, End, Explorer, Label, Options, Report, Semantics, Space};
use rvmt_impl::refine::equivalent;
use rvmt_oracle::generate::{Feature, Features, Sample, sample};
use rvmt_spec::id::with_ids;
use rvmt_spec::lts::{Action, Equivalence, Lts};
use rvmt_spec::monitor::{Verdict, Watch};
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Enabled, Failure, GlobalState, Inputs, global, partial};
use rvmt_spec::system::System;
use std::cell::Cell;
use std::hash::Hash;
use std::ops::ControlFlow;

const SEEDS: u64 = 200;
const MAX_STATES: usize = 400;

/// Closed systems, with every kind of error.
fn closed(seed: u64) -> Sample {
    let features = match seed % 3 {
        0 => Features::finite(),
        1 => Features::finite().with([Feature::Errors, Feature::Extremes]),
        _ => Features::all().without([Feature::Rand, Feature::Externs, Feature::Printf]),
    };
    sample(seed, features)
}

fn explore<'a>(
    explorer: &'a Explorer,
    semantics: Semantics,
    threads: usize,
    max_states: usize,
) -> Space<'a> {
    let mut options = Options::default();
    (options.semantics, options.threads) = (semantics, threads);
    (options.max_states, options.keep_going) = (max_states, true);
    explorer.explore(&options, &mut |_| ControlFlow::Continue(())).unwrap()
}

fn transitions(space: &Space) -> Vec<(usize, Label, usize)> {
    let mut all = Vec::new();
    let add = |source, label, target| {
        all.push((source, label, target));
        Ok::<_, ()>(())
    };
    space.try_for_each_transition(add).unwrap();
    all
}

/// The system without its failing steps, and the numbers of those and of deadlocks.
fn specified<S: Clone + Eq + Hash>(
    initial: S,
    successors: impl Fn(&S) -> Vec<(Label, Result<S, Failure>)>,
) -> Option<(Lts<(), Label>, u64, u64)> {
    let (errors, deadlocks) = (Cell::new(0), Cell::new(0));
    let lts = Lts::reachable(initial, MAX_STATES, |state| {
        let steps = successors(state);
        deadlocks.update(|count| count + u64::from(steps.is_empty()));
        errors
            .update(|count| count + steps.iter().filter(|(_, next)| next.is_err()).count() as u64);
        steps.into_iter().filter_map(|(label, next)| Some((Action::Visible(label), next.ok()?)))
    });
    Some((lts.ok()?.relabel(|&label| Action::Visible(label)), errors.get(), deadlocks.get()))
}

fn specified_space(system: &System, semantics: Semantics) -> Option<(Lts<(), Label>, u64, u64)> {
    match semantics {
        Semantics::Global => {
            specified(global::initial(system, &Inputs::default()).ok()?, |state| {
                let steps = global::successors(system, state).into_iter();
                steps
                    .map(|(interaction, next)| (Label::Interaction(interaction.origin), next))
                    .collect()
            })
        }
        Semantics::Partial => {
            specified(partial::initial(system, &Inputs::default()).ok()?, |state| {
                let label = |label| match label {
                    partial::Label::Interaction(interaction) => {
                        Label::Interaction(interaction.origin)
                    }
                    partial::Label::Beta(component) => Label::Beta(component),
                };
                partial::successors(system, state)
                    .into_iter()
                    .map(|(step, next)| (label(step), next))
                    .collect()
            })
        }
    }
}

fn assert_state_spaces_agree(semantics: Semantics, generate: fn(u64) -> Sample) {
    let (mut compared, mut failing, mut stuck) = (0, 0, 0);
    for seed in 0..SEEDS {
        let system = generate(seed).system;
        let explorer = Explorer::new(&system, &[]).unwrap();
        let space = explore(&explorer, semantics, 2, MAX_STATES);
        let totals = space.report.totals;
        let Some((expected, errors, deadlocks)) = specified_space(&system, semantics) else {
            assert!(space.report.end == End::MaxStates || totals.states == 0, "seed {seed}");
            continue;
        };
        assert_eq!(
            (space.report.end, totals.states, totals.transitions, totals.errors, totals.deadlocks),
            (
                End::Complete,
                expected.graph.node_count(),
                expected.graph.edge_count() as u64,
                errors,
                deadlocks
            ),
            "seed {seed}"
        );
        let all = transitions(&space);
        let from = |&state: &usize| {
            let own = all.iter().filter(move |(source, ..)| *source == state);
            own.map(|&(_, label, target)| (Action::Visible(label), target))
        };
        let found = Lts::reachable(0, MAX_STATES, from).unwrap();
        assert!(equivalent(&found, &expected, Equivalence::Strong), "seed {seed}");
        (compared, failing, stuck) =
            (compared + 1, failing + errors.min(1), stuck + deadlocks.min(1));
    }
    assert!(compared > 60 && failing > 3 && stuck > 3, "{compared} {failing} {stuck}");
}

#[test]
fn global_state_spaces_are_those_of_the_specification() {
    assert_state_spaces_agree(Semantics::Global, closed);
}

#[test]
fn partial_state_spaces_are_those_of_the_specification() {
    assert_state_spaces_agree(Semantics::Partial, closed);
}

/// Nothing else can fail in these systems.
#[test]
fn no_broken_invariant_is_missed() {
    for semantics in [Semantics::Global, Semantics::Partial] {
        assert_state_spaces_agree(semantics, |seed| {
            sample(seed, Features::finite().with([Feature::Invariants]))
        });
    }
}

/// A state of the specification with its monitors, or why there is none.
type Watched = Result<(GlobalState, Vec<Watch>), Cause>;

fn model_error(failure: Failure) -> Cause {
    let Failure::Model(error) = failure else { panic!("a closed model gave {failure:?}") };
    Cause::Model(error)
}

fn start(sample: &Sample) -> Watched {
    let state = global::initial(&sample.system, &Inputs::default()).map_err(model_error)?;
    let watches = with_ids(&sample.any_properties).map(|(id, property)| {
        Watch::start(property, &state).map_err(|error| Cause::Monitor(id, error))
    });
    watches.collect::<Result<_, _>>().map(|watches| (state, watches))
}

fn step(
    system: &System,
    (state, watches): &(GlobalState, Vec<Watch>),
    enabled: &Enabled,
) -> Watched {
    let state = global::fire(system, state, enabled, &Inputs::default()).map_err(model_error)?;
    let watches = with_ids(watches).map(|(id, watch)| {
        watch.step(system, enabled, &state).map_err(|error| Cause::Monitor(id, error))
    });
    watches.collect::<Result<_, _>>().map(|watches| (state, watches))
}

/// Whether each monitor is `false`, whether the step failed, and whether nothing is enabled.
fn signs(sample: &Sample, watched: &Watched) -> Vec<bool> {
    let Ok((state, watches)) = watched else {
        return [vec![false; sample.any_properties.len()], vec![true, false]].concat();
    };
    let violated = watches.iter().map(|watch| watch.standing().verdict == Verdict::False);
    violated.chain([false, global::enabled(&sample.system, state, &[]).is_empty()]).collect()
}

/// The signs of all runs of each length, up to a length at which there are too many.
fn signs_by_length(sample: &Sample) -> Vec<Vec<Vec<bool>>> {
    let longer = |runs: &Vec<Watched>| {
        let steps = runs.iter().flatten().flat_map(|watched| {
            let enabled = global::enabled(&sample.system, &watched.0, &[]).into_iter();
            enabled.map(|enabled| step(&sample.system, watched, &enabled))
        });
        (runs.len() < 30).then(|| steps.collect())
    };
    let levels = std::iter::successors(Some(vec![start(sample)]), longer).take(12);
    levels.map(|runs| runs.iter().map(|watched| signs(sample, watched)).collect()).collect()
}

fn follow(sample: &Sample, explorer: &Explorer, run: &Counterexample) -> Watched {
    let mut watched = start(sample);
    let visit = |event| match (event, &watched) {
        (Event::Fire { interaction, .. }, before) => {
            let before = before.as_ref().expect("only the last step fails");
            let enabled = global::enabled(&sample.system, &before.0, &[]);
            let enabled = enabled.iter().find(|enabled| enabled.interaction == interaction);
            watched = step(&sample.system, before, enabled.expect("the interaction is enabled"));
        }
        (Event::Done { component, marking, vars, .. }, Ok((state, _))) => {
            assert_eq!((&marking, &vars), (&state[component].marking, &state[component].vars));
        }
        _ => {}
    };
    explorer.trace(run, visit).unwrap();
    watched
}

fn runs(report: &Report) -> Vec<Option<Counterexample>> {
    let violations = report.monitors.iter().map(|monitor| monitor.violation.clone());
    violations.chain([report.error.clone(), report.deadlock.clone()]).collect()
}

#[test]
fn counterexamples_are_real_and_shortest() {
    let (mut violations, mut others) = (0, 0);
    for (seed, sample) in (0..SEEDS).map(|seed| (seed, closed(seed))) {
        let explorer = Explorer::of(&sample.system, &sample.any_properties).unwrap();
        let levels = signs_by_length(&sample);
        for semantics in [Semantics::Global, Semantics::Partial] {
            let report = explore(&explorer, semantics, 1, 1000).into_report();
            for (sign, run) in runs(&report).into_iter().enumerate() {
                let shortest =
                    levels.iter().position(|level| level.iter().any(|signs| signs[sign]));
                let Some(run) = run else {
                    assert!(
                        shortest.is_none() || report.end != End::Complete,
                        "seed {seed} sign {sign}"
                    );
                    continue;
                };
                let length = Some(run.steps() as usize).filter(|&length| length < levels.len());
                assert_eq!(length, shortest, "seed {seed} sign {sign} {semantics:?}");
                let end = follow(&sample, &explorer, &run);
                assert!(signs(&sample, &end)[sign], "seed {seed} sign {sign} {semantics:?}");
                assert_eq!(run.cause, end.err(), "seed {seed}");
                *if sign < sample.any_properties.len() { &mut violations } else { &mut others } +=
                    1;
            }
        }
    }
    assert!(violations > 40 && others > 40, "{violations} {others}");
}

#[test]
fn threads_change_nothing_even_at_the_bound() {
    let mut cut_short = 0;
    for (seed, sample) in (0..20).map(|seed| (seed, closed(3 * seed + 2))) {
        let explorer = Explorer::of(&sample.system, &sample.any_properties).unwrap();
        let [one, many] =
            [1, 4].map(|threads| explore(&explorer, Semantics::Partial, threads, 2000));
        let summary = |report: &Report| (report.end, report.totals, runs(report));
        assert_eq!(summary(&one.report), summary(&many.report), "seed {seed}");
        if one.report.end == End::Complete {
            assert_eq!(transitions(&one), transitions(&many), "seed {seed}");
        }
        cut_short += usize::from(one.report.end == End::MaxStates);
    }
    assert!((2..19).contains(&cut_short), "{cut_short}");
}
