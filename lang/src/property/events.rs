//! The events of one property, as they are declared and used.

use super::condition::{self, Dialect, Scope};
use super::passage::Passage;
use super::token;
use crate::source::Diagnostic;
use rvmt_spec::id::{EventId, Id};
use rvmt_spec::model::Expr;
use rvmt_spec::monitor::{NamedEvent, Observe, Property};
use std::collections::HashMap;

const MAX_EVENTS: usize = 4096;

pub(super) struct Events<'a, S: Scope> {
    scope: &'a mut S,
    pub dialect: Dialect,
    events: Vec<NamedEvent<S::Read>>,
    declared: HashMap<String, EventId>,
    written: HashMap<String, EventId>,
}

impl<'a, S: Scope> Events<'a, S> {
    pub(super) fn new(scope: &'a mut S) -> Self {
        let (declared, written) = Default::default();
        Events { scope, dialect: Dialect::Dotted, events: Vec::new(), declared, written }
    }

    pub(super) fn declare(&mut self, name: Passage, text: Passage) -> Result<(), Diagnostic> {
        if self.find(name.text).is_some() {
            return Err(name.error(format!("the event `{}` is defined twice", name.text)));
        }
        let condition = self.condition(text)?;
        let id = self.add(name.text.to_owned(), condition, name)?;
        self.declared.insert(name.text.to_owned(), id);
        Ok(())
    }

    pub(super) fn is_timed(&self) -> bool {
        self.scope.is_timed()
    }

    pub(super) fn find(&self, name: &str) -> Option<EventId> {
        self.declared.get(name).copied()
    }

    /// The event of this name, or else the Boolean variable.
    pub(super) fn named(&mut self, name: Passage) -> Result<EventId, Diagnostic> {
        if let Some(id) = self.find(name.text) {
            return Ok(id);
        }
        let is_event = self.dialect == Dialect::RvBip;
        let unknown = || name.error(format!("unknown event `{}`", name.text));
        let found = if is_event { Err(unknown()) } else { self.inline(name) };
        let Err(error) = found else { return found };
        let mut is_known = |name: &str| {
            self.declared.contains_key(name)
                || condition::read(name, self.scope, self.dialect).is_ok()
        };
        Err(match token::hint(name.text, &mut is_known) {
            Some(hint) => error.with_help(hint),
            None => error.with_suggestion(name.text, self.declared.keys()),
        })
    }

    /// The event of an expression. The same expression is always the same event.
    pub(super) fn inline(&mut self, text: Passage) -> Result<EventId, Diagnostic> {
        if let Some(&id) = self.written.get(text.text) {
            return Ok(id);
        }
        let condition = self.condition(text)?;
        let id = match self.events.iter().position(|event| event.condition == condition) {
            Some(index) => EventId::new(index),
            None => self.add(format!("{{{}}}", text.text.trim()), condition, text)?,
        };
        self.written.insert(text.text.to_owned(), id);
        Ok(id)
    }

    pub(super) fn into_property<L>(
        self,
        name: &str,
        observe: Observe,
        logic: L,
    ) -> Property<S::Read, L> {
        Property { name: name.to_owned(), observe, events: self.events, logic }
    }

    fn condition(&mut self, text: Passage) -> Result<Expr<S::Read>, Diagnostic> {
        let read = condition::read(text.text, self.scope, self.dialect);
        read.map_err(|problem| text.place(problem.cause, problem.at.line, problem.at.column))
    }

    fn add(
        &mut self,
        name: String,
        condition: Expr<S::Read>,
        at: Passage,
    ) -> Result<EventId, Diagnostic> {
        if self.events.len() == MAX_EVENTS {
            return Err(at.error(format!("a property is limited to {MAX_EVENTS} events")));
        }
        self.events.push(NamedEvent { name, condition });
        Ok(EventId::new(self.events.len() - 1))
    }
}
