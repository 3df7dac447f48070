//! The terms that look only at the present and the past.
//!
//! `a S[l,h] b` remembers the spans of time in which it will hold if `a` goes on holding, as in Ulus,
//! "Online Monitoring of Metric Temporal Logic using Sequential Networks". Spans that touch are one.

use super::instant::{Cause, Instant, NEVER, Window};
use super::term::{Node, Term, Terms};
use crate::monitor::letter::holds;
use std::collections::VecDeque;

/// The code that works out those terms, and their values at the position in hand.
#[derive(Clone)]
pub(super) struct Past {
    events: Vec<(u32, Term)>,
    gates: Vec<Gate>,
    /// One for each [`Memory`], with the number of gates that come before it.
    operators: Vec<(usize, Operator)>,
    values: Vec<bool>,
    /// The least time between two instants.
    grain: Instant,
}

/// Bit `2a + b` of `table` is the value of `term`, where a and b are those of the operands' nodes.
#[derive(Clone, Copy)]
struct Gate {
    term: u32,
    operands: [u32; 2],
    table: u8,
}

#[derive(Clone, Copy)]
struct Operator {
    term: Term,
    /// `None` for `Y b`.
    hold: Option<Term>,
    goal: Term,
    window: Window,
    /// Whether a violation names the position that made it hold.
    is_blamed: bool,
}

/// What one operator remembers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Memory {
    older: VecDeque<Span>,
    newest: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Span {
    start: Instant,
    end: Instant,
    /// The position that gave it its end.
    cause: Cause,
}

const EMPTY: Span = Span { start: 0, end: -NEVER, cause: Cause::NONE };

impl Past {
    /// `needed` has each term after its operands.
    pub(super) fn new(terms: &Terms, needed: &[Term], blamed: &[Term], grain: Instant) -> Past {
        let (mut events, mut gates, mut operators) = (Vec::new(), Vec::new(), Vec::new());
        for &term in needed.iter().filter(|&&term| terms.is_past(term)) {
            let (window, is_blamed) = (terms.window(term), blamed.contains(&term));
            let operator =
                |hold, goal| (gates.len(), Operator { term, hold, goal, window, is_blamed });
            match terms.node(term) {
                Node::Event(event) => events.push((event, term)),
                Node::And(a, b) => gates.push(Gate::new(term, a, b, |a, b| a && b)),
                Node::Iff(a, b) => gates.push(Gate::new(term, a, b, |a, b| a == b)),
                Node::Yesterday(b) => operators.push(operator(None, b)),
                Node::Since(a, b, _) => operators.push(operator(Some(a), b)),
                Node::True | Node::Next(_) | Node::Until(..) => {}
            }
        }
        Past { events, gates, operators, values: vec![true; terms.len()], grain }
    }

    pub(super) fn start(&self) -> Box<[Memory]> {
        self.operators.iter().map(|_| Memory { older: VecDeque::new(), newest: EMPTY }).collect()
    }

    /// The value of a term at the position that was read last.
    #[inline(always)]
    pub(super) fn holds(&self, term: Term) -> bool {
        value(&self.values, term)
    }

    #[inline(always)]
    pub(super) fn read(
        &mut self,
        memories: &mut [Memory],
        letter: &[u64],
        now: Instant,
        here: Cause,
    ) {
        let (values, mut done) = (&mut self.values[..], 0);
        for &(event, term) in &self.events {
            values[term.index()] = holds(letter, event);
        }
        for (&(gates, ref operator), memory) in self.operators.iter().zip(memories) {
            self.gates[done..gates].iter().for_each(|gate| gate.run(values));
            done = gates;
            let goal = value(values, operator.goal);
            values[operator.term.index()] = match operator.hold {
                Some(hold) => {
                    if !value(values, hold) {
                        memory.newest.end = -NEVER;
                        memory.older.clear();
                    }
                    if goal {
                        let cause = if operator.is_blamed { here } else { Cause::NONE };
                        memory.add(operator.window, now, self.grain, cause);
                    }
                    memory.current(now).is_some()
                }
                None => {
                    std::mem::replace(&mut memory.newest.end, if goal { NEVER } else { -NEVER }) > 0
                }
            };
        }
        self.gates[done..].iter().for_each(|gate| gate.run(values));
    }

    /// The positions that make these operators hold now.
    pub(super) fn witnesses<'a>(
        &'a self,
        memories: &'a [Memory],
        of: &'a [Term],
        now: Instant,
    ) -> impl Iterator<Item = Cause> + 'a {
        self.operators.iter().zip(memories).filter_map(move |((_, operator), memory)| {
            let (span, window) = (memory.older.front().unwrap_or(&memory.newest), operator.window);
            // The position that gave a span its end may itself be too recent to count.
            let counts = window.is_endless() || span.end - window.to + window.from <= now;
            (of.contains(&operator.term) && self.holds(operator.term) && counts)
                .then_some(span.cause)
        })
    }
}

#[inline(always)]
fn value(values: &[bool], term: Term) -> bool {
    values[term.index()] != term.is_negated()
}

impl Gate {
    fn new(term: Term, a: Term, b: Term, operator: fn(bool, bool) -> bool) -> Gate {
        let row =
            |row: u8| operator((row & 2 != 0) != a.is_negated(), (row & 1 != 0) != b.is_negated());
        let table = (0..4).map(|index| u8::from(row(index)) << index).sum();
        Gate { term: term.index() as u32, operands: [a, b].map(|it| it.index() as u32), table }
    }

    #[inline(always)]
    fn run(&self, values: &mut [bool]) {
        let [a, b] = self.operands;
        let row = 2 * u8::from(values[a as usize]) + u8::from(values[b as usize]);
        values[self.term as usize] = self.table >> row & 1 == 1;
    }
}

impl Memory {
    #[inline(always)]
    fn add(&mut self, window: Window, now: Instant, grain: Instant, cause: Cause) {
        let span = Span { start: now + window.from, end: window.end(now), cause };
        if self.newest.end < now {
            self.newest = span;
        } else if span.start > self.newest.end + grain {
            self.older.push_back(std::mem::replace(&mut self.newest, span));
        } else if span.end > self.newest.end {
            self.newest = Span { start: self.newest.start, ..span };
        }
    }

    #[inline(always)]
    fn current(&mut self, now: Instant) -> Option<&Span> {
        while self.older.front().is_some_and(|span| span.end < now) {
            self.older.pop_front();
        }
        let first = self.older.front().unwrap_or(&self.newest);
        ((first.start <= now) & (now <= first.end)).then_some(first)
    }

    /// The first instant at which it remembers nothing, if no letter comes.
    #[inline]
    pub(super) fn forgotten_at(&self) -> Instant {
        self.newest.end + 1
    }

    /// The first instant from which time alone changes nothing in it.
    #[inline]
    pub(super) fn steady_at(&self) -> Instant {
        if self.newest.end == NEVER { self.newest.start } else { self.forgotten_at() }
    }

    #[inline]
    pub(super) fn newest_cause(&self) -> Cause {
        self.newest.cause
    }

    pub(super) fn causes(&self, now: Instant) -> impl Iterator<Item = Cause> {
        let spans = self.older.iter().chain([&self.newest]);
        spans.filter(move |span| span.end >= now).map(|span| span.cause)
    }

    /// Makes `now` instant 0, and drops what lies before it.
    pub(super) fn rebase(&mut self, now: Instant) {
        self.current(now);
        for span in self.older.iter_mut().chain([&mut self.newest]) {
            let end = if span.end == NEVER { NEVER } else { span.end - now };
            let start = if span.start <= now { -NEVER } else { span.start - now };
            *span = if end < 0 { EMPTY } else { Span { start, end, ..*span } };
        }
    }
}
