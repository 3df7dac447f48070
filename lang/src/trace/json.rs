//! What the header and the later lines have in common as JSON.

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value as Json;

/// The most values in one line. In memory a value takes a hundred times its shortest text.
const MAX_VALUES: usize = 1_000_000;

/// Reads a line, in bounded memory.
pub(super) fn parse<T: DeserializeOwned>(line: &str) -> serde_json::Result<T> {
    if line.len() > MAX_VALUES && count_values(line) > MAX_VALUES {
        let cause = format!("it holds more than the limit of {MAX_VALUES} values");
        return Err(serde_json::Error::custom(cause));
    }
    serde_json::from_str(line)
}

/// Each inner value follows a comma or an opening bracket.
fn count_values(line: &str) -> usize {
    let (mut bytes, mut is_in_string, mut count) = (line.bytes(), false, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            b',' | b'[' | b'{' if !is_in_string => count += 1,
            _ => {}
        }
    }
    count
}

/// A field that replay can do without. Another engine may give the name another type.
pub(super) fn if_it_fits<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    field: D,
) -> Result<Option<T>, D::Error> {
    Ok(T::deserialize(Json::deserialize(field)?).ok())
}

pub(super) fn write<T: Serialize + ?Sized>(line: &mut Vec<u8>, value: &T) {
    serde_json::to_writer(line, value).expect("plain data has a JSON form");
}

pub(super) fn write_string(line: &mut Vec<u8>, text: &str) {
    write(line, text);
}

/// A field that is not the first of its object. The key needs no escaping.
#[inline]
pub(super) fn write_field(line: &mut Vec<u8>, key: &str, value: &impl Serialize) {
    [",\"", key, "\":"].iter().for_each(|part| line.extend_from_slice(part.as_bytes()));
    write(line, value);
}

/// The items of an array or an object, with commas between them.
#[inline]
pub(super) fn write_list<T>(
    line: &mut Vec<u8>,
    open: &[u8],
    items: impl IntoIterator<Item = T>,
    close: u8,
    mut write_item: impl FnMut(&mut Vec<u8>, T),
) {
    line.extend_from_slice(open);
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            line.push(b',');
        }
        write_item(line, item);
    }
    line.push(close);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_in_strings_is_not_counted() {
        assert_eq!(count_values(r#"{"a,\"[":[1,"\\",{"b":"{"}]}"#), 5);
        let long = format!("[\"{}\"]", ",".repeat(2 * MAX_VALUES));
        assert!(parse::<Json>(&long).is_ok());
    }
}
