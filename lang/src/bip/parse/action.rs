//! Statements.

use crate::bip::expression::{Expression, Form};
use crate::bip::operators::binary_operator;
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::Statement;
use rvmt_spec::model::Value;

impl<'a> Parser<'a> {
    /// The statements after `keyword`, if that comes next.
    pub(crate) fn action(&mut self, keyword: &str) -> Result<Vec<Statement<'a>>> {
        if !self.eat(keyword) {
            return Ok(Vec::new());
        }
        if self.is_bip1() {
            return self.c_branch();
        }
        self.expect("{")?;
        let statements = self.statements()?;
        self.expect("}").map(|_| statements)
    }

    fn statements(&mut self) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !self.sees_end_of_statements() {
            if self.sees("if") && self.second().text == "(" {
                self.nested(|parser| parser.conditional(&mut statements))?;
            } else if !self.eat(";") {
                self.simple_statement(&mut statements)?;
            }
        }
        Ok(statements)
    }

    fn sees_end_of_statements(&self) -> bool {
        let is_keyword = || !matches!(self.second().text, "=" | ".");
        self.sees("}") || ((self.sees("else") || self.sees("fi")) && is_keyword())
    }

    fn conditional(&mut self, statements: &mut Vec<Statement<'a>>) -> Result<()> {
        self.advance();
        let condition = self.expression()?;
        self.expect("then")?;
        let then = self.statements()?;
        let otherwise = if self.eat("else") { self.statements()? } else { Vec::new() };
        statements.push(Statement::If(condition, then, otherwise));
        self.expect("fi").map(drop)
    }

    /// An assignment or a call. Only BIP1 has the tokens `++`, `+=` and their like.
    pub(crate) fn simple_statement(&mut self, statements: &mut Vec<Statement<'a>>) -> Result<()> {
        let prefix = matches!(self.token.text, "++" | "--").then(|| self.advance());
        let first = self.expression()?;
        let is_update = |symbol| matches!(symbol, "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=");
        let operator = prefix
            .or_else(|| (self.sees("=") || is_update(self.token.text)).then(|| self.advance()));
        statements.push(match (operator, &first.form) {
            (None, _) => Statement::Evaluate(first),
            (Some(operator), Form::Name(text)) => {
                let target = Name { text: text.clone(), at: first.at };
                let operand = match operator.text {
                    "++" | "--" => Expression::new(Form::Literal(Value::Int(1)), operator.at)?,
                    _ => self.expression()?,
                };
                let value = match binary_operator(&operator.text[..1]) {
                    Some(op) => Expression::binary(op, first, operand, operator.at)?,
                    None => operand,
                };
                Statement::Assign(target, value)
            }
            _ => return Err(first.problem("only a variable can be assigned")),
        });
        self.expect(";").map(drop)
    }
}
