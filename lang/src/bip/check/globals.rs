//! The names that packages declare, and which of them the package in hand can see.

use super::order::in_dependency_order;
use super::table::declared_twice;
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::Package;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{ConnectorTypeId, ConstantId, ExternTypeId, FunctionId, PortTypeId};
use rvmt_spec::model::{MemberType, Position};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Global {
    Constant(ConstantId),
    Function(FunctionId),
    DataType(ExternTypeId),
    PortType(PortTypeId),
    ConnectorType(ConnectorTypeId),
    ComponentType(MemberType),
}

/// Names of different spaces do not clash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Constants,
    Functions,
    Types,
}

impl Global {
    fn space(self) -> Space {
        match self {
            Global::Constant(_) => Space::Constants,
            Global::Function(_) => Space::Functions,
            _ => Space::Types,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Global::Constant(_) => "constant",
            Global::Function(_) => "function",
            Global::DataType(_) => "data type",
            Global::PortType(_) => "port type",
            Global::ConnectorType(_) => "connector type",
            Global::ComponentType(_) => "component type",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Declaration {
    pub meaning: Global,
    pub package: usize,
    at: Position,
}

pub(super) struct Globals<'s> {
    pub packages: &'s [Package<'s>],
    /// The position in `packages` of the one in hand.
    pub current: usize,
    by_name: FxHashMap<&'s str, usize>,
    /// Pairs of a package and one that it uses.
    uses: FxHashSet<(usize, usize)>,
    entries: FxHashMap<(Space, &'s str), Vec<Declaration>>,
    /// The names of types and constants in the model, where all packages are merged.
    merged_names: FxHashSet<(Space, String)>,
}

impl<'s> Globals<'s> {
    pub(super) fn new(packages: &'s [Package<'s>]) -> Result<Self> {
        let numbered = || packages.iter().enumerate();
        let by_name: FxHashMap<&str, usize> =
            numbered().rev().map(|(index, package)| (&*package.name.text, index)).collect();
        let mut uses = FxHashSet::default();
        for (index, package) in numbered() {
            for used in &package.uses {
                let missing = || used.problem(format!("package `{used}` is not among the sources"));
                uses.insert((index, *by_name.get(&*used.text).ok_or_else(missing)?));
            }
        }
        let merged_names = declared_names(&packages[0]).collect();
        let entries = FxHashMap::default();
        Ok(Globals { packages, current: 0, by_name, uses, entries, merged_names })
    }

    /// Each package after those that it uses, and the main one last.
    pub(super) fn package_order(&self) -> Result<Vec<usize>> {
        let uses = |package: &'s Package<'s>| package.uses.iter().map(|used| &*used.text);
        let order = in_dependency_order(self.packages, |package| &package.name, uses, "`use`")?;
        Ok(order.into_iter().take_while_inclusive(|&index| index != 0).collect())
    }

    /// Adds a type or a constant, and gives its name in the model. That of a used package gets
    /// the package's name in front if another package has the same.
    pub(super) fn declare(&mut self, name: &'s Name<'s>, meaning: Global) -> Result<String> {
        let entries = self.entries.entry((meaning.space(), &name.text)).or_default();
        if let Some(other) = entries.last().filter(|other| other.package == self.current) {
            return Err(declared_twice(meaning.noun(), name, other.at));
        }
        entries.push(Declaration { meaning, package: self.current, at: name.at });
        let mut merged = name.to_string();
        while self.current != 0 && !self.merged_names.insert((meaning.space(), merged.clone())) {
            merged = format!("{}_{merged}", self.packages[self.current].name).replace('.', "_");
        }
        Ok(merged)
    }

    pub(super) fn declare_function(&mut self, name: &'s str, function: FunctionId, at: Position) {
        let entry = Declaration { meaning: Global::Function(function), package: self.current, at };
        self.entries.entry((Space::Functions, name)).or_default().push(entry);
    }

    /// The declarations of a plain name in all packages so far, or of `package.name` in that one.
    pub(super) fn declarations(
        &self,
        space: Space,
        name: &'s str,
    ) -> impl Iterator<Item = Declaration> {
        let (package, plain) = match name.rsplit_once('.') {
            Some((package, plain)) => (Some(self.by_name.get(package).copied()), plain),
            None => (None, name),
        };
        let entries = self.entries.get(&(space, plain)).into_iter().flatten().copied();
        entries.filter(move |entry| package.is_none_or(|package| package == Some(entry.package)))
    }

    /// A package's own name hides those of the packages that it uses.
    pub(super) fn find(&self, space: Space, name: &'s str, at: Position) -> Result<Option<Global>> {
        let declarations = || self.declarations(space, name);
        if let Some(own) = declarations().find(|entry| entry.package == self.current) {
            return Ok(Some(own.meaning));
        }
        let is_qualified = name.contains('.');
        let mut visible = declarations()
            .filter(|entry| is_qualified || self.uses.contains(&(self.current, entry.package)));
        let first = visible.next();
        match (first, visible.find(|other| first.is_some_and(|one| one.meaning != other.meaning))) {
            (Some(one), Some(other)) => {
                let [one, other] = [one, other].map(|entry| &self.packages[entry.package].name);
                let help = format!("write `{one}.{name}` or `{other}.{name}`");
                Err(Problem::new(at, format!("`{name}` is ambiguous")).help(help))
            }
            (only, _) => Ok(only.map(|entry| entry.meaning)),
        }
    }

    /// The type of this name, which must be of the kind that `select` takes.
    pub(super) fn get_type<T>(
        &self,
        name: &'s Name<'s>,
        noun: &str,
        select: impl Fn(Global) -> Option<T>,
    ) -> Result<T> {
        let Some(found) = self.find(Space::Types, &name.text, name.at)? else {
            let unknown = name.problem(format!("unknown {noun} `{name}`"));
            return Err(unknown.suggest(&name.text, &self.names(Space::Types)));
        };
        let wrong_kind = || format!("`{name}` is a {}, but a {noun} is needed", found.noun());
        select(found).ok_or_else(|| name.problem(wrong_kind()))
    }

    pub(super) fn names(&self, space: Space) -> Vec<&'s str> {
        self.entries.keys().filter(|key| key.0 == space).map(|key| key.1).collect()
    }
}

fn declared_names(package: &Package) -> impl Iterator<Item = (Space, String)> {
    let types = itertools::chain!(
        package.extern_types.iter().map(|declared| declared.name.to_string()),
        package.port_types.iter().map(|declared| declared.name.to_string()),
        package.atoms.iter().map(|declared| declared.name.to_string()),
        package.connectors.iter().map(|declared| declared.name.to_string()),
        package.compounds.iter().map(|declared| declared.name.to_string()),
    );
    let constants = package.constants.iter().map(|data| (Space::Constants, data.name.to_string()));
    types.map(|name| (Space::Types, name)).chain(constants)
}
