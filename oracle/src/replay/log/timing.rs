//! Time in a log: each state's instant, the chosen one, and the errors of actions that take time.

use super::listing::{Entry, Listing, shown};
use crate::replay::Fault;
use crate::replay::branch::Branch;
use crate::replay::history::History;
use crate::replay::state::Replay;
use crate::replay::timing::{resume_guards, resuming};
use rvmt_lang::trace::log;
use rvmt_lang::trace::log::time::{print_instant, print_interval};
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::system::System;
use rvmt_spec::timed::{Deadline, DeadlineCause, Interval, Outlook, Prospect};
use std::ops::Bound::{Excluded, Included};

const LATE: &str = "a violation of timing constraints";

/// The outlook of the official engines, which forget some deadlines.
pub(super) fn outlook(system: &System, history: &History) -> Option<Outlook> {
    let mut outlook = history.outlook(system, &[])?;
    let now = outlook.now;
    // Priorities take from an interaction what lies up to its deadline, and it counts if more is left.
    outlook.prospects.retain(|it| {
        !it.allowed.is_empty()
            || it.own.deadline(now).is_some_and(|at| it.own.interval.to != Included(at))
    });
    let sets = |it: &Prospect, deadline: &Deadline| {
        deadline.cause == DeadlineCause::Urgent(it.enabled.interaction.origin)
            && it.own.deadline(now) == Some(deadline.at)
    };
    outlook.deadlines.retain(|deadline| {
        matches!(deadline.cause, DeadlineCause::Invariant(_))
            || outlook.prospects.iter().any(|it| sets(it, deadline))
    });
    Some(outlook)
}

/// When the actions that take time may end, if there are any and nothing has failed.
fn resumption(system: &System, history: &History) -> Option<Interval> {
    resuming(history).next().filter(|_| history.model_error.is_none())?;
    Some(outlook(system, history)?.wait().and(resume_guards(history)))
}

/// The instant of a choice lies in the interval of its entry.
pub(super) fn check_instant(line: u64, chosen: Entry, at: Option<Time>) -> Result<(), Fault> {
    match chosen.1 {
        Some(instants) if !at.is_some_and(|at| instants.contains(at)) => {
            Err(Fault::of_time(line, format!("an instant of {}", shown(chosen)), global_time(at)))
        }
        _ => Ok(()),
    }
}

fn global_time(at: Option<Time>) -> String {
    at.map_or_else(
        || "no global time".to_owned(),
        |at| format!("global time {}", print_instant(at)),
    )
}

impl Replay<'_, '_, '_> {
    /// Takes the global time of a state: that of the last step, or that at which actions have ended.
    pub(super) fn arrive(&mut self, at: Option<Time>) -> Result<(), Fault> {
        let (system, line) = (self.context.system, self.line);
        let allows = |Branch { history, .. }: &Branch| {
            let expected = match resumption(system, history) {
                Some(it) if at.is_some_and(|at| it.contains(at)) => return Ok(at),
                Some(it) if it.is_empty() => LATE.to_owned(),
                Some(it) => {
                    format!("a global time in {}, when actions may end", print_interval(it))
                }
                None if history.model_error.is_some() || at == history.now() => return Ok(None),
                None => global_time(history.now()),
            };
            Err(Fault::of_time(line, expected, global_time(at)))
        };
        let instants = self.branches.sift(self.branches.all.iter().map(allows).collect())?;
        self.resume_at(instants);
        Ok(())
    }

    /// The multi-threaded engine does not say when actions ended. The latest instant that the listing
    /// allows leaves the fewest deadlines ahead of it.
    pub(super) fn arrive_before(&mut self, listing: &Listing) {
        let starts = listing.entries().iter().filter_map(|entry| match entry.instants?.from {
            Included(start) | Excluded(start) => Some(start),
            _ => None,
        });
        let start = starts.min();
        let instant = |branch: &Branch| {
            let instants =
                resumption(self.context.system, &branch.history).filter(|it| !it.is_empty())?;
            start.into_iter().chain(instants.last()).min().max(instants.first())
        };
        self.resume_at(self.branches.all.iter().map(instant).collect());
    }

    /// A log does not say when actions ended if an invariant was broken by then. Any such instant will do.
    pub(super) fn arrive_beyond(&mut self, invariant: &str) {
        let system = self.context.system;
        let instant = |Branch { history, .. }: &Branch| {
            let (instants, times) = (resumption(system, history)?, &history.clocks.as_ref()?.times);
            let mut ends = resuming(history).flat_map(|(component, _)| {
                let declared = &system.atom_timing(component).invariants;
                let named = times[component]
                    .invariants
                    .iter()
                    .filter(|it| declared[*it.0].name == invariant);
                named.filter_map(|(_, interval)| interval.last())
            });
            ends.find_map(|end| {
                instants.first().max(Some(end + Time(1))).filter(|&it| instants.contains(it))
            })
        };
        self.resume_at(self.branches.all.iter().map(instant).collect());
    }

    fn resume_at(&mut self, instants: Vec<Option<Time>>) {
        self.delivery.mark_time(instants[0].map(|at| TimeEvent::Resume(at, Vec::new())));
        for (branch, at) in self.branches.all.iter_mut().zip(instants) {
            at.inspect(|&at| branch.history.resume(self.context.system, at));
        }
    }

    /// The engine draws the end of the actions from their guards alone, and only then looks at the
    /// deadlines. Gives the lines in which it may go on to name what was violated.
    pub(super) fn violate_timing(&mut self, at: Option<Time>) -> Result<Vec<String>, Fault> {
        let (context, line) = (&self.context, self.line);
        let allows = |Branch { history, .. }: &Branch| {
            let guards = resume_guards(history);
            let is_late = |instants: Interval, at| match guards.is_empty() {
                true => Some(at) == history.now(),
                false => guards.contains(at) && !instants.contains(at),
            };
            match resumption(context.system, history).zip(at) {
                Some((instants, at)) if is_late(instants, at) => {
                    Ok(violated(context.system, history, at))
                }
                _ => Err(Fault::new(
                    line,
                    "no violation at that instant",
                    format!("{LATE} at {}", global_time(at)),
                )),
            }
        };
        let lines = self.branches.sift(self.branches.all.iter().map(allows).collect())?;
        self.branches.all.iter_mut().for_each(|branch| branch.try_to_resume(context, &[]));
        Ok(lines.concat())
    }
}

/// Each constraint that does not let time pass to `at`, as the engine prints it.
fn violated(system: &System, history: &History, at: Time) -> Vec<String> {
    let mut lines = Vec::new();
    let Some(outlook) = history.outlook(system, &[]) else { return lines };
    for Prospect { enabled, own, .. } in &outlook.prospects {
        if own.deadline(outlook.now).is_some_and(|deadline| deadline < at) {
            let urgency = format!("{:?}", own.urgency).to_lowercase();
            for entry in [log::entry, log::entry_without_values] {
                let entry = entry(system, &history.settled, enabled);
                lines.push(format!("{entry} {} {urgency}", print_interval(own.interval)));
            }
        }
    }
    for (component, time) in
        history.clocks.iter().flat_map(|clocks| with_ids::<ComponentId, _>(&clocks.times))
    {
        let invariant = time.invariants.values().copied().fold(Interval::ALWAYS, Interval::and);
        let resume = time.resume.map_or(Interval::ALWAYS, |(interval, _)| interval);
        for (kind, interval) in [("invariant", invariant), ("resume", resume)] {
            let name = &system.components[component].name;
            lines.extend(
                (!interval.contains(at))
                    .then(|| format!("ROOT.{name} {kind} {}", print_interval(interval))),
            );
        }
    }
    lines
}
