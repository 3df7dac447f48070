//! What the names in events mean in a log, whether that is a witness or any other.

use super::input::{Comparison, Input, Name};
use super::keys::{KeyId, Keys, MAX_DEPTH};
use super::name;
use crate::bip::problem::{Problem, Result};
use crate::property::condition::{Aspect, Checked, Dialect, Query, Scope, Test, underscored};
use rvmt_spec::id::{Id, VarId};
use rvmt_spec::model::{Expr, Position, Value};
use std::collections::HashMap;

/// What an event asks for. Equal questions are one input.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    Name(Vec<String>, Dialect),
    Is { component: String, aspect: Aspect, word: String, quoted: bool, prefixed: bool },
    Fired(String),
    Query(Vec<String>, Query),
    Given(VarId),
}

#[derive(Default)]
pub(super) struct LogScope {
    pub keys: Keys,
    pub inputs: Vec<Input>,
    asked: HashMap<Question, VarId>,
}

impl LogScope {
    /// The input that says whether the keys of another are there.
    pub(super) fn given(&mut self, input: VarId) -> VarId {
        self.ask(Question::Given(input), |it| Input::Given(Box::new(it.inputs[input].clone())))
    }

    /// Notes which keys a condition compares with strings.
    pub(super) fn note_strings(&mut self, condition: &Expr<VarId>) {
        for part in condition.parts() {
            if let Expr::Binary(_, a, b, _) = part
                && let (Expr::Read(input), Expr::Literal(Value::String(text)))
                | (Expr::Literal(Value::String(text)), Expr::Read(input)) = (&**a, &**b)
            {
                for key in self.inputs[*input].keys() {
                    self.keys[key].meets.string = true;
                    self.keys[key].meets.empty_string |= text.is_empty();
                }
            }
        }
    }

    fn ask(&mut self, question: Question, new: impl FnOnce(&mut Self) -> Input) -> VarId {
        if let Some(&known) = self.asked.get(&question) {
            return known;
        }
        let (input, id) = (new(self), VarId::new(self.inputs.len()));
        for key in input.keys() {
            self.keys[key].readers.push(id);
            self.keys[key].meets.null |= input.is_null_test();
        }
        self.asked.insert(question, id);
        self.inputs.push(input);
        id
    }

    fn key(&mut self, name: &str, in_witness: bool) -> KeyId {
        let key = self.keys.add(&name::path(name));
        self.keys[key].in_witness |= in_witness;
        key
    }

    fn spellings(&mut self, text: &str, dialect: Dialect) -> Name {
        let path = name::path(text);
        let mut keys = vec![self.keys.add(&path)];
        if let [component @ .., variable] = &path[..]
            && !component.is_empty()
        {
            let dotted = format!("state.{}.vars.{variable}", component.join("."));
            keys.push(self.key(&name::spelled(&dotted), true));
        } else if dialect == Dialect::RvBip {
            for (variable, component) in underscored(text) {
                keys.extend(self.spellings(&format!("{component}.{variable}"), dialect).keys);
            }
        }
        Name { text: text.to_owned(), keys }
    }

    fn comparison(&mut self, test: &Test) -> Comparison {
        let Test { component, aspect, word, .. } = *test;
        let dotted = format!("{component}.{}", aspect.field());
        let subject = if test.prefixed {
            let text = format!("{}{component}", aspect.prefix());
            Name { keys: vec![self.key(&text, false), self.key(&dotted, false)], text }
        } else {
            self.spellings(&dotted, Dialect::Dotted)
        };
        subject.keys.iter().for_each(|&key| self.keys[key].meets.string |= test.quoted);
        let keys = if test.quoted { Vec::new() } else { vec![self.key(word, false)] };
        let in_witness =
            ["at", "port"].map(|key| self.key(&format!("state.{component}.{key}"), true));
        Comparison { in_witness, aspect, subject, word: Name { text: word.to_owned(), keys } }
    }
}

impl Scope for LogScope {
    type Read = VarId;

    fn name(&mut self, name: &str, dialect: Dialect, at: Position) -> Result<Checked<VarId>> {
        let question = Question::Name(limited_path(name, at)?, dialect);
        Ok((Expr::Read(self.ask(question, |it| Input::Name(it.spellings(name, dialect)))), None))
    }

    fn test(&mut self, test: &Test) -> Result<Option<Expr<VarId>>> {
        let Test { aspect, quoted, prefixed, .. } = *test;
        limited_path(test.component, test.component_at)?;
        (!quoted).then(|| limited_path(test.word, test.word_at)).transpose()?;
        let (component, word) = (test.component.to_owned(), test.word.to_owned());
        let question = Question::Is { component, aspect, word, quoted, prefixed };
        Ok(Some(Expr::Read(self.ask(question, |it| Input::Is(Box::new(it.comparison(test)))))))
    }

    fn fired(&mut self, name: &str, _: Position) -> Result<VarId> {
        Ok(self.ask(Question::Fired(name.to_owned()), |it| {
            Input::Fired(it.spellings("interaction", Dialect::Dotted), name.to_owned())
        }))
    }

    fn query(&mut self, query: Query, name: &str, at: Position) -> Result<Option<VarId>> {
        let question = Question::Query(limited_path(name, at)?, query);
        Ok(Some(self.ask(question, |it| Input::Query(it.spellings(name, Dialect::Dotted), query))))
    }
}

pub(super) fn limited_path(name: &str, at: Position) -> Result<Vec<String>> {
    let too_deep = || Problem::new(at, format!("a key's name is limited to {MAX_DEPTH} parts"));
    Some(name::path(name)).filter(|path| path.len() <= MAX_DEPTH).ok_or_else(too_deep)
}
