//! Model errors, and what a closing line claims.

use super::{checked, model, replay, said};

fn fuse() -> String {
    model(
        "atom type Fuse() data int x port Signal blow(), stop() place live, dead initial to live
           on blow from live to live do { x = 1 / x; }  on stop from live to dead end
         compound type Top() component Fuse a(), b() end",
    )
}

const STOPS: [&str; 4] = ["{'fire':'a.stop'}", "{'done':'a'}", "{'fire':'b.stop'}", "{'done':'b'}"];
const BLOW: [&str; 2] = ["{'fire':'a.blow'}", "{'failed':'a'}"];

fn closed(lines: &[&str], closing: &str) -> String {
    checked(&fuse(), &[lines, &[closing]].concat())
}

#[test]
fn a_deadlock_must_be_one() {
    assert_eq!(closed(&STOPS, "{'end':'deadlock','steps':2}"), "conforms");
    assert!(replay(&fuse(), &[], &STOPS).deadlock && !replay(&fuse(), &[], &STOPS[..2]).deadlock);
    assert_eq!(
        closed(&STOPS[..2], "{'end':'deadlock'}"),
        "line 4: expected an enabled interaction (b.blow, b.stop), found a deadlock"
    );
    assert_eq!(
        closed(&STOPS, "{'end':'steps','steps':3}"),
        "line 6: expected a count of 2 steps, found 3"
    );
    assert!(closed(&["{'end':'steps'}"], STOPS[0]).starts_with("line 3: expected nothing after"));
}

#[test]
fn an_error_must_be_the_specifications() {
    assert_eq!(closed(&BLOW, "{'end':'error','error':{'step':1}}"), "conforms");
    let error = "line 4: expected an error in a (division by zero) at step 1, found";
    assert_eq!(
        closed(&BLOW, "{'end':'error','error':{'step':2}}"),
        format!("{error} an error at step 2")
    );
    assert_eq!(closed(&BLOW, "{'end':'steps'}"), format!("{error} the end \"steps\""));
    assert_eq!(
        closed(&STOPS, "{'end':'error'}"),
        "line 6: expected no error, found the end \"error\""
    );
    assert_eq!(
        checked(&fuse(), &[BLOW[0], "{'done':'a'}"]),
        "line 3: expected an error in a (division by zero), found a done"
    );
}

#[test]
fn after_an_error_only_readiness_counts() {
    let lines = [BLOW[0], STOPS[2], STOPS[3], STOPS[2], BLOW[1]];
    let report = replay(&fuse(), &["b.loc == live"], &lines);
    assert_eq!((said(&report).as_str(), report.steps, report.known), ("conforms", 3, Some(0)));
    assert_eq!((report.error.map(|error| error.step), report.violations.len()), (Some(1), 0));
    assert!(closed(&lines, STOPS[2]).starts_with("line 7:"));
    assert!(closed(&lines, STOPS[0]).starts_with("line 7:"));
}

#[test]
fn a_claimed_verdict_must_be_right_with_its_step() {
    let claim = |verdict: &str, step: u64| {
        let monitors = format!("[{{'name':'b.loc == live','verdict':'{verdict}','step':{step}}}]");
        let closing = format!("{{'end':'violation','monitors':{monitors}}}");
        said(&replay(&fuse(), &["b.loc == live"], &[&STOPS[..], &[&closing]].concat()))
    };
    assert_eq!(claim("false", 2), "conforms");
    let expected = "line 6: expected b.loc == live false since step 2, found";
    assert_eq!(claim("false", 1), format!("{expected} false since step 1"));
    assert_eq!(claim("currently-true", 0), format!("{expected} currently-true since step 0"));
}
