//! What timed BIP adds to an atom type: clocks, urgency, `resume` and invariants.

use crate::bip::expression::Expression;
use crate::bip::parser::{Name, Parser};
use crate::bip::problem::Result;
use crate::bip::syntax::{AtomBody, Data, DataType, Invariant, Resume, Statement};
use rustc_hash::FxHashSet;
use rvmt_spec::model::{Clock, Urgency};

pub(crate) const URGENCIES: [(&str, Urgency); 3] =
    [("lazy", Urgency::Lazy), ("delayable", Urgency::Delayable), ("eager", Urgency::Eager)];

impl<'a> Parser<'a> {
    /// `clock x, y unit second`
    pub(super) fn clocks(&mut self, body: &mut AtomBody<'a>) -> Result<()> {
        self.expect("clock")?;
        let names = self.commas(|parser| {
            if parser.sees("true") || parser.sees("false") {
                return Err(parser.expected("a clock's name"));
            }
            parser.count_node();
            parser.name("a clock's name")
        })?;
        if self.sees("=") {
            return Err(self.problem("a clock starts at 0").help("set it in `initial .. do`"));
        }
        let unit = self.after("unit", Self::unit)?.unwrap_or(1_000_000_000);
        for name in names {
            body.variables.push(float(name.clone()));
            body.clocks.push((name, unit));
        }
        Ok(())
    }

    fn unit(&mut self) -> Result<i64> {
        let unit = Clock::UNITS.into_iter().find(|unit| self.eat(unit.0));
        unit.map(|unit| unit.1).ok_or_else(|| self.expected_one_of(&Clock::UNITS.map(|it| it.0)))
    }

    pub(super) fn urgency(&mut self, is_internal: bool) -> Result<Urgency> {
        match URGENCIES.into_iter().find(|(word, _)| !self.is_bip1() && self.sees(word)) {
            None => Ok(Urgency::default()),
            Some(_) if is_internal => {
                Err(self.problem("an internal transition has no urgency: it is taken at once"))
            }
            Some((word, urgency)) => self.expect(word).map(|_| urgency),
        }
    }

    /// `resume`, or `resume (guard)`.
    pub(super) fn resume(&mut self, is_internal: bool) -> Result<Option<Resume<'a>>> {
        if self.is_bip1() || !self.sees("resume") {
            return Ok(None);
        } else if is_internal {
            return Err(self.problem("an internal transition has no `resume`: it takes no time"));
        }
        let at = self.advance().at;
        Ok(Some(Resume { at, guard: self.sees("(").then(|| self.in_brackets()).transpose()? }))
    }

    /// `invariant name at a, b provided (condition)`, or with `from`, or without places.
    pub(super) fn invariant(&mut self) -> Result<Invariant<'a>> {
        self.expect("invariant")?;
        self.count_node();
        let (name, is_exact) = (self.name("the invariant's name")?, self.sees("at"));
        let places = match self.token.text {
            keyword @ ("at" | "from") => self.places(keyword)?,
            "provided" => Vec::new(),
            _ => return Err(self.expected_one_of(&["at", "from", "provided"])),
        };
        self.expect("provided")?;
        Ok(Invariant { name, places, is_exact, condition: self.expression()? })
    }
}

fn float(name: Name<'_>) -> Data<'_> {
    let ty = DataType { name: Name { text: "float".into(), at: name.at }, constant: false };
    Data { name, ty, value: None, exported: false }
}

/// Declares each speed `x'` that the atom names, right after its clock.
pub(super) fn declare_speeds(body: &mut AtomBody) {
    if body.clocks.is_empty() {
        return;
    }
    let named: FxHashSet<&str> = names(body).filter_map(|name| name.strip_suffix('\'')).collect();
    let clocks = body.clocks.iter().filter(|(name, _)| named.contains(&*name.text));
    let mut with_speed: FxHashSet<_> = clocks.map(|(name, _)| name.text.clone()).collect();
    for data in std::mem::take(&mut body.variables) {
        let name = &data.name;
        let speed = with_speed.remove(&name.text).then(|| Name::speed(&name.text, name.at));
        body.variables.push(data);
        body.variables.extend(speed.map(float));
    }
}

/// The names that its code reads or assigns.
fn names<'b>(body: &'b AtomBody) -> impl Iterator<Item = &'b str> {
    let resumes = body.transitions.iter().flat_map(|it| &it.resume).chain(&body.initial_resume);
    let mut values: Vec<&Expression> = resumes.flat_map(|it| &it.guard).collect();
    values.extend(body.variables.iter().flat_map(|it| &it.value));
    values.extend(body.transitions.iter().flat_map(|it| &it.guard));
    values.extend(body.priorities.iter().flat_map(|it| &it.guard));
    values.extend(body.invariants.iter().map(|it| &it.condition));
    let mut assigned = Vec::new();
    for statement in body.statements() {
        match statement {
            Statement::Assign(name, value) => {
                assigned.push(&*name.text);
                values.push(value);
            }
            Statement::Evaluate(value) | Statement::If(value, ..) => values.push(value),
        }
    }
    values.into_iter().flat_map(Expression::names).map(|(name, _)| name).chain(assigned)
}
