//! A cursor over tokens, with the steps that all grammars here are made of.

use super::lexer::{Dialect, Flaw, Lexer, Token, TokenKind};
use super::limits::{MAX_NAME_LENGTH, MAX_NESTING, MAX_TOKENS};
use super::problem::{Problem, Result};
use rvmt_spec::id::FileId;
use rvmt_spec::model::{Position, Site};
use std::borrow::Cow;
use std::fmt;

/// What BIP1 takes from C and a model cannot express.
const C_ONLY: [&str; 8] = ["[", "$", "?", "->", "<<", ">>", "++", "--"];

/// A name, which may have dots. `text` has no blanks or comments.
#[derive(Clone, Debug)]
pub(crate) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub at: Position,
}

impl Name<'_> {
    /// `x'`, the speed of the clock `x`.
    pub(crate) fn speed(clock: &str, at: Position) -> Self {
        Name { text: format!("{clock}'").into(), at }
    }

    pub(crate) fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.at, message)
    }
}

impl Default for Name<'_> {
    fn default() -> Self {
        Name { text: "".into(), at: Site::NOWHERE.0 }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The next token.
    pub token: Token<'a>,
    /// Those of the model's other files included.
    pub tokens_read: usize,
    /// The suffix that `@escape` takes off the end of names.
    pub escape: Option<&'a str>,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, file: FileId) -> Self {
        Parser::over(Lexer::new(text, file, false))
    }

    pub(super) fn over(mut lexer: Lexer<'a>) -> Self {
        let token = lexer.token();
        Parser { lexer, token, tokens_read: 0, escape: None, nesting: 0 }
    }

    pub(crate) fn is_bip1(&self) -> bool {
        self.lexer.dialect == Dialect::Bip1
    }

    pub(crate) fn advance(&mut self) -> Token<'a> {
        let mut next = self.lexer.token();
        self.tokens_read += 1;
        if self.tokens_read > MAX_TOKENS {
            next = Token { kind: TokenKind::Invalid(Flaw::TooManyTokens), text: "", ..next };
        }
        std::mem::replace(&mut self.token, next)
    }

    /// Counts an operand or a declaration, whose place in the syntax tree is that of several tokens.
    pub(crate) fn count_node(&mut self) {
        self.tokens_read += 4;
    }

    /// A copy of the type's name for each item of `Type a, b, c`.
    pub(crate) fn repeat(&mut self, name: &Name<'a>) -> Name<'a> {
        self.tokens_read += name.text.len() / 32;
        name.clone()
    }

    /// The token after the next.
    pub(crate) fn second(&self) -> Token<'a> {
        { self.lexer }.token()
    }

    /// Whether the next token is this word or symbol.
    pub(crate) fn sees(&self, text: &str) -> bool {
        self.token.text == text
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<Position> {
        if self.sees(text) { Ok(self.advance().at) } else { Err(self.expected_one_of(&[text])) }
    }

    pub(crate) fn expect_end(&self, what: &str) -> Result<()> {
        if self.token.kind == TokenKind::End { Ok(()) } else { Err(self.expected(what)) }
    }

    pub(crate) fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.token.at, message)
    }

    pub(crate) fn expected_one_of(&self, choices: &[&str]) -> Problem {
        // After an annotation, the next token may be one that would have been right without it.
        let others = choices.iter().filter(|choice| !self.sees(choice));
        let quoted: Vec<String> = others.map(|choice| format!("`{choice}`")).collect();
        let listed = match &quoted[..] {
            [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
            _ => quoted.concat(),
        };
        self.expected(&listed).suggest(self.token.text, choices)
    }

    pub(crate) fn expected(&self, what: &str) -> Problem {
        self.problem(match self.token.kind {
            TokenKind::Invalid(Flaw::OpenComment) => "this comment has no closing `*/`".into(),
            TokenKind::Invalid(Flaw::OpenString) => "this string has no closing quote".into(),
            TokenKind::Invalid(Flaw::OpenBacktick) => "this name has no closing backtick".into(),
            TokenKind::Invalid(Flaw::TooManyTokens) => {
                format!("the text is longer than the limit of {MAX_TOKENS} tokens")
            }
            TokenKind::EmbeddedC => {
                let cause = "embedded C (`{# ... #}`) is supported only in the model's `header`: here \
                             it could change any variable, and no monitor or trace would see that";
                return self.problem(cause).help("move the code into a function of the header");
            }
            _ if self.is_bip1() && C_ONLY.contains(&self.token.text) => {
                let cause = format!("`{}` is not supported here", self.token.text);
                let help = "there are no arrays, pointers, shifts or conditional ports, \
                            and `++` and `--` are statements of their own";
                return self.problem(cause).help(help);
            }
            TokenKind::End => format!("expected {what}, but the text ends here"),
            TokenKind::String => format!("expected {what}, found a string"),
            _ if self.token.text.contains(|c: char| !c.is_ascii_graphic()) => {
                let cause = format!("expected {what}, found `{}`", self.token.text.escape_debug());
                return self.problem(cause).help(match self.lexer.is_condition {
                    true => "only strings, and a log's keys in backticks, may go beyond ASCII",
                    false => "only strings and comments may go beyond ASCII",
                });
            }
            _ => format!("expected {what}, found `{}`", self.token.text),
        })
    }

    /// A name without dots.
    pub(crate) fn name(&mut self, what: &str) -> Result<Name<'a>> {
        if self.token.kind != TokenKind::Word {
            return Err(self.expected(what));
        }
        if self.token.text.len() > MAX_NAME_LENGTH {
            return Err(self.problem(format!(
                "this name is longer than the limit of {MAX_NAME_LENGTH} characters"
            )));
        }
        let Token { text, at, .. } = self.advance();
        let bare = self.escape.map(|suffix| text.trim_end_matches(suffix));
        Ok(Name { text: bare.filter(|bare| !bare.is_empty()).unwrap_or(text).into(), at })
    }

    /// A name that may have dots.
    pub(crate) fn path(&mut self, what: &str) -> Result<Name<'a>> {
        let start = self.token.offset;
        let mut path = self.name(what)?;
        while self.eat(".") {
            let offset = self.token.offset;
            let part = self.name("a name after the dot")?;
            match &mut path.text {
                Cow::Borrowed(text) if start + text.len() + 1 == offset => {
                    *text = &self.lexer.source[start..offset + part.text.len()];
                }
                text => text.to_mut().extend([".", &part.text]),
            }
        }
        Ok(path)
    }

    /// One or more items with commas between them.
    pub(crate) fn commas<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// Any number of items with commas between them, in round brackets.
    pub(crate) fn bracketed<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect("(")?;
        let items = if self.sees(")") { Vec::new() } else { self.commas(item)? };
        if self.eat(")") { Ok(items) } else { Err(self.expected_one_of(&[",", ")"])) }
    }

    /// The same, or no items if no bracket follows.
    pub(crate) fn optional_brackets<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.sees("(") { self.bracketed(item) } else { Ok(Vec::new()) }
    }

    /// What `then` reads, if `keyword` comes first.
    pub(crate) fn after<T>(
        &mut self,
        keyword: &str,
        then: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.eat(keyword) { then(self).map(Some) } else { Ok(None) }
    }

    /// Every recursive rule goes through here.
    pub(crate) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }

    fn too_deep(&self) -> Problem {
        self.problem(format!("this is nested deeper than the limit of {MAX_NESTING} levels"))
    }
}
