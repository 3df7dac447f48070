//! The result of one case.

use super::coverage::Marks;
use super::settings::Choice;
use super::{Case, Difference, Observation};
use rvmt_lang::property::print_span;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;

/// How one case went.
pub(super) enum Tested {
    Passed(Marks),
    /// Its trace has no fault, but lacks something that is needed to check all of it.
    Undecided,
    Failed(Box<Failed>),
}

/// A case that failed, with what is needed to repeat it.
#[derive(Clone)]
pub(super) struct Failed {
    pub case: Case,
    pub difference: Difference,
    pub run: FailedRun,
}

#[derive(Clone)]
pub(super) enum FailedRun {
    /// The events up to the difference.
    Events(Vec<Observation>),
    /// What a foreign engine wrote, and the steps in it up to the difference.
    Output(Vec<u8>, u64),
}

impl Failed {
    /// A failure that left no events.
    pub fn bare(case: &Case, difference: Difference) -> Box<Failed> {
        let run = FailedRun::Events(Vec::new());
        Box::new(Failed { case: case.clone(), difference, run })
    }

    /// What is wrong, and the choices that led there.
    pub fn explained(&self) -> String {
        let choices = self.case.settings.schedule.iter().flatten().take(self.entries());
        let choices = choices.map(|choice| match choice {
            Choice::Start(origin, _) => origin.clone(),
            Choice::Finish(component) => format!("beta({component})"),
            Choice::Resume => "resume".into(),
            Choice::Delay(delay) => format!("+{}", print_span(Time((*delay).into()))),
        });
        match choices.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => self.difference.message.clone(),
            choices => format!("{}, after {choices}", self.difference.message),
        }
    }

    /// About as many choices lead to the difference: a start or a resumption in time is two.
    fn entries(&self) -> usize {
        let FailedRun::Events(entries) = &self.run else { return 0 };
        entries.len()
            + entries
                .iter()
                .filter(|it| matches!(it, Observation::Time(TimeEvent::Resume(..))))
                .count()
    }

    pub fn events(&self) -> u64 {
        match &self.run {
            FailedRun::Events(entries) => {
                entries.iter().filter_map(Observation::event).count() as u64
            }
            FailedRun::Output(_, steps) => *steps,
        }
    }
}
