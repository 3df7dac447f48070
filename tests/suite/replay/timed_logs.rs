//! Logs of the official engines on timed models.

use super::logs::conformance;
use super::{model, said, try_replay};
use crate::support::{load, load_file, timed_models};
use itertools::Itertools;
use rvmt_lang::trace::log::time::{instant_of, print_instant, print_interval, split_interval};
use rvmt_oracle::replay::Conformance;
use rvmt_spec::monitor::Time;
use rvmt_spec::system::System;
use rvmt_spec::timed::Interval;
use std::fs;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

fn log(lines: &str) -> String {
    lines.lines().map(|line| format!("[BIP ENGINE]: {}\n", line.trim())).collect()
}

fn checked(model: &str, lines: &str) -> String {
    said(&try_replay(model, &[], log(lines).as_bytes()).unwrap().0)
}

/// The end one nanosecond earlier and later, and with the other bracket.
fn other_ends(end: Bound<Time>) -> Vec<Bound<Time>> {
    let flipped = match end {
        Included(at) => Excluded(at),
        Excluded(at) => Included(at),
        Unbounded => return vec![Included(Time(i64::MAX.into()))],
    };
    vec![end.map(|at| at - Time(1)), end.map(|at| at + Time(1)), flipped]
}

/// The line with one of its times changed, in each way that cannot be right.
fn mutants(line: &str) -> Vec<String> {
    if let Some((entry, it)) = split_interval(line) {
        let starts = other_ends(it.from).into_iter().map(|from| Interval { from, ..it });
        let ends = other_ends(it.to).into_iter().map(|to| Interval { to, ..it });
        return starts.chain(ends).map(|it| format!("{entry} {}", print_interval(it))).collect();
    }
    let changes = [
        ("deadlock!", "time-lock at 9day!"),
        ("time-lock at", "time-lock right before"),
        ("time-lock right before", "time-lock at"),
        ("time-lock at ", "time-lock at 9day"),
        ("the invariant ", "the invariant x"),
        ("of component ", "of component x"),
    ];
    let changes = changes.into_iter().filter(|(old, _)| line.contains(old));
    let later = instant_of(line).filter(|_| line.contains("state #")).map(|at| {
        let time = |at| format!("time {}:", print_instant(at));
        line.replace(&time(at), &time(at - Time(1_000_000_000_000_000)))
    });
    changes.map(|(old, new)| line.replace(old, new)).chain(later).collect()
}

/// Checks a log, and then the mutants of up to `most` of its lines. Gives their number.
fn check_with_mutants(system: &System, log: &str, most: usize) -> usize {
    assert_eq!(conformance(system, log), Conformance::Conforms, "{log}");
    let lines = log.lines().collect_vec();
    let places = (0..lines.len()).filter(|&it| !mutants(lines[it]).is_empty()).collect_vec();
    let mut count = 0;
    for place in fastrand::Rng::with_seed(1).choose_multiple(places, most) {
        for mutant in mutants(lines[place]) {
            let text =
                [&lines[..place], &[&mutant], &lines[place + 1..], &[""]].concat().join("\n");
            let found = conformance(system, &text);
            let is_there = matches!(&found, Conformance::Fault(it) if it.line == place as u64 + 1);
            assert!(is_there, "{mutant}\nin line {}: {found:?}", place + 1);
            count += 1;
        }
    }
    count
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn every_timed_log_of_the_corpus_conforms_and_none_with_another_time_does() {
    let (mut logs, mut count) = (0, 0);
    for (model, root) in timed_models() {
        let system = load_file(&model, Some(&root));
        for log in
            (1..=3).flat_map(|n| fs::read_to_string(model.with_file_name(format!("{n}.log"))))
        {
            if system.is_timed() {
                count += check_with_mutants(&system, &log, 5);
            } else {
                assert_eq!(conformance(&system, &log), Conformance::Conforms, "{log}");
            }
            logs += 1;
        }
    }
    assert!(logs > 50 && count > 500, "only {logs} logs and {count} mutants");
}

/// `a.p` takes time, `b.q` is urgent, and time ends before 9s.
fn pair() -> String {
    model(
        "atom type A() clock x unit second port Signal p() place s, t initial to s
           on p from s to t provided (x > 1) do { x = 0; } resume (x >= 1 && x <= 6)
           invariant early at t provided (x < 7) end
         atom type B() clock y unit millisecond port Signal q() place s, t initial to s
           on q from s to t provided (y >= 2500 && y <= 4000) delayable end
         compound type Top() component A a() component B b() end",
    )
}

const START: &str = "state #0 and global time 0: 2 internal ports:
    [0] ROOT.a.p ] 1s, 4s ]
    [1] ROOT.b.q [ 2s500ms, 4s ]
    -> choose [0] ROOT.a.p at global time 2s";

const LOCKS: &str = "state #1 and global time 3s5ns: 1 internal port:
    [0] ROOT.b.q [ 3s5ns, 4s ]
    -> choose [0] ROOT.b.q at global time 4s
    state #2 and global time 4s: time-lock right before 9s!";

const LATE: &str = "ERROR: [BIP ENGINE]: state #1 and global time 5s: violation of the following timing constraints:
    ROOT.b.q [ 2s500ms, 4s ] delayable";

#[test]
fn every_time_of_a_log_is_checked() {
    for rest in [LOCKS, LATE] {
        let count = check_with_mutants(&load(&pair()), &log(&format!("{START}\n{rest}")), 20);
        assert!(count > 12, "{count}");
    }
    let changes = [
        (LOCKS, "time 2s", "time 1s", "line 4: expected an instant of ROOT.a.p ] 1s, 4s ]"),
        (LOCKS, "time 3s5ns", "time 4s1ns", "line 5: expected a global time in [ 3s, 4s ]"),
        (LOCKS, "time 4s:", "time 4s1ns:", "line 8: expected global time 4s,"),
        (LOCKS, " and global time 4s:", ":", "found no global time"),
        (LOCKS, "time-lock right before 9s", "deadlock", "expected time-lock right before 9s"),
        (LATE, "time 5s", "time 4s", "line 5: expected state #1"),
        (LATE, "time 5s", "time 8s1ns", "line 5: expected state #1"),
        (LATE, "4s ] delayable", "4s1ns ] delayable", "line 6: expected ROOT.b.q [ 2s500ms, 4s ]"),
    ];
    for (rest, old, new, expected) in changes {
        let found = checked(&pair(), &format!("{START}\n{rest}").replace(old, new));
        assert!(found.contains(expected), "{new}: {found}");
    }
}

#[test]
fn the_multi_threaded_engine_gives_no_instant_for_a_resumption() {
    let lines = "state #0: 1 internal port:
        [0] ROOT.a.p ] 1s, 4s ]
        -> choose [0] ROOT.a.p at global time 2s
        state #1: 2 internal ports:
        [0] ROOT.b.q [ 3s5ns, 4s ]
        [1] ROOT.b.past [ 3s5ns, 1s ]
        -> choose [0] ROOT.b.q at global time 4s";
    assert_eq!(checked(&pair(), lines), "conforms");
    let early = checked(&pair(), &lines.replace("q [ 3s5ns", "q [ 2s500ms"));
    assert!(early.starts_with("inconclusive at line 5"), "{early}");
}

#[test]
fn the_reference_engine_forgets_the_deadline_of_what_priorities_rule_out() {
    let rivals = |low: &str| {
        model(&format!(
            "atom type Low() clock x export port Signal p() place s initial to s on p from s to s {low} end
             atom type High() clock x export port Signal p() port Signal q() place s initial to s
               on p from s to s provided (x <= 5) on q from s to s end
             compound type Top() component Low a() component High b()
               connector One low(a.p), high(b.p) priority rule low:* < high:* end"
        ))
    };
    let lines = |end| {
        format!(
            "state #0 and global time 0: 1 interaction and 1 internal port:
             [0] ROOT.high: b.p() [ 0, 2s ]
             [1] ROOT.b.q [ 0, {end} ]"
        )
    };
    for (low, is_forgotten) in [
        ("provided (x <= 2) delayable", true),
        ("provided (x == 2) eager", true),
        ("provided (x >= 2 && x <= 3) eager", false),
    ] {
        assert_eq!(checked(&rivals(low), &lines("+INFTY")) == "conforms", is_forgotten, "{low}");
        assert_eq!(checked(&rivals(low), &lines("2s")), "conforms", "{low}");
    }
}

#[test]
fn a_fault_of_the_official_compiler_does_not_conform_and_is_named() {
    let cases = [
        ("", "x - y <= 1", "two clocks"),
        ("x' = 0.0;", "x <= 1", "stopped clock"),
        ("", "x == 9.25", "`float` bound"),
    ];
    for (action, guard, cause) in cases {
        let system = load(&model(&format!(
            "atom type A() clock x, y port Signal p() place s initial to s do {{ {action} }}
               on p from s to s provided ({guard}) end
             compound type Top() component A a() end"
        )));
        let found = conformance(&system, &log("state #0 and global time 0: deadlock!"));
        let hint =
            if let Conformance::Fault(fault) = &found { fault.hint.as_deref() } else { None };
        assert!(hint.is_some_and(|it| it.contains(cause)), "{guard}: {found:?}");
    }
}

#[test]
fn a_call_excuses_a_wrong_time_only_if_it_may_have_changed_a_bound() {
    let printer = |statement: &str| {
        model(&format!(
            "extern function string name(int) extern function show(string)
             atom type A() data int n, bound data string s clock x port Signal p() place a
               initial to a do {{ bound = 2; {statement} }} on p from a to a provided (x <= bound) end
             compound type Top() component A a() end"
        ))
    };
    let lines =
        |end| format!("state #0 and global time 0: 1 internal port:\n[0] ROOT.a.p [ 0, {end} ]");
    let cases = [
        ("show(name(n));", "2s", "conforms"),
        ("show(name(n));", "3s", "line 2"),
        ("show(name(bound));", "3s", "inconclusive at line 2"),
        ("s = name(n);", "2s", "inconclusive at line 1"),
    ];
    for (statement, end, expected) in cases {
        let found = checked(&printer(statement), &lines(end));
        assert!(found.starts_with(expected), "{statement}: {found}");
    }
}
