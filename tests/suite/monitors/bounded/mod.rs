//! Formulas with bounds.

mod commands;
mod growth;
mod random;
mod syntax;
mod verdicts;

use rvmt_lang::bip::load_text;
use rvmt_lang::property::{PropertySource, compile_any};
use rvmt_lang::source::Diagnostic;
use rvmt_spec::id::EventId;
use rvmt_spec::monitor::{AnyLogic, AnyProperty, Letter};
use rvmt_spec::system::System;

const EVENTS: [char; 4] = ['p', 'q', 'r', 's'];

fn system() -> System {
    let model = "package m
      atom type Flags() data bool p, q, r, s place here initial to here end
      compound type Top() component Flags w() end
    end";
    load_text(model, None).unwrap().system
}

/// A monitor file with this formula, these further events, and first those of [`EVENTS`].
fn file(formula: &str, more: &[&str]) -> Result<AnyProperty, Diagnostic> {
    let events = EVENTS.map(|name| format!("{name} = 'w.{name}'\n")).concat();
    let more: String = more.iter().map(|name| format!("{name} = 'w.p'\n")).collect();
    let text = format!("ltl = '''{formula}'''\n[events]\n{events}{more}");
    let source = PropertySource::File { name: "m.toml".into(), text };
    Ok(compile_any(&[source], &system())?.remove(0))
}

#[track_caller]
fn logic(formula: &str) -> AnyLogic {
    file(formula, &[]).unwrap().logic
}

/// The letter in which the events that the text names hold.
fn bits(names: &str) -> u64 {
    (0..).zip(EVENTS).map(|(bit, name)| u64::from(names.contains(name)) << bit).sum()
}

fn letter(bits: u64) -> Letter {
    (0..EVENTS.len() as u32).filter(|event| bits >> event & 1 == 1).map(EventId).collect()
}
