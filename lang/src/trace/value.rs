//! Values in JSON.

use super::json;
use rvmt_spec::id::PlaceId;
use rvmt_spec::model::{Float, Marking, Type, Value};
use rvmt_spec::monitor::Time;
use serde_json::Value as Json;

/// JSON has no number for these.
const NOT_FINITE: [(&str, f64); 4] =
    [("inf", f64::INFINITY), ("-inf", f64::NEG_INFINITY), ("nan", f64::NAN), ("-nan", -f64::NAN)];

/// Below this, a number written with a point, such as `3.0`, names one integer.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[inline]
pub(super) fn write(line: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Int(digit @ 0..=9) => line.push(b'0' + *digit as u8),
        _ => write_any(line, value),
    }
}

fn write_any(line: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Int(number) => line.extend(itoa::Buffer::new().format(*number).as_bytes()),
        Value::Float(Float(number)) if number.is_finite() => json::write(line, number),
        Value::Float(Float(number)) => {
            let is_like = |other: &f64| {
                (other.is_nan(), other.is_sign_negative())
                    == (number.is_nan(), number.is_sign_negative())
            };
            let named = NOT_FINITE.iter().filter(|(_, other)| is_like(other));
            named.for_each(|(name, _)| json::write_string(line, name));
        }
        Value::Bool(truth) => json::write(line, truth),
        Value::String(text) => json::write_string(line, text),
        Value::Opaque(number) => json::write(line, number),
    }
}

pub(super) fn to_json(value: &Value) -> Json {
    let mut text = Vec::new();
    write(&mut text, value);
    serde_json::from_slice(&text).expect("a value is written as JSON")
}

/// One place alone, or else an array.
#[inline]
pub(super) fn write_marking(
    line: &mut Vec<u8>,
    marking: &Marking,
    write_place: impl Fn(&mut Vec<u8>, PlaceId),
) {
    match marking.first() {
        Some(&only) if marking.len() == 1 => write_place(line, only),
        _ => json::write_list(line, b"[", marking.iter().copied(), b']', write_place),
    }
}

/// The value, if it has this type.
pub(super) fn decode(json: &Json, ty: Type) -> Option<Value> {
    match ty {
        Type::Int => {
            let is_exact = |number: &f64| number.fract() == 0.0 && number.abs() < EXACT_INTEGERS;
            json.as_i64().or_else(|| Some(json.as_f64().filter(is_exact)? as i64)).map(Value::Int)
        }
        Type::Float => {
            let named = || NOT_FINITE.iter().find(|(name, _)| json == name).map(|(_, it)| *it);
            json.as_f64().or_else(named).map(|number| Value::Float(Float(number)))
        }
        Type::Bool => json.as_bool().map(Value::Bool),
        Type::String => json.as_str().map(|text| Value::String(text.into())),
        Type::Extern(_) => json.as_u64().map(Value::Opaque),
    }
}

/// An instant. It is read from its text, since it may not fit 64 bits.
pub(super) fn decode_time(text: &str) -> Option<Time> {
    let nanoseconds = text.parse().ok().or_else(|| match decode(&text.parse().ok()?, Type::Int)? {
        Value::Int(whole) => Some(whole.into()),
        _ => None,
    });
    // Bounds stop at the limit, but a step may come after such a bound.
    nanoseconds.map(Time).filter(|time| (Time(0)..=Time::LIMIT + Time::LIMIT).contains(time))
}

/// The value of an argument whose type no declaration gives.
pub(super) fn decode_any(json: &Json) -> Option<Value> {
    let number = if json.is_f64() { Type::Float } else { Type::Int };
    [number, Type::Bool, Type::String].into_iter().find_map(|ty| decode(json, ty))
}

pub(super) fn describe(ty: Type) -> &'static str {
    match ty {
        Type::Int => "an int",
        Type::Float => "a float",
        Type::Bool => "true or false",
        Type::String => "a string",
        Type::Extern(_) => "the number of an external value",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_float_reads_back_with_its_bits() {
        let finite = [0.1, -0.0, 1e300, 5e-324, 2.0];
        for number in finite.into_iter().chain(NOT_FINITE.map(|(_, number)| number)) {
            let value = Value::Float(Float(number));
            let mut text = Vec::new();
            write(&mut text, &value);
            let json = serde_json::from_slice(&text).unwrap();
            assert_eq!(decode(&json, Type::Float), Some(value));
        }
    }

    #[test]
    fn a_whole_number_is_an_int_or_a_float_however_it_is_written() {
        assert_eq!(decode(&Json::from(2.0), Type::Int), Some(Value::Int(2)));
        assert_eq!(decode(&Json::from(1e18), Type::Int), None);
        assert_eq!(decode(&Json::from(2), Type::Float), Some(Value::Float(Float(2.0))));
        assert_eq!(decode(&Json::from(2.5), Type::Int), None);
    }
}
