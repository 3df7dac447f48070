//! What makes a system timed, for the tools that know no time and so refuse it.

use rvmt_spec::model::{Position, Site, Urgency};
use rvmt_spec::system::System;

/// A clock, an urgent transition or a `resume` in the type of a component.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("atom type `{atom_type}` has {construct}")]
#[non_exhaustive]
pub struct TimedPart {
    pub atom_type: String,
    /// As in "the clock `x`".
    pub construct: String,
    pub position: Position,
}

impl TimedPart {
    /// The first one, if the system is timed.
    pub fn first(system: &System) -> Option<TimedPart> {
        let (component, _) = system.time()?;
        let (atom, timing) = (system.atom_type(component), system.atom_timing(component));
        let part = |construct: String, Site(position)| TimedPart {
            atom_type: atom.name.clone(),
            construct,
            position,
        };
        if let Some(clock) = timing.clocks.first() {
            let name = &atom.variables[clock.variable].name;
            return Some(part(format!("the clock `{name}`"), clock.site));
        }
        let resumes = timing.transitions.values().flat_map(|it| &it.resume);
        if let Some(resume) = timing.initial_resume.iter().chain(resumes).next() {
            return Some(part("a `resume`".into(), resume.site));
        }
        let (&id, added) = timing.transitions.iter().find(|(_, it)| it.urgency != Urgency::Lazy)?;
        let urgency = if added.urgency == Urgency::Eager { "an `eager`" } else { "a `delayable`" };
        Some(part(format!("{urgency} transition"), atom.transitions[id].site))
    }
}
