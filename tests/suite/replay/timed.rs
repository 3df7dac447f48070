//! Traces of timed systems. Their clocks count nanoseconds, so that the lines stay short.

use super::{checked, model, replay, said, trace, try_replay};
use rvmt_spec::monitor::Time;
use serde_json::json;

/// An oven that `load` makes busy, and a bell that is free to ring from 2 on.
fn kitchen(baking: &str) -> String {
    model(&format!(
        "extern function int recipe()
         atom type Oven() data int long clock x unit nanosecond
           port Signal load(), unload() place empty, baking, off initial to empty
           on load from empty to baking provided (x >= 1 && x < 9) do {{ x = 0; long = 5; }} {baking} end
         atom type Bell() clock y unit nanosecond port Signal ring() place up, down initial to up
           on ring from up to down provided (y >= 2) end
         compound type Top() component Oven oven() component Bell bell() end"
    ))
}

const DELAYABLE: &str = "on unload from baking to off provided (x >= 3 && x <= long) delayable";
const LOAD: &str = "{'fire':'oven.load','time':1}";
const LOADED: &str = "{'done':'oven','at':'baking','vars':{'long':5,'x':0}}";

/// Each case is the lines after `start`, and what the report says of them.
#[track_caller]
fn check_all(model: &str, start: &[&str], cases: &[(&[&str], &str)]) {
    for (lines, expected) in cases {
        let found = checked(model, &[start, lines].concat());
        assert!(found.contains(expected), "{lines:?}: {found}");
    }
}

#[test]
fn an_instant_lies_in_its_interval_and_does_not_go_back() {
    check_all(
        &kitchen(DELAYABLE),
        &[],
        &[
            (&["{'fire':'oven.load','time':8}"], "conforms"),
            (&["{'fire':'oven.load','time':8.0}"], "conforms"),
            (
                &["{'fire':'oven.load','time':0}"],
                "line 2: expected oven.load in [1ns, 9ns), found oven.load at 0s",
            ),
            (&["{'fire':'oven.load','time':9}"], "found oven.load at 9ns"),
            (&["{'fire':'oven.load'}"], "line 2: expected a \"time\""),
            (&["{'fire':'oven.load','time':1.5}"], "whole nanoseconds"),
            (&["{'fire':'oven.load','time':-1}"], "whole nanoseconds"),
            (&["{'fire':'oven.unload','time':4}"], "oven does not offer unload at empty"),
            (
                &["{'fire':'bell.ring','time':4}", "{'fire':'oven.load','time':3}"],
                "line 3: expected an instant from 4ns on",
            ),
            (
                &["{'fire':'bell.ring','time':9}", "{'fire':'oven.load','time':9}"],
                "expected a deadlock, found oven.load, but no instant is left",
            ),
        ],
    );
}

#[test]
fn time_stops_at_a_deadline_that_a_busy_component_is_going_to_set() {
    let ring = |at| format!("{{'fire':'bell.ring','time':{at}}}");
    let (in_time, late) = (ring(6), ring(7));
    check_all(
        &kitchen(DELAYABLE),
        &[LOAD],
        &[
            (&[&in_time, LOADED], "conforms"),
            (
                &[&late, LOADED],
                "line 3: expected nothing later: the urgency of oven.unload stops time at 6ns",
            ),
        ],
    );
    let by_recipe = kitchen("invariant hot at baking provided (x < long)")
        .replace("long = 5", "long = recipe()");
    let done = |long| {
        format!(
            "{{'done':'oven','vars':{{'long':{long}}},'calls':[{{'call':'recipe','result':{long}}}]}}"
        )
    };
    check_all(
        &by_recipe,
        &[LOAD, &in_time],
        &[
            (&[&done(6)], "conforms"),
            (
                &[&done(5)],
                "line 3: expected nothing later: the invariant hot of oven stops time just before 6ns",
            ),
            (&[], "inconclusive at line 3: bell.ring depends on an external result of oven"),
        ],
    );
}

#[test]
fn priorities_leave_what_lies_after_the_higher_interval() {
    let rivals = model(
        "atom type A(int from_, int to_) clock x unit nanosecond export port Signal p() place s, t initial to s
           on p from s to t provided (x >= from_ && x <= to_) end
         compound type Top() component A a(1, 8), b(3, 5) connector One low(a.p), high(b.p)
           priority rule low:* < high:* end",
    );
    check_all(
        &rivals,
        &[],
        &[
            (&["{'fire':'low','time':6}"], "conforms"),
            (
                &["{'fire':'low','time':2}"],
                "expected low in (5ns, 8ns], which is what priorities leave",
            ),
        ],
    );
}

#[test]
fn a_clock_is_compared_only_if_the_line_gives_it() {
    check_all(
        &kitchen(DELAYABLE),
        &[LOAD, LOADED, "{'fire':'oven.unload','time':5}"],
        &[
            (&["{'done':'oven','vars':{'x':4}}"], "conforms"),
            (&["{'done':'oven'}"], "conforms"),
            (&["{'done':'oven','vars':{'x':0}}"], "line 5: expected oven.x = 4"),
            (&["{'done':'oven','vars':{'@time':0}}"], "line 5: expected a variable of oven"),
        ],
    );
}

#[test]
fn an_action_that_takes_time_ends_in_a_resume_line() {
    let slow = kitchen("resume (x >= 2 && x <= 4) invariant hot at baking provided (x <= 3)");
    let error = "{'end':'error','error':{'step':2}}";
    check_all(
        &slow,
        &[LOAD],
        &[
            (&[LOADED, "{'resume':3}", "{'fire':'bell.ring','time':3}"], "conforms"),
            (&["{'resume':3}", "{'fire':'bell.ring','time':3}", "{'end':'time-lock'}"], "conforms"),
            (&[LOADED, "{'resume':5}", error], "conforms"),
            (&[LOADED, "{'end':'steps'}"], "conforms"),
            (
                &[LOADED, "{'resume':5}", "{'end':'steps'}"],
                "the invariant `hot` is broken) at step 2",
            ),
            (&[LOADED, error], "expected no error"),
            (
                &[LOADED, "{'resume':2}"],
                "expected a resumption in [3ns, 5ns], found a resumption at 2ns",
            ),
            (&[LOADED, "{'resume':3}", "{'resume':3}"], "line 5: expected no resumption"),
            (&["{'resume':3}", LOADED], "line 3: expected the \"done\" line of oven first"),
            (&[LOADED, "{'fire':'bell.ring','time':3}"], "line 4: expected a \"resume\" line"),
            (&[LOADED, "{'end':'deadlock'}"], "line 4: expected a \"resume\" line"),
            (&[LOADED, "{'resume':3,'end':'steps'}"], "line 4: expected exactly one of"),
        ],
    );
    let hurried = |at| slow.replace("(y >= 2)", &format!("(y >= {at}) eager"));
    check_all(
        &hurried(3),
        &[LOAD, LOADED],
        &[(&["{'resume':4}"], "the urgency of bell.ring stops time at 3ns")],
    );
    check_all(
        &hurried(2),
        &[LOAD, LOADED],
        &[(&[error], "conforms"), (&["{'resume':3}"], "the action cannot end")],
    );
}

#[test]
fn the_closing_line_tells_a_time_lock_from_a_deadlock() {
    let start = [LOAD, "{'fire':'bell.ring','time':2}"];
    let locked = kitchen("invariant hot at baking provided (x <= 3)");
    check_all(
        &locked,
        &start,
        &[
            (&["{'end':'time-lock'}"], "conforms"),
            (&["{'end':'until'}"], "conforms"),
            (&["{'end':'missed-deadline'}"], "conforms"),
            (
                &["{'end':'deadlock'}"],
                "expected a time-lock: the invariant hot of oven stops time at 4ns",
            ),
        ],
    );
    check_all(
        &kitchen(""),
        &start,
        &[
            (&["{'end':'deadlock'}"], "conforms"),
            (&["{'end':'time-lock'}"], "expected a deadlock, as nothing stops time"),
            (&["{'end':'missed-deadline'}"], "expected another end"),
        ],
    );
    check_all(
        &kitchen(DELAYABLE),
        &start,
        &[(&["{'end':'time-lock'}"], "expected an enabled interaction (oven.unload)")],
    );
    // A run in real time can also fall behind every lazy interval.
    let lazy = kitchen("on unload from baking to off provided (x <= 3)");
    check_all(&lazy, &start, &[(&["{'end':'missed-deadline'}"], "conforms")]);
    let report = replay(&locked, &[], &start);
    assert_eq!((report.deadlock, report.time_lock.unwrap().at), (false, Time(4)));
}

#[test]
fn no_time_lock_is_reported_that_may_rest_on_a_missing_answer() {
    let late = |guard: &str| {
        model(&format!(
            "atom type A() clock x export port Signal p() place s initial to s
               on p from s to s provided (x >= 4) invariant early provided (x <= 2) end
             connector type Guarded(Signal e) define e on e provided ({guard}) end
             compound type Top() component A a() connector Guarded c(a.p) end"
        ))
    };
    let is_locked = |guard| replay(&late(guard), &[], &[]).time_lock.is_some();
    assert_eq!(["1 > 0", "rand() > 0"].map(is_locked), [true, false]);
}

#[test]
fn the_witness_and_a_violation_have_the_clocks_as_of_each_step() {
    let lines = trace(&[LOAD, "{'fire':'bell.ring','time':4}", "{'done':'bell'}", LOADED]);
    let (report, witness) =
        try_replay(&kitchen(DELAYABLE), &["oven.x < 3"], lines.as_bytes()).unwrap();
    assert_eq!((said(&report).as_str(), report.time), ("conforms", Some(Time(4))));
    let seen = witness
        .iter()
        .map(|it| json!([it["time"], it["state"]["oven"]["vars"], it["state"]["bell"]["vars"]]));
    let expected = json!([
        [0, {"long": 0, "x": 0.0}, {"y": 0.0}],
        [1, {"long": 5, "x": 0.0}, {"y": 1.0}],
        [4, {"long": 5, "x": 3.0}, {"y": 4.0}],
    ]);
    assert_eq!(json!(seen.collect::<Vec<_>>()), expected);
    let told = report.violations[0].to_string();
    assert!(
        report.violations[0].step == 2
            && told.contains("4ns")
            && told.ends_with("bell: up -> down"),
        "{told}"
    );
}

#[test]
fn an_instant_may_pass_64_bits() {
    let at = i128::from(u64::MAX) * 1000 + 1;
    let report = replay(&kitchen(""), &[], &[&format!("{{'fire':'bell.ring','time':{at}}}")]);
    assert_eq!((said(&report).as_str(), report.time), ("conforms", Some(Time(at))));
}

#[test]
fn a_model_without_time_passes_over_its_fields_and_has_none_of_its_lines() {
    check_all(
        &super::task(),
        &["{'fire':'ex12','time':'noon','resume':true}"],
        &[
            (&[], "conforms"),
            (&["{'resume':3}"], "line 3: expected a line of a model without time"),
            (&["{'end':'until'}"], "line 3: expected an end of a model without time"),
        ],
    );
}
