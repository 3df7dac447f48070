//! The reader, with and without its fast path, against a plain reading by serde_json.

use super::Records;
use crate::property::log::keys::{KeyId, Keys};
use crate::property::log::name;
use crate::property::log::options::{Format, LogOptions};
use crate::property::log::state::{Datum, State};
use crate::source::{Lines, decoded};
use fastrand::Rng;
use itertools::Itertools;
use rvmt_spec::model::{Float, Value};
use serde_json::Value as Json;
use std::io::{self, Read};

const NAMES: [&str; 8] =
    ["a", "b", "b.a", "b.b.a", "é", "c[0]", "c[-1].a", "a_rather_long_name_of_a_key"];
const KEYS: [&str; 7] = ["a", "b", "c", "é", "\\u0061", "other", "a_rather_long_name_of_a_key"];
const SCALARS: [&str; 17] = [
    "true",
    "false",
    "null",
    "0",
    "-7",
    "1234567890123",
    "9223372036854775808",
    "0.5",
    "-1.25e+3",
    "2E-2",
    "\"\"",
    "\"text\"",
    "\"a longer text, with {marks}: [all]\"",
    "\"quote \\\" and \\\\\"",
    "\"\\u00e9\\n\"",
    "\"naïve ✓\"",
    "\"\x7f\"",
];

fn value(random: &mut Rng, shape: &mut Rng, depth: u32) -> String {
    match if random.u8(..) < 8 { random.u8(..6) } else { shape.u8(..6) } {
        0 if depth < 3 => object(random, shape, depth + 1),
        1 if depth < 3 => {
            format!("[{}]", (0..random.u8(..3)).map(|_| value(random, shape, depth + 1)).join(","))
        }
        _ => SCALARS[random.usize(..SCALARS.len())].into(),
    }
}

/// `shape` decides the keys and the blanks, so that layouts come again with other values.
fn object(random: &mut Rng, shape: &mut Rng, depth: u32) -> String {
    let blank = ["", "", " ", "\t "][shape.usize(..4)];
    let member = |_| {
        let key = KEYS[shape.usize(..KEYS.len())];
        format!("\"{key}\":{blank}{}", value(random, &mut shape.fork(), depth))
    };
    format!("{{{}}}", (0..4 - depth).map(member).join(&format!(",{blank}")))
}

/// One line in four gets a fault, or at least a change.
fn mutated(mut line: Vec<u8>, random: &mut Rng) -> Vec<u8> {
    let (at, odd) = (random.usize(..line.len()), b"\"\\{}[],:0-.e+t \x01\xff");
    match random.u8(..16) {
        0 => line[at] = odd[random.usize(..odd.len())],
        1 => line.insert(at + 1, odd[random.usize(..odd.len())]),
        2 => drop(line.remove(at)),
        3 => line.truncate(at + 1),
        _ => {}
    }
    line
}

fn plain_datum<'a>(record: &'a Json, name: &str) -> Datum {
    let child = |parent: &'a Json, part: String| match parent {
        Json::Array(items) if part == "-1" => items.last(),
        Json::Array(items) => items.get(part.parse::<usize>().ok()?),
        _ => parent.get(part),
    };
    match name::path(name).into_iter().try_fold(record, child) {
        None => Datum::Absent,
        Some(Json::Null) => Datum::Null,
        Some(Json::Bool(truth)) => Datum::Scalar(Value::Bool(*truth)),
        Some(Json::String(text)) => Datum::Scalar(Value::String(text.as_str().into())),
        Some(Json::Number(number)) if number.is_f64() => {
            Datum::Scalar(Value::Float(Float(number.as_f64().unwrap())))
        }
        Some(Json::Number(number)) => {
            number.as_i64().map_or(Datum::Huge, |it| Datum::Scalar(Value::Int(it)))
        }
        Some(array @ Json::Array(_)) => Datum::Array(array.to_string().into()),
        Some(Json::Object(_)) => Datum::Object,
    }
}

/// Whether serde_json's `Value` reads a line otherwise than a log is meant to be read: it rounds
/// long integers, makes `-0` a float, refuses huge floats and half surrogates, and has no dotted keys.
fn is_beyond_plain_reading(line: &str) -> bool {
    let is_well_formed = serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok();
    let has_long_integer =
        line.split(|it: char| !it.is_ascii_digit()).any(|digits| digits.len() > 19);
    is_well_formed && serde_json::from_str::<Json>(line).is_err()
        || has_long_integer
        || ["-0", "-9223", ".\""].iter().any(|odd| line.contains(odd))
}

/// Gives its bytes in pieces of any size, as a pipe does.
struct Pieces<'a>(&'a [u8], Rng);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1.usize(1..4000));
        self.0.read(&mut buffer[..length])
    }
}

/// Checks each record against the one expected on its line. Counts those that were not parsed, those
/// of them that were recent lines, and those of these that were known to change nothing.
fn check(text: &[u8], options: &LogOptions, expected: &[(u64, Json)]) -> [usize; 3] {
    let mut keys = Keys::default();
    let ids: [KeyId; 8] = NAMES.map(|name| keys.add(&name::path(name)));
    ids.iter().for_each(|&key| keys[key].readers.push(rvmt_spec::id::VarId(0)));
    let lines = Lines::new("random", Pieces(text, Rng::with_seed(text.len() as u64)));
    let (mut records, mut state) = (Records::new(lines.into_buffer(), options), State::new(&keys));
    let (mut counts, mut before) = ([0; 3], ids.map(|_| Datum::Absent));
    for (line, record) in expected {
        assert_eq!((records.advance(&keys), records.line()), (Ok(true), *line), "{record}");
        state.read(&records.record(), &keys, false);
        let paths = [records.in_buffer.is_some(), records.recent.has_matched(), records.repeats()];
        (0..3).for_each(|path| counts[path] += usize::from(paths[path]));
        let data = ids.map(|key| state.datum(key).clone());
        assert!(!records.repeats() || data == before, "{record}");
        before = data;
        for (name, key) in NAMES.into_iter().zip(ids) {
            let datum = match state.datum(key) {
                Datum::Array(json) => {
                    plain_datum(&Json::from_iter([("a", json.parse::<Json>().unwrap())]), "a")
                }
                other => other.clone(),
            };
            assert_eq!(datum, plain_datum(record, name), "`{name}` in {}", records.text());
        }
    }
    assert_eq!(records.advance(&keys), Ok(false));
    counts
}

/// Checks the reading of some lines, and gives the counts of `check` and that of the valid lines.
fn check_lines(line: impl FnMut() -> Vec<u8>, ending: &[u8]) -> ([usize; 3], usize) {
    let options =
        LogOptions { skip_invalid: true, format: Some(Format::JsonLines), ..LogOptions::default() };
    let (mut text, mut expected) = (Vec::new(), Vec::new());
    let lines = std::iter::repeat_with(line).take(400);
    for (number, line) in (1..).zip(lines.filter(|line| !is_beyond_plain_reading(&decoded(line)))) {
        if let Ok(record @ Json::Object(_)) = decoded(&line).parse() {
            expected.push((number, record));
        }
        text.extend([&line, ending].concat());
    }
    (check(&text, &options, &expected), expected.len())
}

#[test]
fn random_lines_are_read_or_skipped_as_a_plain_parser_has_it() {
    let (mut fast, mut valid) = (0, 0);
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let line = || {
            let mut shape = Rng::with_seed(seed * 10 + random.u64(..=seed % 6));
            mutated(object(&mut random, &mut shape, 0).into_bytes(), &mut random)
        };
        let (counts, count) = check_lines(line, [&b"\n"[..], b"\r\n"][seed as usize % 2]);
        (fast, valid) = (fast + counts[0], valid + count);
    }
    assert!(fast > valid / 2 && fast < valid && valid > 10_000, "{fast} of {valid}");
}

#[test]
fn so_are_lines_that_come_again_with_other_digits() {
    let mut totals = [0; 3];
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let lines = [(); 2].map(|()| object(&mut random.fork(), &mut random, 1).into_bytes());
        let line = || {
            let mut line = lines[usize::from(random.u8(..4) == 0)].clone();
            let digits = line.iter_mut().filter(|byte| byte.is_ascii_digit());
            digits
                .filter(|_| random.u8(..8) == 0)
                .zip(b"0918".iter().cycle().skip(seed as usize))
                .for_each(|(old, new)| *old = *new);
            mutated(line, &mut random)
        };
        let (counts, _) = check_lines(line, [&b"\n"[..], b"\r\n"][seed as usize % 2]);
        (0..3).for_each(|path| totals[path] += counts[path]);
    }
    assert!(totals[1] > 10_000 && totals[2] > 2000, "{totals:?}");
}

#[test]
fn pretty_objects_and_arrays_give_the_same_records() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let [opening, between, closing] =
            [["", "\n", ""], ["[", ",", "]"], ["[\n", " ,\n\n", "\n]\n"]][seed as usize % 3];
        let (mut text, mut expected) = (opening.to_owned(), Vec::new());
        for index in 0..50 {
            let record: Json = object(&mut random.fork(), &mut random, 0).parse().unwrap();
            text += if index == 0 { "" } else { between };
            expected.push((text.matches('\n').count() as u64 + 1, record.clone()));
            text += &if random.bool() { format!("{record:#}") } else { record.to_string() };
        }
        let text = (text + closing).replace('\n', ["\n", "\r\n", "\r"][seed as usize / 3 % 3]);
        check(text.as_bytes(), &LogOptions::default(), &expected);
    }
}
