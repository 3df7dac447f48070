//! Splits the text of either dialect into tokens. No word is reserved here.
//!
//! It is not generated, because the parser looks ahead by copying it, and switches its dialect
//! in the middle of a text.

use rvmt_spec::id::FileId;
use rvmt_spec::model::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    Bip1,
    #[default]
    Bip2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    Int,
    Float,
    String,
    /// An operator, a punctuation mark, or any other single character.
    Symbol,
    /// BIP1's `{# .. #}`.
    EmbeddedC,
    Invalid(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    OpenComment,
    OpenString,
    OpenBacktick,
    TooManyTokens,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub offset: usize,
    pub at: Position,
}

/// Cheap to copy, which is how the parser looks ahead.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub(super) source: &'a str,
    pub dialect: Dialect,
    /// Whether the text is the condition of an event, which also has arrows and names in backticks.
    pub is_condition: bool,
    offset: usize,
    at: Position,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(source: &'a str, file: FileId, is_condition: bool) -> Self {
        let offset = source.len() - source.trim_start_matches('\u{feff}').len();
        let at = Position { file, line: 1, column: 1 };
        Lexer { source, dialect: Dialect::Bip2, is_condition, offset, at }
    }

    pub(crate) fn token(&mut self) -> Token<'a> {
        let after_last_token = self.at;
        self.skip_blanks_and_comments();
        let (offset, at) = (self.offset, self.at);
        let rest = &self.source[offset..];
        let special = if self.is_condition { measure_in_condition(rest) } else { None };
        let (kind, length) = special.unwrap_or_else(|| measure(rest, self.dialect));
        self.skip(length);
        let at = if kind == TokenKind::End { after_last_token } else { at };
        Token { kind, text: &self.source[offset..self.offset], offset, at }
    }

    fn skip_blanks_and_comments(&mut self) {
        loop {
            let rest = &self.source[self.offset..];
            let length = match rest.as_bytes() {
                [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                [b'/', b'*', ..] => rest[2..].find("*/").map_or(0, |inside| inside + 4),
                [b'!'..=b'~', ..] => 0,
                _ => rest.len() - rest.trim_start().len(),
            };
            if length == 0 {
                return;
            }
            self.skip(length);
        }
    }

    fn skip(&mut self, length: usize) {
        for &byte in &self.source.as_bytes()[self.offset..self.offset + length] {
            let continues_character = byte & 0xC0 == 0x80;
            if byte == b'\n' {
                self.at = Position { line: self.at.line + 1, column: 1, ..self.at };
            } else if !continues_character {
                self.at.column += 1;
            }
        }
        self.offset += length;
    }
}

/// The kind and the length of the token that starts `text`.
fn measure(text: &str, dialect: Dialect) -> (TokenKind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [] => (TokenKind::End, 0),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            (TokenKind::Word, span(bytes, |byte| byte.is_ascii_alphanumeric() || *byte == b'_'))
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(bytes),
        [b'"', ..] => string(bytes),
        [b'/', b'*', ..] => (TokenKind::Invalid(Flaw::OpenComment), text.len()),
        [b'{', b'#', ..] => {
            (TokenKind::EmbeddedC, text.find("#}").map_or(text.len(), |end| end + 2))
        }
        [b'<' | b'>' | b'=' | b'!', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] => {
            (TokenKind::Symbol, 2)
        }
        [b'+' | b'-' | b'*' | b'/' | b'%', b'=', ..]
        | [b'+', b'+', ..]
        | [b'-', b'-' | b'>', ..]
        | [b'<', b'<', ..]
        | [b'>', b'>', ..]
            if dialect == Dialect::Bip1 =>
        {
            (TokenKind::Symbol, 2)
        }
        _ => (TokenKind::Symbol, text.ceil_char_boundary(1)),
    }
}

fn measure_in_condition(text: &str) -> Option<(TokenKind, usize)> {
    if !text.starts_with('`') {
        let arrow = ["<->", "<=>", "->", "=>"].into_iter().find(|arrow| text.starts_with(arrow));
        return arrow.map(|arrow| (TokenKind::Symbol, arrow.len()));
    }
    let mut length = 0;
    // A doubled backtick stands for one, and looks like two names side by side.
    while text[length..].starts_with('`') {
        match text[length + 1..].find('`') {
            Some(inside) => length += inside + 2,
            None => return Some((TokenKind::Invalid(Flaw::OpenBacktick), text.len())),
        }
    }
    Some((TokenKind::Word, length))
}

fn span(bytes: &[u8], belongs: impl Fn(&u8) -> bool) -> usize {
    bytes.iter().position(|byte| !belongs(byte)).unwrap_or(bytes.len())
}

fn number(bytes: &[u8]) -> (TokenKind, usize) {
    let after_digits = |start: usize| start + span(&bytes[start..], u8::is_ascii_digit);
    let whole = after_digits(0);
    let fraction = if bytes.get(whole) == Some(&b'.') { after_digits(whole + 1) } else { whole };
    let length = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            after_digits(fraction + 2)
        }
        _ => fraction,
    };
    (if length == whole { TokenKind::Int } else { TokenKind::Float }, length)
}

fn string(bytes: &[u8]) -> (TokenKind, usize) {
    let mut length = 1;
    while let Some(&byte) = bytes.get(length) {
        if byte == b'"' {
            return (TokenKind::String, length + 1);
        }
        length += if byte == b'\\' { 2 } else { 1 };
    }
    (TokenKind::Invalid(Flaw::OpenString), bytes.len())
}
