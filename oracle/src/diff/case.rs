//! One test case: a system, its properties, and how to run them.

use super::cases::Drawn;
use super::difference::{Difference, DifferenceKind};
use super::settings::Settings;
use crate::generate::{PACKAGE, ROOT, Sample};
use itertools::Itertools;
use rvmt_lang::bip::{self, Loaded};
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::{Diagnostic, SourceFile};
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::Type;
use rvmt_spec::monitor::{AnyProperty, Observable, Property};
use rvmt_spec::system::System;
use std::collections::BTreeSet;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// A system with properties and settings. `{:?}` gives their text.
#[derive(Clone)]
pub struct Case {
    pub(super) loaded: Arc<Loaded>,
    pub(super) monitors: Vec<PropertySource>,
    pub(super) properties: Vec<AnyProperty>,
    unbounded: Vec<Property>,
    pub(super) settings: Settings,
}

impl Case {
    /// The model and the monitors are printed and read back, which has to give the same.
    pub(super) fn of(Drawn { sample, settings }: Drawn) -> Result<Case, (Difference, String)> {
        let Sample { system, any_properties, .. } = sample;
        let unread = |cause: String| {
            (Difference::new(DifferenceKind::RoundTrip, cause), bip::print_system(&system))
        };
        let monitors = any_properties.iter().map(|it| PropertySource::File {
            name: format!("{}.toml", it.name),
            text: property::print(it, &system),
        });
        let file = SourceFile::new(format!("{PACKAGE}.bip"), bip::print_system(&system));
        let case = bip::load_sources_with(file.into(), Some(ROOT), system.arithmetic)
            .and_then(|loaded| Case::new(Arc::new(loaded), monitors.collect(), settings))
            .map_err(|diagnostic| unread(diagnostic.to_string()))?;
        if system != *case.system() {
            return Err(unread(mismatch(&system, case.system())));
        }
        if any_properties != case.properties {
            return Err(unread(mismatch(&any_properties, &case.properties)));
        }
        Ok(case)
    }

    pub(super) fn new(
        loaded: Arc<Loaded>,
        monitors: Vec<PropertySource>,
        settings: Settings,
    ) -> Result<Case, Diagnostic> {
        let properties = property::compile_any(&monitors, &loaded.system)?;
        let unbounded = properties.iter().cloned().map_while(AnyProperty::into_unbounded).collect();
        Ok(Case { loaded, monitors, properties, unbounded, settings })
    }

    pub(super) fn with_settings(&self, settings: Settings) -> Case {
        Case { settings, ..self.clone() }
    }

    /// The system to run.
    pub fn system(&self) -> &System {
        &self.loaded.system
    }

    /// The properties to monitor.
    pub fn any_properties(&self) -> &[AnyProperty] {
        &self.properties
    }

    /// The same, for an [`Implementation`](super::Implementation) whose features have no bounds.
    pub fn properties(&self) -> &[Property] {
        &self.unbounded
    }

    /// The text of the model.
    pub fn text(&self) -> &str {
        &self.loaded.sources.files()[0].text
    }

    /// The most interactions to start.
    pub fn steps(&self) -> u64 {
        self.settings.steps
    }

    /// The most steps that may have started without their state being delivered.
    pub fn window(&self) -> u64 {
        if self.settings.snapshot { 1 } else { self.settings.window as u64 }
    }

    pub(super) fn observed_whole(&self) -> Vec<ComponentId> {
        let is_named =
            |id: &ComponentId| self.settings.observed.contains(&self.system().components[*id].name);
        self.system().component_ids().filter(is_named).collect()
    }

    /// The components for which the delivery of a state has to wait.
    pub fn instrumented(&self) -> BTreeSet<ComponentId> {
        let mut instrumented = BTreeSet::from_iter(self.observed_whole());
        let reads = self.reads().into_iter().filter(|&read| Some(read) != self.time());
        instrumented.extend(reads.filter_map(|read| read.component()));
        instrumented
    }

    /// What a delivered state has to show, in the order in which it lists the values.
    pub fn observables(&self) -> Vec<Observable> {
        let mut all = self.reads();
        for component in self.observed_whole() {
            let atom = self.system().atom_type(component);
            let native =
                with_ids(&atom.variables).filter(|(_, v)| !matches!(v.ty, Type::Extern(_)));
            all.extend(native.map(|(variable, _)| Observable::Variable(component, variable)));
            all.extend(with_ids(&atom.places).map(|(place, _)| Observable::At(component, place)));
            all.extend(
                with_ids(&atom.ports).map(|(port, _)| Observable::LastPort(component, port)),
            );
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    fn time(&self) -> Option<Observable> {
        self.system().time().map(|(component, variable)| Observable::Variable(component, variable))
    }

    /// Whether it is the time or a clock, and so changes without being set.
    pub(super) fn runs_with_time(&self, read: Observable) -> bool {
        let Observable::Variable(component, variable) = read else { return false };
        let clocks = &self.system().atom_timing(component).clocks;
        Some(read) == self.time() || clocks.iter().any(|clock| clock.variable == variable)
    }

    /// What the properties read, with repeats.
    fn reads(&self) -> Vec<Observable> {
        let mut reads = Vec::new();
        self.properties.iter().for_each(|property| reads.extend(property.reads()));
        reads
    }
}

impl Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{}", self.text())?;
        for property in &self.properties {
            write!(out, "\n{}", property::print(property, self.system()))?;
        }
        let settings = serde_json::to_string(&self.settings).map_err(|_| fmt::Error)?;
        write!(out, "\n{:?} arithmetic, {settings}", self.system().arithmetic)
    }
}

/// Where what was read back departs from what was printed.
fn mismatch(printed: &dyn Debug, read: &dyn Debug) -> String {
    let [printed, read] = [printed, read].map(|value| {
        let text = format!("{value:#?}");
        let is_position = |line: &&str| line.starts_with("line:") || line.starts_with("column:");
        text.lines().map(str::trim).filter(|line| !is_position(line)).map(String::from).collect()
    });
    let same = std::iter::zip(&printed, &read).take_while(|(a, b)| a == b).count();
    let around = |lines: &Vec<String>| lines.iter().skip(same.saturating_sub(6)).take(12).join("");
    format!("`{}` is read back as `{}`", around(&printed), around(&read))
}
