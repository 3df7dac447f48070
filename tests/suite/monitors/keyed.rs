//! An instance for each key: the fast module against the specification, which forgets no key.

use super::words;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, TestRunner};
use rvmt_impl::monitor::SharedMachine;
use rvmt_impl::monitor::keyed::Keyed;
use rvmt_lang::property::PropertySource;
use rvmt_spec::id::VarId;
use rvmt_spec::model::Type;
use rvmt_spec::monitor::keyed::{Record, verdicts, worst};
use rvmt_spec::monitor::{AnyProperty, Clock, Standing, Time, Verdict};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const NAMES: [&str; 3] = ["a", "b", "c"];

const LOCK: &str = r#"[automaton]
initial = "free"
missing = "stay"
states = { free = "currently-true", held = "currently-false", used = "currently-true", gone = "true" }
edges = [
  { from = "free", on = "a", to = "held" },
  { from = "held", on = "b && !c", to = "used" },
  { from = "held", on = "b && c", to = "free" },
  { from = "used", on = "a && b", to = "gone" },
  { from = "used", on = "c && !a", to = "used", verdict = "false" },
]"#;

/// The key if there is one, the time since the last record, and a bit for each name.
type Line = (Option<&'static str>, u8, u8);

fn property(source: &PropertySource, clock: Clock) -> AnyProperty<VarId> {
    let names = NAMES.map(|name| (name.to_owned(), Type::Bool));
    source.over_names(&names, clock).unwrap().property
}

fn per_key<R>(formula: &str) -> Keyed<R> {
    let property = property(&PropertySource::Ltl(formula.into()), Clock::Time);
    Keyed::per_key(SharedMachine::new(&property.logic, NAMES.len(), Clock::Time).unwrap())
}

fn at(time: u64) -> Time {
    Time(i128::from(time) * Time::UNIT.0)
}

fn sources() -> impl Strategy<Value = PropertySource> {
    let bound = || {
        let interval = (0..3_u8, 0..5_u8).prop_map(|(low, more)| format!("[{low},{}]", low + more));
        prop_oneof![2 => Just(String::new()), 4 => interval, 1 => Just("[2:]".to_owned())]
    };
    let atom = select(&["a", "b", "c", "!a", "!b"][..]).prop_map(String::from);
    let part = atom.prop_recursive(2, 4, 2, move |part| {
        let two = (part.clone(), part.clone());
        prop_oneof![
            3 => (select(&["F", "G", "O", "H"][..]), bound(), part.clone())
                .prop_map(|(op, bound, a)| format!("{op}{bound} ({a})")),
            1 => (select(&["X", "Y", "!"][..]), part).prop_map(|(op, a)| format!("{op} ({a})")),
            1 => (select(&["U", "S"][..]), bound(), two.clone())
                .prop_map(|(op, bound, (a, b))| format!("({a}) {op}{bound} ({b})")),
            1 => (select(&["&&", "||"][..]), two).prop_map(|(op, (a, b))| format!("({a}) {op} ({b})")),
        ]
    });
    let formula = prop_oneof![
        part.clone(),
        part.clone().prop_map(|it| format!("G(c -> {it})")),
        bound().prop_map(|bound| format!("G(b -> O a) && G(b && c -> O{bound} a)")),
        bound().prop_map(|bound| format!("G(a && c -> F{bound} b)")),
        (bound(), part).prop_map(|(bound, it)| format!("G(a -> F{bound} b) && G(b && c -> {it})")),
    ];
    let automaton = PropertySource::File { name: "lock.toml".into(), text: LOCK.into() };
    prop_oneof![15 => formula.prop_map(PropertySource::Ltl), 1 => Just(automaton)]
}

fn lines() -> impl Strategy<Value = Vec<Line>> {
    let key = select(&[None, Some(""), Some("k"), Some("k"), Some("ké")][..]);
    prop::collection::vec((key, select(&[0, 0, 1, 1, 2, 5][..]), 0..8_u8), 1..16)
}

fn records(
    property: &AnyProperty<VarId>,
    lines: &[Line],
    has_keys: bool,
) -> Vec<Record<&'static str>> {
    let mut time = 0;
    let record = |&(key, delay, bits): &Line| {
        time += u64::from(delay);
        let holds = |name: &str| bits >> NAMES.iter().position(|it| *it == name).unwrap() & 1 == 1;
        let events = (0..).map(rvmt_spec::id::EventId).zip(&property.events);
        let letter = events.filter(|(_, event)| holds(event.name.trim_matches(['{', '}'])));
        let key = key.map(|key| if has_keys { key } else { "" });
        Record { key, time: at(time) - at(6), letter: letter.map(|(id, _)| id).collect() }
    };
    lines.iter().map(record).collect()
}

/// Compares all that is reported after each record, and gives the kinds of things that happened.
fn compare(
    source: &PropertySource,
    clock: Clock,
    has_keys: bool,
    lines: &[Line],
) -> Vec<&'static str> {
    let property = property(source, clock);
    let (logic, trace) = (&property.logic, records(&property, lines, has_keys));
    let compile = if has_keys { SharedMachine::new } else { SharedMachine::single };
    let machine = compile(logic, NAMES.len(), clock).unwrap();
    let keyed = if has_keys { Keyed::per_key(machine) } else { Keyed::single(machine) };
    let mut keyed = keyed.with_idle_keys(lines.len() % 3);
    let (mut before, mut standing, mut seen) = (BTreeMap::new(), None::<Standing>, Vec::new());
    for (index, record) in trace.iter().enumerate() {
        let (step, time) = (index as u64, (clock == Clock::Time).then_some(record.time));
        match (record.key, time) {
            (Some(key), _) => {
                let letter = words(&record.letter, NAMES.len());
                keyed.read(step, time, key, &letter, || index).unwrap();
            }
            (None, Some(time)) => keyed.pass(step, time).unwrap(),
            (None, None) => {}
        }
        let now = verdicts(logic, clock, &trace[..=index]).unwrap();
        let verdict =
            if has_keys { Some(worst(now.values().copied())) } else { now.get(&"").copied() };
        if verdict != standing.map(|it| it.verdict) {
            standing = verdict.map(|verdict| Standing { verdict, step });
        }
        assert_eq!(
            (keyed.standing(), keyed.has_read()),
            (standing, !now.is_empty()),
            "step {step}"
        );

        let keys_that_are = |verdict, among: &BTreeMap<&&'static str, Verdict>| -> BTreeSet<&str> {
            among.iter().filter(|(_, it)| **it == verdict).map(|(key, _)| **key).collect()
        };
        let are_own = |key: &str, causes: &[usize]| {
            causes.is_sorted() && causes.iter().all(|&cause| trace[cause].key == Some(key))
        };
        let mut unread = trace[..=index].to_vec();
        unread[index].key = None;
        let overdue = keys_that_are(Verdict::False, &verdicts(logic, clock, &unread).unwrap());
        let mut new =
            &keys_that_are(Verdict::False, &now) - &keys_that_are(Verdict::False, &before);
        for violation in keyed.take_violations() {
            let key = violation.key.as_deref().unwrap_or("");
            assert!(new.remove(key) && are_own(key, &violation.causes), "{violation:?}");
            assert_eq!((violation.step, violation.is_overdue), (step, overdue.contains(key)));
            assert_eq!(violation.key.is_some(), has_keys);
            seen.push(if violation.is_overdue { "overdue" } else { "broken" });
        }
        assert!(new.is_empty(), "step {step} does not report {new:?}");

        let waiting = keyed.waiting();
        let keys: Vec<&str> = waiting.iter().map(|it| it.key.unwrap_or("")).collect();
        let expected = keys_that_are(Verdict::CurrentlyFalse, &now);
        assert_eq!((keys.len(), BTreeSet::from_iter(keys.clone())), (expected.len(), expected));
        assert!(waiting.is_sorted_by_key(|it| it.since));
        for (key, it) in keys.iter().zip(&waiting) {
            assert!(are_own(key, &it.causes.iter().map(|cause| **cause).collect::<Vec<_>>()));
        }
        seen.extend((waiting.len() > 1).then_some("several wait"));
        let is_decided = |key: &&str| before.get(key) == Some(&Verdict::True);
        seen.extend(record.key.filter(is_decided).map(|_| "a decided key returns"));
        before = now;
    }
    seen
}

#[test]
fn forgetting_keys_changes_nothing_that_is_reported() {
    let cases =
        (sources(), select(&[Clock::Steps, Clock::Time][..]), prop::bool::weighted(0.8), lines());
    let seen = RefCell::new(BTreeSet::new());
    let config = Config { failure_persistence: None, ..Config::default() };
    let config = Config { cases: config.cases * 3, ..config };
    let rng = proptest::test_runner::TestRng::deterministic_rng(config.rng_algorithm);
    let result =
        TestRunner::new_with_rng(config, rng).run(&cases, |(source, clock, has_keys, lines)| {
            let kinds = compare(&source, clock, has_keys, &lines);
            seen.borrow_mut().extend(kinds);
            Ok(())
        });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert_eq!(
        Vec::from_iter(seen.take()),
        ["a decided key returns", "broken", "overdue", "several wait"]
    );
}

#[test]
fn violations_of_one_step_come_by_their_oldest_causes() {
    let mut keyed = per_key("G(a -> F[0,10] b)");
    for (step, key) in (0..).zip(["z", "answered", "y", "z"]) {
        keyed.read(step, Some(at(step)), key, &[0b01], || step).unwrap();
    }
    keyed.read(4, Some(at(4)), "answered", &[0b10], || 4).unwrap();
    keyed.pass(5, at(10)).unwrap();
    assert!(!keyed.has_violations());
    keyed.pass(6, at(50)).unwrap();
    let found = keyed.take_violations().map(|it| (it.key.unwrap(), it.step, it.causes[0]));
    assert_eq!(found.collect::<Vec<_>>(), [("z".into(), 6, 0), ("y".into(), 6, 2)]);
}

#[test]
fn a_key_that_has_long_been_idle_keeps_its_state_and_loses_only_its_records() {
    let mut keyed = per_key("G(a -> G !b)").with_idle_keys(1);
    for (step, (key, letter)) in (0..).zip([("old", 1), ("x", 1), ("y", 1), ("y", 2), ("old", 2)]) {
        keyed.read(step, Some(at(step)), key, &[letter], || step).unwrap();
    }
    let found = keyed.take_violations().map(|it| (it.key.unwrap(), it.step, it.causes));
    assert_eq!(found.collect::<Vec<_>>(), [("y".into(), 3, vec![2]), ("old".into(), 4, vec![])]);
}

#[test]
fn idle_keys_share_no_state_to_which_time_still_matters() {
    let mut keyed = per_key("G(O[3:] a || !b)").with_idle_keys(0);
    let lines = [(0, "early", 1), (10, "late", 1), (12, "late", 2), (12, "early", 2)];
    for (step, (time, key, letter)) in (0..).zip(lines) {
        keyed.read(step, Some(at(time)), key, &[letter], || ()).unwrap();
    }
    assert_eq!(keyed.take_violations().map(|it| it.step).collect::<Vec<_>>(), [2]);
}

/// The most records that were kept at once, while each of many requests is answered ten steps later.
fn most_records_kept(formula: &str, key: fn(u64) -> u64) -> usize {
    let (mut keyed, record, mut most) = (per_key(formula).with_idle_keys(10), Rc::new(()), 0);
    for request in 0..5000 {
        let answer = (request >= 10).then(|| (1, request - 10, 0b10));
        for (offset, number, letter) in [(0, request, 0b01)].into_iter().chain(answer) {
            let (step, key) = (2 * request + offset, key(number).to_string());
            keyed.read(step, Some(at(request)), &key, &[letter], || record.clone()).unwrap();
        }
        most = most.max(Rc::strong_count(&record) - 1);
    }
    assert!(!keyed.has_violations());
    most
}

#[test]
fn records_are_kept_only_while_they_may_matter() {
    for formula in [
        "G(a -> F[0,20] b)",
        "G(a -> F b)",
        "a -> F[0,20] b",
        "G(a -> F[0,20] b) && G(b -> O[0,20] a)",
        "G(a -> F b) && G(b -> O a)",
    ] {
        let (many_keys, one_key) =
            (most_records_kept(formula, |it| it), most_records_kept(formula, |_| 0));
        assert!((10..60).contains(&many_keys) && one_key < 60, "{formula}: {many_keys}, {one_key}");
    }
}
