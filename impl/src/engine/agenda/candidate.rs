//! The interactions among which the agenda draws, and what has to be checked of each.

use super::above::Above;
use super::mask::{Mask, Position};
use crate::code::Address;
use crate::program::{ClauseCode, ConnectorCode};
use crate::resolve::Plan;
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId};
use rvmt_spec::semantics::Origin;

rvmt_spec::ids! {
    /// An interaction of a listed connector.
    pub(super) ListedId;
    /// An origin that is not listed. The resolver works out its interactions during the run.
    pub(in crate::engine) ResolvedId;
}

/// What has a bit in the ready set: an interaction that may fire on its own or lie above another.
pub(in crate::engine) struct Candidate<'p> {
    pub plan: Plan<'p>,
    pub origin: Origin,
    pub(super) check: Check,
    /// The candidates that it lies above whatever the data.
    pub(super) below: Mask,
    /// Whether it is reconsidered at each step that could make it maximal.
    pub(super) may_be_held: bool,
}

/// What decides whether a candidate may start, besides its participants' offers.
#[derive(Clone, Copy)]
pub(super) enum Check {
    Nothing,
    Listed(ListedId),
    /// It stands for the one maximal interaction that an origin can have.
    Resolved(ResolvedId),
}

pub(super) struct Listed<'p> {
    pub connector: ConnectorId,
    pub compound: CompoundId,
    pub code: &'p ConnectorCode,
    pub clause: Option<&'p ClauseCode>,
    /// Empty if it has nothing to do on the way up.
    pub frame: Vec<Address>,
    pub goes_up: bool,
    /// The components at its own ends.
    pub components: Vec<ComponentId>,
    /// The interactions at its other ends, each with whether it leaves a compound and has to be maximal.
    pub parts: Vec<(ListedId, bool)>,
    pub above: Above,
    /// Whether it is enabled whenever its offers are made, with nothing to compute.
    pub is_plain: bool,
    /// Whether its participants alone decide that it is enabled.
    pub is_local: bool,
    /// Its position, if it has one and that is so.
    pub refusable: Option<Position>,
}

pub(super) struct Resolved {
    pub origin: Origin,
    pub needs_inputs: bool,
    /// With one, it is resolved only when chosen. Without, after each change, to count its interactions.
    pub position: Option<Position>,
}
