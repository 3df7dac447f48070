//! `rvmt diff` on the project's own engine.

use crate::support::{Scratch, project, rvmt};

#[test]
fn shards_share_out_the_cases() {
    let count = |shard: &str, name: &str| {
        let ran = rvmt(["diff", "--json", "--cases", "50", "--seed", "7", "--shard", shard]);
        let report = ran.json();
        assert_eq!((ran.status, &report["failures"]), (0, &0.into()), "{ran:?}");
        let cases = report["cases"].as_f64().unwrap();
        (cases * report["coverage"].get(name).map_or(1.0, |it| it.as_f64().unwrap())).round() as u64
    };
    assert_eq!(["1/3", "2/3", "3/3"].map(|shard| count(shard, "cases")), [17, 17, 16]);
    assert_eq!(count("1/2", "transfer") + count("2/2", "transfer"), count("1/1", "transfer"));
}

#[test]
fn features_narrow_the_language() {
    let arguments =
        ["diff", "--json", "--cases", "60", "--features", "finite", "--without", "priorities"];
    let coverage = rvmt(arguments).json()["coverage"].take();
    assert_eq!([&coverage["priorities"], &coverage["floats"]], [0.0, 0.0]);
    assert!(coverage["triggers"].as_f64() > Some(0.0));
}

#[test]
fn bad_usage_is_refused() {
    for (option, value, cause) in [
        ("--shard", "3/2", "I/N"),
        ("--without", "clocks", "no feature `clocks`"),
        ("--timeout", "0", "more than 0"),
        ("--cases", "0", "--cases"),
        ("--against", "'open", "quote"),
        ("--against", "./no-such-engine {model}", "cannot start ./no-such-engine"),
        ("--repeat", "no-such-file", "no-such-file"),
    ] {
        rvmt(["diff", option, value]).assert_refused(cause);
    }
}

#[test]
fn a_mutated_saved_case_is_run_or_refused() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let saved = std::fs::read(project("traces/saved-by-diff.jsonl")).unwrap();
    let settings = saved.windows(6).position(|it| it == br#""diff""#).unwrap();
    let mut statuses = std::collections::BTreeSet::new();
    for _ in 0..40 {
        let mut mutated = saved.clone();
        mutated[settings + random.usize(..200)] = random.choice(*b"09c\"{,").unwrap();
        let ran = rvmt(["diff", "--repeat", &scratch.file("mutated.jsonl", mutated)]);
        statuses.insert(ran.status);
    }
    assert_eq!(Vec::from_iter(statuses), [0, 2]);
}
