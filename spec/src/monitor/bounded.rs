//! Properties whose formula may have bounds, as data.

use super::{Formula, Interval, Logic, Observable, Property};
use crate::id::EventId;

/// A property of any kind, with or without bounds.
pub type AnyProperty<R = Observable> = Property<R, AnyLogic>;

/// How events give a verdict, with or without bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyLogic {
    Unbounded(Logic),
    Bounded(BoundedFormula),
}

/// A formula with at least one bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BoundedFormula {
    pub formula: Mtl,
    /// `None` if every bound is a plain zero, which fits any kind of time.
    pub kind: Option<BoundKind>,
}

/// How the bounds of one formula are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    /// `5`: steps, or a log's own unit.
    Number,
    /// `5ms`
    Duration,
}

/// Metric temporal logic: the operators of [`Formula`], with intervals.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Mtl {
    Constant(bool),
    Event(EventId),
    Not(Box<Mtl>),
    And(Box<Mtl>, Box<Mtl>),
    Or(Box<Mtl>, Box<Mtl>),
    Implies(Box<Mtl>, Box<Mtl>),
    Iff(Box<Mtl>, Box<Mtl>),
    Next(Box<Mtl>),
    Eventually(Interval, Box<Mtl>),
    Always(Interval, Box<Mtl>),
    Until(Box<Mtl>, Interval, Box<Mtl>),
    Release(Box<Mtl>, Interval, Box<Mtl>),
    WeakUntil(Box<Mtl>, Box<Mtl>),
    Yesterday(Box<Mtl>),
    Once(Interval, Box<Mtl>),
    Historically(Interval, Box<Mtl>),
    Since(Box<Mtl>, Interval, Box<Mtl>),
}

impl AnyLogic {
    /// The logic of a formula. It is [`AnyLogic::Unbounded`] if no operator has a bound.
    pub fn formula(formula: Mtl, kind: Option<BoundKind>) -> AnyLogic {
        match formula.unbounded() {
            Some(formula) => AnyLogic::Unbounded(Logic::Ltl(formula)),
            None => AnyLogic::Bounded(BoundedFormula { formula, kind }),
        }
    }

    /// The same logic, if it has no bounds.
    pub fn unbounded(&self) -> Option<&Logic> {
        match self {
            AnyLogic::Unbounded(logic) => Some(logic),
            AnyLogic::Bounded(_) => None,
        }
    }

    /// How its bounds are written, if it has any but zeros.
    pub fn bound_kind(&self) -> Option<BoundKind> {
        match self {
            AnyLogic::Unbounded(_) => None,
            AnyLogic::Bounded(bounded) => bounded.kind,
        }
    }
}

impl From<Logic> for AnyLogic {
    fn from(logic: Logic) -> AnyLogic {
        AnyLogic::Unbounded(logic)
    }
}

impl<R> From<Property<R>> for AnyProperty<R> {
    fn from(property: Property<R>) -> Self {
        property.into_any()
    }
}

impl<R, L: Into<AnyLogic>> Property<R, L> {
    /// The same property, among those that may have bounds.
    pub fn into_any(self) -> AnyProperty<R> {
        let Property { name, observe, events, logic } = self;
        Property { name, observe, events, logic: logic.into() }
    }
}

impl AnyProperty {
    /// The same properties, among those that may have bounds.
    pub fn all_of(properties: &[Property]) -> Vec<AnyProperty> {
        properties.iter().cloned().map(Property::into_any).collect()
    }
}

impl<R> AnyProperty<R> {
    /// The same property, if it has no bounds.
    pub fn into_unbounded(self) -> Option<Property<R>> {
        let Property { name, observe, events, logic } = self;
        let AnyLogic::Unbounded(logic) = logic else { return None };
        Some(Property { name, observe, events, logic })
    }
}

impl Mtl {
    /// The formulas to which its outermost operator applies.
    pub fn operands(&self) -> Vec<&Mtl> {
        use Mtl::*;
        match self {
            Constant(_) | Event(_) => Vec::new(),
            Not(a) | Next(a) | Yesterday(a) => vec![a],
            Eventually(_, a) | Always(_, a) | Once(_, a) | Historically(_, a) => vec![a],
            And(a, b) | Or(a, b) | Implies(a, b) | Iff(a, b) | WeakUntil(a, b) => vec![a, b],
            Until(a, _, b) | Release(a, _, b) | Since(a, _, b) => vec![a, b],
        }
    }

    /// All formulas within it from left to right, each after its operands, and last itself.
    pub fn parts(&self) -> Vec<&Mtl> {
        let (mut found, mut open) = (Vec::new(), vec![self]);
        while let Some(formula) = open.pop() {
            found.push(formula);
            open.extend(formula.operands());
        }
        found.reverse();
        found
    }

    /// The interval of its outermost operator, unless that has no bound.
    pub fn bound(&self) -> Option<Interval> {
        use Mtl::*;
        match self {
            Eventually(it, _) | Always(it, _) | Once(it, _) | Historically(it, _) => Some(*it),
            Until(_, it, _) | Release(_, it, _) | Since(_, it, _) => Some(*it),
            _ => None,
        }
        .filter(|interval| *interval != Interval::ALL)
    }

    /// The same formula, if no operator has a bound.
    pub fn unbounded(&self) -> Option<Formula> {
        let mut done: Vec<Formula> = Vec::new();
        for part in self.parts() {
            let mut operands = done.split_off(done.len() - part.operands().len()).into_iter();
            let mut operand = || operands.next().map(Box::new);
            done.push(match part {
                _ if part.bound().is_some() => return None,
                Mtl::Constant(truth) => Formula::Constant(*truth),
                Mtl::Event(event) => Formula::Event(*event),
                Mtl::Not(_) => Formula::Not(operand()?),
                Mtl::And(..) => Formula::And(operand()?, operand()?),
                Mtl::Or(..) => Formula::Or(operand()?, operand()?),
                Mtl::Implies(..) => Formula::Implies(operand()?, operand()?),
                Mtl::Iff(..) => Formula::Iff(operand()?, operand()?),
                Mtl::Next(_) => Formula::Next(operand()?),
                Mtl::Eventually(..) => Formula::Eventually(operand()?),
                Mtl::Always(..) => Formula::Always(operand()?),
                Mtl::Until(..) => Formula::Until(operand()?, operand()?),
                Mtl::Release(..) => Formula::Release(operand()?, operand()?),
                Mtl::WeakUntil(..) => Formula::WeakUntil(operand()?, operand()?),
                Mtl::Yesterday(_) => Formula::Yesterday(operand()?),
                Mtl::Once(..) => Formula::Once(operand()?),
                Mtl::Historically(..) => Formula::Historically(operand()?),
                Mtl::Since(..) => Formula::Since(operand()?, operand()?),
            });
        }
        done.pop()
    }
}

impl From<&Formula> for Mtl {
    fn from(formula: &Formula) -> Mtl {
        const ALL: Interval = Interval::ALL;
        let mut done: Vec<Mtl> = Vec::new();
        for part in formula.parts() {
            let mut operands = done.split_off(done.len() - part.operands().len()).into_iter();
            let mut operand = || Box::new(operands.next().expect("operands come first"));
            done.push(match part {
                Formula::Constant(truth) => Mtl::Constant(*truth),
                Formula::Event(event) => Mtl::Event(*event),
                Formula::Not(_) => Mtl::Not(operand()),
                Formula::And(..) => Mtl::And(operand(), operand()),
                Formula::Or(..) => Mtl::Or(operand(), operand()),
                Formula::Implies(..) => Mtl::Implies(operand(), operand()),
                Formula::Iff(..) => Mtl::Iff(operand(), operand()),
                Formula::Next(_) => Mtl::Next(operand()),
                Formula::Eventually(_) => Mtl::Eventually(ALL, operand()),
                Formula::Always(_) => Mtl::Always(ALL, operand()),
                Formula::Until(..) => Mtl::Until(operand(), ALL, operand()),
                Formula::Release(..) => Mtl::Release(operand(), ALL, operand()),
                Formula::WeakUntil(..) => Mtl::WeakUntil(operand(), operand()),
                Formula::Yesterday(_) => Mtl::Yesterday(operand()),
                Formula::Once(_) => Mtl::Once(ALL, operand()),
                Formula::Historically(_) => Mtl::Historically(ALL, operand()),
                Formula::Since(..) => Mtl::Since(operand(), ALL, operand()),
            });
        }
        done.remove(0)
    }
}
