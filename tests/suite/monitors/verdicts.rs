//! Verdicts whose right value is known from outside.

use super::{by_machine, by_specification, initial, initials, letter, parse, verdicts};
use crate::support::corpus;
use serde_json::{Map, Value};

/// Checks the specification and the machine on a trace that lists the true keys of each state.
fn check(formula: &str, trace: &[Vec<&str>], expected: &str) {
    let property = parse(formula).unwrap();
    let trace: Vec<_> =
        trace.iter().map(|keys| letter(&property, |key| keys.contains(&key))).collect();
    let (logic, events) = (&property.logic, property.events.len());
    assert_eq!(initials(&by_specification(logic, &trace)), expected, "specification: {formula}");
    assert_eq!(initials(&by_machine(logic, events, &trace)), expected, "machine: {formula}");
}

#[test]
fn verdicts_come_at_the_earliest_position() {
    for (formula, trace, expected) in [
        ("G(a -> F b)", "-,a,-,b", "tfft"),
        ("X a", "-,a", "fT"),
        ("!X a", "-,a", "tF"),
        ("X true", "-", "T"),
        ("G a && F !a", "a", "F"),
        ("G X true && G a", "a,a,-", "ffF"),
        ("G(a -> X b) && G(b -> X false)", "-,a", "tF"),
        ("Y true", "-", "F"),
        ("G(b -> O a)", "-,a", "tT"),
        ("G(b -> Y a)", "a,b,b", "ttF"),
        ("F(b && H a)", "a,-", "fF"),
        ("F(Y a)", "-,a", "fT"),
        ("G(c -> (a S b))", "b,ac,-,c", "tttF"),
        ("G(c -> O(a && F b))", "a,c,b", "tfT"),
        ("X X Y Y a", "a", "T"),
        ("F H X a", "-,-", "fF"),
        ("G F (a S G b) <-> F G b", "-", "T"),
    ] {
        let keys =
            |state: &'static str| state.split_terminator("").filter(|it| !it.is_empty()).collect();
        check(formula, &trace.split(',').map(keys).collect::<Vec<_>>(), expected);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn the_corpus_matches_at_every_position() {
    let path = corpus("ltl.jsonl");
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let formula = case["formula"].as_str().unwrap();
        let trace: Vec<Vec<&str>> = case["trace"].as_array().unwrap().iter().map(texts).collect();
        let expected: String = texts(&case["verdicts"]).into_iter().map(initial).collect();
        check(formula, &trace, &expected);

        let keys = ["a", "b", "c", "d", "p0", "p1", "p2", "p3", "p4", "p5"];
        let state = |true_keys: &Vec<&str>| {
            let entry = |key: &&str| (key.to_string(), true_keys.contains(key).into());
            format!("{}\n", Value::from(keys.iter().map(entry).collect::<Map<_, _>>()))
        };
        let log: String = trace.iter().map(state).collect();
        assert_eq!(verdicts(&["--ltl", formula], &log), expected, "command: {formula}");
    }
}

fn texts(array: &Value) -> Vec<&str> {
    array.as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}
