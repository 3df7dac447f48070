//! A C++ type, as far as the model has one like it.

use super::token::is_word;
use rvmt_spec::model::Type;

const IGNORED: [&str; 12] = [
    "template",
    "const",
    "constexpr",
    "static",
    "inline",
    "extern",
    "volatile",
    "struct",
    "class",
    "std",
    ":",
    "&",
];
const INTEGERS: [&str; 8] =
    ["int", "long", "short", "unsigned", "signed", "char", "size_t", "time_t"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CType<'a> {
    Void,
    Basic(Type),
    Named(&'a str),
    Unknown,
}

impl<'a> CType<'a> {
    /// The type that these tokens start with. A parameter's name may follow it.
    pub(super) fn of(tokens: &[&'a str]) -> Self {
        let is_telling = |token: &&str| !IGNORED.contains(token) && !token.starts_with('"');
        let words: Vec<_> = tokens.iter().copied().filter(is_telling).collect();
        let is_sized =
            |word: &str| word.trim_start_matches('u').starts_with("int") && word.ends_with("_t");
        match words[..] {
            ["char", "*", ref name @ ..] if !name.contains(&"*") => CType::Basic(Type::String),
            _ if words.contains(&"*") || words.contains(&"<") => CType::Unknown,
            ["void"] => CType::Void,
            ["string", ..] => CType::Basic(Type::String),
            ["bool", ..] => CType::Basic(Type::Bool),
            ["float" | "double", ..] | ["long", "double", ..] => CType::Basic(Type::Float),
            [word, ..] if INTEGERS.contains(&word) || is_sized(word) => CType::Basic(Type::Int),
            [word, ..] if word.starts_with(is_word) => CType::Named(word),
            _ => CType::Unknown,
        }
    }
}
