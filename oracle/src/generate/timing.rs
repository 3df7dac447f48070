//! What time adds to an atom type, once its net is built: clocks, and the timing of its transitions.
//!
//! Intervals that are missed, or that do not meet, would soon stop a run. So most atoms with clocks
//! get a port `timeout`, which fires alone and starts them all again.

use super::Feature::{Invariants, Timed};
use super::builder::{Builder, push};
use super::clock::{ClockGuard, ClockName, ClockScope};
use super::clock_action::{ClockAction, reset, with_speeds};
use super::expr::{binary, int};
use super::invariant::InvariantSketch;
use super::key::{Key, key};
use super::parts::{PartKind, Parts, values};
use super::place::{Locations, plain};
use super::scope::{Name, Scope};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use proptest::sample::select;
use rvmt_spec::id::{AtomTypeId, Id, TransitionId};
use rvmt_spec::model::Urgency::{self, Delayable, Eager, Lazy};
use rvmt_spec::model::{
    AtomRef, AtomTiming, AtomType, BinaryOp, Clock, Expr, Port, Resume, Site, Transition,
    TransitionTiming, Type, Variable,
};

/// The ticks after which `timeout` is enabled. No invariant's literal bound is lower.
const TIMEOUT: i64 = 2;

#[derive(Clone, Debug)]
pub(super) struct TimingSketch {
    /// For each, whether its unit is the one below a tick.
    clocks: Parts<bool>,
    /// It counts only once another atom type is timed.
    has_no_clocks: bool,
    /// Whether the urgencies of its transitions count, and the same for their `resume`.
    is_urgent: bool,
    takes_time: bool,
    initial: ClockAction,
    initial_resume: Option<Option<ClockGuard>>,
    timeout: Option<Urgency>,
    invariants: Parts<InvariantSketch>,
}

/// What time adds to a transition. An internal one gets only the statements.
#[derive(Clone, Debug)]
pub(super) struct StepSketch {
    clock: Key,
    guard: Option<(ClockGuard, Option<Urgency>)>,
    /// The urgency without a guard, with which time may never pass.
    urgency: Option<Urgency>,
    /// Whether an eager guard may be `x > 1`, which is a time-lock, or may lack a lower bound.
    may_lock: bool,
    keeps_its_clock: bool,
    action: ClockAction,
    resume: Option<Option<ClockGuard>>,
}

/// A net with the sketches that wait for its clocks.
pub(super) struct BuiltNet<'a> {
    pub tracks: Vec<Locations>,
    pub steps: Vec<(TransitionId, &'a StepSketch)>,
}

impl Strategies {
    pub(super) fn timing(&self) -> BoxedStrategy<Option<TimingSketch>> {
        if !self.has(Timed) && !self.has(Invariants) {
            return Just(None).boxed();
        }
        let clocks = [100, 45, 12].map(|percent| self.with(Timed, percent));
        let timing = fields!(TimingSketch {
            clocks: self.parts(PartKind::Net, &clocks, self.flag(25)),
            has_no_clocks: self.flag(30),
            is_urgent: self.flag(65),
            takes_time: self.flag(18),
            initial: self.clock_action(&[25]),
            initial_resume: self.resume(self.with(Timed, 3)),
            timeout: self.maybe(
                PartKind::Net,
                self.by_emphasis([50, 85, 85]),
                select(&[Lazy, Lazy, Lazy, Eager][..])
            ),
            invariants: self.invariants(),
        });
        self.maybe(PartKind::Component, 100, timing)
    }

    pub(super) fn timed_step(&self) -> BoxedStrategy<Option<StepSketch>> {
        if !self.has(Timed) {
            return Just(None).boxed();
        }
        let urgency = |it| self.maybe(PartKind::Detail, it, select(&[Delayable, Eager][..]));
        let guard = self.clock_guard([70, 50, 14], &[1, 2, 2, 3, 3, 4]);
        let step = fields!(StepSketch {
            clock: key(),
            guard: self.maybe(PartKind::Guard, 70, (guard, urgency(70))),
            urgency: urgency(6),
            may_lock: self.flag(15),
            keeps_its_clock: self.flag(25),
            action: self.clock_action(&[22, 5]),
            resume: self.resume(45),
        });
        self.maybe(PartKind::Action, 100, step)
    }

    fn resume(&self, percent: u32) -> BoxedStrategy<Option<Option<ClockGuard>>> {
        let guard = self.maybe(PartKind::Guard, 85, self.clock_guard([25, 90, 2], &[1, 2, 2]));
        self.maybe(PartKind::Action, percent, guard)
    }
}

impl Builder {
    /// `atom` is the next atom type of the model.
    pub fn add_timing(
        &mut self,
        atom: &mut AtomType,
        sketch: &TimingSketch,
        net: &BuiltNet,
        mut data: Scope<AtomRef>,
    ) {
        let mut timing = AtomTiming::default();
        let clocks = match sketch.has_no_clocks && self.timing.values().any(AtomTiming::is_timed) {
            true => Vec::new(),
            false => self.add_clocks(atom, &mut timing, sketch, net),
        };
        let speed =
            |it: &ClockName| Some(Name { key: it.key, reference: it.speed?, ty: Type::Float });
        data.readable.extend(clocks.iter().filter_map(speed));
        let scope = clocks.first().map(|&main| ClockScope { data: &data, clocks: &clocks, main });
        if let Some(scope) = scope {
            atom.initial_action.extend(self.clock_action(&sketch.initial, scope));
        }
        timing.initial_resume = sketch.initial_resume.as_ref().map(|it| self.resume(it, scope));
        for &(id, step) in &net.steps {
            let scope = scope.map(|it| it.about(step.clock));
            let added = self.time_transition(&mut atom.transitions[id], step, sketch, scope);
            timing
                .transitions
                .extend((added != TransitionTiming::default()).then_some((id, added)));
        }
        for invariant in values(&sketch.invariants) {
            if let Some(mut it) = self.invariant(invariant, atom, &net.tracks, (&data, scope)) {
                it.name = format!("i{}", timing.invariants.len());
                timing.invariants.push(it);
            }
        }
        if let Some((urgency, scope)) = sketch.timeout.zip(scope) {
            let urgency = if sketch.is_urgent { urgency } else { Lazy };
            self.add_timeout(atom, &mut timing, &net.tracks[0], urgency, scope);
        }
        if timing != AtomTiming::default() {
            self.timing.insert(AtomTypeId::new(self.model.atom_types.len()), timing);
        }
    }

    /// A clock has a variable for its speed if some action sets that.
    fn add_clocks(
        &self,
        atom: &mut AtomType,
        timing: &mut AtomTiming,
        sketch: &TimingSketch,
        net: &BuiltNet,
    ) -> Vec<ClockName> {
        let actions = net.steps.iter().map(|(_, step)| &step.action).chain([&sketch.initial]);
        let chosen = |key: Key| key.choose(sketch.clocks.iter().map(|it| (it.key, it.key)));
        let varying: Vec<Key> = actions.flat_map(with_speeds).filter_map(chosen).collect();
        let mut declare =
            |name| push(&mut atom.variables, Variable { name, ty: Type::Float, exported: false });
        let mut names = Vec::new();
        for (n, part) in sketch.clocks.iter().enumerate() {
            let unit = Clock::UNITS[self.tick.saturating_sub(part.value.into())].1;
            let mut clock = Clock::new(declare(format!("t{n}")), unit, Site::NOWHERE);
            clock.speed = varying.contains(&part.key).then(|| declare(format!("t{n}'")));
            names.push(ClockName {
                key: part.key,
                value: AtomRef::Variable(clock.variable),
                speed: clock.speed.map(AtomRef::Variable),
                scale: Clock::UNITS[self.tick].1 / unit,
            });
            timing.clocks.push(clock);
        }
        names
    }

    fn time_transition(
        &mut self,
        transition: &mut Transition,
        step: &StepSketch,
        atom: &TimingSketch,
        scope: Option<ClockScope>,
    ) -> TransitionTiming {
        let mut added = TransitionTiming::default();
        let resume = step.resume.as_ref().filter(|_| atom.takes_time);
        if let Some(scope) = scope {
            let resets = !step.keeps_its_clock || resume.is_some();
            transition.action.extend(self.clock_action(&step.action, scope));
            transition.action.extend(resets.then(|| reset(scope.main)));
        }
        if transition.port.is_none() {
            return added;
        }
        added.resume = resume.map(|guard| self.resume(guard, scope));
        let mut urgency = step.urgency;
        if let Some(((guard, its), scope)) = step.guard.as_ref().zip(scope) {
            let (guard, its) = match its {
                Some(Eager) if !step.may_lock && guard.has_start() => {
                    (&guard.with_closed_start(), *its)
                }
                Some(Eager) if !step.may_lock => (guard, Some(Delayable)),
                _ => (guard, *its),
            };
            added.guard = self.clock_guard(guard, scope);
            urgency = added.guard.as_ref().map_or(urgency, |_| its);
        }
        added.urgency = urgency.filter(|_| atom.is_urgent).unwrap_or_default();
        added
    }

    fn resume(&mut self, guard: &Option<ClockGuard>, scope: Option<ClockScope>) -> Resume {
        let mut resume = Resume::default();
        resume.guard =
            guard.as_ref().zip(scope).and_then(|(it, scope)| self.clock_guard(it, scope));
        resume
    }

    fn add_timeout(
        &mut self,
        atom: &mut AtomType,
        timing: &mut AtomTiming,
        track: &Locations,
        urgency: Urgency,
        ClockScope { clocks, main, .. }: ClockScope,
    ) {
        let (name, port_type) = ("timeout".into(), self.port_type(0));
        let port = push(&mut atom.ports, Port { name, port_type, variables: Vec::new() });
        let is_due =
            binary(Expr::Read(main.value), BinaryOp::GreaterOrEqual, int(TIMEOUT * main.scale));
        let mut added = TransitionTiming::default();
        (added.guard, added.urgency) = (Some(is_due), urgency);
        for (_, here) in track {
            let action = clocks.iter().copied().map(reset).collect();
            let transition = Transition { action, ..plain(here, Some(port), here) };
            timing.transitions.insert(push(&mut atom.transitions, transition), added.clone());
        }
    }
}
