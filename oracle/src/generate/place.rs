//! Places, and the plainest transitions between them.

use super::builder::push;
use super::key::Key;
use super::scope::Scope;
use rvmt_spec::id::{PlaceId, PortId};
use rvmt_spec::model::{AtomRef, AtomType, Marking, Site, Transition, Type};

/// The markings at which a track can be.
pub(super) type Locations = Vec<(Key, Marking)>;

/// Places in a ring on one port.
pub(super) fn add_ring(atom: &mut AtomType, port: PortId, places: usize) {
    let ring: Vec<Marking> = (0..places).map(|_| [add_place(atom)].into()).collect();
    atom.initial_marking = ring[0].clone();
    let steps = ring.iter().zip(ring.iter().cycle().skip(1));
    atom.transitions = steps.map(|(from, to)| plain(from, Some(port), to)).collect();
}

pub(super) fn counter(scope: &Scope<AtomRef>) -> Option<AtomRef> {
    scope.writable.iter().find(|name| name.ty == Type::Int).map(|name| name.reference)
}

pub(super) fn add_place(atom: &mut AtomType) -> PlaceId {
    let name = format!("s{}", atom.places.len());
    push(&mut atom.places, name)
}

pub(super) fn plain(from: &Marking, port: Option<PortId>, to: &Marking) -> Transition {
    let (from, to) = (from.clone(), to.clone());
    Transition { from, port, guard: None, action: Vec::new(), to, site: Site::NOWHERE }
}
