//! Verdicts and causes whose right value is known from outside.

use super::super::initials;
use super::{EVENTS, bits, letter, logic};
use crate::support::corpus;
use rvmt_impl::monitor::{Instance, SharedMachine};
use rvmt_spec::monitor::mtl::{self, TimedTrace};
use rvmt_spec::monitor::{AnyLogic, Clock, Mtl, Time, TimedReader, Verdict};
use serde_json::Value;

fn instant(count: usize) -> Time {
    Time(count as i128 * Time::UNIT.0)
}

/// Reads lines such as `p`, `q@3` (at time 3) and `@4` (only time passes), checks the machine against
/// the specification, and gives the verdicts. Bounds count time if the first line has one.
fn run(formula: &str, lines: &[&str]) -> (String, SharedMachine, Instance) {
    let (logic, clock) =
        (logic(formula), if lines[0].contains('@') { Clock::Time } else { Clock::Steps });
    let mut machine = SharedMachine::new(&logic, EVENTS.len(), clock).unwrap();
    let (mut instance, mut reader, mut verdicts) =
        (machine.start(), None::<TimedReader>, Vec::new());
    for (line, position) in lines.iter().zip(0..) {
        let (names, time) = line.split_once('@').unwrap_or((line, "0"));
        let (bits, time) = (bits(names), instant(time.parse().unwrap()));
        let next = match &reader {
            None => TimedReader::start(&logic, clock, &letter(bits), time),
            Some(reader) if line.starts_with('@') => reader.pass(time),
            Some(reader) => reader.step(&letter(bits), time),
        };
        verdicts.push(reader.insert(next.unwrap()).verdict());
        match line.starts_with('@') {
            true => machine.pass(&mut instance, time).unwrap(),
            false => machine.step(&mut instance, &[bits], position, time).unwrap(),
        };
        assert_eq!(Some(&instance.verdict()), verdicts.last(), "{formula} at {position}");
    }
    (initials(&verdicts), machine, instance)
}

fn lines(trace: &str) -> Vec<&str> {
    trace.split(',').collect()
}

#[test]
fn a_deadline_is_missed_at_the_first_line_that_shows_it() {
    for (formula, trace, expected) in [
        ("F[0,5] q", "-,-,-,-,-,-", "fffffF"),
        ("F[0,5] q", "-,-,-,-,-,q", "fffffT"),
        ("F[0,0] q", "-", "F"),
        ("F[2,3] q", "q,q,-,-", "fffF"),
        ("G[1,2] q", "-,q,q", "ttT"),
        ("p U[2,5] q", "pq,p,-", "ffF"),
        ("p U[2,5] q", "p,p,q", "ffT"),
        ("p R[1,3] q", "-,pq", "tT"),
        ("G(p -> F[1,2] q)", "pq,p,q,p,-,-", "fftffF"),
        ("G(q -> O[1,2] p)", "p,q,q,q", "tttF"),
        ("G(q -> H[2:] O[:1] p)", "p,-,-,q,q", "ttttF"),
        ("G(p -> F[0,2] G[0,1] q)", "p,q,-", "ftF"),
        ("G(p -> F[0,1] F q)", "p,-,-,-,q", "fffft"),
        ("G(p -> O[0,1] F[0,2] q)", "-,p,-,-", "tffF"),
        ("F[0,5] q", "-@10,-@15,-@15,-@16", "fffF"),
        ("F[0,5] q", "-@10,@15,q@15", "ffT"),
        ("F[0,5] q", "-@10,q@16", "fF"),
        ("G(p -> F[0,5] q)", "p@0,@5,@6", "ffF"),
        ("G[0,5] q", "q@0,@6", "tT"),
        ("F[2,3] true", "-@0,-@1,-@4", "ffF"),
        ("F[0,0] q", "-@7,-@7,q@7", "ffT"),
        ("G(q -> O[0,0] p)", "p@1,q@1,q@2", "ttF"),
        ("G(p -> X q) && F[0,9] r", "pr@0,@100,q@200", "fft"),
        ("G(p -> F[0,5000000000] q)", "p@0,@5000000000,@5000000001", "ffF"),
    ] {
        assert_eq!(run(formula, &lines(trace)).0, expected, "{formula} on {trace}");
    }
}

#[test]
fn only_clauses_without_bounds_look_ahead() {
    assert_eq!(run("(G p && F !p) && F[0,5] q", &["p"]).0, "F");
    assert_eq!(run("(G p && F !p) || F[0,1] q", &["p", "p"]).0, "fF");
    assert_eq!(run("G p && F[0,2] !p", &["p", "p", "p"]).0, "ffF");
}

#[test]
fn causes_are_the_request_and_what_broke_it() {
    for (formula, trace, expected) in [
        ("G(p -> F[0,3] q)", "p,q,p,p,-", &[2][..]),
        ("G(p -> F[0,3] q)", "p,q,p,p,-,-", &[2]),
        ("G(p -> F[0,3] q)", "-@0,p@1,q@5", &[1]),
        ("G(p -> F[2,9] q)", "p,p,q", &[1]),
        ("G(p -> G[0,3] !q)", "p,p,-,q", &[1, 3]),
        ("G(p -> !r U[0,9] q)", "-,p,-,r", &[1, 3]),
        ("G(q -> O[0,2] p)", "p,-,-,q", &[3]),
        ("G(q -> !O[0,5] p)", "-,p,-,q", &[1, 3]),
        ("G(p -> F[0,2](q && F[0,2] r))", "-,p,q,-,-", &[1]),
        ("G(p -> F[0,3] q || G[0,3] r)", "pq,pr,pr,-,-", &[1]),
        ("G(p -> F q) && G(q -> O p)", "p,q,-,p,p", &[3]),
        ("G(p -> F q) && G(q -> O p)", "p,q", &[]),
        ("G(p -> G !q)", "-,p,-,q", &[1, 3]),
    ] {
        let (_, machine, instance) = run(formula, &lines(trace));
        assert_eq!(machine.causes(&instance), expected, "{formula} on {trace}");
    }
}

#[test]
fn an_instance_comes_to_rest_when_nothing_is_open() {
    for (formula, trace, wake, is_at_rest) in [
        ("G(p -> F[0,9] q)", "p@1", Some(10), false),
        ("G(p -> F[0,9] q)", "p@1,q@2", None, true),
        ("G(p -> F q)", "p@1,q@2", None, true),
        ("G(p -> F q) && G(r -> F[0,3] s)", "pr@1,qs@2", None, true),
        ("G(q -> O[0,9] p)", "p@1,q@2", Some(10), false),
        ("G(q -> O[0,9] p)", "p@1,@11", None, true),
        ("G(q -> O p)", "-@1", None, true),
        ("G(p -> F[0,9] G[0,2] q)", "pq@1,@4", None, true),
        ("G[0,9] !q", "-@1", Some(10), false),
        ("F[0,9] q", "q@1", None, false),
    ] {
        let (_, machine, instance) = run(formula, &lines(trace));
        let just_after = wake.map(|count| instant(count) + Time(1));
        assert_eq!(machine.wake_time(&instance), just_after, "{formula} on {trace}");
        assert_eq!(machine.is_at_rest(&instance), is_at_rest, "{formula} on {trace}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs ../shared/corpus")]
fn the_corpus_matches_at_every_position() {
    let text = std::fs::read_to_string(corpus("mtl.jsonl")).unwrap();
    assert_eq!(text.lines().count(), 450);
    for line in text.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let [formula, values] = ["formula", "values"].map(|key| case[key].as_str().unwrap());
        let trace: Vec<_> =
            case["trace"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
        // `s` says what the value should be, so the verdict is `false` at the first that differs.
        let marked = trace
            .iter()
            .zip(values.chars())
            .map(|(names, value)| format!("{names}{}", if value == '1' { "s" } else { "" }));
        let marked: Vec<String> = marked.collect();
        let in_steps: Vec<&str> = marked.iter().map(String::as_str).collect();
        let timed: Vec<String> =
            (0..).zip(&marked).map(|(time, it)| format!("-{it}@{time}")).collect();
        for lines in [in_steps, timed.iter().map(String::as_str).collect()] {
            assert_eq!(
                run(&format!("G(s <-> {formula})"), &lines).0,
                "t".repeat(values.len()),
                "{formula}"
            );
        }
        // On a finite trace, `G F a` is the value of `a` at the end.
        let at_the_end = run(&format!("G F[0,0] F {formula}"), &trace).0;
        assert_eq!(at_the_end.replace('t', "1").replace('f', "0"), values, "{formula}");

        let AnyLogic::Bounded(bounded) = logic(&format!("O[0,0] {formula}")) else { panic!() };
        let formula: &Mtl = &bounded.formula;
        let letters: Vec<_> = trace.iter().map(|names| letter(bits(names))).collect();
        let times: Vec<_> = (0..trace.len()).map(instant).collect();
        let whole = TimedTrace { letters: &letters, times: &times, now: instant(trace.len()) };
        let value = |i| if mtl::value(formula, whole, i) == Verdict::True { '1' } else { '0' };
        assert_eq!((0..trace.len()).map(value).collect::<String>(), values, "{line}");
    }
}
