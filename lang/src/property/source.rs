//! The ways to write a property, and which reader each goes to.

use super::condition::Scope;
use super::events::Events;
use super::passage::Passage;
use super::system::SystemScope;
use super::{file, formula, rvbip};
use crate::source::{Diagnostic, SourceFile};
use rvmt_spec::monitor::{Logic, Observe, Property};
use rvmt_spec::system::System;
use serde::{Deserialize, Serialize};

/// A property as the user wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PropertySource {
    /// A monitor file in TOML.
    File { name: String, text: String },
    /// RV-BIP's monitor in XML, with its event map.
    RvBip { monitor: SourceFile, events: SourceFile },
    /// An expression that must hold in every state.
    Invariant(String),
    /// A formula of linear temporal logic.
    Ltl(String),
}

/// The properties of a system, in the order of their sources.
pub fn compile(sources: &[PropertySource], system: &System) -> Result<Vec<Property>, Diagnostic> {
    let mut scope = SystemScope::new(system);
    sources.iter().map(|source| source.read(&mut scope)).collect()
}

impl PropertySource {
    pub(super) fn read<S: Scope>(&self, scope: &mut S) -> Result<Property<S::Read>, Diagnostic> {
        let mut events = Events::new(scope);
        let (text, logic) = match self {
            PropertySource::File { name, text } => {
                return file::read(Passage::whole(name, text)?, events);
            }
            PropertySource::RvBip { monitor, events: map } => {
                let monitor = Passage::whole(&monitor.name, &monitor.text)?;
                return rvbip::read(monitor, Passage::whole(&map.name, &map.text)?, events);
            }
            PropertySource::Invariant(text) => {
                (text, Logic::invariant(events.inline(Passage::whole("--invariant", text)?)?))
            }
            PropertySource::Ltl(text) => {
                (text, Logic::Ltl(formula::temporal(Passage::whole("--ltl", text)?, &mut events)?))
            }
        };
        Ok(events.into_property(text.trim(), Observe::Every, logic))
    }
}
