//! An enabled interaction, as the engine prints it.

use rvmt_spec::id::EndId;
use rvmt_spec::model::{Float, Value};
use rvmt_spec::semantics::{Enabled, GlobalState, Origin};
use rvmt_spec::system::{Endpoint, System};
use std::fmt::Write;

pub(super) const ROOT: &str = "ROOT.";
/// Stands for every port's data in a model that was built with `--gencpp-no-serial`.
const NO_VALUES: &str = "(?)";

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
}
