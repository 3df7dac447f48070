//! JSON in all its layouts, ITF, CSV and gzip.

use super::{assert_ends, converse, monitor, truth, verdicts};
use flate2::{Compression, write::GzEncoder};
use std::io::Write;

const SMALL: [&str; 2] = ["--invariant", "x < 5"];

/// `x` is 1 and then 9, with the line on which the 9's record begins.
const LOGS: [(&str, &str, u32); 12] = [
    ("jsonl", "{\"x\":1}\n\n{\"x\":9}", 3),
    ("jsonl", "{\"x\":{\"#bigint\":\"1\"}}\n{\"x\":{\"#bigint\":\"9\"}}\n", 2),
    ("json", "[\n{\"x\":1},\n{\"x\":9}\n]\n", 3),
    ("json", "[{\"x\":1,\"s\":\"]}\\\"\"},{\"x\":9}]", 1),
    ("json", "{\n  \"x\": 1\n}\n{\n  \"x\": 9\n}\n", 4),
    ("json", "{\"x\":1}\n{\"y\": [\n  {\"x\":1}],\n \"x\": 9}\n", 2),
    (
        "itf",
        "{\"vars\":[\"x\"],\"states\":[{\"x\":{\"#bigint\":\"1\"}},{\"x\":{\"#bigint\":\"9\"}}]}\n",
        1,
    ),
    (
        "itf",
        "{\n \"states\": [\n  {\"x\": 1},\n  {\"x\": 9}\n ],\n \"vars\": [\"x\"], \"loop\": 0\n}",
        4,
    ),
    ("csv", "time,x,ok\n0,1,true\n1,9,false\n", 3),
    ("csv", "\u{feff}\"note, long\";\"x\";\r\n\"a;\r\n\"\"b\"\"\";1,0;\r\n;;\r\nc;9;\r\n", 5),
    ("csv", "sep=:\nt:x\n0:1\nt:x\n1:9", 5),
    ("csv", "\nname, unit\t x \na,b\t+1\nc\t 09\n", 4),
];

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_is_found_or_forced_and_may_be_compressed() {
    for (format, log, line) in LOGS {
        assert_eq!(verdicts(&SMALL, log), "tF", "{log}");
        assert_eq!(verdicts(&[&SMALL[..], &["--format", format]].concat(), log), "tF", "{log}");
        let (first, second) = log.split_at(log.len() / 2);
        assert_eq!(verdicts(&SMALL, [gzip(first), gzip(second)].concat()), "tF", "{log}");
        let ran = monitor(&["--invariant", "1 / (9 - x) < 5"], log);
        assert_ends(ran, 2, &[&format!("log.jsonl:{line}: "), "division by zero"]);
    }
}

#[test]
fn a_log_that_is_cut_anywhere_inside_does_not_pass() {
    let array = "[{\"x\":1},\n{\"x\":2}]";
    let trace = "{\"vars\":[\"x\"],\"states\":[{\"x\":1}],\"loop\":0}";
    for log in [array.into(), trace.into(), gzip("{\"x\":1}\n{\"x\":2}\n")] {
        assert_eq!(monitor(&SMALL, &log).status, 0);
        for length in (1..log.len()).rev().step_by(2) {
            for options in [&[][..], &["--skip-invalid"]] {
                let ran = monitor(&[&SMALL, options].concat(), &log[..length]);
                assert!(matches!(ran.status, 2 | 4), "{length} bytes: {ran:?}");
            }
        }
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    let packed = gzip("{\"x\":1}\n");
    assert_ends(monitor(&SMALL, &packed[..packed.len() - 3]), 2, &["gzip data are cut off"]);
    for (log, expected) in [
        ("[\n{\"x\":1},\n{\"x\":2}\n", &[":3: the array is cut off"][..]),
        ("[\n{\"x\":1}\n{\"x\":2}]", &[":3: expected `,` or `]`"]),
        ("[{\"x\":1},\n7]", &[":2: expected a JSON object"]),
        ("{\n  \"x\": 1\n}\n{\n  \"x\": 2,\n  y: 3\n}", &[":6:3: expected a JSON object"]),
        ("{\"x\":1,\n{\"x\":2}\n", &[":1:7: expected one JSON object", "--skip-invalid"]),
        ("{\"x\":1}{\"x\":2}", &["--format json"]),
        ("{\"vars\":[],\"states\":[]}\n{}", &[":2: text follows"]),
        ("x,y\n1,2\n3\n", &[":3: this row has 1 cell, but the header has 2"]),
        ("x,y\n1,\"2\n3,4\n", &[":2: a quote in this row is never closed"]),
        ("t;x\n0;1.500\n1;2,5\n", &[":3: the table has decimal commas"]),
        ("[{\"x\":1},]", &["a comma after its last item"]),
        ("Starting, x\n{\"y\":1,\"x\":9}", &[":2: this line is a JSON object", "--format jsonl"]),
        ("x,x\n1,2\n", &[":1: two columns are named `x`"]),
        ("Server starting v1.2\n{\"x\":1}\n", &[":1: expected a JSON object", "--skip-invalid"]),
        ("PK\x03\x04", &["workbook"]),
    ] {
        assert_ends(monitor(&SMALL, log), 2, expected);
    }
    let ran = monitor(&["--invariant", "speed < 5"], "time,speeds\n0,1\n");
    assert_ends(ran, 2, &["did you mean `speeds`?"]);
}

#[test]
fn invalid_lines_are_skipped_and_counted_on_request() {
    let arguments = [&SMALL[..], &["--skip-invalid"]].concat();
    for (log, count, first) in [
        ("Server starting, v1.2\n{\"x\":1}\n{\"x\":9}\n", 1, 1),
        ("[INFO] up\n{\"x\":1}\n[1]\n{\"x\":7,\n{\"x\":8} trailing\n{\"x\":9}\n{\"x\"", 5, 1),
        ("{\"x\":1}\n{\n  dumped: true\n}\n{\"x\":9}\n", 3, 2),
        ("Report of May\n\nt;x\n0;1\n1;9\nTotal\n", 2, 1),
    ] {
        assert_eq!(verdicts(&arguments, log), "tF", "{log}");
        let ran = monitor(&[&arguments[..], &["--json"]].concat(), log);
        assert_eq!(ran.json()["skipped"], count, "{log}");
        assert_ends(ran, 1, &[&format!("skipped {count} invalid"), &format!("line {first}")]);
    }
}

#[test]
fn cells_have_the_type_that_the_property_needs() {
    let log = "ok,code,err,note,queue.length,speed [m/s]\nTRUE,007,,x,1,2.5\nFalse,7,boom,,,1e1\n,404,,y,3,-.5\n";
    for (condition, expected) in [
        ("ok", "tff"),
        ("code == 7", "ttf"),
        ("code == \"007\"", "tff"),
        ("err == null", "tft"),
        ("note == \"\"", "ftf"),
        ("queue.length == 1", "ttf"),
        ("`speed [m/s]` > 2", "ttf"),
    ] {
        assert_eq!(truth(&[], condition, log), expected, "{condition}");
    }
    assert_eq!(truth(&[], "a == 2 && b == 3", "A,a,B\n1,2,3"), "t");
    assert_eq!(truth(&["--missing=absent"], "has(queue.length)", log), "tft");
}

#[test]
fn the_wrappers_of_itf_are_values() {
    let trace = r##"{"#meta":{"format":"ITF"},"vars":["m","pair","set","v"],"states":[
        {"#meta":{"index":0},"pair":{"#tup":[{"#bigint":"-3"},"a"]},"set":{"#set":[]},"v":{"old":1},
         "m":{"#map":[["alice",{"#bigint":"5"}],[{"#bigint":"2"},{"n":true}]]}},
        {"#meta":{"index":1},"pair":{"#tup":[4,"b"]},"set":{"#set":[1,2]},"v":{"new":1},
         "m":{"#map":[["bob",6]]}}]}"##;
    for (condition, expected) in [
        ("pair[0] == -3 && pair[1] == \"a\"", "tf"),
        ("len(set) == 2", "ft"),
        ("has(m[\"alice\"]) && m.alice == 5 && m[2].n && len(m) == 2", "tf"),
        ("has(v.old)", "tf"),
        ("`#meta`.index == 1", "ft"),
    ] {
        assert_eq!(truth(&[], condition, trace), expected, "{condition}");
    }
    assert_eq!(truth(&[], "len(states) == 1", "{\"vars\":[],\"states\":[{}]}"), "t");
}

#[test]
fn each_format_gives_a_record_before_the_next_arrives() {
    for [first, second] in [
        ["[{\"a\":true}", ",{\"a\":false}"],
        ["{\n \"a\": true\n}", "\n{\n \"a\": false\n}"],
        ["{\"vars\":[\"a\"],\"states\":[{\"a\":true}", ",{\"a\":false}"],
        ["a\r\nTRUE\r", "\nFALSE\r"],
    ] {
        converse(&["--ltl", "G F a"], &[(first, "step 0"), (second, "step 1")]);
    }
}
