//! Properties: their syntax, their verdicts in the specification and the machine, and `rvmt monitor`.

mod bounded;
mod command;
mod files;
mod keyed;
mod large;
mod random;
mod rvbip;
mod timed;
mod verdicts;

use crate::support::{Ran, Scratch, rvmt};
use rvmt_impl::monitor::Machine;
use rvmt_lang::property::{Log, PropertySource};
use rvmt_lang::source::{Diagnostic, Lines};
use rvmt_spec::id::{EventId, VarId};
use rvmt_spec::monitor::{Letter, Logic, Property, Reader, Verdict};

/// A formula whose atoms are keys of a log.
fn parse(formula: &str) -> Result<Property<VarId>, Diagnostic> {
    let sources = [PropertySource::Ltl(formula.into())];
    Ok(Log::new(Lines::new("empty", std::io::empty()), &sources)?.1.remove(0))
}

/// The letter in which the keys that `holds` accepts are true.
fn letter(property: &Property<VarId>, mut holds: impl FnMut(&str) -> bool) -> Letter {
    let names = (0..).map(EventId).zip(&property.events);
    names.filter(|(_, it)| holds(it.name.trim_matches(['{', '}']))).map(|(id, _)| id).collect()
}

fn words(letter: &Letter, events: usize) -> Vec<u64> {
    let mut words = vec![0; events.div_ceil(64)];
    letter.iter().for_each(|event| words[event.0 as usize / 64] |= 1 << (event.0 % 64));
    words
}

fn by_specification(logic: &Logic, trace: &[Letter]) -> Vec<Verdict> {
    let first = Reader::start(logic, &trace[0]).unwrap();
    let mut rest = trace[1..].iter();
    let readers = std::iter::successors(Some(first), |it| Some(it.step(rest.next()?).unwrap()));
    readers.map(|reader| reader.verdict()).collect()
}

fn by_machine(logic: &Logic, events: usize, trace: &[Letter]) -> Vec<Verdict> {
    let mut machine = Machine::new(logic, events).unwrap();
    trace.iter().map(|letter| machine.step(&words(letter, events)).unwrap()).collect()
}

/// Runs `rvmt monitor` on a log.
pub fn monitor(arguments: &[&str], log: impl AsRef<[u8]>) -> Ran {
    let scratch = Scratch::new();
    rvmt([&["monitor"], arguments, &[&scratch.file("log.jsonl", log)]].concat())
}

/// The verdicts of `rvmt monitor` with one letter for each: `T`, `t`, `f` or `F`.
pub fn verdicts(arguments: &[&str], log: impl AsRef<[u8]>) -> String {
    let ran = monitor(&[arguments, &["--json"]].concat(), log);
    let report = ran.json();
    let verdicts = report["verdicts"].as_array().unwrap_or_else(|| panic!("{ran:?}"));
    let letters: String =
        verdicts.iter().map(|verdict| initial(verdict.as_str().unwrap())).collect();
    assert_eq!(ran.status, i32::from(letters.contains('F')), "{ran:?}");
    letters
}

fn initial(verdict: &str) -> char {
    match verdict {
        "true" => 'T',
        "currently-true" => 't',
        "currently-false" => 'f',
        "false" => 'F',
        other => panic!("`{other}` is no verdict"),
    }
}

fn initials(verdicts: &[Verdict]) -> String {
    verdicts.iter().map(|verdict| initial(&verdict.to_string())).collect()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
