//! The external calls of connectors' guards, of `up` and of priority guards.
//!
//! Such code may run many times in one state, for its own origin and for those below it. Each call
//! in it is made only once there, so that all origins go by the same results.

use super::log::{Effect, outcome};
use super::slot::Slot;
use crate::indexed::IndexMap;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{CompoundId, ConnectorId};
use rvmt_spec::model::{Callee, Value};
use rvmt_spec::semantics::Answer;
use rvmt_spec::system::System;

/// A clause of a connector or a rule of a compound, by its position in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Caller {
    Clause(ConnectorId, usize),
    Rule(CompoundId, usize),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// The code, and how many calls it had made.
    place: (Caller, usize),
    callee: Callee,
    arguments: Vec<Slot>,
}

#[derive(Debug, Default)]
pub(crate) struct Memos {
    known: IndexMap<Question, Result<Effect, String>>,
    /// The positions there of the calls since [`Memos::begin_origin`], with repeats.
    asked: Vec<usize>,
    next_place: Option<(Caller, usize)>,
}

impl Memos {
    /// Forgets the calls of all functions but those that `keeps` names.
    pub fn forget(&mut self, keeps: impl Fn(Callee) -> bool) {
        self.known.retain(|question, _| keeps(question.callee));
        self.asked.clear();
    }

    pub fn begin_origin(&mut self) {
        self.asked.clear();
    }

    pub fn begin_code(&mut self, caller: Caller) {
        self.next_place = Some((caller, 0));
    }

    /// The effect of the next call, or else what to remember it by once it has been made.
    pub(super) fn recall(
        &mut self,
        callee: Callee,
        arguments: &[Slot],
    ) -> Result<Result<Effect, String>, Question> {
        let place = self.next_place.expect("code that makes calls has named itself");
        self.next_place = Some((place.0, place.1 + 1));
        let arguments = arguments.iter().map(Slot::snapshot).collect();
        let question = Question { place, callee, arguments };
        let (position, _, effect) = self.known.get_full(&question).ok_or(question)?;
        self.asked.push(position);
        Ok(effect.clone())
    }

    pub(super) fn remember(&mut self, question: Question, effect: Result<Effect, String>) {
        self.asked.push(self.known.insert_full(question, effect).0);
    }

    /// The answers on which the interactions of the last origin rest.
    pub fn of_origin(&self, system: &System) -> Vec<Answer> {
        let mut asked = self.asked.clone();
        asked.sort_unstable();
        asked.dedup();
        self.briefly(system, asked)
    }

    /// The answers to all calls.
    pub fn all(&self, system: &System) -> Vec<Answer> {
        self.briefly(system, (0..self.known.len()).collect())
    }

    /// The same with an answer for each call, which names it.
    pub fn all_named(&self, system: &System) -> Vec<Answer> {
        let named =
            |(question, effect): (&Question, _)| question.named(system, question.answer(effect));
        self.known.iter().map(named).collect()
    }

    /// The first answer for some arguments serves all later calls that got the same.
    fn briefly(&self, system: &System, positions: Vec<usize>) -> Vec<Answer> {
        let (mut answers, mut firsts) = (Vec::<Answer>::new(), FxHashMap::default());
        for (question, effect) in positions.into_iter().filter_map(|it| self.known.get_index(it)) {
            let answer = question.answer(effect);
            let first =
                *firsts.entry((question.callee, &question.arguments)).or_insert(answers.len());
            match answers.get(first) {
                None => answers.push(answer),
                Some(first) if *first != answer => answers.push(question.named(system, answer)),
                Some(_) => {}
            }
        }
        answers
    }
}

impl Question {
    fn answer(&self, effect: &Result<Effect, String>) -> Answer {
        let arguments = self.arguments.iter().map(Slot::value).collect();
        Answer { arguments, outcome: outcome(self.callee, effect) }
    }

    fn named(&self, system: &System, mut answer: Answer) -> Answer {
        let (owner, keyword, position) = match self.place.0 {
            Caller::Clause(connector, clause) => (&system.connectors[connector].name, "on", clause),
            Caller::Rule(compound, rule) => (&system.compounds[compound].name, "priority", rule),
        };
        let gap = if owner.is_empty() { "" } else { " " };
        let name = format!("{owner}{gap}{keyword} {position} call {}", self.place.1);
        answer.arguments.push(Value::String(name.into()));
        answer
    }
}
