//! Expressions as they are written, and their parser. Properties use them too.

use super::lexer::TokenKind;
use super::limits::{LONGEST_UNGROUPED_CHAIN, MAX_EXPRESSION_DEPTH};
use super::literal;
use super::operators::{binary_operator, is_logical, precedence, unary_operator};
use super::parser::{Name, Parser};
use super::problem::{Problem, Result};
use rvmt_spec::model::{BinaryOp, Position, UnaryOp, Value};
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(crate) struct Expression<'a> {
    pub form: Form<'a>,
    /// That of the operator, if there is one.
    pub at: Position,
    depth: u32,
}

/// Names have their dots, as in `outer.inner.x`.
#[derive(Clone, Debug)]
pub(crate) enum Form<'a> {
    Literal(Value),
    Name(Cow<'a, str>),
    Unary(UnaryOp, Box<Expression<'a>>),
    Binary(BinaryOp, Box<Expression<'a>>, Box<Expression<'a>>),
    Call(Cow<'a, str>, Vec<Expression<'a>>),
}

impl<'a> Expression<'a> {
    pub(crate) fn new(form: Form<'a>, at: Position) -> Result<Self> {
        let depth = match &form {
            Form::Literal(_) | Form::Name(_) => 0,
            Form::Unary(_, operand) => operand.depth + 1,
            Form::Binary(_, left, right) => left.depth.max(right.depth) + 1,
            Form::Call(_, arguments) => arguments.iter().map(|a| a.depth + 1).max().unwrap_or(1),
        };
        if depth as usize > MAX_EXPRESSION_DEPTH {
            let limit = MAX_EXPRESSION_DEPTH;
            let cause = format!("this expression is deeper than the limit of {limit} operators");
            return Err(Problem::new(at, cause).help("group a long sum with brackets"));
        }
        Ok(Expression { form, at, depth })
    }

    pub(crate) fn binary(op: BinaryOp, left: Self, right: Self, at: Position) -> Result<Self> {
        Expression::new(Form::Binary(op, Box::new(left), Box::new(right)), at)
    }

    /// The names of the values that it reads, with their positions.
    pub(crate) fn names(&self) -> Vec<(&str, Position)> {
        let (mut names, mut open) = (Vec::new(), vec![self]);
        while let Some(expression) = open.pop() {
            match &expression.form {
                Form::Literal(_) => {}
                Form::Name(name) => names.push((&**name, expression.at)),
                Form::Unary(_, operand) => open.push(operand),
                Form::Binary(_, left, right) => open.extend([&**right, &**left]),
                Form::Call(_, arguments) => open.extend(arguments.iter().rev()),
            }
        }
        names
    }

    pub(crate) fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.at, message)
    }
}

impl<'a> From<Name<'a>> for Expression<'a> {
    fn from(name: Name<'a>) -> Self {
        Expression { form: Form::Name(name.text), at: name.at, depth: 0 }
    }
}

/// An operand with the operator before it.
struct Link<'a> {
    op: BinaryOp,
    at: Position,
    operand: Expression<'a>,
}

impl<'a> Parser<'a> {
    pub(crate) fn expression(&mut self) -> Result<Expression<'a>> {
        if self.lexer.is_condition { self.equivalence() } else { self.operators_of_c() }
    }

    pub(super) fn operators_of_c(&mut self) -> Result<Expression<'a>> {
        let first = self.operand()?;
        let mut links = Vec::new();
        while let Some(op) = binary_operator(self.token.text) {
            let at = self.advance().at;
            links.push(Link { op, at, operand: self.operand()? });
        }
        grouped(first, &mut links.into_iter().peekable(), 0)
    }

    fn operand(&mut self) -> Result<Expression<'a>> {
        self.count_node();
        if self.is_bip1() {
            self.eat("+");
        }
        if self.sees("(") {
            self.nested(Self::in_brackets).map(|inner| self.or_speed(inner))
        } else if let Some(op) = unary_operator(self.token.text) {
            self.nested(|parser| parser.prefixed(op))
        } else if self.token.kind == TokenKind::Word && !self.sees_truth() {
            self.name_or_call()
        } else {
            self.literal("")
        }
    }

    /// The operand, or its speed if it is a name in BIP2 and `'` follows.
    fn or_speed(&mut self, operand: Expression<'a>) -> Expression<'a> {
        match &operand.form {
            Form::Name(name) if !self.is_bip1() && self.eat("'") => {
                Name::speed(name, operand.at).into()
            }
            _ => operand,
        }
    }

    fn sees_truth(&self) -> bool {
        (self.sees("true") || self.sees("false")) && self.second().text != "."
    }

    pub(crate) fn in_brackets(&mut self) -> Result<Expression<'a>> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")").map(|_| inner)
    }

    fn prefixed(&mut self, op: UnaryOp) -> Result<Expression<'a>> {
        let at = self.advance().at;
        if op == UnaryOp::Negate && matches!(self.token.kind, TokenKind::Int | TokenKind::Float) {
            return self.literal("-").map(|literal| Expression { at, ..literal });
        }
        Expression::new(Form::Unary(op, Box::new(self.operand()?)), at)
    }

    fn name_or_call(&mut self) -> Result<Expression<'a>> {
        let name = self.path("a name")?;
        if self.lexer.is_condition && self.sees("[") {
            return self.items(name).map(Expression::from);
        } else if !self.sees("(") {
            return Ok(self.or_speed(name.into()));
        }
        let arguments = self.nested(|parser| parser.bracketed(Self::expression))?;
        Expression::new(Form::Call(name.text, arguments), name.at)
    }

    fn literal(&mut self, sign: &str) -> Result<Expression<'a>> {
        if let Some(span) = self.span(sign) {
            return Ok(span);
        }
        let value = match self.token.kind {
            TokenKind::Int | TokenKind::Float => literal::number(self.token, sign)?,
            TokenKind::String => Value::String(literal::string(self.token)?.into()),
            TokenKind::Word => Value::Bool(self.sees("true")),
            _ => return Err(self.expected("an expression")),
        };
        Expression::new(Form::Literal(value), self.advance().at)
    }
}

type Links<'a> = std::iter::Peekable<std::vec::IntoIter<Link<'a>>>;

/// Precedence climbing: joins to `left` the operators that bind more tightly than `floor`.
fn grouped<'a>(
    mut left: Expression<'a>,
    rest: &mut Links<'a>,
    floor: u8,
) -> Result<Expression<'a>> {
    while let Some(level) = rest.peek().map(|link| precedence(link.op)).filter(|&p| p > floor) {
        let mut chain = Vec::new();
        while let Some(link) = rest.next_if(|link| precedence(link.op) == level) {
            chain.push(Link { operand: grouped(link.operand, rest, level)?, ..link });
        }
        while is_logical(chain[0].op) && chain.len() >= LONGEST_UNGROUPED_CHAIN {
            chain = regrouped(chain)?;
        }
        left = joined(left, chain)?;
    }
    Ok(left)
}

fn joined<'a>(
    first: Expression<'a>,
    chain: impl IntoIterator<Item = Link<'a>>,
) -> Result<Expression<'a>> {
    let join = |left, link: Link<'a>| Expression::binary(link.op, left, link.operand, link.at);
    chain.into_iter().try_fold(first, join)
}

/// A shorter chain of the same meaning: `&&` and `||` are associative, short cuts included.
fn regrouped(chain: Vec<Link<'_>>) -> Result<Vec<Link<'_>>> {
    let (mut links, mut groups) = (chain.into_iter(), Vec::new());
    while let Some(head) = links.next() {
        let operand = joined(head.operand, links.by_ref().take(LONGEST_UNGROUPED_CHAIN - 1))?;
        groups.push(Link { operand, ..head });
    }
    Ok(groups)
}
