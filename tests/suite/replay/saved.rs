//! Replays every file in `traces/`.

use crate::support::{Ran, project, read, rvmt};
use serde_json::{Map, Value};
use std::fs;
use std::path::Path;

const NOT_TRACES: [&str; 2] = ["README.md", "expected.json"];

/// Whether `found` has all that `expected` has.
fn includes(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            expected.iter().all(|(key, value)| found.get(key).is_some_and(|it| includes(it, value)))
        }
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| includes(a, b))
        }
        _ => found == expected,
    }
}

fn replayed(path: &Path, arguments: &Value) -> Ran {
    let arguments = arguments.as_array().into_iter().flatten().map(|it| it.as_str().unwrap());
    rvmt(["replay", "--json", path.to_str().unwrap()].into_iter().chain(arguments))
}

/// A trace with no expected outcome has to conform, unless it is a failure that `rvmt diff` saved.
/// That shows how an engine once went wrong, and the differential suite runs its case again.
fn check_unlisted(path: &Path) {
    let ran = replayed(path, &Value::Null);
    assert!(ran.json().get("conforms").is_some(), "{}: {ran:?}", path.display());
    let text = fs::read_to_string(path).unwrap();
    let header: Value = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    assert!(
        header.get("diff").is_some() || ran.json()["conforms"] == true,
        "{}: {ran:?}",
        path.display()
    );
}

#[test]
fn every_saved_trace_has_its_expected_outcome() {
    let mut listed: Map<String, Value> =
        serde_json::from_str(&read("traces/expected.json")).unwrap();
    for entry in fs::read_dir(project("traces")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if let Some(expected) = listed.remove(name) {
            let ran = replayed(&Path::new("traces").join(name), &expected["arguments"]);
            assert_eq!(expected["status"], ran.status, "{name}: {ran:?}");
            assert!(includes(&ran.json(), &expected["report"]), "{name}: {ran:?}");
        } else if path.is_file()
            && !NOT_TRACES.contains(&name)
            && !name.ends_with(".bip")
            && !name.ends_with(".toml")
        {
            check_unlisted(&path);
        }
    }
    assert!(listed.is_empty(), "expected.json lists files that are gone: {listed:?}");
}
