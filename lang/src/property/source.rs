//! The ways to write a property, and which reader each goes to.

use super::condition::Scope;
use super::events::Events;
use super::file::Per;
use super::passage::Passage;
use super::system::SystemScope;
use super::{file, formula, rvbip};
use crate::source::{Diagnostic, SourceFile};
use rvmt_spec::monitor::{AnyLogic, AnyProperty, Clock, Logic, Observe, Property};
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
    /// A formula of linear temporal logic, with or without bounds.
    Ltl(String),
}

/// A property, and the key for each of whose values it runs.
#[non_exhaustive]
pub struct Parsed<R> {
    pub property: AnyProperty<R>,
    /// The `per` of a monitor file, as it is written.
    pub per: Option<String>,
}

/// The properties of a system, in the order of their sources. Bounds count steps, and those with a
/// unit the time of a timed system.
pub fn compile_any(
    sources: &[PropertySource],
    system: &System,
) -> Result<Vec<AnyProperty>, Diagnostic> {
    let mut scope = SystemScope::new(system);
    sources.iter().map(|source| source.without_keys(&mut scope)).collect()
}

/// Like [`compile_any`], for properties without bounds.
pub fn compile(sources: &[PropertySource], system: &System) -> Result<Vec<Property>, Diagnostic> {
    let mut scope = SystemScope::new(system);
    sources.iter().map(|source| source.read(&mut scope)).collect()
}

impl PropertySource {
    /// With [`Clock::Time`], the caller checks the kind of the bounds against its kind of time.
    pub(super) fn parse<S: Scope>(
        &self,
        scope: &mut S,
        clock: Clock,
    ) -> Result<Parsed<S::Read>, Diagnostic> {
        let (property, per) = self.with_key(scope, clock)?;
        Ok(Parsed { property, per: per.map(|per| per.key) })
    }

    /// Refuses bounds and `per`.
    pub(super) fn read<S: Scope>(&self, scope: &mut S) -> Result<Property<S::Read>, Diagnostic> {
        let property = self.without_keys(scope)?;
        let cause = format!("monitor `{}` has bounds, which a `Logic` cannot hold", property.name);
        property
            .into_unbounded()
            .ok_or_else(|| Diagnostic::new(cause).with_help("read it as an `AnyProperty`"))
    }

    fn without_keys<S: Scope>(&self, scope: &mut S) -> Result<AnyProperty<S::Read>, Diagnostic> {
        let (property, per) = self.with_key(scope, Clock::Steps)?;
        per.map_or(Ok(property), |per| Err(per.refusal))
    }

    fn with_key<S: Scope>(
        &self,
        scope: &mut S,
        clock: Clock,
    ) -> Result<(AnyProperty<S::Read>, Option<Per>), Diagnostic> {
        let mut events = Events::new(scope);
        let (text, logic) = match self {
            PropertySource::File { name, text } => {
                return file::read(Passage::whole(name, text)?, events, clock);
            }
            PropertySource::RvBip { monitor, events: map } => {
                let monitor = Passage::whole(&monitor.name, &monitor.text)?;
                let property = rvbip::read(monitor, Passage::whole(&map.name, &map.text)?, events)?;
                return Ok((property.into(), None));
            }
            PropertySource::Invariant(text) => {
                let event = events.inline(Passage::whole("--invariant", text)?)?;
                (text, AnyLogic::Unbounded(Logic::invariant(event)))
            }
            PropertySource::Ltl(text) => {
                (text, formula::temporal(Passage::whole("--ltl", text)?, &mut events, clock)?)
            }
        };
        Ok((events.into_property(text.trim(), Observe::Every, logic), None))
    }
}
