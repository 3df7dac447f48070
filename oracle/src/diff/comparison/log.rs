//! Checks the monitor of logs against the specification, on a log made of a witness's states.

use super::witness::Witness;
use crate::diff::difference::require;
use crate::diff::{Case, Difference, DifferenceKind};
use itertools::{Itertools, izip};
use rvmt_impl::monitor::LogError;
use rvmt_lang::property::{self, Log, LogOptions, Missing, PropertySource};
use rvmt_lang::source::{Diagnostic, Lines};
use rvmt_run::LogWatch;
use rvmt_spec::model::{Arithmetic, Value};
use rvmt_spec::monitor::{
    AnyProperty, Clock, MonitorError, Observable, Observe, Time, TimedReader, Verdict, keyed,
};
use rvmt_spec::system::System;
use serde_json::json;
use std::collections::BTreeMap;

/// The records of a log. A shorter witness is repeated.
const RECORDS: usize = 32;

/// The values of the key, in JSON. A number and a string are never the same key.
const KEYS: [Option<&str>; 5] = [None, Some("7"), Some("7"), Some("\"7\""), Some("\"é\"")];

/// The time between two records, in half units.
const DELAYS: [i128; 8] = [0, 0, 1, 2, 2, 2, 4, 10];

type Key = Option<&'static str>;

struct Record {
    key: Key,
    time: Time,
    values: BTreeMap<Observable, Value>,
}

/// What a monitor says after a record. A single instance has the empty key.
#[derive(Debug, PartialEq)]
struct Said {
    verdict: Option<Verdict>,
    /// The keys that have just become `false`.
    violated: Vec<String>,
    waiting: Vec<String>,
}

/// Says whether there was a log to check.
pub(super) fn compare(case: &Case, witness: &Witness) -> Result<bool, Difference> {
    let (system, properties) = (case.system(), case.any_properties());
    let mut rng = fastrand::Rng::with_seed(case.settings.seed);
    // A log costs over half as much as the rest of a case, and has most to add where there are bounds.
    let is_wanted =
        rng.usize(..3) == 0 || properties.iter().any(|it| it.logic.unbounded().is_none());
    // The events of a log have no other arithmetic.
    if !is_wanted || properties.is_empty() || system.arithmetic != Arithmetic::Checked {
        return Ok(false);
    }
    let mut options = LogOptions::default();
    options.time = (rng.usize(..4) > 0).then(|| "_time".into());
    options.missing = [Some(Missing::Keep), Some(Missing::Absent), None][rng.usize(..3)];
    let clock = if options.time.is_some() { Clock::Time } else { Clock::Steps };
    let records = records(witness, system, options.missing == Some(Missing::Keep), &mut rng);
    let lines: Vec<String> = records.iter().map(|record| record.line(system)).collect();
    let mut references: Vec<_> =
        properties.iter().map(|property| Reference::new(property, rng.bool(), clock)).collect();
    let sources: Vec<_> = references.iter().map(|reference| reference.source(system)).collect();

    let unread = |cause: Diagnostic| Difference::new(DifferenceKind::RoundTrip, cause.to_string());
    let text = lines.join("\n");
    let (mut log, parsed) =
        Log::open(Lines::new("log", text.as_bytes()), &sources, &options).map_err(unread)?;
    let mut watches = Vec::new();
    for (index, parsed) in parsed.iter().enumerate() {
        let Ok(watch) = LogWatch::new(index, parsed, &log, &options) else { return Ok(false) };
        // With little room for idle keys, even a short log shows whether they keep their states.
        watches.push(watch.with_idle_keys(rng.usize(..3)));
    }
    for (step, record) in records.iter().enumerate() {
        require!(log.advance().map_err(unread)?, RoundTrip, "a log ends before its line {step}");
        for (watch, reference) in izip!(&mut watches, &mut references) {
            let found = watch.step(step as u64, &log, || ()).map(|verdict| said(watch, verdict));
            let expected = reference.read(record);
            match (&found, &expected) {
                (Err(LogError::Logic(MonitorError::TooLarge)), _)
                | (_, Err(MonitorError::TooLarge)) => return Ok(step > 0),
                (Err(LogError::Event(a, _)), Err(MonitorError::Event(b, _))) if a == b => {
                    return Ok(true);
                }
                (Err(LogError::Logic(a)), Err(b)) if a == b => return Ok(true),
                _ => require!(
                    matches!((&found, &expected), (Ok(a), Ok(b)) if a == b),
                    Verdict,
                    "at the end of this log, `rvmt monitor{}` has {found:?} for `{}` instead of \
                     {expected:?}\n{}",
                    flags(&options, reference.has_key),
                    reference.property.name,
                    lines[..=step].join("\n")
                ),
            }
        }
    }
    Ok(!records.is_empty())
}

fn said(watch: &mut LogWatch<()>, verdict: Option<Verdict>) -> Said {
    let violated = watch.instances.take_violations().map(|it| it.key.unwrap_or_default().into());
    let violated = violated.sorted().collect();
    let waiting = watch.instances.waiting().into_iter().map(|it| it.key.unwrap_or_default().into());
    Said { verdict, violated, waiting: waiting.sorted().collect() }
}

fn flags(options: &LogOptions, has_key: bool) -> String {
    let flags = [
        (has_key, " --per _key"),
        (options.time.is_some(), " --time _time"),
        (options.missing == Some(Missing::Keep), " --missing keep"),
        (options.missing == Some(Missing::Absent), " --missing absent"),
    ];
    flags.into_iter().filter_map(|(is_given, flag)| is_given.then_some(flag)).collect()
}

/// A sparse log leaves names out, except in the first record of each key.
fn records(
    witness: &Witness,
    system: &System,
    is_sparse: bool,
    rng: &mut fastrand::Rng,
) -> Vec<Record> {
    let names: Vec<_> = witness.observables.iter().map(|&it| spelling(it, system).0).collect();
    let (mut records, mut time) = (Vec::<Record>::new(), Time(0));
    for state in witness.expected.iter().cycle().take(RECORDS) {
        let key = KEYS[rng.usize(..KEYS.len())];
        time = time + Time(DELAYS[rng.usize(..DELAYS.len())] * Time::UNIT.0 / 2);
        let may_omit = is_sparse && records.iter().any(|earlier| earlier.key == key);
        let omitted: Vec<_> = names.iter().unique().filter(|_| may_omit && rng.bool()).collect();
        let values = izip!(&witness.observables, &names, &state.values)
            .filter(|(_, name, _)| !omitted.contains(name))
            .filter_map(|(&observable, _, value)| Some((observable, value.clone()?)));
        records.push(Record { key, time, values: values.collect() });
    }
    records
}

/// The name under which a log has an observable, and the word that it lists there if it is a test.
fn spelling(observable: Observable, system: &System) -> (String, Option<String>) {
    if let Observable::Fired(origin) = observable {
        return ("interaction".into(), Some(system.origin_name(origin)));
    }
    let text = property::observable_name(observable, system);
    match text.split_once(" == ") {
        Some((name, word)) => (name.into(), Some(word.into())),
        None => (text, None),
    }
}

impl Record {
    fn line(&self, system: &System) -> String {
        let mut fields = serde_json::Map::new();
        for (&observable, value) in &self.values {
            let (name, word) = spelling(observable, system);
            let field = fields.entry(name).or_insert(json!([]));
            match (value, word, field) {
                (Value::Bool(holds), Some(word), serde_json::Value::Array(words)) => {
                    words.extend(holds.then(|| word.into()));
                }
                (Value::Bool(truth), _, field) => *field = json!(truth),
                (Value::Int(number), _, field) => *field = json!(number),
                (Value::Float(number), _, field) => *field = json!(number.0),
                (Value::String(text), _, field) => *field = json!(**text),
                (Value::Opaque(_), ..) => unreachable!("no monitor reads an external type"),
            }
        }
        let fields: String =
            fields.iter().map(|(name, it)| format!(",{}:{it}", json!(name))).collect();
        format!("{{\"_time\":{},\"_key\":{}{fields}}}", self.time, self.key.unwrap_or("null"))
    }
}

/// One property by the specification, which forgets no key.
struct Reference<'a> {
    property: &'a AnyProperty,
    has_key: bool,
    clock: Clock,
    values: BTreeMap<Key, BTreeMap<Observable, Value>>,
    readers: BTreeMap<Key, TimedReader>,
}

impl<'a> Reference<'a> {
    fn new(property: &'a AnyProperty, has_key: bool, clock: Clock) -> Reference<'a> {
        Reference { property, has_key, clock, values: BTreeMap::new(), readers: BTreeMap::new() }
    }

    fn source(&self, system: &System) -> PropertySource {
        let per = if self.has_key { "per = \"_key\"\n" } else { "" };
        let text = per.to_owned() + &property::print(self.property, system);
        PropertySource::File { name: format!("{}.toml", self.property.name), text }
    }

    fn read(&mut self, record: &Record) -> Result<Said, MonitorError> {
        let earlier = self.keys_that_are(Verdict::False);
        let key = record.key.filter(|_| self.has_key);
        self.values.entry(key).or_default().extend(record.values.clone());
        if self.observes(record) {
            let read = |read: &Observable| self.values[&key][read].clone();
            let letter = self.property.letter(Arithmetic::Checked, &read)?;
            let reader = match self.readers.get(&key) {
                Some(reader) => reader.step(&letter, record.time)?,
                None => TimedReader::start(&self.property.logic, self.clock, &letter, record.time)?,
            };
            self.readers.insert(key, reader);
        }
        for reader in self.readers.values_mut() {
            *reader = reader.pass(record.time)?;
        }
        let worst = self.readers.values().map(TimedReader::verdict).min();
        let verdict = worst.map(|it| if self.has_key { keyed::worst([it]) } else { it });
        let mut violated = self.keys_that_are(Verdict::False);
        violated.retain(|key| !earlier.contains(key));
        Ok(Said { verdict, violated, waiting: self.keys_that_are(Verdict::CurrentlyFalse) })
    }

    fn observes(&self, record: &Record) -> bool {
        let is_given = |read: &Observable| match (read, record.values.get(read)) {
            (Observable::Fired(_), value) => value == Some(&Value::Bool(true)),
            (_, value) => value.is_some(),
        };
        let is_relevant = self.property.observe == Observe::Every
            || self.property.reads().into_iter().any(is_given);
        match self.has_key {
            true => record.key.is_some() && is_relevant,
            false => {
                self.readers.get(&None).is_none_or(|it| is_relevant && !it.verdict().is_final())
            }
        }
    }

    fn keys_that_are(&self, verdict: Verdict) -> Vec<String> {
        let found = self.readers.iter().filter(|(_, reader)| reader.verdict() == verdict);
        found.map(|(key, _)| key.unwrap_or_default().into()).collect()
    }
}
