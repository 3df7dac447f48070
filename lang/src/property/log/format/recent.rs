//! The fastest path for JSON Lines: a line that is a recent one with other digits.
//!
//! A log of sampled states mostly repeats a few lines, with only the time and some counters changed.
//! Such a line has the fields of the recent one at the same places, and one comparison shows that.

use super::layouts::Layouts;
use crate::property::log::keys::Keys;
use crate::property::log::record::{Field, ValueKind};

const MAX_LINES: usize = 8;
const MAX_LINE_BYTES: usize = 256;
/// A match earns one point, up to this many, and a miss costs [`MISS`].
const MAX_CREDIT: i32 = 128;
const MISS: i32 = 4;
/// For so many lines none is compared, once the credit is spent.
const PAUSE: u32 = 8192;

#[derive(Default)]
pub(super) struct RecentLines {
    lines: Vec<Recent>,
    /// Which of them the last record was.
    last: Option<usize>,
    replaced: usize,
    spent: i32,
    pause: u32,
}

struct Recent {
    /// The bytes with `0` for each digit that may vary, and how far a byte's exclusive or with each
    /// may go: not at all, up to 9, or anywhere after the end of the line.
    blocks: Box<[[[u8; 16]; 2]]>,
    length: usize,
    fields: Box<[Field]>,
    /// Whether no digit that may vary is read by a property.
    is_constant: bool,
}

impl RecentLines {
    /// If the first line of `bytes` is a recent one, its length with its ending, and whether it gives
    /// the properties the same values as the last record. `fields` must be those of that record.
    #[inline(always)]
    pub(super) fn read(&mut self, bytes: &[u8], fields: &mut Vec<Field>) -> Option<(usize, bool)> {
        match self.last.and_then(|last| self.lines.get(last)) {
            Some(line) if line.matches(bytes) => {
                self.spent -= i32::from(self.spent > 0);
                Some((line.length, line.is_constant))
            }
            _ => Some((self.read_other(bytes, fields)?, false)),
        }
    }

    #[inline(never)]
    fn read_other(&mut self, bytes: &[u8], fields: &mut Vec<Field>) -> Option<usize> {
        let tried = self.last.take();
        let mut lines = self.lines.iter().enumerate();
        let (index, line) =
            lines.find(|&(index, line)| Some(index) != tried && line.matches(bytes))?;
        self.last = Some(index);
        self.spent -= i32::from(self.spent > 0);
        fields.clear();
        fields.extend(line.fields.iter().copied());
        Some(line.length)
    }

    /// Notes the first line of `bytes`, which was not recent but has a known layout.
    #[inline]
    pub(super) fn add(&mut self, bytes: &[u8], length: usize, layouts: &Layouts, keys: &Keys) {
        if self.pause > 0 {
            self.pause -= 1;
        } else if self.spent > MAX_CREDIT || length > MAX_LINE_BYTES {
            *self = RecentLines { pause: PAUSE, ..RecentLines::default() };
        } else {
            self.spent += MISS;
            let line = Recent::new(bytes, length, layouts, keys);
            if self.lines.len() < MAX_LINES {
                self.lines.push(line);
            } else {
                self.replaced = (self.replaced + 1) % MAX_LINES;
                self.lines[self.replaced] = line;
            }
        }
    }

    #[cfg(test)]
    pub(super) fn has_matched(&self) -> bool {
        self.last.is_some()
    }
}

impl Recent {
    #[inline(never)]
    fn new(bytes: &[u8], length: usize, layouts: &Layouts, keys: &Keys) -> Recent {
        let (mut text, mut slack, mut fields) =
            (bytes[..length].to_vec(), vec![0; length], Vec::new());
        layouts.read_noting(bytes, keys, &mut fields, |kind, span| {
            // Whether a longer number is well-formed depends on its first digit.
            let fixed = usize::from(kind == ValueKind::Number && span.len() > 1);
            for at in span.filter(|&at| bytes[at].is_ascii_digit()).skip(fixed) {
                (text[at], slack[at]) = (b'0', 9);
            }
        });
        let varies =
            |field: &Field| !keys[field.key].readers.is_empty() && slack[field.span()].contains(&9);
        let is_constant = !fields.iter().any(varies);
        text.resize(length.next_multiple_of(16), 0);
        slack.resize(text.len(), u8::MAX);
        let blocks = text.as_chunks().0.iter().zip(slack.as_chunks().0).map(|(&a, &b)| [a, b]);
        Recent { blocks: blocks.collect(), length, fields: fields.into(), is_constant }
    }

    /// Written without a short cut within a block, so that it becomes a few vector instructions.
    #[inline(always)]
    fn matches(&self, bytes: &[u8]) -> bool {
        let Some(blocks) = bytes.as_chunks::<16>().0.get(..self.blocks.len()) else { return false };
        blocks.iter().zip(&self.blocks).all(|(block, [text, slack])| {
            (0..16).fold(true, |fits, at| fits & (block[at] ^ text[at] <= slack[at]))
        })
    }
}
