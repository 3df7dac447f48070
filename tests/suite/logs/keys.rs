//! One monitor for each key.

use super::{assert_ends, assert_mentions, converse, monitor, verdicts};
use crate::support::Scratch;
use serde_json::{Value, json};

const ANSWERED: &str = r#"G({event == "req"} -> F[0,10] {event == "ack"})"#;
const TIMED: [&str; 4] = ["--per=id", "--time=t", "--ltl", ANSWERED];

const LOG: &str = r#"{"msg":"starting"}
{"t":0,"id":"a","event":"req"}

{"t":1,"id":7,"event":"req"}
{"t":2,"id":"7","event":"req"}
{"t":3,"id":"\u0061","note":"no event"}
{"t":4,"id":null,"event":"ack"}
{"t":10,"id":"\u0061","event":"ack"}
{"t":11,"id":7.0,"event":"ack"}
{"t":13,"msg":"unrelated"}
{"t":14,"id":123456789012345678901234567890,"event":"req"}
{"t":15,"id":123456789012345678901234567891,"event":"ack"}
{"t":16,"id":"7","event":"req"}
"#;

/// The key and the step of each violation.
fn violations(arguments: &[&str], log: &str) -> Vec<(Value, u64)> {
    let ran = monitor(&[arguments, &["--json"]].concat(), log);
    let listed = ran.json()["violations"].as_array().unwrap_or_else(|| panic!("{ran:?}")).clone();
    assert_eq!(ran.status, i32::from(!listed.is_empty()), "{ran:?}");
    listed.iter().map(|it| (it["key"].clone(), it["step"].as_u64().unwrap())).collect()
}

#[test]
fn each_key_has_its_own_deadline_and_any_line_can_show_that_it_passed() {
    assert_eq!(verdicts(&TIMED, LOG), "tfffffffFFFF");
    let ran = monitor(&[&TIMED[..], &["--json"]].concat(), LOG);
    assert_eq!(ran.json()["violations"], json!([{ "monitor": ANSWERED, "key": "7", "step": 8 }]));
    assert_mentions(
        &ran.stdout,
        &["\"key\":123456789012345678901234567890,\"step\":9}],\"skipped"],
    );
}

#[test]
fn the_text_shows_the_lines_behind_each_violation_and_the_keys_still_waiting() {
    let text = monitor(&TIMED, LOG).stdout;
    let shown =
        text.lines().filter_map(|line| line.trim().strip_prefix("line")?.trim().split_once(' '));
    let lines: Vec<usize> = shown
        .map(|(number, text)| (number.parse::<usize>().unwrap(), text.trim()))
        .inspect(|&(number, text)| assert_eq!(LOG.lines().nth(number - 1), Some(text)))
        .map(|(number, _)| number)
        .collect();
    assert_eq!(lines, [5, 10, 11], "{text}");
    assert_mentions(
        &text,
        &["id = \"7\"", "id = 123456789012345678901234567890", "1 key, 1 still"],
    );
    converse(&TIMED, &[("{\"t\":0,\"id\":1,\"event\":\"req\"}\n{\"t\":11}\n", "id = 1")]);
}

#[test]
fn no_value_leaks_from_one_key_to_another() {
    let log = "{\"id\":1,\"open\":true}\n{\"id\":2,\"read\":true}\n{\"id\":1,\"read\":true}\n";
    let arguments = ["--per=id", "--ltl=G({has(read)} -> {has(open)})"];
    assert_eq!(violations(&arguments, log), [(json!(2), 1), (json!(1), 2)]);
    assert_eq!(violations(&[&arguments[..], &["--missing=keep"]].concat(), log), [(json!(2), 1)]);
    let ran = monitor(&["--per=id", "--missing=keep", "--invariant=open"], log);
    assert_ends(ran, 2, &[":2:", "`open` is read"]);
}

#[test]
fn monitors_with_different_keys_and_with_none_share_a_log() {
    let scratch = Scratch::new();
    let once = "ltl = 'G(login -> !Y O login)'";
    let by_user = scratch.file("user.toml", format!("per = 'user.name'\n{once}"));
    let by_host = scratch.file("host.toml", format!("per = 'host-id'\n{once}"));
    let log = "user.name,host-id,login,load\nann,007,true,1\nbob,007,true,\nann,7,true,\n,,,9\n";
    let arguments = ["--monitor", &by_user, "--monitor", &by_host, "--invariant=load < 5"];
    assert_eq!(
        violations(&arguments, log),
        [(json!("007"), 1), (json!("ann"), 2), (json!(null), 3)]
    );
    let ran = monitor(&[&arguments[..], &["--shard=1/2"]].concat(), log);
    assert_ends(ran, 2, &["`load < 5`", "--per"]);
    assert_ends(monitor(&["--per=id", "--invariant=x"], "{\"id\":[1]}"), 2, &["`id` is an array"]);
}

#[test]
fn a_relevant_monitor_counts_only_the_records_that_it_reads() {
    let scratch = Scratch::new();
    let file = scratch.file("m.toml", "per = 'id'\nobserve = 'relevant'\nltl = 'G(a -> X b)'");
    let log = "{\"id\":1,\"a\":true}\n{\"id\":1}\n{\"id\":1,\"b\":true}\n";
    assert_eq!(verdicts(&["--monitor", &file], log), "fft");
    assert_eq!(verdicts(&["--per=id", "--ltl=G(a -> X b)"], log), "fFF");
}

#[test]
fn shards_find_every_violation_once() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut line = |time: u32| {
        let (id, event) = (random.u32(..20) + time / 20, ["req", "ack", "ack"][random.usize(..3)]);
        format!("{{\"t\":{},\"id\":{id},\"event\":\"{event}\"}}\n", time / 4)
    };
    let log: String = (0..2000).map(&mut line).collect();
    let sorted = |mut all: Vec<(Value, u64)>| {
        all.sort_by_key(|(key, _)| key.as_u64());
        all
    };
    let whole = sorted(violations(&TIMED, &log));
    assert!((30..110).contains(&whole.len()), "{}", whole.len());
    for shards in [["1/3", "2/3", "3/3"], ["0/3", "1/3", "2/3"]] {
        let parts =
            shards.map(|shard| violations(&[&TIMED[..], &["--shard", shard]].concat(), &log));
        assert!(parts.iter().all(|part| part.len() > whole.len() / 6));
        assert_eq!(sorted(parts.concat()), whole);
    }
    assert_ends(monitor(&[&TIMED[..], &["--shard=4/3"]].concat(), &log), 2, &["I/N"]);
}

#[test]
fn more_violations_than_stay_in_memory_are_all_listed() {
    let long_name = format!("--invariant=ok{} && ok", " ".repeat(1000));
    let log: String = (0..5000).map(|id| format!("{{\"id\":{id},\"ok\":false}}\n")).collect();
    let expected = Vec::from_iter((0..5000).map(|id| (json!(id), id)));
    assert_eq!(violations(&["--per=id", &long_name], &log), expected);
}

#[test]
fn the_shard_of_a_key_never_changes() {
    for (key, shard) in [("7", 759), ("\"7\"", 759), ("\"a7\"", 415), ("\"é\"", 43)] {
        let log = format!("{{\"id\":{key},\"ok\":false}}");
        let ran = |shard| {
            monitor(&["--per=id", "--invariant=ok", &format!("--shard={shard}/1000")], &log)
        };
        assert_eq!(ran(shard).status, 1, "{key}");
        assert_ends(ran(shard + 1), 0, &["no line in this shard"]);
    }
}
