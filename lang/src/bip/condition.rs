//! What the condition of an event may have beyond BIP's expressions: `->`, `<->`, `xor`, spans
//! such as `5ms`, and the items of a log's arrays.

use super::expression::{Expression, Form};
use super::lexer::{Lexer, TokenKind};
use super::literal;
use super::parser::{Name, Parser};
use super::problem::Result;
use crate::property::is_unit;
use rvmt_spec::id::FileId;
use rvmt_spec::model::{BinaryOp, Position, UnaryOp};

const IMPLIES: [&str; 4] = ["->", "=>", "→", "⇒"];
const IFF: [&str; 4] = ["<->", "<=>", "↔", "⇔"];

/// Reads a text that is one condition. Positions are in file 0.
pub(crate) fn parse_condition(text: &str) -> Result<Expression<'_>> {
    let mut parser = Parser::over(Lexer::new(text, FileId(0), true));
    let condition = parser.expression()?;
    let advice = match (parser.token.text, &condition.form) {
        ("=", _) => "write `==` to compare",
        ("and" | "∧", _) => "write `&&`",
        ("or" | "∨", _) => "write `||`",
        ("implies", _) => "write `->`",
        ("iff", _) => "write `<->`",
        (_, Form::Name(word)) if word == "not" => "write `!`",
        _ => "a log's key with blanks or signs goes in backticks",
    };
    parser.expect_end("an operator").map_err(|problem| problem.help(advice)).map(|()| condition)
}

/// Whether a name in a condition is a span.
pub(crate) fn is_span(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '-' | '.'))
}

impl<'a> Parser<'a> {
    /// A number with a unit, as a name: its value rests on what it is compared with.
    pub(super) fn span(&mut self, sign: &str) -> Option<Expression<'a>> {
        let is_number = matches!(self.token.kind, TokenKind::Int | TokenKind::Float);
        let unit = (self.lexer.is_condition && is_number).then(|| self.second())?;
        let is_joined = unit.offset == self.token.offset + self.token.text.len();
        let is_unit = is_joined && unit.text != "xor" || is_unit(unit.text);
        (is_unit && unit.kind == TokenKind::Word).then(|| {
            let (number, unit) = (self.advance(), self.advance());
            Name { text: [sign, number.text, unit.text].concat().into(), at: number.at }.into()
        })
    }

    /// `a <-> b` is `!a == !b`, which unlike `a == b` refuses numbers.
    pub(super) fn equivalence(&mut self) -> Result<Expression<'a>> {
        let mut left = self.implication()?;
        while IFF.contains(&self.token.text) {
            let at = self.advance().at;
            let right = negated(self.implication()?, at)?;
            left = Expression::binary(BinaryOp::Equal, negated(left, at)?, right, at)?;
        }
        Ok(left)
    }

    fn implication(&mut self) -> Result<Expression<'a>> {
        let left = self.exclusion()?;
        if !IMPLIES.contains(&self.token.text) {
            return Ok(left);
        }
        let at = self.advance().at;
        Expression::binary(BinaryOp::Or, negated(left, at)?, self.nested(Self::implication)?, at)
    }

    fn exclusion(&mut self) -> Result<Expression<'a>> {
        let mut left = self.operators_of_c()?;
        while self.sees("xor") {
            let at = self.advance().at;
            let right = negated(self.operators_of_c()?, at)?;
            left = Expression::binary(BinaryOp::NotEqual, negated(left, at)?, right, at)?;
        }
        Ok(left)
    }

    /// The rest of a name such as `queue[0].id`. `map["a b"]` becomes ``map.`a b` ``.
    pub(super) fn items(&mut self, mut name: Name<'a>) -> Result<Name<'a>> {
        while self.eat("[") {
            let sign = if self.eat("-") { "-" } else { "" };
            let item = match self.token.kind {
                TokenKind::Int => format!("[{}]", literal::number(self.token, sign)?),
                TokenKind::String if sign.is_empty() => {
                    format!(".`{}`", literal::string(self.token)?.replace('`', "``"))
                }
                _ => return Err(self.expected("a whole number or a string")),
            };
            self.advance();
            self.expect("]")?;
            name.text.to_mut().push_str(&item);
            if self.eat(".") {
                name.text.to_mut().extend([".", &self.path("a name after the dot")?.text]);
            }
        }
        Ok(name)
    }
}

fn negated(operand: Expression<'_>, at: Position) -> Result<Expression<'_>> {
    Expression::new(Form::Unary(UnaryOp::Not, Box::new(operand)), at)
}
