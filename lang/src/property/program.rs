//! Properties of a Rust program, which gives the value of each name itself.

use super::condition::{Checked, Dialect, Scope, Test};
use super::source::{Parsed, PropertySource};
use crate::bip::problem::{Problem, Result};
use crate::source::Diagnostic;
use rvmt_spec::id::{Id, VarId};
use rvmt_spec::model::{BinaryOp, Expr, Position, Site, Type, Value};
use rvmt_spec::monitor::Clock;

/// The names that a program gives, with their types. A property reads each by its index.
struct Given<'a>(&'a [(String, Type)]);

impl PropertySource {
    /// The property over the names that a program gives, which it reads by their indices.
    pub fn over_names(
        &self,
        names: &[(String, Type)],
        clock: Clock,
    ) -> std::result::Result<Parsed<VarId>, Diagnostic> {
        self.parse(&mut Given(names), clock)
    }
}

impl Given<'_> {
    fn find(&self, name: &str) -> Option<(VarId, Type)> {
        let index = self.0.iter().position(|(given, _)| given == name)?;
        Some((VarId::new(index), self.0[index].1))
    }

    fn missing(&self, name: &str, at: Position) -> Problem {
        Problem::new(at, format!("the program does not give `{name}`"))
            .help(format!("give it with `.event({name:?}, ..)`, or with `int`, `float` or `text`"))
            .suggest(name, self.0.iter().map(|(given, _)| given))
    }
}

impl Scope for Given<'_> {
    type Read = VarId;

    fn name(&mut self, name: &str, _: Dialect, at: Position) -> Result<Checked<VarId>> {
        let name = &name.replace('`', "");
        let (input, ty) = self.find(name).ok_or_else(|| self.missing(name, at))?;
        Ok((Expr::Read(input), Some(ty)))
    }

    /// In `worker.loc == done`, the word stands for itself, unless it names a string.
    fn test(&mut self, test: &Test) -> Result<Option<Expr<VarId>>> {
        let names_a_string = matches!(self.find(test.word), Some((_, Type::String)));
        Ok(match self.find(&format!("{}.{}", test.component, test.aspect.field())) {
            Some((subject, Type::String)) if test.quoted || !names_a_string => {
                let word = Box::new(Expr::Literal(Value::String(test.word.into())));
                let subject = Box::new(Expr::Read(subject));
                Some(Expr::Binary(BinaryOp::Equal, subject, word, Site(test.word_at)))
            }
            _ => None,
        })
    }

    fn fired(&mut self, name: &str, at: Position) -> Result<VarId> {
        let name = format!("fired({name})");
        match self.find(&name) {
            Some((input, Type::Bool)) => Ok(input),
            _ => Err(self.missing(&name, at)),
        }
    }
}
