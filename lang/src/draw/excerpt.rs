//! The part of a run that a picture shows.

use crate::trace::Mark;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::model::Marking;
use rvmt_spec::monitor::{Standing, Time};
use rvmt_spec::record::TimeEvent;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The most steps in one SVG picture.
pub const MAX_SVG_STEPS: u64 = 2000;

/// How many steps a picture shows unasked, and how many of them come after the one of interest.
const USUAL_STEPS: u64 = 16;
const STEPS_AFTER_FOCUS: u64 = 3;

/// The steps to show of a run of this length: those around `focus`, or else the first.
/// An end that the user chose stays.
pub fn default_range(
    steps: u64,
    focus: Option<u64>,
    (from, to): (Option<u64>, Option<u64>),
) -> RangeInclusive<u64> {
    let wanted = match (from, focus) {
        (Some(from), _) => from.saturating_add(USUAL_STEPS - 1),
        (None, Some(focus)) => (focus + STEPS_AFTER_FOCUS).max(USUAL_STEPS),
        (None, None) => USUAL_STEPS,
    };
    let last = to.unwrap_or(wanted).min(steps);
    from.unwrap_or(last.saturating_sub(USUAL_STEPS - 1)).max(1)..=last
}

/// What a picture shows.
pub(super) enum Item {
    /// With its instant, if it starts a step of a timed system.
    Mark(Mark, Option<Time>),
    Resume(Time),
    TimeLock(Time),
}

/// Collects the marks of a range of steps, and how things stand when it begins.
pub struct Excerpt {
    pub(super) range: RangeInclusive<u64>,
    pub(super) items: Vec<Item>,
    /// The step and the port of each component that is busy at the beginning.
    pub(super) busy: FxHashMap<ComponentId, (u64, PortId)>,
    /// The places of those that have moved before it.
    pub(super) places: FxHashMap<ComponentId, Marking>,
    /// The last step that is known at the beginning, and the verdicts there.
    pub(super) known: Option<(u64, Arc<[Standing]>)>,
    /// The step of each component that is busy now.
    running: FxHashMap<ComponentId, u64>,
    /// The last step that has started, and the instant of the next.
    started: u64,
    next: Option<Time>,
}

impl Excerpt {
    /// An excerpt that has seen nothing yet.
    pub fn new(range: RangeInclusive<u64>) -> Excerpt {
        let (items, busy, places, known, running) = Default::default();
        Excerpt { range, items, busy, places, known, running, started: 0, next: None }
    }

    /// Takes the next event of a timed run's time.
    pub fn add_time(&mut self, event: &TimeEvent) {
        match *event {
            TimeEvent::Start(time) => self.next = Some(time),
            TimeEvent::Resume(time, _) => self.add_after_step(Item::Resume(time)),
            _ => {}
        }
    }

    /// Takes the time-lock in which the run ends.
    pub fn add_time_lock(&mut self, time: Time) {
        self.add_after_step(Item::TimeLock(time));
    }

    fn add_after_step(&mut self, item: Item) {
        if self.started.max(1) >= *self.range.start() && self.started <= *self.range.end() {
            self.items.push(item);
        }
    }

    /// Takes the next mark of the run. A step in the range is followed to its end.
    pub fn add(&mut self, mark: Mark) {
        let step = match &mark {
            Mark::Fire { step, ports, .. } => {
                self.running.extend(ports.iter().map(|&(component, _)| (component, *step)));
                self.started = *step;
                *step
            }
            Mark::Done { component, .. } => self.running.remove(component).unwrap_or(u64::MAX),
            Mark::Known { step, .. } => *step,
        };
        let time = self.next.take_if(|_| matches!(mark, Mark::Fire { .. }));
        if step > *self.range.end() {
            return;
        }
        match mark {
            mark if step >= *self.range.start() || !self.items.is_empty() => {
                self.items.push(Item::Mark(mark, time))
            }
            Mark::Fire { ports, .. } => {
                self.busy
                    .extend(ports.into_iter().map(|(component, port)| (component, (step, port))));
            }
            Mark::Done { component, at, .. } => {
                self.busy.remove(&component);
                self.places.insert(component, at.unwrap_or_default());
            }
            Mark::Known { standings, .. } => self.known = Some((step, standings)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_holds_the_step_of_interest() {
        assert_eq!(default_range(9, Some(9), (None, None)), 1..=9);
        assert_eq!(default_range(1000, None, (None, None)), 1..=16);
        assert_eq!(default_range(1000, Some(500), (None, None)), 488..=503);
        assert_eq!(default_range(1000, Some(500), (Some(990), None)), 990..=1000);
        assert_eq!(default_range(1000, Some(500), (None, Some(100))), 85..=100);
    }
}
