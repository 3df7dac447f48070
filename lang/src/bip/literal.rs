//! Literals, from text and back.

use super::lexer::{Token, TokenKind};
use super::problem::{Problem, Result};
use rvmt_spec::model::{Float, Value};
use std::iter::Peekable;
use std::str::Chars;

const ESCAPES: [(char, char); 8] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('"', '"'),
    ('\\', '\\'),
    ('\'', '\''),
];

/// The value of a number, with `sign` before it.
pub(crate) fn number(token: Token, sign: &str) -> Result<Value> {
    let text = format!("{sign}{}", token.text);
    let (value, ty) = if token.kind == TokenKind::Int {
        (text.parse().ok().map(Value::Int), "an `int`")
    } else {
        let finite = text.parse().ok().filter(|number: &f64| number.is_finite());
        (finite.map(|number| Value::Float(Float(number))), "a `float`")
    };
    value.ok_or_else(|| Problem::new(token.at, format!("this number does not fit {ty} of 64 bits")))
}

/// The text of a string. As in C, octal escapes are bytes, which may spell UTF-8.
pub(crate) fn string(token: Token) -> Result<String> {
    let mut chars = token.text[1..token.text.len() - 1].chars().peekable();
    let mut bytes = Vec::new();
    while let Some(mut next) = chars.next() {
        if next == '\\' {
            if let Some(byte) = octal(&mut chars) {
                bytes.push(byte);
                continue;
            }
            let letter = chars.next().unwrap_or('\\');
            next = escaped(letter, &mut chars).ok_or_else(|| {
                Problem::new(token.at, format!("this string has a bad escape `\\{letter}`"))
            })?;
        }
        bytes.extend(next.encode_utf8(&mut [0; 4]).bytes());
    }
    let as_latin1 = |bytes: &[u8]| bytes.iter().map(|&byte| char::from(byte)).collect::<String>();
    Ok(bytes
        .utf8_chunks()
        .map(|part| part.valid().to_owned() + &as_latin1(part.invalid()))
        .collect())
}

fn octal(chars: &mut Peekable<Chars>) -> Option<u8> {
    let mut byte = None;
    for _ in 0..3 {
        let digit = chars.peek().and_then(|digit| digit.to_digit(8));
        let longer =
            digit.and_then(|digit| u8::try_from(byte.map_or(0, u32::from) * 8 + digit).ok());
        if longer.is_none() {
            break;
        }
        byte = longer;
        chars.next();
    }
    byte
}

fn escaped(letter: char, rest: &mut Peekable<Chars>) -> Option<char> {
    if letter == 'u' {
        let code = (0..4).try_fold(0, |code, _| Some(code * 16 + rest.next()?.to_digit(16)?));
        return code.and_then(char::from_u32);
    }
    ESCAPES.iter().find(|escape| escape.0 == letter).map(|escape| escape.1)
}

/// A string as a literal.
pub(crate) fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for next in text.chars() {
        match ESCAPES.iter().find(|escape| escape.1 == next && next != '\'') {
            Some(escape) => literal.extend(['\\', escape.0]),
            None if next.is_control() => {
                literal.extend(next.to_string().bytes().map(|byte| format!("\\{byte:03o}")));
            }
            None => literal.push(next),
        }
    }
    literal + "\""
}
