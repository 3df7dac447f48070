//! What conditions can read, and what they make of keys that are not there.

use super::{assert_ends, monitor, truth, verdicts};
use crate::support::rvmt;

#[test]
fn null_and_absence_can_be_tested() {
    assert_eq!(
        verdicts(&["--invariant", "err == null"], "{\"err\":null}\n{\"err\":\"boom\"}"),
        "tF"
    );
    let log = "{}\n{\"w\":{\"port\":null}}\n{\"w\":{\"port\":[]}}\n{}\n{\"w\":7}";
    for (condition, kept, absent) in [
        ("w.port == null", "ttfft", "ttftt"),
        ("null != w", "ftttt", "fttft"),
        ("has(w.port)", "ftttf", "fttff"),
    ] {
        assert_eq!(truth(&[], condition, log), kept, "{condition}");
        assert_eq!(truth(&["--missing=absent"], condition, log), absent, "{condition}");
    }
}

#[test]
fn in_a_log_of_events_a_test_on_a_missing_key_does_not_hold() {
    let log = "{\"msg\":\"start\"}\n{\"event\":\"req\",\"n\":1,\"on\":true}\n{\"n\":null}\n{\"event\":\"ack\",\"n\":9}";
    for (condition, expected) in [
        ("event == \"req\"", "ftff"),
        ("event != \"req\"", "tftt"),
        ("abs(n) + 1 < 5 || n > 8", "ftft"),
        ("!(n < 5)", "tftt"),
        ("on", "ftff"),
        ("on xor event == \"ack\"", "ftft"),
        ("len(event) == 3", "ftft"),
    ] {
        assert_eq!(truth(&["--missing=absent"], condition, log), expected, "{condition}");
    }
    for (invariant, expected) in
        [("n < 5", "tttF"), ("n != null", "FFFF"), ("event == \"ack\" -> on", "tttF")]
    {
        assert_eq!(verdicts(&["--missing=absent", "--invariant", invariant], log), expected);
    }
    assert_ends(
        monitor(&["--missing=absent", "--invariant=event < 3"], log),
        2,
        &["cannot compare"],
    );
    assert_ends(monitor(&["--invariant=n < 3"], log), 2, &["`n == null`", "--missing absent"]);
}

#[test]
fn a_parent_takes_its_children_away() {
    for (lock, cause) in
        [("null", "is null"), ("7", "is not an object"), ("[]", "has no such item")]
    {
        let log = format!("{{\"lock\":{{\"owner\":\"a\"}},\"writer\":\"a\"}}\n{{\"lock\":{lock}}}");
        let ran = monitor(&["--invariant", "lock.owner == writer"], log);
        assert_ends(ran, 2, &[":2:", &format!("`lock.owner` is read, but `lock` {cause}")]);
    }
    let log = "{\"a.b.c\":1}\n{\"a\":null}\n{\"a\":{\"b\":{}}}\n{\"a.b.c\":1,\"a\":\"text\"}";
    assert_eq!(truth(&[], "has(a.b.c)", log), "tfft");
}

#[test]
fn an_integer_beyond_64_bits_is_never_rounded() {
    for (sent, received) in [
        ("9223372036854775809", "9223372036854775810"),
        ("-9223372036854775809", "-9223372036854775810"),
        ("123456789012345678901234567890", "123456789012345678901234567891"),
        ("{\"#bigint\":\"9223372036854775809\"}", "{\"#bigint\":\"9223372036854775810\"}"),
    ] {
        let log = format!("{{\"sent\":{sent},\"received\":{received},\"x\":1}}");
        for mode in ["--missing=keep", "--missing=absent"] {
            assert_ends(
                monitor(&[mode, "--invariant=sent == received"], &log),
                2,
                &["does not fit 64 bits"],
            );
        }
        assert_eq!(truth(&[], "x == 1 && sent != null", &log), "t");
    }
    assert_eq!(truth(&[], "a < b", "a,b\n9223372036854775806,9223372036854775807"), "t");
}

#[test]
fn any_key_and_any_item_has_a_name() {
    let log = r#"{"log level":"error","queue-length":9,"é}\"":{"a`b":true},"null":1,"q":[1,{"id":[2,3]}]}
                 {"q":[5]}"#;
    for (condition, expected) in [
        ("`log level` == \"error\" && `queue-length` - 1 == 8", "tt"),
        ("`é}\"`.`a``b` && `null` == 1", "tt"),
        ("q[0] == 1", "tf"),
        ("q[-1].id != null && q[1].id[1] == 3", "tf"),
        ("len(q) == 1 && q[-1] == 5 && !has(q[1])", "ft"),
    ] {
        assert_eq!(truth(&[], condition, log), expected, "{condition}");
    }
    for (invariant, expected) in [
        ("q < 5", &["`q` is read, but it is an array", "q[0]"][..]),
        ("q[2] < 5", &["`q` has no such item"]),
        ("queue_length < 8", &["did you mean `queue-length`?", "backticks"]),
        ("queue-length < 8", &["did you mean `queue-length`?", "backticks"]),
        ("log level == 1", &["backticks"]),
        ("`log level == 1", &["no closing backtick"]),
        ("has(\"q\")", &["`has` takes the name of one key"]),
    ] {
        assert_ends(monitor(&["--invariant", invariant], log), 2, expected);
    }
}

#[test]
fn an_operator_that_reads_as_a_key_gets_the_right_advice() {
    for (formula, advice) in [("G(a -> Fb)", "write `F b`"), ("F(last & a)", "write `!X true`")] {
        assert_ends(monitor(&["--ltl", formula], "{\"a\":true,\"b\":false}"), 2, &[advice]);
    }
}

#[test]
fn conditions_have_the_connectives_of_formulas() {
    let log = "a,b\nfalse,false\nfalse,true\ntrue,false\ntrue,true";
    for (condition, expected) in [
        ("a -> b", "ttft"),
        ("a ⇒ b => false", "tttf"),
        ("a || b -> a && b", "tfft"),
        ("a<->b", "tfft"),
        ("(a xor b) && b", "ftff"),
    ] {
        assert_eq!(truth(&[], condition, log), expected, "{condition}");
    }
    assert_ends(monitor(&["--invariant=a and b"], log), 2, &["write `&&`"]);
    let run = |invariant| rvmt(["run", "models/task.bip", "--steps=50", "--invariant", invariant]);
    assert_eq!(run("worker1.x > 1 -> worker1.x > 0").status, 0);
    assert_eq!(run("worker1.x > 0 -> worker1.x > 1").status, 1);
    assert_ends(run("has(worker1.x)"), 2, &["only to the keys of a log"]);
}
