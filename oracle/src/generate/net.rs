//! The places and transitions of an atom type.
//!
//! A net is made of tracks. Each is always at one of its locations, a set of places, so the net is
//! safe. Each port belongs to one track, so the net is deterministic. Internal transitions only
//! advance the first track, so they end. A fault is added on purpose, afterwards.

use super::Feature::*;
use super::action::Action;
use super::builder::{Builder, WORD, push};
use super::condition::Condition;
use super::expr::{binary, builtin, int, not};
use super::fault::{Fault, add_fault};
use super::key::{Key, key};
use super::parts::{Part, PartKind, Parts, at, values};
use super::place::{Locations, add_place, counter, plain};
use super::scope::{Context, Scope};
use super::strategies::{Strategies, fields};
use super::timing::{BuiltNet, StepSketch};
use proptest::prelude::{BoxedStrategy, Strategy};
use proptest::sample::select;
use rvmt_spec::id::{PortId, TransitionId, with_ids};
use rvmt_spec::model::BinaryOp::{Add, And, GreaterOrEqual, Less, NotEqual, Remainder};
use rvmt_spec::model::{AtomRef, AtomType, Builtin, Expr, Marking, Statement, Transition};
use std::fmt::Debug;

/// `P` is the sketch of a port.
#[derive(Clone, Debug)]
pub(super) struct Net<P> {
    tracks: Parts<Track<P>>,
    is_nondeterministic: bool,
    /// Whether places that are never reached come first, so that the ids of the others cross a word.
    has_idle_places: bool,
    fault: Option<(Fault, Key, Condition)>,
}

#[derive(Clone, Debug)]
struct Track<P> {
    ports: Parts<P>,
    locations: Parts<Location>,
    initial: Key,
}

#[derive(Clone, Debug)]
struct Location {
    has_two_places: bool,
    /// Each is on the port that has the same position.
    exits: Parts<Exit>,
    internal: Option<Internal>,
}

#[derive(Clone, Debug)]
struct Exit {
    effect: Effect,
    /// A guard, and what happens if it is false.
    guard: Option<(Condition, Option<Effect>)>,
    /// A second transition that is enabled with the first, in a non-deterministic atom.
    rival: Option<Effect>,
    /// The locations between which it moves the other track too.
    partner: Option<(Key, Key)>,
}

#[derive(Clone, Debug)]
struct Effect {
    /// Without one it leads to the next location.
    to: Option<Key>,
    action: Action,
    timing: Option<StepSketch>,
}

#[derive(Clone, Debug)]
struct Internal {
    effect: Effect,
    guard: Option<Condition>,
    /// Whether it counts to two where it is, in place of the effect.
    counts: bool,
    /// Whether it repeats for as long as `rand` says. Its state comes back, and yet it ends.
    waits: bool,
}

/// The ports of each track.
pub(super) type TrackPorts = Vec<Parts<PortId>>;

impl Strategies {
    pub(super) fn net<P: Clone + Debug + 'static>(
        &self,
        port: BoxedStrategy<P>,
    ) -> BoxedStrategy<Net<P>> {
        let plain = self.without([Guards, PetriNets, Internal, Nondeterminism, Errors]);
        let (usual, simple) = (self.net_of(port.clone(), false), self.with(Simple, 70));
        if simple == 0 {
            return usual;
        }
        let other = plain.net_of(port, true);
        let choose = move |drawn| if drawn < simple { other.clone() } else { usual.clone() };
        (0..100u32).prop_ind_flat_map(choose).boxed()
    }

    fn net_of<P: Clone + Debug + 'static>(
        &self,
        port: BoxedStrategy<P>,
        is_simple: bool,
    ) -> BoxedStrategy<Net<P>> {
        let fault = (self.fault(), key(), self.condition());
        let most_ports: &[_] = if self.has(Large) { &[1, 2, 2, 2, 3, 3] } else { &[1, 2, 2, 2] };
        let first = self.track(
            port.clone(),
            self.by_emphasis([most_ports, &[1, 1, 2], &[1, 2, 2]]),
            is_simple,
        );
        let second = (
            self.with(PetriNets, self.by_emphasis([40, 15, 15])),
            self.track(port, &[1], is_simple),
        );
        fields!(Net {
            tracks: self.listed(PartKind::Net, vec![(100, first), second]),
            is_nondeterministic: self.flag(self.with(Nondeterminism, 50)),
            has_idle_places: self.flag_of(PartKind::Component, self.with(Wide, 35)),
            fault: self.maybe(
                PartKind::Net,
                self.with(Errors, self.by_emphasis([30, 5, 5])),
                fault
            ),
        })
    }

    /// Each location has an exit on one port, and most often on the others. In a simple track
    /// each port has one exit in all.
    fn track<P: Clone + Debug + 'static>(
        &self,
        port: BoxedStrategy<P>,
        port_counts: &'static [usize],
        is_simple: bool,
    ) -> BoxedStrategy<Track<P>> {
        let (this, effect) = (self.clone(), self.effect());
        let guard = (self.condition(), self.maybe(PartKind::Net, 60, effect.clone()));
        let exit = |partner| {
            fields!(Exit {
                effect: effect.clone(),
                guard: self.maybe(PartKind::Guard, self.with(Guards, 30), guard.clone()),
                rival: self.maybe(PartKind::Net, self.with(Nondeterminism, 35), effect.clone()),
                partner: self.maybe(PartKind::Detail, partner, (key(), key())),
            })
        };
        let (sure, other) = (exit(0), exit(self.with(PetriNets, 50)));
        let internal = fields!(Internal {
            effect: effect.clone(),
            guard: self.guard(self.with(Guards, 70)),
            counts: self.flag(25),
            waits: self.flag(self.with(Rand, 15)),
        });
        let lengths: &[usize] = if self.has(Large) { &[1, 2, 2, 2, 3, 4] } else { &[1, 2, 2, 2] };
        let of_size = move |(ports, length): (usize, usize)| {
            let length = if is_simple { length.min(ports) } else { length };
            let location = |number: usize| {
                let exit = |port: usize| match is_simple {
                    true => (if port % length == number { 100 } else { 0 }, sure.clone()),
                    false if port == number % ports => (100, sure.clone()),
                    false => (this.by_emphasis([75, 90, 50]), other.clone()),
                };
                let is_last = number + 1 == length;
                let internal_chance = if is_last { 0 } else { this.with(Internal, 60) };
                let location = fields!(Location {
                    has_two_places: this.flag(this.with(PetriNets, 30)),
                    exits: this.listed(PartKind::Net, (0..ports).map(exit).collect()),
                    internal: this.maybe(PartKind::Net, internal_chance, internal.clone()),
                });
                (100, location)
            };
            fields!(Track {
                ports: this.parts(PartKind::Net, &vec![100; ports], port.clone()),
                locations: this.listed(PartKind::Net, (0..length).map(location).collect()),
                initial: key(),
            })
        };
        (select(port_counts), select(lengths)).prop_ind_flat_map(of_size).boxed()
    }

    fn effect(&self) -> BoxedStrategy<Effect> {
        fields!(Effect {
            to: self.maybe(PartKind::Detail, 70, key()),
            action: self.action(self.by_emphasis([&[75, 20], &[100, 30], &[90, 20]])),
            timing: self.timed_step(),
        })
    }
}

impl<P> Net<P> {
    /// Declares the ports of all tracks.
    pub fn ports(&self, mut declare: impl FnMut(Key, &P) -> PortId) -> TrackPorts {
        let mut port = |it: &Part<P>| Part {
            key: it.key,
            position: it.position,
            value: declare(it.key, &it.value),
        };
        values(&self.tracks).map(|track| track.ports.iter().map(&mut port).collect()).collect()
    }
}

impl Builder {
    /// It fails if a track has no location, or the net no transition on a port.
    pub fn add_net<'a, P>(
        &mut self,
        atom: &mut AtomType,
        net: &'a Net<P>,
        ports: &TrackPorts,
        scope: &Scope<AtomRef>,
    ) -> Option<BuiltNet<'a>> {
        atom.nondeterministic = net.is_nondeterministic;
        add_padding(atom, ports, net.has_idle_places);
        let padding = atom.transitions.len();
        let mut tracks: Vec<Locations> = Vec::new();
        for track in values(&net.tracks) {
            let places = |atom: &mut AtomType, it: &Location| {
                (0..1 + usize::from(it.has_two_places)).map(|_| add_place(atom)).collect()
            };
            let locations: Locations =
                track.locations.iter().map(|it| (it.key, places(atom, &it.value))).collect();
            atom.initial_marking.extend(track.initial.choose(locations.clone())?);
            tracks.push(locations);
        }
        let mut steps = Vec::new();
        for (number, track) in values(&net.tracks).enumerate() {
            let (own, other) = (&tracks[number], tracks.get(1 - number));
            for (index, location) in values(&track.locations).enumerate() {
                for exit in &location.exits {
                    if let Some(&port) = at(&ports[number], exit.position) {
                        steps.extend(self.add_exit(
                            atom,
                            &exit.value,
                            port,
                            (own, index),
                            other,
                            scope,
                        ));
                    }
                }
                if let Some(internal) = location.internal.as_ref().filter(|_| number == 0)
                    && let Some(transition) = self.internal(internal, &own[index..], scope)
                {
                    let id = push(&mut atom.transitions, transition);
                    steps.extend(internal.effect.timing.as_ref().map(|step| (id, step)));
                }
            }
        }
        let on_port =
            (padding..atom.transitions.len()).filter(|&n| atom.transitions[n].port.is_some());
        let on_port: Vec<usize> = on_port.collect();
        if let Some((fault, victim, guard)) = &net.fault {
            let guard = self.condition(guard, &scope.at_most(Context::Event));
            add_fault(atom, *fault, *victim.among(&on_port)?, guard, &tracks[0], scope);
        }
        (!on_port.is_empty()).then_some(BuiltNet { tracks, steps })
    }

    fn add_exit<'a>(
        &mut self,
        atom: &mut AtomType,
        exit: &'a Exit,
        port: PortId,
        (track, index): (&Locations, usize),
        other: Option<&Locations>,
        scope: &Scope<AtomRef>,
    ) -> Vec<(TransitionId, &'a StepSketch)> {
        let mut effects = match &exit.guard {
            None => vec![(None, &exit.effect)],
            Some((guard, None)) => vec![(Some(self.condition(guard, scope)), &exit.effect)],
            Some((guard, Some(otherwise))) => {
                let guard = self.condition(guard, &scope.at_most(Context::Twice));
                vec![(Some(not(guard.clone())), otherwise), (Some(guard), &exit.effect)]
            }
        };
        effects.extend(exit.rival.iter().filter(|_| atom.nondeterministic).map(|it| (None, it)));
        let mut steps = Vec::new();
        for (guard, effect) in effects {
            let to = effect.to.and_then(|key| key.choose(track.clone()));
            let to = to.unwrap_or_else(|| track[(index + 1) % track.len()].1.clone());
            let action = self.action(&effect.action, scope);
            let mut transition =
                Transition { guard, action, ..plain(&track[index].1, Some(port), &to) };
            if let Some(((from, to), other)) = exit.partner.zip(other) {
                transition.from.extend(from.choose(other.clone()).into_iter().flatten());
                transition.to.extend(to.choose(other.clone()).into_iter().flatten());
            }
            let id = push(&mut atom.transitions, transition);
            steps.extend(effect.timing.as_ref().map(|step| (id, step)));
        }
        steps
    }

    /// A transition from the first of these locations.
    fn internal(
        &mut self,
        internal: &Internal,
        locations: &[(Key, Marking)],
        scope: &Scope<AtomRef>,
    ) -> Option<Transition> {
        let ((_, from), later) = locations.split_first()?;
        if internal.waits {
            let drawn = binary(Expr::Call(builtin(Builtin::Rand, Vec::new())), Remainder, int(8));
            let guard = Some(binary(drawn, NotEqual, int(0)));
            return Some(Transition { guard, ..plain(from, None, from) });
        }
        if let Some(counter) = counter(scope).filter(|_| internal.counts) {
            let x = || Expr::Read(counter);
            let guard = binary(binary(x(), GreaterOrEqual, int(0)), And, binary(x(), Less, int(2)));
            let action = vec![Statement::Assign(counter, binary(x(), Add, int(1)))];
            return Some(Transition { guard: Some(guard), action, ..plain(from, None, from) });
        }
        let to = internal.effect.to.unwrap_or_default().choose(later.to_vec())?;
        let (guard, action) =
            (self.guard(&internal.guard, scope), self.action(&internal.effect.action, scope));
        Some(Transition { guard, action, ..plain(from, None, &to) })
    }
}

/// Gives each port that is on no track a transition that is never reached.
fn add_padding(atom: &mut AtomType, live: &TrackPorts, has_idle_places: bool) {
    let is_idle = |port: &PortId| !live.iter().flatten().any(|it| it.value == *port);
    let idle: Vec<PortId> = with_ids(&atom.ports).map(|(port, _)| port).filter(is_idle).collect();
    if !idle.is_empty() {
        let nowhere = Marking::from([add_place(atom)]);
        atom.transitions.extend(idle.iter().map(|&port| plain(&nowhere, Some(port), &nowhere)));
    }
    while has_idle_places && atom.places.len() < WORD - 1 {
        add_place(atom);
    }
}
