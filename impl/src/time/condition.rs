//! Conditions on clocks, compiled. Running one gives the interval in which it holds.

use super::clock::{ClockState, divided, limited, nanoseconds, scaled};
use super::span::Span;
use crate::code::{Compiler, Failing, Machine, Numeric, Slot, Test, fault};
use rvmt_spec::model::{AtomRef, AtomTiming, BinaryOp, ClockCondition, Expr, Position, UnaryOp};
use rvmt_spec::semantics::FaultKind;

pub(crate) enum Condition {
    Data(Test),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
    Compare(BinaryOp, [Term; 2]),
}

/// A quantity that changes evenly with time.
pub(crate) enum Term {
    Clock(usize),
    /// In a unit of this many nanoseconds.
    Number(Numeric, i64),
    Negated(Box<Term>),
    Sum(Box<[Term; 2]>),
    Product(Box<Term>, Numeric),
    Quotient(Box<Term>, Numeric, Position),
}

type AtomMachine<'a, 'b> = Machine<'a, &'b mut [Slot]>;

/// A term's value now, and what a nanosecond adds to it.
type Line = (i128, f64);

impl Condition {
    pub fn compile(
        condition: &ClockCondition,
        timing: &AtomTiming,
        compiler: &mut Compiler<AtomRef>,
    ) -> Condition {
        let (Expr::Binary(op, left, right, _), Some(clock)) =
            (condition, timing.first_clock(condition))
        else {
            return Condition::Data(compiler.guard(condition));
        };
        let (sides, unit) = ([left, right], timing.clocks[clock].unit);
        let mut both = || Box::new(sides.map(|side| Condition::compile(side, timing, compiler)));
        match op {
            BinaryOp::And => Condition::And(both()),
            BinaryOp::Or => Condition::Or(both()),
            _ => Condition::Compare(*op, sides.map(|it| Term::compile(it, unit, timing, compiler))),
        }
    }

    pub fn span(
        &self,
        clocks: &[ClockState],
        now: i128,
        machine: &mut AtomMachine,
    ) -> Failing<Span> {
        Ok(match self {
            Condition::Data(test) if machine.test(test)? => Span::ALWAYS,
            Condition::Data(_) => Span::NEVER,
            Condition::And(sides) => match sides[0].span(clocks, now, machine)? {
                left if left.is_empty() => left,
                left => left.and(sides[1].span(clocks, now, machine)?),
            },
            Condition::Or(sides) => match sides[0].span(clocks, now, machine)? {
                Span::ALWAYS => Span::ALWAYS,
                left => Some(sides[1].span(clocks, now, machine)?)
                    .filter(|it| !it.is_empty())
                    .unwrap_or(left),
            },
            Condition::Compare(op, [left, right]) => {
                let (left, right) =
                    (left.line(clocks, now, machine)?, right.line(clocks, now, machine)?);
                let at_least = |a: Line, b: Line, is_strict| {
                    positive((limited(a.0 - b.0), a.1 - b.1), is_strict, now)
                };
                match op {
                    BinaryOp::Equal => {
                        at_least(left, right, false).and(at_least(right, left, false))
                    }
                    BinaryOp::Less | BinaryOp::LessOrEqual => {
                        at_least(right, left, *op == BinaryOp::Less)
                    }
                    _ => at_least(left, right, *op == BinaryOp::Greater),
                }
            }
        })
    }
}

#[inline(always)]
fn positive((value, rate): Line, is_strict: bool, now: i128) -> Span {
    if rate == 0.0 {
        return if value >= i128::from(is_strict) { Span::ALWAYS } else { Span::NEVER };
    }
    let zero = limited(now - divided(value, rate));
    if rate > 0.0 { Span::since(zero, is_strict) } else { Span::until(zero, is_strict) }
}

impl Term {
    fn compile(
        term: &Expr<AtomRef>,
        unit: i64,
        timing: &AtomTiming,
        compiler: &mut Compiler<AtomRef>,
    ) -> Term {
        let Some(clock) = timing.first_clock(term) else {
            return Term::Number(compiler.numeric(term), unit);
        };
        let mut part = |it| Term::compile(it, unit, timing, compiler);
        match term {
            Expr::Unary(UnaryOp::Negate, a, _) => Term::Negated(Box::new(part(a))),
            Expr::Binary(BinaryOp::Add, a, b, _) => Term::Sum(Box::new([part(a), part(b)])),
            Expr::Binary(BinaryOp::Subtract, a, b, _) => {
                Term::Sum(Box::new([part(a), Term::Negated(Box::new(part(b)))]))
            }
            Expr::Binary(BinaryOp::Divide, a, b, site) => {
                Term::Quotient(Box::new(part(a)), compiler.numeric(b), site.0)
            }
            Expr::Binary(_, a, b, _) if timing.first_clock(a).is_some() => {
                Term::Product(Box::new(part(a)), compiler.numeric(b))
            }
            Expr::Binary(_, a, b, _) => Term::Product(Box::new(part(b)), compiler.numeric(a)),
            _ => Term::Clock(clock),
        }
    }

    // Nearly every comparison is of a clock with a number, and needs no call.
    #[inline(always)]
    fn line(&self, clocks: &[ClockState], now: i128, machine: &mut AtomMachine) -> Failing<Line> {
        match self {
            Term::Clock(clock) => Ok((clocks[*clock].at(now), clocks[*clock].speed)),
            Term::Number(number, unit) => Ok((nanoseconds(machine.number(number)?, *unit), 0.0)),
            _ => self.compound_line(clocks, now, machine),
        }
    }

    #[inline(never)]
    fn compound_line(
        &self,
        clocks: &[ClockState],
        now: i128,
        machine: &mut AtomMachine,
    ) -> Failing<Line> {
        let mut line = |term: &Term| term.line(clocks, now, machine);
        Ok(match self {
            Term::Clock(_) | Term::Number(..) => line(self)?,
            Term::Negated(term) => line(term).map(|(value, rate)| (-value, -rate))?,
            Term::Sum(terms) => {
                let (a, b) = (line(&terms[0])?, line(&terms[1])?);
                (limited(a.0 + b.0), a.1 + b.1)
            }
            Term::Product(term, factor) => {
                let ((value, rate), factor) = (line(term)?, machine.number(factor)?.float());
                (scaled(value, factor), rate * factor)
            }
            Term::Quotient(term, divisor, position) => {
                let ((value, rate), divisor) = (line(term)?, machine.number(divisor)?.float());
                if divisor == 0.0 {
                    return Err(fault(FaultKind::DivisionByZero, *position));
                }
                (divided(value, divisor), rate / divisor)
            }
        })
    }
}
