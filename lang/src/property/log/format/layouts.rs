//! The fast path for JSON Lines.
//!
//! The lines of a log have few layouts: the same keys in the same order, with the same blanks. Once
//! a line has been parsed, the text between its values is known to be well-formed and to name
//! certain keys. A later line that repeats this text needs only its values looked at.

use super::json::{Mark, Marks, Walk};
use super::scan::{any_value, plain_value, word};
use crate::property::log::keys::{KeyId, Keys};
use crate::property::log::record::{Field, ValueKind};
use std::ops::Range;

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

/// The place of an edge in the list. Any place beyond the list means that there is none.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Link(usize);

impl Default for Link {
    fn default() -> Link {
        Link(usize::MAX)
    }
}

/// The text that leads up to a mark.
struct Edge {
    /// The first sixteen bytes of the text, and the bits of them that count.
    head: [u64; 2],
    mask: [u64; 2],
    text: Box<[u8]>,
    mark: Mark,
    /// The first edge that may follow it.
    next: Link,
    /// The edge to try in its place. Longer texts come first.
    alternative: Link,
}

impl Layouts {
    /// Reads the first line of `bytes` if its layout is known, and gives its length with its ending.
    /// It leaves all else to the parser, and also a line too near the end of `bytes` to be read in words.
    #[inline(never)]
    pub(super) fn read(&self, bytes: &[u8], keys: &Keys, fields: &mut Vec<Field>) -> Option<usize> {
        self.read_noting(bytes, keys, fields, |_, _| {})
    }

    /// The same, which also tells where each plain value lies, whether or not its key is read.
    #[inline(always)]
    pub(super) fn read_noting(
        &self,
        bytes: &[u8],
        keys: &Keys,
        fields: &mut Vec<Field>,
        mut note: impl FnMut(ValueKind, Range<usize>),
    ) -> Option<usize> {
        fields.clear();
        let (mut rest, mut edge) = (bytes, self.edges.get(self.first.0)?);
        loop {
            let head = [word(rest, 0)?, word(rest, 8)?];
            while !edge.begins(head, rest) {
                edge = self.edges.get(edge.alternative.0)?;
            }
            rest = rest.get(edge.text.len()..)?;
            let at = bytes.len() - rest.len();
            let length = match edge.mark {
                Mark::Value(key) => match plain_value(rest) {
                    Some((kind, length)) => {
                        note(kind, at..at + length);
                        let quote = usize::from(kind == ValueKind::Text);
                        fields.push(Field::new(key, kind, at + quote..at + length - quote));
                        length
                    }
                    None => walk(key, bytes, at, keys, fields)?,
                },
                Mark::Ignored => match plain_value(rest) {
                    Some((kind, length)) => {
                        note(kind, at..at + length);
                        length
                    }
                    None => any_value(rest)?.len(),
                },
                Mark::Inside(key) => {
                    fields.push(Field::new(key, ValueKind::Object, at..at));
                    0
                }
                Mark::End if rest.starts_with(b"\n") => return Some(at + 1),
                Mark::End => return rest.starts_with(b"\r\n").then_some(at + 2),
            };
            (rest, edge) = (rest.get(length..)?, self.edges.get(edge.next.0)?);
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
    fn edge(&mut self, parent: Option<Link>, text: &[u8], mark: Mark) -> Option<Link> {
        let mut link = parent.map_or(self.first, |parent| self.edges[parent.0].next);
        let (mut longer, mut count) = (None, 0);
        while let Some(edge) = self.edges.get(link.0) {
            if *edge.text == *text {
                return Some(link);
            } else if edge.text.len() >= text.len() {
                longer = Some(link);
            }
            (link, count) = (edge.alternative, count + 1);
        }
        let new = Link(self.edges.len());
        if new.0 == MAX_EDGES || count == MAX_ALTERNATIVES || text.len() > MAX_TEXT_BYTES {
            return None;
        }
        let before = match (longer, parent) {
            (Some(longer), _) => &mut self.edges[longer.0].alternative,
            (None, Some(parent)) => &mut self.edges[parent.0].next,
            (None, None) => &mut self.first,
        };
        let alternative = std::mem::replace(before, new);
        self.edges.push(Edge::new(text, mark, alternative));
        Some(new)
    }
}

impl Edge {
    fn new(text: &[u8], mark: Mark, alternative: Link) -> Edge {
        let (mut head, mut mask, length) = ([[0; 8]; 2], [[0; 8]; 2], text.len().min(16));
        head.as_flattened_mut()[..length].copy_from_slice(&text[..length]);
        mask.as_flattened_mut()[..length].fill(0xFF);
        let [head, mask] = [head, mask].map(|words| words.map(u64::from_le_bytes));
        Edge { head, mask, text: text.into(), mark, next: Link::default(), alternative }
    }

    /// Whether some bytes, of which `head` are the first, begin with its text.
    #[inline(always)]
    fn begins(&self, head: [u64; 2], bytes: &[u8]) -> bool {
        head[0] & self.mask[0] == self.head[0]
            && (self.text.len() <= 8
                || head[1] & self.mask[1] == self.head[1]
                    && (self.text.len() <= 16 || bytes.starts_with(&self.text)))
    }
}

/// Adds the fields of a value that is not plain, and gives its length.
#[inline(never)]
fn walk(
    key: KeyId,
    record: &[u8],
    at: usize,
    keys: &Keys,
    fields: &mut Vec<Field>,
) -> Option<usize> {
    let json = any_value(&record[at..])?;
    Walk { record, keys, fields, marks: None }.value(key, json);
    Some(json.len())
}
