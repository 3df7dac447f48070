//! The tokens of formulas, and the spellings of their operators.
//!
//! They share little with those of BIP: a word has dots and any letters, and a whole expression in
//! braces is one token.

use super::passage::Passage;
use crate::source::Diagnostic;
use rvmt_spec::monitor::Formula;

pub(super) type Prefix = fn(Box<Formula>) -> Formula;

#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub build: fn(Box<Formula>, Box<Formula>) -> Formula,
    /// A higher one binds more tightly.
    pub precedence: u8,
    pub groups_right: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A name, which may have dots, a number, or `fired(name)`.
    Word,
    /// `"name"`
    Quoted,
    /// `{expression}`
    Braced,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub passage: Passage<'a>,
}

/// Those of several characters, each before its own prefixes.
const SYMBOLS: [&str; 14] =
    ["<->", "<=>", "->", "=>", "&&", "||", "[]", "<>", "/\\", "\\/", "==", "!=", "<=", ">="];

pub(super) fn prefix(spelling: &str) -> Option<Prefix> {
    Some(match spelling {
        "!" | "~" | "¬" | "not" => Formula::Not,
        "X" | "next" => Formula::Next,
        "F" | "<>" | "◇" | "eventually" | "finally" => Formula::Eventually,
        "G" | "[]" | "□" | "always" | "globally" => Formula::Always,
        "Y" | "yesterday" | "previously" => Formula::Yesterday,
        "O" | "once" => Formula::Once,
        "H" | "historically" => Formula::Historically,
        _ => return None,
    })
}

pub(super) fn infix(spelling: &str) -> Option<Infix> {
    let (build, precedence, groups_right): (fn(_, _) -> _, _, _) = match spelling {
        "<->" | "<=>" | "↔" | "iff" => (Formula::Iff, 1, false),
        "->" | "=>" | "→" | "implies" => (Formula::Implies, 2, true),
        "||" | "|" | "\\/" | "∨" | "or" => (Formula::Or, 3, false),
        "&&" | "&" | "/\\" | "∧" | "and" => (Formula::And, 4, false),
        "U" | "until" => (Formula::Until, 5, true),
        "R" | "V" | "release" => (Formula::Release, 5, true),
        "W" | "unless" => (Formula::WeakUntil, 5, true),
        "S" | "since" => (Formula::Since, 5, true),
        _ => return None,
    };
    Some(Infix { build, precedence, groups_right })
}

pub(super) fn constant(spelling: &str) -> Option<bool> {
    match spelling {
        "true" | "True" | "TRUE" | "1" => Some(true),
        "false" | "False" | "FALSE" | "0" => Some(false),
        _ => None,
    }
}

/// Whether a word is operators run together, as in `GF`.
pub(super) fn is_run(word: &str) -> bool {
    word.len() > 1 && word.bytes().all(|letter| b"FGX".contains(&letter))
}

/// Whether a text is one `{expression}`.
pub(super) fn is_braced(text: &str) -> bool {
    text.starts_with('{') && enclosed(text, '}') == Some(text.len())
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.')
}

/// The first token of a text, and the text after it.
pub(super) fn split(text: Passage<'_>) -> Result<(Token<'_>, Passage<'_>), Diagnostic> {
    let text = text.part(text.text.len() - text.text.trim_start().len()..text.text.len());
    let rest = text.text;
    let unclosed = |mark: char| text.error(format!("this `{mark}` is not closed"));
    let (kind, length) = match rest.chars().next() {
        None => (TokenKind::End, 0),
        Some('{') => (TokenKind::Braced, enclosed(rest, '}').ok_or_else(|| unclosed('{'))?),
        Some('"') => (TokenKind::Quoted, enclosed(rest, '"').ok_or_else(|| unclosed('"'))?),
        Some(_) if rest.starts_with("fired(") => {
            (TokenKind::Word, enclosed(rest, ')').ok_or_else(|| unclosed('('))?)
        }
        Some(first) if is_word_character(first) => {
            (TokenKind::Word, rest.find(|next| !is_word_character(next)).unwrap_or(rest.len()))
        }
        Some(first) => {
            let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            (TokenKind::Symbol, symbol.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    };
    Ok((Token { kind, passage: text.part(0..length) }, text.part(length..rest.len())))
}

/// The length of `text` up to the mark that closes its first character, outside any string.
fn enclosed(text: &str, closer: char) -> Option<usize> {
    let (mut characters, mut in_string) = (text.char_indices().skip(1), false);
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            _ if character == closer && !in_string => return Some(offset + 1),
            '"' => in_string = !in_string,
            _ => {}
        }
    }
    None
}
