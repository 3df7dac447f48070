//! The explanation of a violation: what the property reads, and the last steps that led there.

mod of_records;
mod of_run;
mod of_state;

pub use of_records::{Finding, Record};
pub use of_state::{Participant, Step};

use crate::Nanoseconds;
use itertools::Itertools;
use rvmt_lang::property::{observable_name, print_span, print_value};
use rvmt_spec::id::{ComponentId, VarId, with_ids};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Observable;
use rvmt_spec::system::System;
use serde::Serialize;
use std::fmt;

/// The most participants of one step, and the most values, that the text shows.
const SHOWN_CHANGES: usize = 6;
const SHOWN_VALUES: usize = 40;

/// How a property came to be `false`. It prints as a few lines of text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The property's name.
    pub monitor: String,
    /// The step after which it is false.
    pub step: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<Nanoseconds>,
    /// The interaction of that step. Step 0 has none.
    pub interaction: Option<String>,
    values: Vec<Reading>,
    recent: Steps,
}

/// The last steps of a run, in words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Steps(Vec<Recent>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
struct Reading {
    name: String,
    value: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
struct Recent {
    step: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<Nanoseconds>,
    interaction: String,
    /// One for each participant that changed, those that the property reads first.
    changes: Vec<String>,
}

impl Explanation {
    /// How many steps it goes back, if the run does.
    pub const STEPS: usize = 10;

    fn new(system: &System, monitor: &str, readings: Vec<Reading>, recent: Steps) -> Explanation {
        let start = system.is_timed().then(Nanoseconds::default);
        Explanation {
            monitor: monitor.to_owned(),
            step: recent.0.last().map_or(0, |last| last.step),
            time: recent.0.last().map_or(start, |last| last.time),
            interaction: recent.0.last().map(|last| last.interaction.clone()),
            values: readings.into_iter().unique().collect(),
            recent,
        }
    }
}

impl Steps {
    pub(crate) fn lines(&self) -> Vec<String> {
        let digits = self.0.last().map_or(0, |last| last.step.to_string().len());
        let width = self.0.iter().map(|it| it.interaction.len()).max().unwrap_or(0).min(40);
        let at =
            |it: &Recent| it.time.map_or(String::new(), |it| format!(" at {}", print_span(it.0)));
        let room = self.0.iter().map(|it| at(it).len()).max().unwrap_or(0);
        let line = |recent: &Recent| {
            let (Recent { step, interaction, changes, .. }, at) = (recent, at(recent));
            let changes = some_of(changes, SHOWN_CHANGES, "; ");
            let line = format!("  step {step:>digits$}{at:room$}  {interaction:width$}  {changes}");
            line.trim_end().to_owned()
        };
        self.0.iter().map(line).collect()
    }
}

impl Reading {
    /// What a property reads, by its `value`. A test of a place shows as all that is known of `at`.
    fn of(
        system: &System,
        observable: Observable,
        value: &dyn Fn(Observable) -> Value,
        at: &dyn Fn(ComponentId) -> String,
    ) -> Reading {
        let path = |component: ComponentId, part: &str| {
            format!("{}.{part}", system.components[component].name)
        };
        let (name, value) = match observable {
            Observable::Variable(..) | Observable::Fired(_) => (
                observable_name(observable, system),
                print_value(observable, &value(observable), system),
            ),
            Observable::At(component, _) => (path(component, "loc"), at(component)),
            Observable::LastPort(component, _) => {
                let is_last =
                    |port| value(Observable::LastPort(component, port)) == Value::Bool(true);
                let last =
                    with_ids(&system.atom_type(component).ports).find(|(id, _)| is_last(*id));
                (
                    path(component, "port"),
                    last.map_or("(another, or none yet)", |(_, port)| &port.name).to_owned(),
                )
            }
        };
        Reading { name, value }
    }
}

/// `x 2 -> 3`
fn assignment(
    system: &System,
    (component, variable): (ComponentId, VarId),
    values: [&Value; 2],
) -> String {
    let [before, after] =
        values.map(|it| print_value(Observable::Variable(component, variable), it, system));
    format!("{} {before} -> {after}", system.atom_type(component).variables[variable].name)
}

/// `done`, or `[left, right]` for a marking that is not one place.
pub fn places(system: &System, component: ComponentId, marking: &Marking) -> String {
    let names = marking.iter().map(|&place| &system.atom_type(component).places[place]).join(", ");
    if marking.len() == 1 { names } else { format!("[{names}]") }
}

/// The first `most` items, and the number of the others.
pub fn some_of(items: &[String], most: usize, separator: &str) -> String {
    let shown = items.iter().take(most).join(separator);
    match items.len().saturating_sub(most) {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} is violated at step {}, ", self.monitor, self.step)?;
        match &self.interaction {
            Some(interaction) => write!(out, "by {interaction}")?,
            None => write!(out, "in the initial state")?,
        }
        if let (Some(Nanoseconds(time)), Some(_)) = (self.time, &self.interaction) {
            write!(out, " at {}", print_span(time))?;
        }
        let values = self.values.iter().map(|it| format!("{} = {}", it.name, it.value));
        if !self.values.is_empty() {
            write!(out, "\n  it reads: {}", some_of(&values.collect_vec(), SHOWN_VALUES, ", "))?;
        }
        self.recent.lines().iter().try_for_each(|line| write!(out, "\n{line}"))
    }
}
