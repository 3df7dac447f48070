//! Finds the keys that are read in an object of JSON. serde_json does the parsing.

use crate::property::log::keys::{KeyId, Keys, ROOT};
use crate::property::log::record::{Field, ValueKind, unquoted};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use std::ops::Range;

/// A place in a record, in terms of which records with the same keys look alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    /// The value of a key that is read.
    Value(KeyId),
    /// Any other value.
    Ignored,
    /// The inside of an object begins.
    Inside(KeyId),
    End,
}

pub(super) type Marks = Vec<(Range<usize>, Mark)>;

/// Collects the fields of a record.
pub(super) struct Walk<'a> {
    /// The whole record. All text that the walk is given is a part of it.
    pub record: &'a [u8],
    pub keys: &'a Keys,
    pub fields: &'a mut Vec<Field>,
    pub marks: Option<&'a mut Marks>,
}

impl Walk<'_> {
    /// Reads a text that should be one object.
    pub(super) fn record(&mut self, json: &str) -> serde_json::Result<()> {
        self.object(ROOT, json)?;
        self.mark(&json[json.len()..], Mark::End);
        Ok(())
    }

    /// Reads a value that is known to be well-formed.
    pub(super) fn value(&mut self, key: KeyId, json: &str) {
        if json.starts_with('{') && !may_be_wrapped(json) && !self.keys[key].children.is_empty() {
            self.push(key, ValueKind::Object, json);
            self.mark(&json[1..1], Mark::Inside(key));
            return self.object(key, json).expect("it is well-formed");
        }
        self.mark(json, Mark::Value(key));
        let marks = self.marks.take();
        match wrapped(json) {
            Some(("#map", pairs)) => self.map(key, pairs),
            Some(("#bigint", digits)) => self.push(key, ValueKind::Number, digits),
            Some((_, inner)) => self.plain(key, inner),
            None => self.plain(key, json),
        }
        self.marks = marks;
    }

    fn object(&mut self, parent: KeyId, json: &str) -> serde_json::Result<()> {
        members(json, &mut |name, value| match self.keys.child(parent, &unquoted(name)) {
            Some(key) => self.value(key, value),
            None => self.mark(value, Mark::Ignored),
        })
    }

    fn plain(&mut self, key: KeyId, json: &str) {
        match json.as_bytes()[0] {
            b'n' => self.push(key, ValueKind::Null, json),
            b'f' => self.push(key, ValueKind::False, json),
            b't' => self.push(key, ValueKind::True, json),
            b'"' if json.contains('\\') => self.push(key, ValueKind::Escaped, json),
            b'"' => self.push(key, ValueKind::Text, &json[1..json.len() - 1]),
            b'{' => {
                self.push(key, ValueKind::Object, json);
                self.object(key, json).expect("it is well-formed");
            }
            b'[' => self.array(key, json),
            _ => self.push(key, ValueKind::Number, json),
        }
    }

    fn array(&mut self, key: KeyId, json: &str) {
        self.push(key, ValueKind::Array, json);
        if self.keys[key].children.is_empty() {
            return;
        }
        let (length, mut index) = (length(json), 0);
        items(json, &mut |item| {
            for number in [index, index - length] {
                self.entry(key, itoa::Buffer::new().format(number), item);
            }
            index += 1;
        });
    }

    /// The pairs of a map in ITF. Those whose keys are strings, integers or Booleans can be read.
    fn map(&mut self, key: KeyId, pairs: &str) {
        self.push(key, ValueKind::Array, pairs);
        items(pairs, &mut |pair| {
            if let Ok([name, value]) = serde_json::from_str::<[&RawValue; 2]>(pair) {
                let name = wrapped(name.get()).map_or(name.get(), |(_, inner)| inner);
                let name = if name.starts_with('"') { unquoted(name) } else { name.into() };
                self.entry(key, &name, value.get());
            }
        });
    }

    fn entry(&mut self, parent: KeyId, name: &str, json: &str) {
        if let Some(key) = self.keys.child(parent, name) {
            self.value(key, json);
        }
    }

    fn push(&mut self, key: KeyId, kind: ValueKind, text: &str) {
        self.fields.push(Field::new(key, kind, span(self.record, text)));
    }

    fn mark(&mut self, text: &str, mark: Mark) {
        if let Some(marks) = &mut self.marks {
            marks.push((span(self.record, text), mark));
        }
    }
}

fn span(whole: &[u8], part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

pub(super) fn is_object(text: &str) -> bool {
    text.trim_start().starts_with('{') && members(text, &mut |_, _| {}).is_ok()
}

fn may_be_wrapped(json: &str) -> bool {
    json.strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with("\"#"))
}

/// The tag and the content of one of ITF's wrappers, such as `{"#bigint":"9"}`.
fn wrapped(json: &str) -> Option<(&str, &str)> {
    may_be_wrapped(json).then_some(())?;
    let (mut last, mut count) = (None, 0);
    members(json, &mut |name, value| (last, count) = (Some((name, value)), count + 1)).ok()?;
    let (name, inner) = last.filter(|_| count == 1)?;
    match name.trim_matches('"') {
        "#bigint" => {
            let number = inner.trim_matches('"');
            let digits = number.strip_prefix('-').unwrap_or(number);
            let is_integer = !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit());
            is_integer.then_some(("#bigint", number))
        }
        tag @ ("#tup" | "#set" | "#map") => inner.starts_with('[').then_some((tag, inner)),
        tag @ "#unserializable" => inner.starts_with('"').then_some((tag, inner)),
        _ => None,
    }
}

/// Gives each member of an object as the JSON of its name and of its value.
fn members<'a>(json: &'a str, each: &mut dyn FnMut(&'a str, &'a str)) -> serde_json::Result<()> {
    struct Members<'a, 'f>(&'f mut dyn FnMut(&'a str, &'a str));

    impl<'a> Visitor<'a> for Members<'a, '_> {
        type Value = ();

        fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
            out.write_str("an object")
        }

        fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<(), A::Error> {
            while let Some((name, value)) = members.next_entry::<&RawValue, &RawValue>()? {
                self.0(name.get(), value.get());
            }
            Ok(())
        }
    }

    let mut parser = serde_json::Deserializer::from_str(json);
    parser.deserialize_map(Members(each)).and_then(|()| parser.end())
}

/// Gives the JSON of each item of an array that is known to be well-formed.
pub(in crate::property::log) fn items<'a>(json: &'a str, each: &mut dyn FnMut(&'a str)) {
    struct Items<'a, 'f>(&'f mut dyn FnMut(&'a str));

    impl<'a> Visitor<'a> for Items<'a, '_> {
        type Value = ();

        fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
            out.write_str("an array")
        }

        fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<(), A::Error> {
            while let Some(item) = items.next_element::<&RawValue>()? {
                self.0(item.get());
            }
            Ok(())
        }
    }

    serde_json::Deserializer::from_str(json)
        .deserialize_seq(Items(each))
        .expect("it is well-formed")
}

/// The number of items in such an array.
pub(in crate::property::log) fn length(json: &str) -> i64 {
    let mut length = 0;
    items(json, &mut |_| length += 1);
    length
}

/// Adds the dotted names in a record, for suggestions.
pub(super) fn add_names(prefix: &str, json: &str, names: &mut Vec<String>) {
    const MOST_NAMES: usize = 4096;
    const LONGEST_PREFIX: usize = 100;
    // A value that is no object has no names.
    let _ = members(json, &mut |name, value| {
        if names.len() < MOST_NAMES && prefix.len() < LONGEST_PREFIX {
            let name = format!("{prefix}{}", unquoted(name));
            add_names(&format!("{name}."), value, names);
            names.push(name);
        }
    });
}
