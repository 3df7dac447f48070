//! The value of the key that chooses a monitor's instance, and the shard that it belongs to.

use super::record::{Field, Record, ValueKind};

/// `I/N`: the keys whose hash is I modulo N. So I may run from 1 to N, or from 0 to N - 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    remainder: u64,
    count: u64,
}

impl Shard {
    /// `None` unless `count` is positive and `index` at most that.
    pub fn new(index: u64, count: u64) -> Option<Shard> {
        (count > 0 && index <= count).then(|| Shard { remainder: index % count, count })
    }

    /// Jobs of different releases may share a log, so this hash must never change: 64-bit FNV-1a
    /// of the key's JSON without its quotes, and then MurmurHash3's finaliser.
    pub(super) fn has(self, key: &str) -> bool {
        let bare = key.strip_prefix('"').and_then(|key| key.strip_suffix('"')).unwrap_or(key);
        let add = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let mut hash = bare.bytes().fold(0xcbf2_9ce4_8422_2325, add);
        for factor in [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53] {
            hash = (hash ^ hash >> 33).wrapping_mul(factor);
        }
        (hash ^ hash >> 33) % self.count == self.remainder
    }
}

/// Writes a value as JSON, in the same way however the log spells it. An error says what it is.
pub(super) fn spell(record: &Record, field: Field, key: &mut String) -> Result<(), &'static str> {
    key.clear();
    match field.kind {
        ValueKind::Array => return Err("an array"),
        ValueKind::Object => return Err("an object"),
        ValueKind::Null => return Err("null"),
        ValueKind::False => key.push_str("false"),
        ValueKind::True => key.push_str("true"),
        ValueKind::Number | ValueKind::Text | ValueKind::Escaped => {
            let text = record.text(field);
            if let Some(number) = plain_number(&text).filter(|_| field.kind == ValueKind::Number) {
                key.push_str(number);
            } else if text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
                key.push_str(&serde_json::Value::from(text).to_string());
            } else {
                key.extend(["\"", &text, "\""]);
            }
        }
    }
    Ok(())
}

/// `7` for `7` and `7.0`. Cells such as `007` and `12e34` are names, however much they look like numbers.
fn plain_number(text: &str) -> Option<&str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    let is_plain =
        is_digits(digits) && is_digits(fraction) && (digits == "0" || !digits.starts_with('0'));
    is_plain.then(|| if fraction.bytes().all(|digit| digit == b'0') { whole } else { text })
}
