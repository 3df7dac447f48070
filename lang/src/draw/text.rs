//! The colours of labels, and the escapes that keep any name text.

use itertools::Itertools;
use rvmt_spec::model::{AtomType, Marking};
use rvmt_spec::monitor::Verdict;

pub(super) const INK: &str = "#1f2933";
pub(super) const FAINT: &str = "#66727f";
pub(super) const ALARM: &str = "#c62828";

/// The fill and the ink of each verdict, in their order.
pub(super) const VERDICT_COLOURS: [(Verdict, (&str, &str)); 4] = [
    (Verdict::False, (ALARM, "#ffffff")),
    (Verdict::CurrentlyFalse, ("#ffdf9e", INK)),
    (Verdict::CurrentlyTrue, ("#c5e8c1", INK)),
    (Verdict::True, ("#2e7d32", "#ffffff")),
];

/// The text, cut to this many characters.
pub(super) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// For SVG. XML has no way to write most control characters.
pub(super) fn xml(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            control if control.is_control() => escaped.extend(control.escape_default()),
            other => escaped.push(other),
        }
    }
    escaped
}

pub(super) fn places(atom: &AtomType, marking: &Marking) -> String {
    marking.iter().map(|&place| &atom.places[place]).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::dot::dot_label;

    #[test]
    fn markup_and_escapes_stay_text() {
        assert_eq!(xml("<a b=\"&\">\u{1b}"), "&lt;a b=&quot;&amp;&quot;&gt;\\u{1b}");
        assert_eq!(dot_label(&["\\N\"".into(), "x".into()]), r#""\\N&quot;\nx""#);
    }
}
