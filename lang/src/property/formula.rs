//! Parses formulas and the guards of edges.

use super::bound::{self, Bounds};
use super::condition::Scope;
use super::events::Events;
use super::passage::Passage;
use super::token::{self, Binary, Prefix, Token, TokenKind};
use crate::source::Diagnostic;
use rvmt_spec::monitor::{AnyLogic, Clock, Formula, Interval, Mtl};

const MAX_OPERATORS: usize = 10_000;
/// Brackets and operators within each other, which the parser recurses over.
const MAX_NESTING: usize = 200;
/// Operators on the way to an atom, which a chain such as `a && b && c` adds to as well.
const MAX_DEPTH: usize = 1000;

const BRACES: &str = "write an expression in braces, as in `G {worker.x < 3}`";

type Result<T> = std::result::Result<T, Diagnostic>;

/// A formula with its depth.
type Parsed = (Box<Mtl>, usize);

/// Reads a formula.
pub(super) fn temporal<S: Scope>(
    text: Passage,
    events: &mut Events<S>,
    clock: Clock,
) -> Result<AnyLogic> {
    read(text, events, clock).map(|(formula, bounds)| AnyLogic::formula(formula, bounds.kind))
}

fn read<S: Scope>(text: Passage, events: &mut Events<S>, clock: Clock) -> Result<(Mtl, Bounds)> {
    let (next, rest) = token::split(text)?;
    let bounds = Bounds::new(clock, events.is_timed());
    let mut parser = Parser { next, rest, events, bounds, operators: 0 };
    let (formula, _) = parser.formula(0, 0)?;
    if parser.next.kind == TokenKind::End {
        Ok((*formula, parser.bounds))
    } else {
        Err(parser.expected("an operator"))
    }
}

/// Reads a formula without temporal operators.
pub(super) fn guard<S: Scope>(text: Passage, events: &mut Events<S>) -> Result<Formula> {
    if let Some(event) = events.find(text.text) {
        return Ok(Formula::Event(event));
    }
    let is_temporal = |part: &&Formula| part.is_future() || part.is_past();
    let guard = read(text, events, Clock::Time)?.0.unbounded();
    (guard.filter(|guard| !guard.parts().iter().any(is_temporal)))
        .ok_or_else(|| text.error("the condition of an edge cannot have a temporal operator"))
}

struct Parser<'a, 'e, 's, S: Scope> {
    next: Token<'a>,
    rest: Passage<'a>,
    events: &'e mut Events<'s, S>,
    bounds: Bounds,
    operators: usize,
}

impl<'a, S: Scope> Parser<'a, '_, '_, S> {
    /// Precedence climbing over the operators that bind at least as tightly as `floor`.
    fn formula(&mut self, floor: u8, nesting: usize) -> Result<Parsed> {
        let (mut left, mut depth) = self.operand(nesting)?;
        while let Some(infix) = token::infix(self.text()).filter(|it| it.precedence >= floor) {
            let interval = self.operator(matches!(infix.build, Binary::Bounded(_)))?;
            let floor = infix.precedence + u8::from(!infix.groups_right);
            let (right, right_depth) = self.formula(floor, nesting + 1)?;
            let formula = match infix.build {
                Binary::Plain(build) => build(left, right),
                Binary::Bounded(build) => build(left, interval, right),
            };
            (left, depth) = self.counted(formula, depth.max(right_depth))?;
        }
        Ok((left, depth))
    }

    fn operand(&mut self, nesting: usize) -> Result<Parsed> {
        if nesting > MAX_NESTING {
            return Err(self.too_large(MAX_NESTING, "levels of nesting"));
        }
        if let Some((prefix, interval)) = self.prefix()? {
            let (operand, depth) = self.operand(nesting + 1)?;
            let formula = match prefix {
                Prefix::Plain(build) => build(operand),
                Prefix::Bounded(build) => build(interval, operand),
            };
            return self.counted(formula, depth);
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
    fn prefix(&mut self) -> Result<Option<(Prefix, Interval)>> {
        let (text, is_event) = (self.text(), self.events.find(self.text()).is_some());
        if token::is_run(text) && !is_event {
            self.next.passage = self.next.passage.part(1..text.len());
            return Ok(token::prefix(&text[..1]).map(|prefix| (prefix, Interval::ALL)));
        }
        let Some(prefix) = token::prefix(text) else { return Ok(None) };
        let may_be_name = self.next.kind == TokenKind::Word && (text.len() > 1 || is_event);
        let has_operand = if text == "WX" { has_operand } else { starts_operand };
        if may_be_name && !bound::follows(self.rest.text) && !has_operand(self.rest)? {
            return Ok(None);
        }
        Ok(Some((prefix, self.operator(matches!(prefix, Prefix::Bounded(_)))?)))
    }

    /// Takes an operator, and its bound if it has one.
    fn operator(&mut self, takes_bound: bool) -> Result<Interval> {
        let mut interval = Interval::ALL;
        if bound::follows(self.rest.text) {
            if !takes_bound {
                return Err((self
                    .next
                    .passage
                    .error(format!("`{}` cannot have a bound", self.text())))
                .with_help("`F`, `G`, `U`, `R`, `O`, `H` and `S` can, as in `F[0,5] a`"));
            }
            (interval, self.rest) = self.bounds.split(self.rest)?;
        }
        self.advance().map(|()| interval)
    }

    fn atom(&mut self) -> Result<Mtl> {
        let Token { kind, passage } = self.next;
        let inside = || passage.part(1..passage.text.len() - 1);
        if let Some(truth) = token::constant(passage.text) {
            return self.advance().map(|_| Mtl::Constant(truth));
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
        self.advance().map(|_| Mtl::Event(event))
    }

    fn counted(&mut self, formula: Mtl, operand_depth: usize) -> Result<Parsed> {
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
    let (first, rest) = token::split(text)?;
    if !is_infix_word(first) {
        return Ok(opens(first));
    }
    let (after, beyond) = token::split(rest)?;
    Ok(match after.passage.text {
        _ if bound::follows(rest.text) => false,
        "xor" => has_operand(beyond)?,
        word => !opens(after) || token::infix(word).is_some(),
    })
}

/// The same for any number of infix words, which are in turn names and operators.
fn has_operand(mut text: Passage) -> Result<bool> {
    let mut is_odd = false;
    loop {
        let (first, rest) = token::split(text)?;
        if !is_infix_word(first) {
            return Ok(opens(first) != is_odd);
        } else if bound::follows(rest.text) {
            return Ok(is_odd);
        }
        (text, is_odd) = (rest, !is_odd);
    }
}

fn is_infix_word(token: Token) -> bool {
    token.kind == TokenKind::Word && token::infix(token.passage.text).is_some()
}

fn opens(token: Token) -> bool {
    match token.kind {
        TokenKind::End => false,
        TokenKind::Symbol => {
            token.passage.text == "(" || token::prefix(token.passage.text).is_some()
        }
        _ => true,
    }
}

fn continues_expression(text: Passage) -> Result<bool> {
    const SIGNS: [&str; 13] = ["(", "==", "!=", "=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"];
    Ok(SIGNS.contains(&token::split(text)?.0.passage.text))
}
