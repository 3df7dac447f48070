//! The tokens of formulas, and the spellings of their operators.
//!
//! They share little with those of BIP: a word has dots and any letters, and a whole expression in
//! braces is one token.

use super::passage::Passage;
use crate::source::Diagnostic;
use rvmt_spec::monitor::{Interval, Mtl};

/// An operator that may have a bound, or one that may not.
#[derive(Clone, Copy)]
pub(super) enum Prefix {
    Plain(fn(Box<Mtl>) -> Mtl),
    Bounded(fn(Interval, Box<Mtl>) -> Mtl),
}

#[derive(Clone, Copy)]
pub(super) enum Binary {
    Plain(fn(Box<Mtl>, Box<Mtl>) -> Mtl),
    Bounded(fn(Box<Mtl>, Interval, Box<Mtl>) -> Mtl),
}

#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub build: Binary,
    /// A higher one binds more tightly.
    pub precedence: u8,
    pub groups_right: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A name, which may have dots, backticks and `[items]`, a number, or `fired(name)`.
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
    use Prefix::{Bounded, Plain};
    Some(match spelling {
        "!" | "~" | "¬" | "not" => Plain(Mtl::Not),
        "X" | "next" => Plain(Mtl::Next),
        "WX" => Plain(|a| Mtl::Not(Mtl::Next(Mtl::Not(a).into()).into())),
        "F" | "<>" | "◇" | "eventually" | "finally" => Bounded(Mtl::Eventually),
        "G" | "[]" | "□" | "always" | "globally" => Bounded(Mtl::Always),
        "Y" | "yesterday" | "previously" => Plain(Mtl::Yesterday),
        "O" | "once" => Bounded(Mtl::Once),
        "H" | "historically" => Bounded(Mtl::Historically),
        _ => return None,
    })
}

pub(super) fn infix(spelling: &str) -> Option<Infix> {
    use Binary::{Bounded, Plain};
    let (build, precedence, groups_right) = match spelling {
        "<->" | "<=>" | "↔" | "⇔" | "iff" => (Plain(Mtl::Iff), 1, false),
        "->" | "=>" | "→" | "⇒" | "implies" => (Plain(Mtl::Implies), 2, true),
        "xor" | "⊕" => (Plain(|a, b| Mtl::Not(Mtl::Iff(a, b).into())), 3, false),
        "||" | "|" | "\\/" | "∨" | "or" => (Plain(Mtl::Or), 4, false),
        "&&" | "&" | "/\\" | "∧" | "and" => (Plain(Mtl::And), 5, false),
        "U" | "until" => (Bounded(Mtl::Until), 6, true),
        "R" | "V" | "release" => (Bounded(Mtl::Release), 6, true),
        "W" | "unless" => (Plain(Mtl::WeakUntil), 6, true),
        "S" | "since" => (Bounded(Mtl::Since), 6, true),
        _ => return None,
    };
    Some(Infix { build, precedence, groups_right })
}

/// What to write for a name that is unknown, and that other tools read as a formula.
/// `is_known` says which names there are.
pub(super) fn hint(name: &str, is_known: &mut dyn FnMut(&str) -> bool) -> Option<String> {
    if name == "last" {
        return Some("for the last position of the trace, write `!X true`".into());
    }
    let operators = name.bytes().take_while(|letter| b"FGXYOH".contains(letter)).count();
    let cut = (1..=operators).find(|&cut| is_known(&name[cut..]))?;
    let spaced: String = name[..cut].chars().flat_map(|operator| [operator, ' ']).collect();
    Some(format!("an operator needs a space after it: write `{spaced}{}`", &name[cut..]))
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
    let unclosed_at = |at: usize, mark: char| match mark {
        '`' => text.error_at(at, "this backtick is not closed"),
        _ => text.error_at(at, format!("this `{mark}` is not closed")),
    };
    let unclosed = |mark: char| unclosed_at(0, mark);
    let (kind, length) = match rest.chars().next() {
        None => (TokenKind::End, 0),
        Some('{') => (TokenKind::Braced, enclosed(rest, '}').ok_or_else(|| unclosed('{'))?),
        Some('"') => (TokenKind::Quoted, enclosed(rest, '"').ok_or_else(|| unclosed('"'))?),
        Some(_) if rest.starts_with("fired(") => {
            (TokenKind::Word, enclosed(rest, ')').ok_or_else(|| unclosed('('))?)
        }
        Some(first) if is_word_character(first) || first == '`' => {
            (TokenKind::Word, word(rest).map_err(|(at, mark)| unclosed_at(at, mark))?)
        }
        Some(first) => {
            let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            (TokenKind::Symbol, symbol.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    };
    Ok((Token { kind, passage: text.part(0..length) }, text.part(length..rest.len())))
}

/// The length of the word that `text` starts with, or the place of a mark that is not closed.
fn word(text: &str) -> Result<usize, (usize, char)> {
    let mut length = 0;
    loop {
        let (word, rest) = text.split_at(length);
        let takes_bound = || prefix(word).is_some() || infix(word).is_some() || is_run(word);
        length += match rest.chars().next() {
            // As in ``G`a b` ``, an operator ends where a name starts.
            Some('`' | '[') if takes_bound() => return Ok(length),
            Some('`') => rest[1..].find('`').ok_or((length, '`'))? + 2,
            Some('[') if !rest.starts_with("[]") => enclosed(rest, ']').ok_or((length, '['))?,
            Some(next) if is_word_character(next) => next.len_utf8(),
            _ => return Ok(length),
        };
    }
}

/// The length of `text` up to the mark that closes its first character, outside any string or
/// backticks.
fn enclosed(text: &str, closer: char) -> Option<usize> {
    let (mut characters, mut quote) = (text.char_indices().skip(1), None);
    while let Some((offset, character)) = characters.next() {
        match (character, quote) {
            ('\\', None | Some('"')) => drop(characters.next()),
            (_, None) if character == closer => return Some(offset + 1),
            ('"' | '`', None) if closer != '"' => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
    }
    None
}
