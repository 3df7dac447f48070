//! The error of all readers.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;
use std::fmt::{self, Display};

/// How many characters of a source line are kept on each side of the caret. It may have millions.
const EXCERPT_RADIUS: usize = 80;
/// A message may quote a name of any length.
const MAX_MESSAGE_CHARS: usize = 2000;

/// What is wrong with an input, and where.
///
/// ```text
/// task.bip:7:18: unknown place `don`
///  7 |     on exec from don to free
///    |                  ^
/// help: did you mean `done`?
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    file: Option<String>,
    line: Option<u64>,
    column: Option<usize>,
    excerpt: Option<Excerpt>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    /// The number of characters before the caret.
    caret: Option<usize>,
}

impl Diagnostic {
    /// A cause that has no place yet.
    pub fn new(message: impl Display) -> Diagnostic {
        Diagnostic(Box::new(Details { message: shortened(message), ..Details::default() }))
    }

    /// A cause at a byte offset in the whole text of a file.
    pub fn at_offset(file: &str, text: &str, offset: usize, message: impl Display) -> Diagnostic {
        Diagnostic::new(message).in_file(file).on_byte(text, offset)
    }

    /// Names the line and the column of a byte of the whole text.
    pub(crate) fn on_byte(self, text: &str, offset: usize) -> Diagnostic {
        let before = &text[..text.floor_char_boundary(offset)];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let number = before.matches('\n').count() as u64 + 1;
        let column = before[start..].chars().count() + 1;
        self.on_line(number, text[start..].lines().next().unwrap_or_default(), Some(column))
    }

    /// Names the file, or whatever else the text came from.
    pub fn in_file(mut self, name: impl Display) -> Diagnostic {
        self.0.file = Some(name.to_string());
        self
    }

    /// Names the line and shows its text, unless that is blank. Columns count characters from 1.
    pub fn on_line(mut self, number: u64, text: &str, column: Option<usize>) -> Diagnostic {
        self.0.line = Some(number);
        self.0.column = column;
        self.0.excerpt = (!text.trim().is_empty()).then(|| Excerpt::around(text, column));
        self
    }

    /// Adds a line that says how to mend the input.
    pub fn with_help(mut self, help: impl Display) -> Diagnostic {
        self.0.help = Some(shortened(help));
        self
    }

    /// Adds "did you mean" if one of the candidates is close to `name`.
    pub fn with_suggestion<S: AsRef<str>>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Diagnostic {
        self.suggesting(suggest(name, candidates))
    }

    fn suggesting(self, close: Option<String>) -> Diagnostic {
        match close {
            Some(close) => self.with_help(format!("did you mean `{close}`?")),
            None => self,
        }
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the file.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// How to mend the input.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl Excerpt {
    fn around(line: &str, column: Option<usize>) -> Excerpt {
        let before = column.map(|column| column.saturating_sub(1));
        let skipped = before.unwrap_or(0).saturating_sub(EXCERPT_RADIUS);
        let mut rest = line.chars().skip(skipped).map(|c| if c.is_control() { ' ' } else { c });
        let lead = if skipped > 0 { "..." } else { "" };
        let shown: String = rest.by_ref().take(2 * EXCERPT_RADIUS).collect();
        let tail = if rest.next().is_some() { "..." } else { "" };
        let caret = before.map(|before| before - skipped + lead.len());
        Excerpt { text: format!("{lead}{shown}{tail}").trim_end().to_owned(), caret }
    }

    /// The numbered line, and under it the caret in the column that a terminal gives its character.
    fn write(&self, number: u64, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{:width$}", self.text, width = self.caret.map_or(0, |caret| caret + 1));
        let at = self.caret.and_then(|caret| text.char_indices().nth(caret));
        let mark = at.map(|(start, _)| AnnotationKind::Primary.span(start..start));
        let snippet = Snippet::source(&text).line_start(number as usize).fold(false);
        let group = Group::with_level(Level::ERROR).element(snippet.annotations(mark));
        let drawn = Renderer::plain().term_width(8 * EXCERPT_RADIUS).render(&[group]);
        let mut lines = drawn.lines().filter(|line| line.trim() != "|");
        lines.try_for_each(|line| write!(out, "\n {}", line.trim_end()))
    }
}

impl Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, line, column, excerpt, help } = &*self.0;
        let place = [file.clone(), line.map(|it| it.to_string()), column.map(|it| it.to_string())];
        let place = place.iter().flatten().join(":");
        write!(out, "{place}{}{message}", if place.is_empty() { "" } else { ": " })?;
        if let (Some(number), Some(excerpt)) = (line, excerpt) {
            excerpt.write(*number, out)?;
        }
        help.iter().try_for_each(|help| write!(out, "\nhelp: {help}"))
    }
}

impl std::error::Error for Diagnostic {}

fn shortened(message: impl Display) -> String {
    let message = message.to_string();
    let excess = message.chars().count().saturating_sub(MAX_MESSAGE_CHARS);
    if excess == 0 {
        return message;
    }
    let mut chars = message.chars();
    let head: String = chars.by_ref().take(MAX_MESSAGE_CHARS / 2).collect();
    format!("{head}...{}", chars.skip(excess).collect::<String>())
}

/// The candidate that `name` is most likely a misspelling of.
pub fn suggest<S: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let mut closest = None;
    for other in candidates {
        keep_closest(name, other.as_ref(), &mut closest);
    }
    closest.map(|(_, other)| other)
}

fn keep_closest(name: &str, other: &str, closest: &mut Option<(usize, String)>) {
    if let Some(distance) = typing_distance(name, other) {
        let found = (distance, other.to_owned());
        *closest = closest.take().filter(|closest| *closest <= found).or(Some(found));
    }
}

/// How many slips lead from one name to the other, if they are few enough to be likely.
fn typing_distance(name: &str, other: &str) -> Option<usize> {
    const LONGEST_NAME: usize = 100;
    let tolerance = name.len().div_ceil(3).min(3);
    if name.len() > LONGEST_NAME || other == name || other.len().abs_diff(name.len()) > tolerance {
        return None;
    }
    let distance = strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    (distance <= tolerance && distance < name.len()).then_some(distance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_place_cause_line_and_help() {
        let error = Diagnostic::at_offset("a.bip", "one\né don\n", 7, "unknown place `don`");
        assert_eq!(
            error.with_suggestion("don", ["free", "done"]).to_string(),
            "a.bip:2:3: unknown place `don`\n 2 | é don\n   |   ^\nhelp: did you mean `done`?"
        );
    }

    #[test]
    fn shows_only_the_part_of_a_long_line_around_the_caret() {
        let line = format!("{0}#{0}", "x".repeat(10_000));
        let shown = Diagnostic::new("stray").on_line(1, &line, Some(10_001)).to_string();
        let lines: Vec<&str> = shown.lines().collect();
        assert!(lines[1].len() < 200);
        assert_eq!(lines[1].find('#'), lines[2].find('^'));
    }

    #[test]
    fn the_caret_stands_under_its_character_after_tabs_and_wide_characters() {
        let shown = |line, column| Diagnostic::new("m").on_line(9, line, column).to_string();
        assert_eq!(shown("\t日本 x", Some(5)), "9:5: m\n 9 |  日本 x\n   |       ^");
        assert_eq!(shown("end ", Some(6)), "9:6: m\n 9 | end\n   |      ^");
        assert_eq!(shown("whole", None), "9: m\n 9 | whole");
    }

    #[test]
    fn every_column_of_an_awkward_line_can_be_shown() {
        for unit in [" ", "\u{3000}", "\u{a0}", "e\u{301}", "\u{200d}", "\u{202e}", "🦀", "\0"] {
            let line = format!("{0}x{0}y", unit.repeat(100));
            for column in 0..line.chars().count() + 3 {
                let shown = Diagnostic::new("m").on_line(1, &line, Some(column)).to_string();
                assert!(shown.ends_with('^'), "{shown}");
            }
        }
    }

    #[test]
    fn suggests_nothing_far_fetched() {
        assert_eq!(suggest("x", ["y"]), None);
        assert_eq!(suggest("worker", ["generator"]), None);
    }
}
