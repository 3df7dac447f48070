//! Traces with no `done` lines.

use super::{checked, faulty_line, model, replay, said, task, trace, try_replay};
use crate::support::{Scratch, rvmt};

const ROUND: [&str; 4] = ["{'fire':'ex12'}", "{'fire':'nt'}", "{'fire':'f1'}", "{'fire':'f2'}"];

#[test]
fn each_step_is_whole_and_has_its_state_and_verdict() {
    let lines = [&ROUND[..], &ROUND[..1]].concat();
    let (report, witness) =
        try_replay(&task(), &["worker1.x < 2"], trace(&lines).as_bytes()).unwrap();
    assert_eq!((said(&report).as_str(), report.choices_only), ("conforms", true));
    assert_eq!((report.known, report.violations[0].step, report.busy.len()), (Some(5), 5, 0));
    assert_eq!(witness[5]["state"]["worker2"]["vars"]["x"], 2);
}

#[test]
fn choices_and_claims_are_still_checked() {
    assert_eq!(faulty_line(&task(), &[ROUND[0], ROUND[1], ROUND[0]]), 4);
    assert_eq!(faulty_line(&task(), &[ROUND[0], ROUND[1], "{'end':'deadlock'}"]), 4);
    assert_eq!(faulty_line(&task(), &[ROUND[0], ROUND[1], "{'fire':'f9'}"]), 4);
    assert_eq!(checked(&task(), &[ROUND[0], ROUND[1], "{'end':'steps','steps':2}"]), "conforms");
}

#[test]
fn one_done_line_anywhere_makes_the_others_due() {
    let with_done = |rounds, done| [&ROUND.repeat(rounds)[..], &[done]].concat();
    assert_eq!(faulty_line(&task(), &with_done(2, "{'done':'generator'}")), 3);
    assert_eq!(faulty_line(&task(), &with_done(2, "{'done':'nobody'}")), 3);
    let clock = model(
        "atom type Clock() port Signal tick() place a initial to a on tick from a to a end
         compound type Top() component Clock c() end",
    );
    let late = [&["{'fire':'c.tick'}"; 1100][..], &["{'done':'c'}"]].concat();
    assert_eq!(faulty_line(&clock, &late), 1102);
}

#[test]
fn a_beginning_in_which_all_may_be_busy_needs_a_closing_line() {
    assert_eq!(replay(&task(), &[], &ROUND[..1]).known, Some(0));
    assert_eq!(replay(&task(), &[], &[ROUND[0], "{'end':'steps'}"]).known, Some(1));
    assert_eq!(replay(&task(), &[], &[ROUND[0], "{'end':'interrupted'}"]).known, Some(0));
}

#[test]
fn a_step_may_fail_or_lack_a_result() {
    let with_action = |action: &str| {
        model(&format!(
            "atom type A() data int x port Signal go() place a initial to a
               on go from a to a do {{ {action} }} end
             compound type Top() component A a() end"
        ))
    };
    let (go, failing) = ("{'fire':'a.go'}", with_action("x = x + 1; x = x / (2 - x);"));
    assert_eq!(checked(&failing, &[go, go, "{'end':'error','error':{'step':2}}"]), "conforms");
    assert_eq!(faulty_line(&failing, &[go, go, go]), 4);
    assert_eq!(
        checked(&with_action("x = rand();"), &[go, go]),
        "inconclusive at line 2: the trace lacks the outcome of a call of rand in a"
    );
}

#[test]
fn it_is_drawn_like_the_trace_with_all_its_lines() {
    let scratch = Scratch::new();
    let picture = |lines: &[&str]| {
        let file = scratch.file("run.jsonl", trace(lines));
        let ran = rvmt(["draw", &file, "--model=models/task.bip", "-o", &scratch.path("run.svg")]);
        assert_eq!(ran.status, 0, "{ran:?}");
        std::fs::read_to_string(scratch.path("run.svg")).unwrap()
    };
    let (one, two) = ("{'done':'worker1','vars':{'x':1}}", "{'done':'worker2','vars':{'x':1}}");
    let generator = "{'done':'generator'}";
    assert_eq!(
        picture(&ROUND[..2]),
        picture(&[ROUND[0], one, two, generator, ROUND[1], generator])
    );
}
