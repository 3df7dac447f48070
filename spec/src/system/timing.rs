//! A system together with what timed BIP adds to its model.

use super::System;
use crate::id::{ComponentId, Id, VarId};
use crate::model::{AtomTiming, AtomType, Timing, Type, Variable};
use std::sync::LazyLock;

/// The name of the variable behind [`System::time`]. No model can spell it.
const TIME: &str = "@time";

static NONE: LazyLock<AtomTiming> = LazyLock::new(AtomTiming::default);

impl AtomType {
    /// Its variables without the one behind [`System::time`], which is last.
    pub fn declared_variables(&self) -> &[Variable] {
        match self.variables.split_last() {
            Some((last, declared)) if last.name == TIME => declared,
            _ => &self.variables,
        }
    }
}

impl System {
    /// The same system with clocks, urgency and invariants. If it is then timed, the type of its
    /// first timed component gains the variable behind [`System::time`].
    #[must_use]
    pub fn with_timing(mut self, timing: Timing) -> System {
        self.timing = timing;
        if let (Some(first), None) = (self.first_timed(), self.time()) {
            let time = Variable { name: TIME.into(), ty: Type::Float, exported: false };
            self.model.atom_types[self.components[first].atom_type].variables.push(time);
        }
        self
    }

    /// The additions to the type of a component.
    pub fn atom_timing(&self, component: ComponentId) -> &AtomTiming {
        self.timing.get(&self.components[component].atom_type).unwrap_or(&NONE)
    }

    /// Whether its meaning is that of [`timed`](crate::timed).
    pub fn is_timed(&self) -> bool {
        self.first_timed().is_some()
    }

    /// The variable as which a property reads the time of a timed system, in seconds.
    /// No step reads or assigns it.
    pub fn time(&self) -> Option<(ComponentId, VarId)> {
        let first = self.first_timed()?;
        let variables = &self.atom_type(first).variables;
        Some((first, VarId::new(variables.iter().position(|it| it.name == TIME)?)))
    }

    fn first_timed(&self) -> Option<ComponentId> {
        let mut components = self.component_ids().take_while(|_| !self.timing.is_empty());
        components.find(|&component| self.atom_timing(component).is_timed())
    }
}
