//! `--interactive`, `--verbose` and the other flags of the official executable.

use super::{counters, lines};
use crate::support::{Ran, Scratch, command, finish, replayed, rvmt};
use serde_json::json;

pub(super) fn by_hand(scratch: &Scratch, arguments: &[&str], typed: &str) -> Ran {
    let input = std::fs::File::open(scratch.file("typed", typed.replace(',', "\n"))).unwrap();
    finish(command().args(["run", "-i"]).args(arguments).stdin(input))
}

fn fired(trace: &str) -> String {
    let names = lines(trace).into_iter().filter_map(|line| Some(line["fire"].as_str()?.to_owned()));
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_state_is_shown_with_its_verdicts_and_choices() {
    let scratch = Scratch::new();
    let model = counters(&scratch, r#"printf("tick\n");"#);
    let ran = by_hand(&scratch, &[&model, "--invariant=b.n < 1"], "1,0,q");
    let expected = r#"state after 0 steps
  a at here, n = 0, other = 0, format = ""
  b at here, n = 0, other = 0, format = ""
b.n < 1: currently-true since step 0
[0] a.tick -> here
[1] b.tick -> here
> 1
step 1: b.tick -> here
tick
state after 1 step
  a at here, n = 0, other = 0, format = ""
  b at here, n = 1, other = 0, format = ""
b.n < 1: false since step 1
stopped at a violation
> 0
nothing can fire: undo with u, or quit with q
> q
1 step in "#;
    assert!(ran.status == 1 && ran.stdout.starts_with(expected), "{}", ran.stdout);
}

#[test]
fn the_trace_leaves_out_what_was_undone() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    let model = counters(&scratch, "other = 1 / (3 - n);");
    for (typed, steps, end, status) in [
        ("0,1,u,a.tick", "a.tick a.tick", "interrupted", 0),
        ("0,0,0", "a.tick a.tick a.tick", "error", 3),
        ("0,0,0,u 2,1", "a.tick b.tick", "interrupted", 0),
        ("1,1,u,0,0,0", "b.tick a.tick a.tick", "steps", 0),
        ("r 2,u 9", "", "interrupted", 0),
        ("u,2,-1,,nobody,r 0,u x,0 1,p,1,q,0", "b.tick", "interrupted", 0),
    ] {
        let arguments = [&model, "--invariant=b.n < 2", "-l", "3", "--json", "--record", &trace];
        let ran = by_hand(&scratch, &arguments, typed);
        assert_eq!((ran.status, &ran.json()["end"], &*fired(&trace)), (status, &json!(end), steps));
        assert_eq!(replayed(&trace).json()["monitors"], ran.json()["monitors"], "{typed}");
    }
    let piped = by_hand(&scratch, &[&model, "--record=-"], "0,u,1").stdout;
    assert_eq!(fired(&scratch.file("piped.jsonl", piped)), "b.tick");
}

#[test]
fn undo_prints_nothing_twice_and_takes_rand_back() {
    let scratch = Scratch::new();
    let model = counters(&scratch, r#"printf("drew %d\n", rand());"#);
    let printed = by_hand(&scratch, &[&model], "0,0,u,0,0").stdout;
    let drawn: Vec<_> = printed.lines().filter(|line| line.starts_with("drew")).collect();
    let [first, second, again, third] = drawn[..] else { panic!("{printed}") };
    assert!(second == again && first != second && third != second, "{printed}");
}

#[test]
fn verbose_shows_each_interaction_before_its_output() {
    let scratch = Scratch::new();
    let trace = scratch.path("trace.jsonl");
    let model = counters(&scratch, r#"printf("tick\n");"#);
    let ran = rvmt(["run", &model, "-s", "-v", "--limit", "3", "--threads=1", "--record", &trace]);
    let line = |(name, step)| format!("step {step}: {name} -> here\ntick\n");
    let expected: String = fired(&trace).split(' ').zip(1..).map(line).collect();
    assert!(ran.stdout.starts_with(&(expected + "3 steps")), "{ran:?}");
    let ran = rvmt(["run", "models/task.bip", "--verbose", "-l", "1", "--json"]);
    assert!(ran.json()["steps"] == 1 && ran.stderr.starts_with("step 1: ex"), "{ran:?}");
    assert!(rvmt(["run", &model, "-v", "--silent", "--execute", "-l1"]).stdout.starts_with("tick"));
}

#[test]
fn flags_that_we_lack_point_to_what_we_have() {
    for (flags, pointer) in [
        ("--explore --limit 5", "rvmt explore"),
        ("-d", "--interactive"),
        ("--limit 0", "--steps 0"),
        ("--real-time --asap -f", "untimed"),
        ("--until 1s", "untimed"),
        ("--asap", "`eager`"),
        ("--real-time --relaxed", "--tolerance"),
        ("--tolerance 1s", "--real-time"),
        ("--until 10", "needs a unit"),
    ] {
        rvmt(["run", "models/task.bip"].into_iter().chain(flags.split(' ')))
            .assert_refused(pointer);
    }
}
