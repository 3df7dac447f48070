//! The verbose log of the official BIP engine.
//!
//! ```text
//! [BIP ENGINE]: state #3 and global time 5ns: 1 interaction and 1 internal port:
//! [BIP ENGINE]:   [0] ROOT.link: a.p(x=4;) b.q() [ 5ns, +INFTY ]
//! [BIP ENGINE]:   [1] ROOT.b.tick [ 5ns, +INFTY ]
//! [BIP ENGINE]: -> choose [1] ROOT.b.tick at global time 6ns
//! ```

pub mod time;

use rvmt_spec::id::EndId;
use rvmt_spec::model::{Float, Value};
use rvmt_spec::semantics::{Enabled, FaultKind, GlobalState, Origin};
use rvmt_spec::system::{Endpoint, System};
use std::fmt::Write;

const PREFIX: &str = "[BIP ENGINE]:";
const ROOT: &str = "ROOT.";
/// Stands for every port's data in a model that was built with `--gencpp-no-serial`.
const NO_VALUES: &str = "(?)";

/// What the engine says on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogLine<'a> {
    /// The state with this number begins.
    State(u64, Summary),
    /// An enabled entry with its number, without its time interval.
    Entry(usize, &'a str),
    /// The entry that fires.
    Choice(usize, &'a str),
    /// An error, with its kind if the specification has one like it.
    Error(&'a str, Option<LoggedError>),
    /// The banner or a dump of a state.
    Other,
}

/// What the engine says of a state as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// So many entries follow.
    Enabled { interactions: usize, internal_ports: usize },
    /// Nothing can fire. In a timed model that may be a time-lock.
    Deadlock,
    /// Something is enabled, but the run has reached its limit.
    Limit,
}

/// The errors that the engine reports in untimed models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoggedError {
    AmbiguousPort,
    AmbiguousInternal,
    PriorityCycle,
    UnsafeMarking,
}

impl<'a> LogLine<'a> {
    /// The engine's part of a line. The model's own output may stand before it, or alone.
    pub fn engine_part(line: &'a str) -> Option<&'a str> {
        line.split_once(PREFIX).map(|(_, part)| part.trim_start())
    }

    /// Whether the engine's part ends within a port's data, as it does when a string holds a newline.
    pub fn continues(part: &str) -> bool {
        let is_listing = part.starts_with('[') || part.starts_with("-> choose");
        is_listing && LogLine::ends_in_data(part)
    }

    /// Whether a text opens a port's datum that it does not close.
    pub fn ends_in_data(text: &str) -> bool {
        text.rfind('=') > text.rfind(";)")
    }

    /// Whether the engine's part of a last line, which has no newline, is certainly all there.
    pub fn is_whole(part: &str) -> bool {
        match LogLine::parse(part) {
            Some(LogLine::Entry(..)) => {
                part.ends_with(" ]") || time::split_interval(part).is_some()
            }
            Some(LogLine::Choice(..)) => part.trim_end().contains(" at global time "),
            Some(LogLine::State(..) | LogLine::Error(_, Some(_))) => true,
            Some(LogLine::Error(message, None)) => {
                broken_invariant(message).is_some()
                    || message.ends_with(':') && is_time_safety(message)
            }
            Some(LogLine::Other) | None => false,
        }
    }

    /// Reads the engine's part of a line, unless it is malformed.
    pub fn parse(part: &'a str) -> Option<LogLine<'a>> {
        let part = part.trim_end();
        if let Some(rest) = part.strip_prefix("state #") {
            let (head, summary) = rest.split_once(": ")?;
            let number = head.split(' ').next()?.parse().ok()?;
            Some(LogLine::State(number, Summary::parse(summary)?))
        } else if let Some(rest) = part.strip_prefix("-> choose") {
            let (number, text) = numbered(rest.trim_start())?;
            Some(LogLine::Choice(number, without_time(text, " at global time ")))
        } else if let Some(message) = part.strip_prefix("ERROR:") {
            Some(LogLine::Error(message.trim_start(), LoggedError::parse(message)))
        } else if part.starts_with('[') {
            let (number, text) = numbered(part)?;
            let entry = time::split_interval(text).map(|(entry, _)| entry);
            Some(LogLine::Entry(number, entry.unwrap_or_else(|| without_time(text, " ["))))
        } else {
            Some(LogLine::Other)
        }
    }
}

fn numbered(text: &str) -> Option<(usize, &str)> {
    let (number, rest) = text.strip_prefix('[')?.split_once(']')?;
    Some((number.parse().ok()?, rest.trim_start()))
}

/// Older engines print no times.
fn without_time<'a>(text: &'a str, start: &str) -> &'a str {
    let split = text.rsplit_once(start).filter(|_| !text.ends_with(')'));
    split.map_or(text, |(entry, _)| entry)
}

impl Summary {
    fn parse(text: &str) -> Option<Summary> {
        if text == "deadlock!" || text.starts_with("time-lock ") && text.ends_with('!') {
            return Some(Summary::Deadlock);
        }
        if text.starts_with("stop (") {
            return Some(Summary::Limit);
        }
        let (mut interactions, mut internal_ports) = (0, 0);
        for part in text.strip_suffix(':')?.split(" and ").filter(|part| !part.is_empty()) {
            let (count, noun) = part.split_once(' ')?;
            match noun.trim_end_matches('s') {
                "interaction" => interactions = count.parse().ok()?,
                "internal port" => internal_ports = count.parse().ok()?,
                _ => return None,
            }
        }
        Some(Summary::Enabled { interactions, internal_ports })
    }
}

impl LoggedError {
    fn parse(message: &str) -> Option<LoggedError> {
        let phrases = [
            ("choice between transitions", LoggedError::AmbiguousPort),
            ("choice between internal", LoggedError::AmbiguousInternal),
            ("cycle in priorities", LoggedError::PriorityCycle),
            ("is not 1-safe", LoggedError::UnsafeMarking),
        ];
        phrases.into_iter().find(|(phrase, _)| message.contains(phrase)).map(|(_, kind)| kind)
    }

    /// The same error in the specification.
    pub fn kind(self) -> FaultKind {
        match self {
            LoggedError::AmbiguousPort => FaultKind::AmbiguousPort,
            LoggedError::AmbiguousInternal => FaultKind::AmbiguousInternal,
            LoggedError::PriorityCycle => FaultKind::PriorityCycle,
            LoggedError::UnsafeMarking => FaultKind::UnsafeMarking,
        }
    }
}

/// The invariant that an error speaks of, and the last part of its component's name.
pub fn broken_invariant(message: &str) -> Option<(&str, &str)> {
    let names = message.strip_prefix("the invariant ")?.strip_suffix(" has been violated!")?;
    names.split_once(" of component ")
}

/// Whether an error says that the actions that take time could not end, or ended too late.
pub fn is_time_safety(message: &str) -> bool {
    message.contains(": violation of the following timing constraint")
}

/// The name in traces of the origin of an entry.
pub fn origin_of(entry: &str) -> &str {
    let path = entry.split(':').next().unwrap_or(entry);
    path.strip_prefix(ROOT).unwrap_or(path)
}

/// The limit that a line says the run has reached.
pub fn limit_of(line: &str) -> Option<u64> {
    line.split_once("(reached limit of ")?.1.split(' ').next()?.parse().ok()
}

/// Whether an entry comes from an engine that cannot print the values of ports.
pub fn hides_values(entry: &str) -> bool {
    entry.ends_with(NO_VALUES)
}

/// An interaction that is enabled in `state`, as the engine prints it.
pub fn entry(system: &System, state: &GlobalState, enabled: &Enabled) -> String {
    entry_with(system, state, enabled, true)
}

/// The same, as an engine prints it that [`hides_values`].
pub fn entry_without_values(system: &System, state: &GlobalState, enabled: &Enabled) -> String {
    entry_with(system, state, enabled, false)
}

fn entry_with(system: &System, state: &GlobalState, enabled: &Enabled, has_values: bool) -> String {
    let origin = enabled.interaction.origin;
    let mut text = format!("{ROOT}{}", system.origin_name(origin));
    let Origin::Connector(connector) = origin else { return text };
    text.push(':');
    let port = |(end, values): (EndId, Vec<Value>)| {
        let (holder, port) = port_name(system, system.connectors[connector].ports[end]);
        let holder = holder.rsplit('.').next().unwrap_or(holder);
        if !has_values {
            return format!(" {holder}.{port}{NO_VALUES}");
        }
        let port_type = system.connector_type(connector).ends[end].port_type;
        let mut text = format!(" {holder}.{port}(");
        for (field, value) in system.model.port_types[port_type].fields.iter().zip(values) {
            let _ = write!(text, "{}={};", field.name, as_streamed(&value));
        }
        text + ")"
    };
    text.extend(enabled.port_values(system, state).into_iter().map(port));
    text
}

/// The path of the instance that has a port, and the port's name there.
pub(crate) fn port_name(system: &System, port: Endpoint) -> (&str, &str) {
    match port {
        Endpoint::Atom(component, export) => {
            (&system.components[component].name, &system.atom_type(component).exports[export].name)
        }
        Endpoint::Compound(compound, export) => {
            let compound = &system.compounds[compound];
            let declared = &system.model.compound_types[compound.compound_type];
            (&compound.name, &declared.exports[export].name)
        }
        Endpoint::Connector(connector) => {
            let export = system.connector_type(connector).export.as_ref();
            (&system.connectors[connector].name, export.map_or("", |export| &export.name))
        }
    }
}

/// A value as a C++ stream prints it.
fn as_streamed(value: &Value) -> String {
    match value {
        Value::Bool(truth) => u8::from(*truth).to_string(),
        Value::Float(Float(number)) => six_digits(*number),
        Value::String(text) => text.to_string(),
        Value::Int(_) | Value::Opaque(_) => value.to_string(),
    }
}

/// C's `%g`.
fn six_digits(number: f64) -> String {
    let scientific = format!("{number:.5e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        let sign = if number.is_nan() && number.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", scientific.to_lowercase());
    };
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..6 => trimmed(&format!("{number:.*}", (5 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Option<LogLine<'_>> {
        LogLine::parse(LogLine::engine_part(line)?)
    }

    #[test]
    fn floats_print_as_in_cpp() {
        let cases = [
            (0.0, "0"),
            (-0.0, "-0"),
            (-f64::NAN, "-nan"),
            (0.1 + 0.2, "0.3"),
            (100_000.0, "100000"),
            (999_999.5, "1e+06"),
            (1_234_567.0, "1.23457e+06"),
            (0.000_123_456_78, "0.000123457"),
            (-0.000_01, "-1e-05"),
            (1e100, "1e+100"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (number, text) in cases {
            assert_eq!(six_digits(number), text);
        }
    }

    #[test]
    fn times_and_model_output_are_left_out() {
        let entry = "ROOT.c: a.p(s=x [ y;)";
        for time in ["", " [ 5ns, +INFTY ]"] {
            let line = format!("hello[BIP ENGINE]:   [2] {entry}{time}");
            assert_eq!(read(&line), Some(LogLine::Entry(2, entry)));
        }
        let choice = "[BIP ENGINE]: -> choose [0] ROOT.b.tick at global time 6ns";
        assert_eq!(read(choice), Some(LogLine::Choice(0, "ROOT.b.tick")));
        let summary = Summary::Enabled { interactions: 1, internal_ports: 2 };
        let state = "[BIP ENGINE]: state #7: 1 interaction and 2 internal ports:";
        assert_eq!(read(state), Some(LogLine::State(7, summary)));
    }
}
