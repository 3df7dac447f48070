//! The fast path for JSON Lines.
//!
//! The lines of a log have few layouts: the same keys in the same order, with the same blanks. Once
//! a line has been parsed, the text between its values is known to be well-formed and to name
//! certain keys. A later line that repeats this text needs only its values looked at.

use super::json::{Mark, Marks, Walk};
use crate::property::log::keys::Keys;
use crate::property::log::record::{Field, Kind};
use serde::Deserialize;
use serde_json::value::RawValue;

const MAX_EDGES: usize = 4096;
const MAX_ALTERNATIVES: usize = 24;
const MAX_TEXT_BYTES: usize = 512;
/// After this many lines whose layouts found no room, the log has changed and all are forgotten.
const MAX_REFUSALS: u32 = 10_000;

/// The layouts met so far, as a tree in which those that begin alike share their first edges.
#[derive(Default)]
pub(super) struct Layouts {
    edges: Vec<Edge>,
    first: Link,
    refusals: u32,
}

/// The place of an edge in the list.
type Link = Option<u32>;

/// The text that leads up to a mark.
struct Edge {
    /// The first bytes of the text as one number, and the bits of it that count.
    head: u128,
    mask: u128,
    text: Box<[u8]>,
    mark: Mark,
    /// The first edge that may follow it.
    next: Link,
    /// The edge to try in its place. Longer texts come first.
    alternative: Link,
}

impl Layouts {
    /// Reads the first line of `bytes` if its layout is known, and gives its length with its ending.
    /// Any line that it leaves, whether well-formed or not, is for the parser.
    #[inline]
    pub(super) fn read(&self, bytes: &[u8], keys: &Keys, fields: &mut Vec<Field>) -> Option<usize> {
        fields.clear();
        let (mut at, mut link) = (0, self.first);
        loop {
            let edge = &self.edges[link? as usize];
            if !edge.begins(&bytes[at..]) {
                link = edge.alternative;
                continue;
            }
            (at, link) = (at + edge.text.len(), edge.next);
            let rest = &bytes[at..];
            at += match edge.mark {
                Mark::Value(key) => match plain_value(rest) {
                    Some((kind, length)) => {
                        let quote = usize::from(kind == Kind::Text);
                        fields.push(Field::new(key, kind, at + quote..at + length - quote));
                        length
                    }
                    None => {
                        let json = any_value(rest)?;
                        Walk { record: bytes, keys, fields, marks: None }.value(key, json);
                        json.len()
                    }
                },
                Mark::Ignored => match plain_value(rest) {
                    Some((_, length)) => length,
                    None => any_value(rest)?.len(),
                },
                Mark::Inside(key) => {
                    fields.push(Field::new(key, Kind::Object, at..at));
                    0
                }
                Mark::End => {
                    return match rest {
                        [b'\n', ..] => Some(at + 1),
                        [b'\r', b'\n', ..] => Some(at + 2),
                        _ => None,
                    };
                }
            };
        }
    }

    /// Remembers the layout of a well-formed line.
    pub(super) fn learn(&mut self, line: &[u8], marks: &Marks) {
        let (mut at, mut parent) = (0, None);
        for (span, mark) in marks {
            parent = self.edge(parent, &line[at..span.start], *mark);
            at = span.end;
            if parent.is_none() {
                self.refusals += 1;
                if self.refusals == MAX_REFUSALS {
                    *self = Layouts::default();
                }
                return;
            }
        }
    }

    /// Finds or adds an edge after `parent`, unless there is no room.
    fn edge(&mut self, parent: Link, text: &[u8], mark: Mark) -> Link {
        let first = parent.map_or(self.first, |parent| self.edges[parent as usize].next);
        let (mut link, mut longer, mut count) = (first, None, 0);
        while let Some(edge) = link.map(|link| &self.edges[link as usize]) {
            if *edge.text == *text {
                return link;
            } else if edge.text.len() >= text.len() {
                longer = link;
            }
            (link, count) = (edge.alternative, count + 1);
        }
        if self.edges.len() == MAX_EDGES || count == MAX_ALTERNATIVES || text.len() > MAX_TEXT_BYTES
        {
            return None;
        }
        let new = Some(self.edges.len() as u32);
        let before = match (longer, parent) {
            (Some(longer), _) => &mut self.edges[longer as usize].alternative,
            (None, Some(parent)) => &mut self.edges[parent as usize].next,
            (None, None) => &mut self.first,
        };
        let alternative = std::mem::replace(before, new);
        let (mut head, mut mask, length) = ([0; 16], [0; 16], text.len().min(16));
        head[..length].copy_from_slice(&text[..length]);
        mask[..length].fill(0xFF);
        let [head, mask] = [head, mask].map(u128::from_le_bytes);
        self.edges.push(Edge { head, mask, text: text.into(), mark, next: None, alternative });
        new
    }
}

impl Edge {
    #[inline(always)]
    fn begins(&self, bytes: &[u8]) -> bool {
        match bytes.first_chunk() {
            Some(&head) if u128::from_le_bytes(head) & self.mask != self.head => false,
            Some(_) if self.text.len() <= 16 => true,
            _ => bytes.starts_with(&self.text),
        }
    }
}

/// The kind and the length of a word, a number, or a string in ASCII without escapes.
#[inline(always)]
fn plain_value(bytes: &[u8]) -> Option<(Kind, usize)> {
    if bytes.starts_with(b"false") {
        Some((Kind::False, 5))
    } else if bytes.starts_with(b"true") {
        Some((Kind::True, 4))
    } else if bytes.starts_with(b"\"") {
        Some((Kind::Text, string_length(bytes)?))
    } else if bytes.starts_with(b"null") {
        Some((Kind::Null, 4))
    } else {
        Some((Kind::Number, number_length(bytes)?))
    }
}

#[inline(always)]
fn number_length(bytes: &[u8]) -> Option<usize> {
    let after_digits = |start: usize| {
        let count = bytes.get(start..)?.iter().position(|byte| !byte.is_ascii_digit())?;
        (count > 0).then_some(start + count)
    };
    let start = usize::from(*bytes.first()? == b'-');
    let mut end = after_digits(start).filter(|&end| end == start + 1 || bytes[start] != b'0')?;
    if bytes[end] == b'.' {
        end = after_digits(end + 1)?;
    }
    if matches!(bytes[end], b'e' | b'E') {
        end = after_digits(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Some(end)
}

/// Looks at eight bytes at a time for the first that is a quote, a backslash, a control character
/// or beyond ASCII. A borrow can only mark bytes after that one.
#[inline(always)]
fn string_length(bytes: &[u8]) -> Option<usize> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let mut at = 1;
    loop {
        let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
        let equal = |byte| (word ^ each(byte)).wrapping_sub(each(1));
        let special = equal(b'"') | equal(b'\\') | word.wrapping_sub(each(b' ')) | word;
        if special & each(0x80) != 0 {
            at += (special & each(0x80)).trailing_zeros() as usize / 8;
            return (bytes[at] == b'"').then_some(at + 1);
        }
        at += 8;
    }
}

/// Any string, array or object that ends on this line.
#[inline(never)]
fn any_value(bytes: &[u8]) -> Option<&str> {
    bytes.first().filter(|first| b"\"[{".contains(first))?;
    let value = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_slice(bytes)).ok()?;
    Some(value.get()).filter(|json| memchr::memchr2(b'\n', b'\r', json.as_bytes()).is_none())
}
