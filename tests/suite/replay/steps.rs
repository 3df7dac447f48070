//! Which lines are legal steps, and which states they make known.

use super::{checked, model, replay, task, trace, try_replay};
use rvmt_spec::monitor::{Standing, Verdict};
use serde_json::json;

const TABLE_1: [&str; 5] = [
    "{'fire':'ex12'}",
    "{'done':'generator','at':'delivered'}",
    "{'fire':'nt'}",
    "{'done':'worker2','at':'done','vars':{'x':1}}",
    "{'done':'worker1','at':'done','vars':{'x':1}}",
];

#[test]
fn the_witness_has_exactly_the_states_of_table_1() {
    let witness = |lines: &[&str]| try_replay(&task(), &[], trace(lines).as_bytes()).unwrap().1;
    let lengths: Vec<usize> = (0..=5).map(|lines| witness(&TABLE_1[..lines]).len()).collect();
    assert_eq!(lengths, [1, 1, 1, 1, 1, 2]);
    let states = witness(&TABLE_1);
    assert_eq!(states[0]["interaction"], json!(null));
    let worker = json!({"at": "done", "port": "exec", "vars": {"x": 1}});
    let state = json!({
        "worker1": worker,
        "worker2": worker,
        "worker3": {"at": "free", "vars": {"x": 0}},
        "generator": {"at": "delivered", "port": "deliver", "vars": {}},
    });
    assert_eq!(states[1], json!({"step": 1, "interaction": "ex12", "state": state}));
}

#[test]
fn a_verdict_waits_until_its_state_is_known() {
    let early = replay(&task(), &["worker2.x == 0"], &TABLE_1[..4]);
    assert_eq!(early.standings, [Standing { verdict: Verdict::CurrentlyTrue, step: 0 }]);
    assert_eq!((early.steps, early.busy.len(), early.violations.len()), (2, 2, 0));
    let whole = replay(&task(), &["worker2.x == 0"], &TABLE_1);
    assert_eq!(whole.standings, [Standing { verdict: Verdict::False, step: 1 }]);
    assert_eq!(
        whole.violations[0].to_string(),
        "worker2.x == 0 is violated at step 1, by ex12\n  it reads: worker2.x = 1\n  step 1  ex12  \
         worker2: free -> done, x 0 -> 1; worker1: free -> done, x 0 -> 1; generator: hold -> delivered"
    );
}

#[test]
fn a_fault_says_what_was_expected_and_found() {
    let cases = [
        (
            "{'fire':'nt'}",
            "an interaction whose participants are ready, found nt, while generator is busy since line 2",
        ),
        (
            "{'fire':'f3'}",
            "a step of a busy component, found f3, but worker3 does not offer finish at free",
        ),
        ("{'done':'worker3'}", "a step of a busy component, found one of worker3, which is ready"),
        ("{'done':'generator','at':'hold'}", "generator at delivered, found generator at hold"),
        ("{'done':'worker1','vars':{'x':2}}", "worker1.x = 1, found worker1.x = 2"),
        (
            "{'done':'worker1','at':'done'}",
            "worker1.x = 1, found worker1.x = 0 (left out, so unchanged)",
        ),
        ("{'done':'worker1','vars':{'x':true}}", "an int for x, found true"),
        ("{'done':'worker1','at':'don'}", "a place of worker1, such as done, found \"don\""),
        ("{'failed':'worker1'}", "worker1 at done, found that it failed"),
        ("{'init':'worker1'}", "\"init\" only once and before any step, found it here"),
    ];
    for (line, fault) in cases {
        let said = checked(&task(), &[TABLE_1[0], line, TABLE_1[1]]);
        assert_eq!(said, format!("line 3: expected {fault}"));
    }
}

#[test]
fn a_line_may_leave_out_the_place_and_add_unknown_fields() {
    let lines = [
        "{'later':[1],'fire':'ex12'}",
        "",
        "{'done':'generator'}",
        "{'at':['done'],'vars':{'x':1},'done':'worker1'}",
    ];
    assert_eq!(checked(&task(), &lines), "conforms");
}

#[test]
fn priorities_hold_in_the_settled_state() {
    let model = model(
        "atom type Slow() export port Signal go(), urgent() place a, b initial to a
           on go from a to b  on urgent from b to a end
         atom type Other() export port Signal tick() place a initial to a on tick from a to a end
         compound type Top() component Slow s() component Other o()
           connector One go(s.go) connector One high(s.urgent) connector One low(o.tick)
           priority first low:* < high:* end",
    );
    assert_eq!(checked(&model, &["{'fire':'low'}", "{'fire':'go'}"]), "conforms");
    assert_eq!(
        checked(&model, &["{'fire':'go'}", "{'fire':'low'}"]),
        "line 3: expected a step of a busy component, found low, but an interaction of higher priority is enabled"
    );
}
