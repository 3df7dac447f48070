//! Writes witness files.

use super::{json, value};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{GlobalState, Origin};
use rvmt_spec::system::System;
use std::io::{self, Write};

/// Writes a global state as one line of a witness file. `origin` is that of the step, and
/// `last_port` gives the port that a component fired last.
pub fn write_witness_line(
    out: impl Write,
    system: &System,
    step: (u64, Option<Origin>),
    state: &GlobalState,
    last_port: impl Fn(ComponentId) -> Option<PortId>,
) -> io::Result<()> {
    write_witness_line_at(out, system, step, None, state, last_port)
}

/// The same with the step's instant, if the system is timed. `state` then has the clocks as of that.
pub fn write_witness_line_at(
    mut out: impl Write,
    system: &System,
    (step, origin): (u64, Option<Origin>),
    time: Option<Time>,
    state: &GlobalState,
    last_port: impl Fn(ComponentId) -> Option<PortId>,
) -> io::Result<()> {
    let mut line = format!(r#"{{"step":{step}"#).into_bytes();
    time.inspect(|time| json::write_field(&mut line, "time", &time.0));
    json::write_field(&mut line, "interaction", &origin.map(|it| system.origin_name(it)));
    let components = system.component_ids().zip(state);
    json::write_list(&mut line, br#","state":{"#, components, b'}', |line, (component, ready)| {
        let atom = system.atom_type(component);
        json::write_string(line, &system.components[component].name);
        line.extend_from_slice(br#":{"at":"#);
        value::write_marking(line, &ready.marking, |line, place| {
            json::write_string(line, &atom.places[place])
        });
        if let Some(port) = last_port(component) {
            json::write_field(line, "port", &atom.ports[port].name);
        }
        let variables = atom.declared_variables().iter().zip(&ready.vars);
        json::write_list(line, br#","vars":{"#, variables, b'}', |line, (variable, value)| {
            json::write_string(line, &variable.name);
            line.push(b':');
            value::write(line, value);
        });
        line.push(b'}');
    });
    line.extend_from_slice(b"}\n");
    out.write_all(&line)
}
