//! Checks the error with which a log ends.

use super::timing::{LATE, global_time};
use crate::replay::Fault;
use crate::replay::branch::Branch;
use crate::replay::history::History;
use crate::replay::state::Replay;
use crate::replay::timing::resume_guards;
use rvmt_lang::trace::Ending;
use rvmt_lang::trace::log::time::{instant_of, print_interval};
use rvmt_lang::trace::log::{self, LoggedError};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::{Failure, FaultKind, ModelError};
use rvmt_spec::system::System;
use rvmt_spec::timed::{Interval, Prospect};

impl Replay<'_, '_, '_> {
    pub(super) fn error(&mut self, message: &str, kind: Option<LoggedError>) -> Result<(), Fault> {
        let invariant = log::broken_invariant(message);
        let (context, line) = (&self.context, self.line);
        let is_meant = |error: &ModelError| match (&error.fault.kind, invariant) {
            (FaultKind::BrokenInvariant(name), Some((named, component))) => {
                name == named
                    && context.system.owner_name(error.owner).rsplit('.').next() == Some(component)
            }
            (own, _) => kind.is_some_and(|it| it.kind() == *own),
        };
        let found = format!("the error \"{message}\"");
        let fails_so = |branch: &Branch| match &branch.history.model_error {
            // A step that could not be checked may fail in its own way.
            Some(_) if branch.doubt.is_some() || self.end == Some(Ending::Error) => Ok(()),
            Some(_) if branch.history.faults.iter().any(is_meant) => Ok(()),
            Some((_, error)) => {
                Err(Fault::new(line, context.describe(&Failure::Model(error.clone())), &found))
            }
            None => Err(Fault::new(line, format!("state #{}", branch.history.steps), &found)),
        };
        self.branches.sift(self.branches.all.iter().map(fails_so).collect())?;
        self.branches.all.iter_mut().for_each(|branch| branch.doubt = None);
        self.end = Some(Ending::Error);
        Ok(())
    }

    /// A line that names a violated constraint must be right about it.
    pub(super) fn check_violated(&self, violated: &[String], text: &str) -> Result<(), Fault> {
        if !text.starts_with("ROOT.") || violated.iter().any(|it| it == text) {
            return Ok(());
        }
        let alike = violated.iter().find(|it| it.split(' ').next() == text.split(' ').next());
        Err(Fault::new(
            self.line,
            alike.map_or("a constraint that is violated", String::as_str),
            text,
        ))
    }

    /// The engine draws the end of the actions from their guards alone, and only then looks at the
    /// deadlines. Gives the lines in which it may go on to name what was violated.
    pub(super) fn violate_timing(&mut self, message: &str) -> Result<Vec<String>, Fault> {
        let (context, at, state) =
            (&self.context, instant_of(message), format!("state #{} ", self.steps()));
        let allows = |Branch { history, .. }: &Branch| {
            let guards = resume_guards(history);
            let is_late = |&(instants, at): &(Interval, Time)| match guards.is_empty() {
                true => Some(at) == history.now(),
                false => guards.contains(at) && !instants.contains(at),
            };
            let late = self
                .resumption(history)
                .zip(at)
                .filter(|it| is_late(it) && message.contains(&state));
            let found = || format!("{LATE} at {}", global_time(at));
            let (_, at) =
                late.ok_or_else(|| Fault::of_time(self.line, state.trim_end(), found()))?;
            Ok(violated(context.system, history, at))
        };
        let lines = self.branches.sift(self.branches.all.iter().map(allows).collect())?;
        self.branches.all.iter_mut().for_each(|branch| branch.try_to_resume(context, &[]));
        self.end = Some(Ending::Error);
        Ok(lines.concat())
    }
}

/// Each constraint that does not let time pass to `at`, as the engine prints it.
fn violated(system: &System, history: &History, at: Time) -> Vec<String> {
    let mut lines = Vec::new();
    let (Some(outlook), Some(clocks)) = (history.outlook(system, &[]), &history.clocks) else {
        return lines;
    };
    for Prospect { enabled, own, .. } in &outlook.prospects {
        if own.deadline(outlook.now).is_some_and(|deadline| deadline < at) {
            let urgency = format!("{:?}", own.urgency).to_lowercase();
            for entry in [log::entry, log::entry_without_values] {
                let entry = entry(system, &history.settled, enabled);
                lines.push(format!("{entry} {} {urgency}", print_interval(own.interval)));
            }
        }
    }
    for (component, time) in system.components.iter().zip(&clocks.times) {
        let invariant = time.invariants.values().copied().fold(Interval::ALWAYS, Interval::and);
        let resume = time.resume.map_or(Interval::ALWAYS, |(interval, _)| interval);
        for (kind, interval) in [("invariant", invariant), ("resume", resume)] {
            if !interval.contains(at) {
                lines.push(format!("ROOT.{} {kind} {}", component.name, print_interval(interval)));
            }
        }
    }
    lines
}
