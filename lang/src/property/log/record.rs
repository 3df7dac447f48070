//! One line, object or row of a log, cut down to the keys that are read.

use super::keys::KeyId;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    /// In the order of the text, so a parent comes before its children.
    pub fields: &'a [Field],
    /// What the fields point into. It is UTF-8.
    pub bytes: &'a [u8],
    /// Whether it is a whole state, which leaves nothing out.
    pub is_whole: bool,
}

/// A key and its value, which is not converted until it is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field {
    pub key: KeyId,
    pub kind: ValueKind,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueKind {
    Null,
    False,
    True,
    Number,
    /// A string's own characters.
    Text,
    /// A string in JSON's quotes, with escapes.
    Escaped,
    /// An array in JSON.
    Array,
    Object,
}

impl Field {
    /// A record is far shorter than 4 GiB.
    #[inline]
    pub(super) fn new(key: KeyId, kind: ValueKind, span: Range<usize>) -> Field {
        Field { key, kind, start: span.start as u32, end: span.end as u32 }
    }

    #[inline]
    pub(super) fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl<'a> Record<'a> {
    /// The value of a key, unless the record has none or `null`.
    #[inline]
    pub(super) fn find(&self, key: KeyId) -> Option<Field> {
        let last = self.fields.iter().rfind(|field| field.key == key);
        last.copied().filter(|field| field.kind != ValueKind::Null)
    }

    #[inline]
    pub(super) fn bytes(&self, field: Field) -> &'a [u8] {
        &self.bytes[field.span()]
    }

    /// The characters of a string, or the spelling of a number or an array.
    pub(super) fn text(&self, field: Field) -> Cow<'a, str> {
        let text = str::from_utf8(self.bytes(field)).expect("records are checked to be UTF-8");
        if field.kind == ValueKind::Escaped { unquoted(text) } else { text.into() }
    }
}

/// The characters of a string in JSON. One that escapes half a surrogate pair keeps its escapes.
pub(super) fn unquoted(json: &str) -> Cow<'_, str> {
    let inside = &json[1..json.len() - 1];
    match inside.contains('\\') {
        true => serde_json::from_str::<String>(json).map_or(inside.into(), Cow::from),
        false => inside.into(),
    }
}
