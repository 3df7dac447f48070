//! From the names in a trace to the parts of a system.

use crate::source::suggest;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, ConnectorId, Id, PortId, VarId, with_ids};
use rvmt_spec::model::AtomType;
use rvmt_spec::semantics::{Origin, global};
use rvmt_spec::system::System;
use std::fmt::Display;

/// Longer text from a file is shortened in a message.
const QUOTED_CHARACTERS: usize = 200;

/// A well-formed line names something that the model lacks, or holds a value of the wrong type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}, found {found}")]
#[non_exhaustive]
pub struct Misfit {
    pub expected: String,
    pub found: String,
}

impl Misfit {
    pub(super) fn new(expected: impl Display, found: impl Display) -> Misfit {
        let mut found = found.to_string();
        if let Some((end, _)) = found.char_indices().nth(QUOTED_CHARACTERS) {
            found.replace_range(end.., "...");
        }
        Misfit { expected: expected.to_string(), found }
    }

    fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Misfit {
        match suggest(name, known) {
            Some(near) => Misfit::new(format!("{what}, such as {near}"), format!("{name:?}")),
            None => Misfit::new(what, format!("{name:?}")),
        }
    }
}

/// An index of a system's names.
pub struct Names<'a> {
    pub(super) system: &'a System,
    pub(super) is_timed: bool,
    origins: FxHashMap<String, Origin>,
    components: FxHashMap<&'a str, ComponentId>,
    connectors: FxHashMap<&'a str, ConnectorId>,
    /// By atom type.
    variables: Vec<FxHashMap<&'a str, VarId>>,
}

impl<'a> Names<'a> {
    /// Indexes a system.
    pub fn new(system: &'a System) -> Names<'a> {
        let origins = global::origins(system).into_iter();
        let variables = |atom: &'a AtomType| {
            with_ids(atom.declared_variables()).map(|(id, it)| (&*it.name, id)).collect()
        };
        Names {
            variables: system.model.atom_types.iter().map(variables).collect(),
            system,
            is_timed: system.is_timed(),
            origins: origins.map(|origin| (system.origin_name(origin), origin)).collect(),
            components: with_ids(&system.components).map(|(id, it)| (&*it.name, id)).collect(),
            connectors: with_ids(&system.connectors).map(|(id, it)| (&*it.name, id)).collect(),
        }
    }

    /// The connector, or the port that fires alone, of this name.
    pub fn origin(&self, name: &str) -> Option<Origin> {
        self.origins.get(name).copied()
    }

    pub(super) fn fired(&self, name: &str) -> Result<Origin, Misfit> {
        let known = self.origins.keys().map(String::as_str);
        self.origin(name).ok_or_else(|| Misfit::unknown("an interaction of the model", name, known))
    }

    pub(super) fn component(&self, name: &str) -> Result<ComponentId, Misfit> {
        let unknown =
            || Misfit::unknown("a component of the model", name, self.components.keys().copied());
        self.components.get(name).copied().ok_or_else(unknown)
    }

    pub(super) fn connector(&self, name: &str) -> Result<ConnectorId, Misfit> {
        let unknown = || Misfit::new("a connector of the model", name);
        self.connectors.get(name).copied().ok_or_else(unknown)
    }

    pub(super) fn variable(&self, component: ComponentId, name: &str) -> Result<VarId, Misfit> {
        let index = &self.variables[self.system.components[component].atom_type.index()];
        let known =
            self.system.atom_type(component).declared_variables().iter().map(|it| &*it.name);
        let search = || self.part_of(component, "a variable", known, name);
        index.get(name).copied().map_or_else(search, Ok)
    }

    /// `worker1.exec`.
    pub(super) fn port(&self, path: &str) -> Result<(ComponentId, PortId), Misfit> {
        let malformed = || Misfit::new("a port, as COMPONENT.PORT", path);
        let (component, port) = path.rsplit_once('.').ok_or_else(malformed)?;
        let component = self.component(component)?;
        let ports = self.system.atom_type(component).ports.iter().map(|port| &*port.name);
        Ok((component, self.part_of(component, "a port", ports, port)?))
    }

    /// The position of `name` among a component's ports, places or variables.
    pub(super) fn part_of<I: Id>(
        &self,
        component: ComponentId,
        what: &str,
        known: impl Iterator<Item = &'a str> + Clone,
        name: &str,
    ) -> Result<I, Misfit> {
        let position = known.clone().position(|candidate| candidate == name);
        let owner = &self.system.components[component].name;
        let unknown = || Misfit::unknown(&format!("{what} of {owner}"), name, known);
        position.map(I::new).ok_or_else(unknown)
    }
}
