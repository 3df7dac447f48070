//! Parses formulas and the guards of edges.

use super::condition::Scope;
use super::events::Events;
use super::passage::Passage;
use super::token::{self, Prefix, Token, TokenKind};
use crate::source::Diagnostic;
use rvmt_spec::monitor::Formula;

const MAX_OPERATORS: usize = 10_000;
/// Brackets and operators within each other, which the parser recurses over.
const MAX_NESTING: usize = 200;
/// Operators on the way to an atom, which a chain such as `a && b && c` adds to as well.
const MAX_DEPTH: usize = 1000;

const BRACES: &str = "write an expression in braces, as in `G {worker.x < 3}`";

type Result<T> = std::result::Result<T, Diagnostic>;

/// A formula with its depth.
type Parsed = (Box<Formula>, usize);

/// Reads a formula.
pub(super) fn temporal<S: Scope>(text: Passage, events: &mut Events<S>) -> Result<Formula> {
    let (next, rest) = token::split(text)?;
    let mut parser = Parser { next, rest, events, operators: 0 };
    let (formula, _) = parser.formula(0, 0)?;
    if parser.next.kind == TokenKind::End {
        Ok(*formula)
    } else {
        Err(parser.expected("an operator"))
    }
}

/// Reads a formula without temporal operators.
pub(super) fn guard<S: Scope>(text: Passage, events: &mut Events<S>) -> Result<Formula> {
    if let Some(event) = events.find(text.text) {
        return Ok(Formula::Event(event));
    }
    let guard = temporal(text, events)?;
    if guard.parts().iter().any(|part| part.is_future() || part.is_past()) {
        return Err(text.error("the condition of an edge cannot have a temporal operator"));
    }
    Ok(guard)
}

struct Parser<'a, 'e, 's, S: Scope> {
    next: Token<'a>,
    rest: Passage<'a>,
    events: &'e mut Events<'s, S>,
    operators: usize,
}

impl<'a, S: Scope> Parser<'a, '_, '_, S> {
    /// Precedence climbing over the operators that bind at least as tightly as `floor`.
    fn formula(&mut self, floor: u8, nesting: usize) -> Result<Parsed> {
        let (mut left, mut depth) = self.operand(nesting)?;
        while let Some(infix) = token::infix(self.text()).filter(|it| it.precedence >= floor) {
            self.advance()?;
            let floor = infix.precedence + u8::from(!infix.groups_right);
            let (right, right_depth) = self.formula(floor, nesting + 1)?;
            (left, depth) = self.counted((infix.build)(left, right), depth.max(right_depth))?;
        }
        Ok((left, depth))
    }

    fn operand(&mut self, nesting: usize) -> Result<Parsed> {
        if nesting > MAX_NESTING {
            return Err(self.too_large(MAX_NESTING, "levels of nesting"));
        }
        if let Some(prefix) = self.prefix()? {
            let (operand, depth) = self.operand(nesting + 1)?;
            return self.counted(prefix(operand), depth);
        }
        if self.text() != "(" {
            return Ok((Box::new(self.atom()?), 0));
        }
        self.advance()?;
        let inner = self.formula(0, nesting + 1)?;
        if self.text() != ")" {
            return Err(self.expected("an operator or `)`"));
        }
        self.advance().map(|_| inner)
    }

    /// Takes a prefix operator. A word that no operand follows is a name instead.
    fn prefix(&mut self) -> Result<Option<Prefix>> {
        let (text, is_event) = (self.text(), self.events.find(self.text()).is_some());
        if token::is_run(text) && !is_event {
            self.next.passage = self.next.passage.part(1..text.len());
            return Ok(token::prefix(&text[..1]));
        }
        let Some(prefix) = token::prefix(text) else { return Ok(None) };
        let may_be_name = self.next.kind == TokenKind::Word && (text.len() > 1 || is_event);
        if may_be_name && !starts_operand(self.rest)? {
            return Ok(None);
        }
        self.advance().map(|_| Some(prefix))
    }

    fn atom(&mut self) -> Result<Formula> {
        let Token { kind, passage } = self.next;
        let inside = || passage.part(1..passage.text.len() - 1);
        if let Some(truth) = token::constant(passage.text) {
            return self.advance().map(|_| Formula::Constant(truth));
        }
        let event = match kind {
            TokenKind::Braced => {
                self.events.find(passage.text).map_or_else(|| self.events.inline(inside()), Ok)?
            }
            TokenKind::Quoted => {
                let name = serde_json::from_str::<String>(passage.text).ok();
                let event = name.and_then(|name| self.events.find(&name));
                event.map_or_else(|| self.events.named(inside()), Ok)?
            }
            TokenKind::Word if continues_expression(self.rest)? => {
                self.advance()?;
                return Err(self.expected("an operator").with_help(BRACES));
            }
            TokenKind::Word => self.events.named(passage)?,
            TokenKind::Symbol | TokenKind::End => return Err(self.expected("a formula")),
        };
        self.advance().map(|_| Formula::Event(event))
    }

    fn counted(&mut self, formula: Formula, operand_depth: usize) -> Result<Parsed> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            Err(self.too_large(MAX_OPERATORS, "operators"))
        } else if operand_depth == MAX_DEPTH {
            Err(self.too_large(MAX_DEPTH, "operators in a chain"))
        } else {
            Ok((Box::new(formula), operand_depth + 1))
        }
    }

    fn text(&self) -> &'a str {
        self.next.passage.text
    }

    fn advance(&mut self) -> Result<()> {
        (self.next, self.rest) = token::split(self.rest)?;
        Ok(())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        self.next.passage.error(match self.next.kind {
            TokenKind::End => format!("expected {what}, found the end of the formula"),
            _ => format!("expected {what}, found `{}`", self.text()),
        })
    }

    fn too_large(&self, limit: usize, unit: &str) -> Diagnostic {
        self.next.passage.error(format!("the formula is too large: the limit is {limit} {unit}"))
    }
}

/// An infix word starts an operand only as a name, as in `eventually release`.
fn starts_operand(text: Passage) -> Result<bool> {
    let (Token { kind, passage }, rest) = token::split(text)?;
    let opens = |token: Token| match token.kind {
        TokenKind::End => false,
        TokenKind::Symbol => {
            token.passage.text == "(" || token::prefix(token.passage.text).is_some()
        }
        _ => true,
    };
    if kind == TokenKind::Word && token::infix(passage.text).is_some() {
        let (after, _) = token::split(rest)?;
        return Ok(!opens(after) || token::infix(after.passage.text).is_some());
    }
    Ok(opens(Token { kind, passage }))
}

fn continues_expression(text: Passage) -> Result<bool> {
    const SIGNS: [&str; 13] = ["(", "==", "!=", "=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"];
    Ok(SIGNS.contains(&token::split(text)?.0.passage.text))
}
