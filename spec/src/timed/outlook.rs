//! What can happen next in a global state: which interactions, when, and how far time may pass.

use super::connector::Scene;
use super::{Constraint, GlobalState, Interval};
use crate::id::{ComponentId, with_ids};
use crate::model::Position;
use crate::monitor::Time;
use crate::semantics::{self, Answer, Enabled, Move, Offer, Origin};
use crate::system::System;
use std::cmp::Reverse;
use std::ops::Bound::{Excluded, Included, Unbounded};

/// The enabled interactions of a state, and all that bounds time there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outlook {
    pub now: Time,
    /// Without those that maximal progress rules out for want of a port that adds no constraint.
    pub prospects: Vec<Prospect>,
    pub deadlines: Vec<Deadline>,
    /// Whether an action has yet to end. Nothing fires before that.
    pub is_resuming: bool,
}

/// An interaction that is enabled now or later.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prospect {
    pub enabled: Enabled,
    /// That of its ports together. It sets the deadline, whatever lies above the interaction.
    pub own: Constraint,
    /// What priorities leave of its interval.
    pub allowed: Interval,
}

/// An instant beyond which time cannot pass, and why.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Deadline {
    pub at: Time,
    /// Whether time stops just before it, as under `x < 5`.
    pub is_open: bool,
    pub cause: DeadlineCause,
    /// The one with the invariant, or the first of the most urgent participants.
    pub component: ComponentId,
    /// That of its invariant or its transition.
    pub position: Position,
}

/// What sets a deadline.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeadlineCause {
    /// With its name.
    Invariant(String),
    Urgent(Origin),
    /// The upper bound of a `resume`. Only a run in real time can miss it.
    Resume,
}

impl Outlook {
    pub(super) fn of(system: &System, state: &GlobalState, answers: &[Answer]) -> Outlook {
        let untimed = semantics::Scene { system, state: &state.untimed, answers };
        let scene = Scene { system, state, untimed };
        let origins = semantics::global::origins(system).into_iter();
        let prospects: Vec<_> = origins.flat_map(|origin| prospects(scene, origin)).collect();
        let urgent = prospects.iter().filter_map(|prospect| of_urgency(scene, prospect));
        Outlook {
            now: state.now,
            deadlines: of_invariants(scene).into_iter().chain(urgent).collect(),
            is_resuming: state.times.iter().any(|time| time.resume.is_some()),
            prospects,
        }
    }

    /// The instants to which time may pass.
    pub fn wait(&self) -> Interval {
        self.deadlines.iter().map(Deadline::wait).fold(Interval::since(self.now), Interval::and)
    }

    /// The interactions that may fire next, each with its instants. With none, and nothing to resume,
    /// the state is a time-lock if there is a deadline, and else a deadlock.
    pub fn choices(&self) -> Vec<(&Enabled, Interval)> {
        let wait = if self.is_resuming { Interval::NEVER } else { self.wait() };
        let cut = self.prospects.iter().map(|it| (&it.enabled, it.allowed.and(wait)));
        cut.filter(|(_, instants)| !instants.is_empty()).collect()
    }

    /// The deadlines at which time stops.
    pub fn first_deadlines(&self) -> Vec<&Deadline> {
        let end = self.wait().to;
        self.deadlines.iter().filter(|deadline| deadline.wait().to == end).collect()
    }
}

impl Deadline {
    /// A deadline that time may reach.
    pub fn new(at: Time, cause: DeadlineCause, component: ComponentId, position: Position) -> Self {
        Deadline { at, is_open: false, cause, component, position }
    }

    /// The instants that it allows.
    pub fn wait(&self) -> Interval {
        Interval::up_to(if self.is_open { Excluded(self.at) } else { Included(self.at) })
    }
}

fn prospects(scene: Scene, origin: Origin) -> Vec<Prospect> {
    let prospect = |offer, own, kept: Constraint| Prospect {
        enabled: Enabled::new(origin, offer),
        own,
        allowed: kept.interval,
    };
    match origin {
        Origin::Port(component, port) => {
            let offers = scene.atom_offers(component, &[port]).into_iter();
            offers.map(|(offer, own)| prospect(offer, own, own)).collect()
        }
        Origin::Connector(connector) => {
            let kept = scene.after_priorities(connector).into_iter();
            kept.map(|(joint, [own, kept])| prospect(Offer::Connector(joint), own, kept)).collect()
        }
    }
}

fn of_urgency(scene: Scene, prospect: &Prospect) -> Option<Deadline> {
    let (at, interaction) =
        (prospect.own.deadline(scene.state.now)?, &prospect.enabled.interaction);
    let urgency = |it: &&Move| scene.state.times[it.component].offers[&it.transition].urgency;
    let &Move { component, transition } =
        interaction.moves.iter().min_by_key(|step| Reverse(urgency(step)))?;
    let site = scene.system.atom_type(component).transitions[transition].site;
    Some(Deadline::new(at, DeadlineCause::Urgent(interaction.origin), component, site.0))
}

/// Those of a component count once it has resumed.
fn of_invariants(scene: Scene) -> Vec<Deadline> {
    let mut deadlines = Vec::new();
    for (component, time) in with_ids(&scene.state.times).filter(|(_, it)| it.resume.is_none()) {
        for (&position, interval) in &time.invariants {
            let (at, is_open) = match interval.to {
                Included(at) => (at, false),
                Excluded(at) => (at, true),
                Unbounded => continue,
            };
            let invariant = &scene.system.atom_timing(component).invariants[position];
            let cause = DeadlineCause::Invariant(invariant.name.clone());
            deadlines.push(Deadline { at, is_open, cause, component, position: invariant.site.0 });
        }
    }
    deadlines
}
