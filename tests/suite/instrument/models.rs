//! The transformation on random models, the case studies and a few pointed ones.

use super::Pair;
use crate::support::{load, load_file, project, read};
use rvmt_impl::instrument::Unsupported;
use rvmt_lang::property::{PropertySource, compile_any};
use rvmt_oracle::generate::{Feature, Features, Sample, sample};
use rvmt_spec::monitor::{AnyProperty, Verdict};
use rvmt_spec::system::System;

fn monitor(text: &str, system: &System) -> Vec<AnyProperty> {
    compile_any(&[PropertySource::File { name: "m.toml".into(), text: text.into() }], system)
        .unwrap()
}

/// Calls `check` on each sample that has a property, and counts those that it could check.
fn on_samples(seeds: u64, features: Features, check: impl Fn(u64, &Pair) -> bool) -> usize {
    let judged = |&seed: &u64| {
        let Sample { system, any_properties: properties, .. } = sample(seed, features);
        !properties.is_empty()
            && Pair::new(&system, &properties, 1 + seed as usize % 3)
                .is_ok_and(|pair| check(seed, &pair))
    };
    (0..seeds).filter(judged).count()
}

#[test]
fn random_models_stay_bisimilar() {
    let judged = on_samples(80, Features::finite(), |seed, pair| {
        pair.is_bisimilar(1000)
            .inspect(|is_bisimilar| assert!(is_bisimilar, "seed {seed}"))
            .is_some()
    });
    assert!(judged >= 25, "{judged}");
}

#[test]
fn random_models_give_the_same_verdicts() {
    let features = Features::all().without([Feature::Wide, Feature::Printf, Feature::Rand]);
    let features = features.without([Feature::Externs, Feature::Extremes, Feature::Errors]);
    let changing = on_samples(300, features, |seed, pair| {
        pair.assert_same_verdicts(seed, 30).iter().any(|verdicts| verdicts.len() > 1)
    });
    assert!(changing >= 40, "{changing}");
}

#[test]
fn the_case_studies_give_the_same_verdicts() {
    let cases = [
        ("demosaicing.bip", "phi1.toml", false),
        ("demosaicing_hasty.bip", "phi1.toml", true),
        ("reader_writer_v1.bip", "phi3.toml", false),
        ("reader_writer_v1_stale.bip", "phi3.toml", true),
        ("reader_writer_v2.bip", "phi4.toml", false),
        ("reader_writer_v2_swapped.bip", "phi4.toml", true),
        ("task_balanced.bip", "phi5.toml", false),
        ("task.bip", "phi5.toml", true),
    ];
    for (model, property, is_violated) in cases {
        let system = load_file(&project("models").join(model), None);
        let properties = monitor(&read(&format!("models/{property}")), &system);
        let verdicts = Pair::new(&system, &properties, 3).unwrap().assert_same_verdicts(1, 300);
        assert_eq!(verdicts[0].contains(&Verdict::False), is_violated, "{model}");
    }
}

/// A sender and two receivers, of which the second is sometimes away.
fn broadcast(clauses: &str, priorities: &str) -> System {
    load(&format!(
        "package cast port type Data(int v)
           atom type Unit(int first)
             data int x export port Data talk(x) port Data rest(x)
             place here, away initial to here do {{ x = first; }}
             on talk from here to away  on rest from away to here
           end
           connector type Cast(Data s, Data a, Data b) define s' a b {clauses} end
           connector type One(Data p) define p end
           compound type Top()
             component Unit s(1), a(0), b(0), other(0)
             connector Cast cast(s.talk, a.talk, b.talk)
             connector One low(other.talk)
             {priorities}
           end
         end"
    ))
}

#[test]
fn priorities_and_broadcasts_wait_for_busy_components() {
    for priorities in ["", "priority p low:* < cast:*", "priority p *:* < cast:s.talk,b.talk"] {
        let system = broadcast("", priorities);
        let properties = monitor("invariant = 'b.loc == here || s.x == 1'", &system);
        let mut pair = Pair::new(&system, &properties, 2).unwrap();
        assert_eq!(pair.is_bisimilar(10_000), Some(true));
        let root = pair.output.compounds.last_mut().unwrap();
        root.priorities.retain(|rule| !rule.name.starts_with("rvmt_"));
        assert_eq!(pair.is_bisimilar(10_000), Some(false));
    }
}

#[test]
fn a_transfer_makes_a_step_relevant_only_if_it_is_even() {
    let text = "observe = 'relevant'\nltl = 'X X {a.x == 1}'";
    let even = broadcast("on s a down { a.v = s.v; } on s a b down { a.v = s.v; }", "");
    let properties = monitor(text, &even);
    assert_eq!(
        Pair::new(&even, &properties, 2).unwrap().assert_same_verdicts(1, 60)[0].last(),
        Some(&Verdict::True)
    );
    let uneven = broadcast("on s a down { a.v = s.v; }", "");
    let refusal = Pair::new(&uneven, &properties, 2).err();
    assert!(matches!(refusal, Some(Unsupported::UnevenTransfer { port, .. }) if port == "a.talk"));
}

#[test]
fn only_what_a_property_needs_is_touched() {
    let system = broadcast("", "");
    let renamed = |text: &str| {
        let properties = monitor(text, &system);
        let monitored = Pair::new(&system, &properties, 2).unwrap().monitored;
        assert_eq!(monitored.instrumented, ["a"]);
        assert_eq!(monitored.added, ["rvmt_beta_a", "rvmt_deliver"]);
        monitored.renamed.into_iter().map(|(_, new)| new).collect::<Vec<_>>()
    };
    assert_eq!(renamed("invariant = 'a.x == 0'"), ["a__rest"]);
    assert_eq!(renamed("ltl = 'X {a.x == 0}'"), ["s__rest", "a__rest", "b__rest", "other__rest"]);
}

#[test]
fn a_monitored_model_can_be_instrumented_again() {
    let system = broadcast("", "priority p low:* < cast:*");
    let properties = monitor("invariant = 'a.loc == here'", &system);
    let once = Pair::new(&system, &properties, 1).unwrap().output;
    assert_eq!(Pair::new(&once, &properties, 1).unwrap().is_bisimilar(10_000), Some(true));
}

#[test]
fn a_formula_with_too_many_states_is_refused() {
    let system = broadcast("", "");
    let text = format!("ltl = 'G({{a.x == 0}} -> {}{{b.x == 0}})'", "X ".repeat(11));
    let refusal = Pair::new(&system, &monitor(&text, &system), 2).err();
    assert_eq!(refusal, Some(Unsupported::LargeFormula { property: "m".to_owned() }));
}

#[test]
fn an_operand_that_is_not_needed_cannot_fail() {
    let system = broadcast("on s a down { a.v = s.v; } on s a b down { a.v = s.v; }", "");
    let properties = monitor("invariant = 'a.x == 0 || abs(min(-4 / a.x, 0.5)) < 4'", &system);
    let verdicts = Pair::new(&system, &properties, 2).unwrap().assert_same_verdicts(1, 20);
    assert_eq!(verdicts, [[Verdict::CurrentlyTrue, Verdict::False]]);
}
