//! The names that an event can read of a system.

use super::condition::{Aspect, Checked, Dialect, Scope, Test, underscored};
use crate::bip::problem::{Problem, Result};
use rvmt_spec::id::{ComponentId, Id, with_ids};
use rvmt_spec::model::{BinaryOp, Expr, Position, Site, Type};
use rvmt_spec::monitor::{Observable, Time};
use rvmt_spec::semantics::{Origin, global};
use rvmt_spec::system::System;
use std::cell::OnceCell;
use std::collections::HashMap;

/// The name of [`System::time`].
pub(super) const TIME: &str = "time";

pub(super) struct SystemScope<'a> {
    system: &'a System,
    /// By path, and by the path with `_` for each dot, as in a flattened model.
    components: OnceCell<HashMap<String, ComponentId>>,
    origins: OnceCell<HashMap<String, Origin>>,
}

impl<'a> SystemScope<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        SystemScope { system, components: OnceCell::new(), origins: OnceCell::new() }
    }

    fn find(&self, name: &str) -> Option<ComponentId> {
        let by_name = self.components.get_or_init(|| {
            let paths = || with_ids(&self.system.components).map(|(id, it)| (it.name.clone(), id));
            paths().map(|(path, id)| (path.replace('.', "_"), id)).chain(paths()).collect()
        });
        by_name.get(name).copied()
    }

    fn component(&self, name: &str, at: Position) -> Result<ComponentId> {
        self.find(name).ok_or_else(|| {
            let names = self.system.components.iter().map(|component| &component.name);
            Problem::new(at, format!("unknown component `{name}`")).suggest(name, names)
        })
    }

    /// A variable, or the value of a parameter.
    fn member(&self, component: ComponentId, name: &str) -> Option<Checked<Observable>> {
        let atom = self.system.atom_type(component);
        let variable = with_ids(&atom.variables).find(|(_, variable)| variable.name == name);
        let read =
            variable.map(|(id, it)| (Expr::Read(Observable::Variable(component, id)), it.ty));
        let mut arguments =
            atom.parameters.iter().zip(&self.system.components[component].arguments);
        let argument = arguments.find(|(parameter, _)| parameter.name == name);
        let literal =
            argument.map(|(parameter, value)| (Expr::Literal(value.clone()), parameter.ty));
        read.or(literal).map(|(expr, ty)| (expr, Some(ty)))
    }

    fn constant(&self, name: &str) -> Option<Checked<Observable>> {
        let mut constants = self.system.model.constants.iter().zip(&self.system.constants);
        let (constant, value) = constants.find(|(constant, _)| constant.name == name)?;
        Some((Expr::Literal(value.clone()), Some(constant.ty)))
    }

    fn time(&self) -> Option<Checked<Observable>> {
        let (component, variable) = self.system.time()?;
        Some((Expr::Read(Observable::Variable(component, variable)), Some(Type::Float)))
    }

    /// The names of the variables that the model declares.
    fn variables(&self, component: ComponentId) -> impl Iterator<Item = &String> {
        self.system.atom_type(component).declared_variables().iter().map(|variable| &variable.name)
    }

    fn dotted(&self, path: &str, field: &str, at: Position) -> Result<Checked<Observable>> {
        let component = self.component(path, at)?;
        self.member(component, field).ok_or_else(|| {
            if let Some(aspect) = Aspect::ALL.into_iter().find(|aspect| aspect.field() == field) {
                let noun = aspect.noun();
                let cause =
                    format!("`{path}.{field}` can only be compared with the name of a {noun}");
                return Problem::new(at, cause).help("use `==` or `!=`");
            }
            let names: Vec<&str> = self.variables(component).map(String::as_str).collect();
            let problem = Problem::new(at, format!("`{path}` has no variable `{field}`"));
            let fields = names.iter().copied().chain(Aspect::ALL.map(Aspect::field));
            among(problem, "variable", &names).suggest(field, fields)
        })
    }

    fn underscored(&self, name: &str, at: Position) -> Result<Option<Checked<Observable>>> {
        let mut readings = underscored(name).filter_map(|(variable, path)| {
            Some((format!("`{path}.{variable}`"), self.member(self.find(path)?, variable)?))
        });
        match (readings.next(), readings.next()) {
            (Some((first, _)), Some((second, _))) => {
                Err(Problem::new(at, format!("`{name}` could be {first} or {second}"))
                    .help("write the one that you mean, with its dot"))
            }
            (only, _) => Ok(only.map(|(_, read)| read)),
        }
    }

    fn unknown(&self, name: &str, dialect: Dialect, at: Position) -> Problem {
        let variables = || {
            with_ids(&self.system.components).flat_map(|(id, component)| {
                self.variables(id).map(|variable| (&component.name, variable))
            })
        };
        let spelled = |(path, variable): (&String, &String)| match dialect {
            Dialect::Dotted => format!("{path}.{variable}"),
            Dialect::RvBip => format!("{variable}_{}", path.replace('.', "_")),
        };
        let problem = Problem::new(at, format!("unknown name `{name}`"));
        if let Some(found) = variables().find(|(_, variable)| *variable == name) {
            return problem.help(format!("did you mean `{}`?", spelled(found)));
        }
        if name == TIME {
            return problem.help("the model has no clocks, so it has no time");
        }
        let constants = self.system.model.constants.iter().map(|constant| constant.name.clone());
        let constants = constants.chain(self.system.time().map(|_| TIME.into()));
        let aspects =
            self.system.components.iter().filter(|_| dialect == Dialect::RvBip).flat_map(|it| {
                Aspect::ALL.map(|aspect| aspect.prefix().to_owned() + &it.name.replace('.', "_"))
            });
        problem.suggest(name, variables().map(spelled).chain(constants).chain(aspects))
    }

    /// The conditions, one of which holds when the component is at this place or fired this port.
    fn cases(&self, component: ComponentId, aspect: Aspect, word: &str) -> Vec<Observable> {
        let atom = self.system.atom_type(component);
        let index = self.words(component, aspect).iter().position(|known| *known == word);
        match (aspect, index) {
            (Aspect::Place, Some(place)) => vec![Observable::At(component, Id::new(place))],
            (Aspect::Port, Some(port)) => vec![Observable::LastPort(component, Id::new(port))],
            (Aspect::Place, None) => Vec::new(),
            (Aspect::Port, None) => (atom.exports.iter().filter(|export| export.name == word))
                .flat_map(|export| &export.ports)
                .map(|&port| Observable::LastPort(component, port))
                .collect(),
        }
    }

    fn words(&self, component: ComponentId, aspect: Aspect) -> Vec<&str> {
        let atom = self.system.atom_type(component);
        match aspect {
            Aspect::Place => atom.places.iter().map(String::as_str).collect(),
            Aspect::Port => atom.ports.iter().map(|port| port.name.as_str()).collect(),
        }
    }
}

impl Scope for SystemScope<'_> {
    type Read = Observable;

    fn name(&mut self, name: &str, dialect: Dialect, at: Position) -> Result<Checked<Observable>> {
        match (self.constant(name), name.rsplit_once('.'), dialect) {
            (Some(constant), ..) => Ok(Some(constant)),
            (_, Some((path, field)), _) => self.dotted(path, field, at).map(Some),
            _ if name == TIME => Ok(self.time()),
            (_, None, Dialect::RvBip) => self.underscored(name, at),
            (_, None, Dialect::Dotted) => Ok(None),
        }?
        .ok_or_else(|| self.unknown(name, dialect, at))
    }

    fn test(&mut self, test: &Test) -> Result<Option<Expr<Observable>>> {
        let Test { component: path, aspect, word, .. } = *test;
        let component = self.component(path, test.component_at)?;
        let cases = self.cases(component, aspect, word);
        let is_variable = !test.prefixed && self.member(component, aspect.field()).is_some();
        if is_variable && (test.quoted || cases.is_empty() && self.constant(word).is_some()) {
            return Ok(None);
        }
        let either =
            |a, b| Expr::Binary(BinaryOp::Or, Box::new(a), Box::new(b), Site(test.word_at));
        cases.into_iter().map(Expr::Read).reduce(either).map(Some).ok_or_else(|| {
            let (noun, words) = (aspect.noun(), self.words(component, aspect));
            let problem = Problem::new(test.word_at, format!("`{path}` has no {noun} `{word}`"));
            among(problem, noun, &words).suggest(word, words)
        })
    }

    fn fired(&mut self, name: &str, at: Position) -> Result<Observable> {
        let named = |origin| (self.system.origin_name(origin), origin);
        let origins = self
            .origins
            .get_or_init(|| global::origins(self.system).into_iter().map(named).collect());
        origins.get(name).map(|&origin| Observable::Fired(origin)).ok_or_else(|| {
            if self.system.connectors.iter().any(|connector| connector.name == name) {
                return Problem::new(
                    at,
                    format!("`{name}` exports a port, so it never fires alone"),
                )
                .help("name the connector that is built on it");
            }
            Problem::new(at, format!("unknown interaction `{name}`")).suggest(name, origins.keys())
        })
    }

    fn is_timed(&self) -> bool {
        self.system.is_timed()
    }

    fn unit(&mut self, name: &str, dialect: Dialect, at: Position) -> Option<i64> {
        let (Expr::Read(read), _) = self.name(name, dialect, at).ok()? else { return None };
        unit_of(read, self.system)
    }
}

/// The nanoseconds in the unit of a clock, or of `time`.
pub(super) fn unit_of(observable: Observable, system: &System) -> Option<i64> {
    let Observable::Variable(component, variable) = observable else { return None };
    let clock = system.atom_timing(component).clocks.iter().find(|it| it.variable == variable);
    let is_time = system.time() == Some((component, variable));
    clock.map(|clock| clock.unit).or(is_time.then_some(Time::UNIT.0 as i64))
}

/// Lists the right names, for when none is close to the wrong one.
fn among(problem: Problem, noun: &str, names: &[&str]) -> Problem {
    match names {
        [] => problem,
        [only] => problem.help(format!("its only {noun} is `{only}`")),
        _ => problem.help(format!("its {noun}s are `{}`", names.join("`, `"))),
    }
}
