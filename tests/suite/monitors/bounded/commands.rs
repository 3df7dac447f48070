//! Bounds count observed steps in every command that takes a formula.

use super::super::assert_mentions;
use crate::support::{Scratch, rvmt};

/// `a` counts from 0 to 4 and starts again, and `b` takes a step after each of those.
const MODEL: &str = "package m
  port type Signal()
  connector type One(Signal p) define p end
  connector type Two(Signal p, Signal q) define p q end
  atom type Counter()
    data int n
    export port Signal count()
    place here
    initial to here do { n = 0; }
    on count from here to here do { n = (n + 1) % 5; }
  end
  atom type Follower()
    export port Signal wake(), rest()
    place asleep, awake
    initial to asleep
    on wake from asleep to awake
    on rest from awake to asleep
  end
  compound type Top()
    component Counter a()
    component Follower b()
    connector Two count(a.count, b.wake)
    connector One rest(b.rest)
  end
end";

/// The counter is 1 at step 1 and 4 at step 7.
fn within(steps: u64) -> String {
    format!("G({{a.n == 1}} -> F[0,{steps}] {{a.n == 4}})")
}

#[test]
fn a_run_and_its_replay_miss_the_same_deadline() {
    let scratch = Scratch::new();
    let (model, trace) = (scratch.file("m.bip", MODEL), scratch.path("trace.jsonl"));
    let relevant = |steps| {
        scratch.file(
            &format!("{steps}.toml"),
            format!("observe = 'relevant'\nltl = '{}'", within(steps)),
        )
    };
    for (option, property, missed_at) in [
        ("--ltl", within(6), None),
        ("--ltl", within(5), Some(6)),
        ("--monitor", relevant(3), None),
        ("--monitor", relevant(2), Some(5)),
    ] {
        let ran =
            rvmt(["run", &model, option, &property, "--steps", "50", "--record", &trace, "--json"]);
        let replayed = rvmt(["replay", &trace, "--json"]);
        assert_eq!(ran.status, i32::from(missed_at.is_some()), "{ran:?}");
        assert_eq!(ran.json()["monitors"], replayed.json()["monitors"], "{replayed:?}");
        let monitor = &ran.json()["monitors"][0];
        assert_eq!(monitor["step"].as_u64().filter(|_| monitor["verdict"] == "false"), missed_at);
    }
    assert_mentions(&rvmt(["replay", &trace, "--ltl", &within(1)]).stdout, &["false", "step 2"]);
    let picture = scratch.path("m.dot");
    assert_eq!(rvmt(["draw", &model, "--ltl", "F<=5 {a.n == 4}", "-o", &picture]).status, 0);
    assert_mentions(&std::fs::read_to_string(&picture).unwrap(), &["F[0,5] {a.n == 4}"]);
}

#[test]
fn the_explorer_and_the_library_take_bounds() {
    let scratch = Scratch::new();
    let model = scratch.file("m.bip", MODEL);
    assert_eq!(rvmt(["explore", &model, "--ltl", &within(6)]).status, 0);
    assert_eq!(rvmt(["explore", &model, "--ltl", &within(9_000_000_000)]).status, 0);
    let violated = rvmt(["explore", &model, "--ltl", &within(5)]);
    assert_eq!(violated.status, 1, "{violated:?}");
    assert_mentions(&violated.stdout, &["step 6"]);

    let report =
        rvmt::Model::parse(MODEL).unwrap().run().steps(50).ltl(&within(5)).execute().unwrap();
    assert_eq!((report.monitors[0].verdict, report.monitors[0].step), (rvmt::Verdict::False, 6));
}

#[test]
fn what_a_model_cannot_give_is_refused_by_name() {
    let scratch = Scratch::new();
    let (model, out) = (scratch.file("m.bip", MODEL), scratch.path("out.bip"));
    let keyed = scratch.file("keyed.toml", "per = 'a.n'\nltl = 'F {a.n == 1}'");
    let picture = scratch.path("out.dot");
    for command in
        [&["run"][..], &["explore"], &["draw", "-o", &picture], &["instrument", "-o", &out]]
    {
        for (option, property, named) in
            [("--ltl", "F[0,2ms] {a.n == 1}", "`2ms`"), ("--monitor", &keyed, "`per`")]
        {
            let ran = rvmt([command, &[&model, option, property]].concat());
            assert_eq!(ran.status, 2, "{ran:?}");
            assert_mentions(&ran.stderr, &[named]);
        }
    }
    assert_eq!(rvmt(["instrument", &model, "--ltl", &within(100), "-o", &out]).status, 0);
    let refused = rvmt(["instrument", &model, "--ltl", &within(5000), "-o", &out]);
    assert_eq!(refused.status, 2);
    assert_mentions(&refused.stderr, &["2000 states", "smaller bounds"]);
}
