//! Shrinks a failing case: its model, its properties and its schedule together.
//!
//! Each pass tries its edits one by one, and keeps those after which the case fails in the same way.
//! An edit need not be well-typed: the edited case is printed and read back, and dropped if refused.

mod code;
mod lists;
mod model;
mod picker;
mod property;
mod structure;

use super::DifferenceKind;
use super::case::{Case, print_property};
use super::process::Limits;
use super::settings::{Drive, Settings};
use super::subject::Subject;
use super::tested::{Failed, Tested};
use crate::generate::{Feature, Features};
use model::Preserved;
use picker::Picker;
use rvmt_spec::model::Model;
use rvmt_spec::semantics::{Origin, global};
use rvmt_spec::system::System;

/// An edit often upsets the schedule, so this many fresh ones are tried as well.
const FRESH_SCHEDULES: u64 = 6;

/// How often a case on real threads is run before it counts as passing.
const THREADED_TRIES: u32 = 10;

/// On which runs an edited case may fail. Shrinking ends, since only a smaller model or property
/// can make the run longer.
#[derive(Clone, Copy)]
enum Schedule {
    Any,
    NoLonger,
}

struct Shrinker<'a> {
    subject: &'a Subject,
    features: Features,
    limits: &'a Limits,
    /// Told of each smaller failure, in case a later run never returns.
    on_progress: &'a dyn Fn(&Failed),
    best: Failed,
    has_improved: bool,
}

pub(super) fn shrink(
    subject: &Subject,
    features: Features,
    failed: Failed,
    limits: &Limits,
    on_progress: &dyn Fn(&Failed),
) {
    let mut shrinker =
        Shrinker { subject, features, limits, on_progress, best: failed, has_improved: true };
    shrinker.take_over_scheduling();
    while std::mem::take(&mut shrinker.has_improved) {
        shrinker.round();
    }
}

impl Shrinker<'_> {
    /// Tries to get the failure under the tester's own scheduler, where it repeats exactly.
    fn take_over_scheduling(&mut self) {
        let case = &self.best.case;
        if !self.subject.is_foreign() && case.settings.drive != Drive::Scheduled {
            let settings =
                Settings { drive: Drive::Scheduled, threads: 1, ..case.settings.clone() };
            self.attempt(&case.with_settings(settings), 50);
        }
    }

    fn round(&mut self) {
        let preserved = Preserved {
            initial_values: !self.features.contains(Feature::Lenient),
            statements: self.best.difference.kind == DifferenceKind::ExternalCall,
        };
        self.pass(Schedule::Any, |case, picker| {
            let mut properties = case.properties.clone();
            property::simplify_properties(&mut properties, picker);
            let monitors = properties.iter().map(|it| print_property(it, case.system())).collect();
            Case::new(case.loaded.clone(), monitors, case.settings.clone()).ok()
        });
        self.model_pass(|model, picker| {
            structure::drop_parts(model, picker);
            model::sweep(model);
        });
        self.settings_pass();
        self.model_pass(structure::drop_parts);
        self.model_pass(|model, picker| {
            if picker.here() {
                model::sweep(model);
            }
        });
        self.model_pass(|model, picker| model::simplify_types(model, preserved, picker));
        self.model_pass(model::drop_declarations);
        self.look_for_shorter_schedule();
    }

    fn model_pass(&mut self, edit: impl Fn(&mut Model, &mut Picker)) {
        let may_fire_alone = self.features.contains(Feature::Unexported);
        self.pass(Schedule::Any, |case, picker| {
            let mut model = case.system().model.clone();
            edit(&mut model, picker);
            let is_new = picker.has_picked() && model != case.system().model;
            let (monitors, settings) = (case.monitors.clone(), case.settings.clone());
            let edited = is_new.then(|| Case::of_model(&model, monitors, settings))?.ok()?;
            let is_other = edited.system().model != case.system().model;
            let is_allowed = may_fire_alone || !has_port_that_fires_alone(edited.system());
            (is_other && is_allowed && !edited.system().components.is_empty()).then_some(edited)
        });
    }

    fn settings_pass(&mut self) {
        let is_foreign = self.subject.is_foreign();
        self.pass(Schedule::NoLonger, |case, picker| {
            let mut settings = case.settings.clone();
            let steps = settings.steps;
            for fewer in [1, steps / 2, steps.saturating_sub(1)] {
                picker.reset(&mut settings.steps, fewer.max(1).min(steps));
                if picker.has_picked() {
                    return Some(case.with_settings(settings));
                }
            }
            if !is_foreign {
                settings.schedule.iter_mut().for_each(|schedule| picker.drop_some(schedule));
                picker.drop_some(&mut settings.observed);
                let plain = Settings::plain(0, 0);
                picker.reset(&mut settings.window, plain.window);
                picker.reset(&mut settings.snapshot, plain.snapshot);
                picker.reset(&mut settings.keep_going, plain.keep_going);
            }
            Some(case.with_settings(settings))
        });
    }

    /// Another seed may get to the failure sooner than any part of this run does.
    fn look_for_shorter_schedule(&mut self) {
        for seed in 0..if self.subject.is_foreign() { 4 } else { 40 } {
            let settings = Settings { seed, schedule: None, ..self.best.case.settings.clone() };
            self.keep_if_below(&self.best.case.with_settings(settings), self.best.events());
        }
    }

    fn keep_if_below(&mut self, case: &Case, events: u64) -> bool {
        let failed = self.run(case).filter(|failed| failed.events() < events);
        failed.map(|failed| self.keep(failed)).is_some()
    }

    /// Tries each edit, and stays at the same position after one that is kept.
    fn pass(&mut self, schedule: Schedule, edit: impl Fn(&Case, &mut Picker) -> Option<Case>) {
        let mut position = 0;
        while !self.limits.is_cancelled() {
            let mut picker = Picker::nth(position);
            let edited = edit(&self.best.case, &mut picker);
            if !picker.has_picked() {
                return;
            }
            let is_kept = edited.is_some_and(|case| match schedule {
                Schedule::Any => self.attempt(&case, FRESH_SCHEDULES),
                Schedule::NoLonger => self.keep_if_below(&case, self.best.events() + 1),
            });
            position += usize::from(!is_kept);
        }
    }

    /// Keeps the case if it fails as it is, or with one of some fresh schedules.
    fn attempt(&mut self, case: &Case, fresh: u64) -> bool {
        let fresh = if self.subject.is_foreign() { fresh.min(1) } else { fresh };
        let reseeded = (0..fresh).map(|seed| {
            case.with_settings(Settings { seed, schedule: None, ..case.settings.clone() })
        });
        let failed = std::iter::once(case.clone()).chain(reseeded).find_map(|case| self.run(&case));
        failed.map(|failed| self.keep(failed)).is_some()
    }

    fn run(&self, case: &Case) -> Option<Failed> {
        let is_exact = self.subject.is_foreign() || case.settings.repeats_exactly();
        let mut tries = (0..if is_exact { 1 } else { THREADED_TRIES })
            .take_while(|_| !self.limits.is_cancelled());
        let may_fail =
            self.features.contains(Feature::Errors) || self.features.contains(Feature::Extremes);
        let is_alike = |failed: &Failed| {
            failed.difference.kind == self.best.difference.kind
                && (may_fail || !failed.has_model_error)
        };
        tries.find_map(|_| match self.subject.test(case, self.limits) {
            Ok(Tested::Failed(failed)) if is_alike(&failed) => Some(*failed),
            _ => None,
        })
    }

    fn keep(&mut self, failed: Failed) {
        (self.on_progress)(&failed);
        (self.best, self.has_improved) = (failed, true);
    }
}

/// Dropping an export leaves such a port, which would take a narrowed model out of its language.
fn has_port_that_fires_alone(system: &System) -> bool {
    global::origins(system).into_iter().any(|origin| match origin {
        Origin::Port(component, port) => {
            system.atom_type(component).transitions.iter().any(|it| it.port == Some(port))
        }
        Origin::Connector(_) => false,
    })
}
