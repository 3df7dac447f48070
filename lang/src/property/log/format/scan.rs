//! Measures the JSON value at the start of some bytes, eight of them at a time.

use crate::property::log::record::ValueKind;
use serde::Deserialize;
use serde_json::value::RawValue;

const TRUE: u64 = u64::from_le_bytes(*b"true\0\0\0\0");
const FALSE: u64 = u64::from_le_bytes(*b"false\0\0\0");
const NULL: u64 = u64::from_le_bytes(*b"null\0\0\0\0");

/// The eight bytes at an offset, with the first as the lowest.
#[inline(always)]
pub(super) fn word(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The kind and the length of a constant, a number, or a string in ASCII without escapes.
#[inline(always)]
pub(super) fn plain_value(bytes: &[u8]) -> Option<(ValueKind, usize)> {
    let first = word(bytes, 0)?;
    let start = |length: u32| first & ((1 << (8 * length)) - 1);
    Some(if start(5) == FALSE {
        (ValueKind::False, 5)
    } else if start(4) == TRUE {
        (ValueKind::True, 4)
    } else if first as u8 == b'"' {
        (ValueKind::Text, string_length(bytes)?)
    } else if start(4) == NULL {
        (ValueKind::Null, 4)
    } else {
        (ValueKind::Number, number_length(bytes)?)
    })
}

/// Any string, array or object that ends on this line.
#[inline(never)]
pub(super) fn any_value(bytes: &[u8]) -> Option<&str> {
    bytes.first().filter(|first| b"\"[{".contains(first))?;
    let value = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_slice(bytes)).ok()?;
    Some(value.get()).filter(|json| memchr::memchr2(b'\n', b'\r', json.as_bytes()).is_none())
}

#[inline(always)]
fn number_length(bytes: &[u8]) -> Option<usize> {
    let start = if bytes[0] == b'-' { 1 } else { 0 };
    let end = after_digits(bytes, start).filter(|&end| end == start + 1 || bytes[start] != b'0')?;
    if matches!(bytes[end], b'.' | b'e' | b'E') { after_fraction(bytes, end) } else { Some(end) }
}

#[inline(never)]
fn after_fraction(bytes: &[u8], mut at: usize) -> Option<usize> {
    if bytes[at] == b'.' {
        at = after_digits(bytes, at + 1)?;
    }
    if matches!(bytes[at], b'e' | b'E') {
        let has_sign = matches!(bytes.get(at + 1), Some(b'+' | b'-'));
        at = after_digits(bytes, at + 1 + usize::from(has_sign))?;
    }
    Some(at)
}

/// The offset after one or more digits.
#[inline(always)]
fn after_digits(bytes: &[u8], start: usize) -> Option<usize> {
    let is_other = |word: u64| word.wrapping_sub(each(b'0')) | word.wrapping_add(each(0x7F - b'9'));
    find(bytes, start, is_other).filter(|&end| end > start)
}

#[inline(always)]
fn string_length(bytes: &[u8]) -> Option<usize> {
    let is_special = |word: u64| {
        let equal = |byte| (word ^ each(byte)).wrapping_sub(each(1));
        equal(b'"') | equal(b'\\') | word.wrapping_sub(each(b' '))
    };
    find(bytes, 1, is_special).filter(|&end| bytes[end] == b'"').map(|end| end + 1)
}

/// The offset of the first byte that is beyond ASCII, or whose top bit `mark` sets. A borrow or a
/// carry in `mark` does no harm, since it comes from such a byte and touches only later ones.
#[inline(always)]
fn find(bytes: &[u8], mut at: usize, mark: impl Fn(u64) -> u64) -> Option<usize> {
    loop {
        let word = word(bytes, at)?;
        let marked = (mark(word) | word) & each(0x80);
        if marked != 0 {
            return Some(at + marked.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
}

const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}
