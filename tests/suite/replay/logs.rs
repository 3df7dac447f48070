//! Logs of the official BIP engine.

use super::{model, said, try_replay};
use crate::support::{bip2_models, load_file};
use rvmt_lang::source::Lines;
use rvmt_oracle::replay::{Conformance, Options, Recording};
use rvmt_spec::system::System;
use std::fs;

fn meter() -> String {
    model(
        "port type Reading(float level, bool full, string unit)
         connector type Read(Reading a) define a end
         atom type Meter() data float level data bool full data string unit
           export port Reading read(level, full, unit) port Signal jam() place a, b
           initial to a do { unit = \"m\\n\"; }
           on read from a to a do { level = level + 1.0 / 3.0; full = !full; }
           on jam from a to b
           on jam from b to a  on jam from b to b end
         compound type Top() component Meter m() connector Read read(m.read) end",
    )
}

const LOG: &str = "\
[BIP ENGINE]: BIP Engine (version 1)
[BIP ENGINE]: state #0 and global time 0: 1 interaction and 1 internal port:
[BIP ENGINE]:   [0] ROOT.read: m.read(level=0;full=0;unit=m
;) [ 0, +INFTY ]
[BIP ENGINE]:   [1] ROOT.m.jam [ 0, +INFTY ]
[BIP ENGINE]: -> choose [0] ROOT.read: m.read(level=0;full=0;unit=m
;) at global time 1ns
the model prints a line
and half of one[BIP ENGINE]: state #1 and global time 1ns: 1 interaction and 1 internal port:
[BIP ENGINE]:   [0] ROOT.read: m.read(level=0.333333;full=1;unit=m
;) [ 1ns, +INFTY ]
[BIP ENGINE]:   [1] ROOT.m.jam [ 1ns, +INFTY ]
[BIP ENGINE]: -> choose [1] ROOT.m.jam at global time 2ns
[BIP ENGINE]: ERROR: non-deterministic choice between transitions labelled by jam in m!
";

fn checked(log: &str) -> String {
    said(&try_replay(&meter(), &[], log.as_bytes()).unwrap().0)
}

#[test]
fn a_log_conforms_with_the_models_output_in_it() {
    let (report, witness) = try_replay(&meter(), &["!m.full"], LOG.as_bytes()).unwrap();
    assert_eq!((said(&report).as_str(), report.steps, witness.len()), ("conforms", 2, 2));
    assert_eq!((report.error.unwrap().step, report.violations[0].step), (2, 1));
}

#[test]
fn each_part_of_a_log_is_checked() {
    let error = LOG.lines().last().unwrap();
    let changes = [
        ("0.333333", "0.333334", 10),
        ("[BIP ENGINE]:   [1] ROOT.m.jam [ 1ns, +INFTY ]\n", "", 9),
        ("1ns: 1 interaction", "1ns: 2 interactions", 9),
        ("state #1", "state #2", 9),
        ("choose [1]", "choose [0]", 13),
        ("transitions labelled by jam", "internal transitions", 14),
        (error, "[BIP ENGINE]: state #2 and global time 2ns: deadlock!", 14),
        ("1ns: 1 interaction and 1 internal port:", "1ns: deadlock!", 9),
    ];
    for (old, new, line) in changes {
        let said = checked(&LOG.replace(old, new));
        assert!(said.starts_with(&format!("line {line}:")), "{old} -> {new}: {said}");
    }
}

#[test]
fn a_log_without_values_is_compared_by_its_ports() {
    let log = ["level=0;full=0;unit=m\n;", "level=0.333333;full=1;unit=m\n;"]
        .iter()
        .fold(LOG.to_owned(), |log, values| log.replace(values, "?"));
    assert_eq!(checked(&log), "conforms");
    assert!(checked(&log.replacen("m.read(?)", "m.jam(?)", 1)).starts_with("line 3:"));
}

#[test]
fn a_log_may_be_cut_anywhere() {
    for length in LOG.find("port:").unwrap() + 5..LOG.len() {
        assert_eq!(checked(&LOG[..length]), "conforms", "{:?}", &LOG[..length]);
    }
}

#[test]
fn a_log_of_another_model_is_refused() {
    let error = try_replay(&super::task(), &[], LOG.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("the log is for another model"), "{error}");
}

pub(super) fn conformance(system: &System, log: &str) -> Conformance {
    let recording = Recording::open(Lines::new("log", log.as_bytes())).unwrap();
    recording.replay(system, &[], Options::default()).unwrap().conformance
}

/// The log with one of its first entries removed, doubled or changed.
fn mutants(log: &str, random: &mut fastrand::Rng) -> Vec<String> {
    let lines: Vec<&str> = log.lines().collect();
    let entries = (0..lines.len().min(40)).filter(|&n| lines[n].starts_with("[BIP ENGINE]:   ["));
    let Some(chosen) = random.choice(entries.collect::<Vec<_>>()) else { return Vec::new() };
    let entry = lines[chosen];
    let changed = if entry.contains('=') {
        entry.replacen('=', "=1", 1)
    } else {
        entry.replacen("ROOT.", "ROOT.x", 1)
    };
    let with = |new: &[&str]| [&lines[..chosen], new, &lines[chosen + 1..]].concat().join("\n");
    vec![with(&[]), with(&[entry, entry]), with(&[&changed])]
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_log_of_the_corpus_conforms_and_no_mutant_does() {
    let (mut random, mut logs) = (fastrand::Rng::with_seed(1), 0);
    for (model, root) in bip2_models() {
        let system = load_file(&model, Some(&root));
        for path in
            (1..=3).map(|n| model.with_file_name(format!("{n}.log"))).filter(|it| it.exists())
        {
            let log = fs::read_to_string(&path).unwrap();
            assert_eq!(conformance(&system, &log), Conformance::Conforms, "{}", path.display());
            for mutant in mutants(&log, &mut random) {
                assert!(matches!(conformance(&system, &mutant), Conformance::Fault(_)), "{mutant}");
            }
            logs += 1;
        }
    }
    assert!(logs > 100, "only {logs} logs");
}

#[test]
fn no_mutated_log_causes_a_panic() {
    let (mut random, mut faults) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..300 {
        let outcome =
            try_replay(&meter(), &[], &super::bad_input::mutated(LOG.as_bytes(), &mut random));
        faults += usize::from(
            outcome.is_ok_and(|(report, _)| report.conformance != Conformance::Conforms),
        );
    }
    assert!(faults > 50, "only {faults} faults");
}
