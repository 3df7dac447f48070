//! Rebuilds the witness trace from the steps as they finish, and gives it to the monitors.
//!
//! Where the paper's RGT keeps a whole state for each pending step, this keeps one state, the last
//! known, and for each pending step only what its participants wrote.

mod delivery;
mod history;
mod known_state;
mod timeline;

pub use known_state::Witness;

use super::local_step::LocalStep;
use super::options::Options;
use super::report::Violation;
use crate::bits::Bits;
use crate::code::{Address, Slot};
use crate::monitor::{Events, Holding, Inputs, Machine, MonitorBank, PriorityCycles, observables};
use crate::program::{Program, State};
use crate::resolve::Plan;
use history::History;
use known_state::KnownState;
use rvmt_spec::id::{ComponentId, Id, PlaceId, PortId, VarId};
use rvmt_spec::monitor::{AnyProperty, Observable, Standing, Time};
use rvmt_spec::semantics::Origin;
use smallvec::SmallVec;
use std::collections::VecDeque;
use timeline::Timeline;

pub(super) struct Reconstruction<'p> {
    program: &'p Program<'p>,
    /// Whether new steps matter to anyone.
    pub is_on: bool,
    /// Whether they matter even after the last verdict is final.
    is_always_on: bool,
    is_observed: bool,
    /// Whether each step needs more than a look at the values that it changes.
    is_demanding: bool,
    /// Whether a step that is read has an origin or an instant to put into the known state.
    needs_completing: bool,
    /// Whether the step in hand, if any, is the only one, and so far leaves nothing to do but count it.
    is_quiet: bool,
    window: u64,
    /// The steps before this one have been delivered.
    delivered: u64,
    /// The steps before this one have started.
    started: u64,
    /// The first step that has no state.
    end: u64,
    /// The first pending step. Nothing reads the known state before this step is whole, so it
    /// writes straight into that. Most steps never need more.
    oldest: Pending,
    later: VecDeque<Pending>,
    known: KnownState,
    monitors: MonitorBank,
    events: Vec<Events>,
    cycles: PriorityCycles<'p>,
    holding: Holding,
    history: History,
    timeline: Option<Box<Timeline>>,
    checkpoints: Vec<Checkpoint>,
    violations: Vec<Violation>,
}

/// A step whose global state is not known yet.
#[derive(Default)]
struct Pending {
    /// `None` for the initial state.
    origin: Option<Origin>,
    /// Its participants that are still busy.
    running: u32,
    /// The instrumented ones among them.
    awaited: u32,
    /// What its finished participants wrote, by cell of the known state.
    writes: SmallVec<[(Address, Slot); 2]>,
    /// The monitors that read only relevant steps, and this one.
    relevant_to: Bits,
}

/// The verdicts before a step that was delivered while components that no monitor reads were still
/// taking it. If one of those fails, the states from there on never were.
struct Checkpoint {
    step: u64,
    running: u32,
    standings: SmallVec<[Standing; 2]>,
}

fn whole(program: &Program, component: ComponentId) -> impl Iterator<Item = Observable> {
    let atom = program.system.atom_type(component);
    let variables = (0..atom.variables.len())
        .map(move |index| Observable::Variable(component, VarId::new(index)));
    let places =
        (0..atom.places.len()).map(move |index| Observable::At(component, PlaceId::new(index)));
    let ports =
        (0..atom.ports.len()).map(move |index| Observable::LastPort(component, PortId::new(index)));
    variables.chain(places).chain(ports)
}

impl<'p> Reconstruction<'p> {
    pub fn new(
        program: &'p Program,
        properties: &[AnyProperty],
        machines: &[Machine],
        options: &Options,
        is_observed: bool,
    ) -> Self {
        let mut read = observables(program, properties);
        read.extend(options.instrumented.iter().flat_map(|&component| whole(program, component)));
        let inputs = Inputs::new(program, read);
        let cycles = PriorityCycles::new(program, &inputs);
        let monitors = inputs.bank(properties, machines);
        let timeline = Timeline::new(program.system, &inputs).map(Box::new);
        let reads_clocks = timeline.as_ref().is_some_and(|it| it.reads_clocks());
        Reconstruction {
            program,
            is_demanding: is_observed
                || reads_clocks
                || inputs.has_origins()
                || monitors.any_selective(),
            needs_completing: timeline.is_some() || inputs.has_origins(),
            timeline,
            is_quiet: false,
            is_on: true,
            is_always_on: is_observed || !cycles.cells.is_empty(),
            is_observed,
            window: if options.snapshot { 1 } else { options.window.max(1) as u64 },
            delivered: 0,
            started: 0,
            end: u64::MAX,
            oldest: Pending::default(),
            later: VecDeque::new(),
            monitors,
            events: properties.iter().map(|property| inputs.events(program, property)).collect(),
            history: History::default(),
            checkpoints: Vec::new(),
            violations: Vec::new(),
            known: KnownState::new(inputs),
            holding: cycles.unknown(),
            cycles,
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.started - self.delivered >= self.window && self.is_on
    }

    #[inline(always)]
    pub fn is_violated(&self) -> bool {
        !self.violations.is_empty()
    }

    /// Takes the initial state as step 0.
    pub fn begin_with(&mut self, state: &State) {
        self.known.load(self.program, state);
        self.timeline.iter_mut().for_each(|timeline| timeline.load(state));
        self.started = 1;
    }

    /// The instant of the step that is opened next.
    #[inline]
    pub fn set_now(&mut self, now: Time) {
        self.timeline.iter_mut().for_each(|timeline| timeline.add_step(now, self.delivered));
    }

    /// Opens the next step.
    #[inline(always)]
    pub fn begin(&mut self, origin: Origin, plan: &Plan) {
        if self.is_quiet {
            self.oldest.origin = Some(origin);
        } else {
            self.begin_with_care(origin, plan);
        }
        self.started += 1;
    }

    #[inline(never)]
    fn begin_with_care(&mut self, origin: Origin, plan: &Plan) {
        if self.started > self.delivered {
            self.later.push_back(Pending::default());
        }
        let pending = self.later.back_mut().unwrap_or(&mut self.oldest);
        pending.origin = Some(origin);
        if self.monitors.any_selective() {
            for cell in self.known.inputs.assigned_by_connectors(origin, plan) {
                self.monitors.add_readers(cell.index(), &mut pending.relevant_to);
            }
        }
    }

    fn pending(&mut self, step: u64) -> Option<&mut Pending> {
        match step.checked_sub(self.delivered).filter(|_| step < self.started)? {
            0 => Some(&mut self.oldest),
            behind => self.later.get_mut(behind as usize - 1),
        }
    }

    /// Notes that a participant is going to finish later.
    pub fn expect(&mut self, local: LocalStep) {
        self.is_quiet = false;
        let is_instrumented = self.known.inputs.observes(local.component);
        if let Some(pending) = self.pending(local.step) {
            pending.running += 1;
            pending.awaited += u32::from(is_instrumented);
        }
    }

    /// Notes that an expected participant has finished without an error.
    pub fn arrive(&mut self, local: LocalStep) {
        let is_instrumented = self.known.inputs.observes(local.component);
        if let Some(pending) = self.pending(local.step) {
            pending.running -= 1;
            pending.awaited -= u32::from(is_instrumented);
        } else if let Some(position) =
            self.checkpoints.iter().position(|checkpoint| checkpoint.step == local.step)
        {
            self.checkpoints[position].running -= 1;
            self.checkpoints.retain(|checkpoint| checkpoint.running > 0);
        }
    }

    /// Takes what the monitors read from a component that has just finished a step.
    #[inline(always)]
    pub fn publish(&mut self, local: LocalStep, state: &State) {
        let is_plain = local.step == self.delivered && !self.is_demanding;
        for cell in self.known.inputs.cells_of(local.component) {
            let KnownState { inputs, values, .. } = &mut self.known;
            // The commonest cells need no copy of a slot.
            match (&mut values[cell], inputs.observable(cell)) {
                (Slot::Int(known), _) if is_plain => {
                    let before = std::mem::replace(known, state.slots[inputs.source(cell)].int());
                    if before != *known {
                        self.note_change(cell, Slot::Int(before));
                    }
                }
                (Slot::Bool(known), Observable::At(component, place)) if is_plain => {
                    let is_at =
                        self.program.atom(component).is_at(&state.controls[component], place);
                    if std::mem::replace(known, is_at) != is_at {
                        self.note_change(cell, Slot::Bool(!is_at));
                    }
                }
                _ => self.copy(local, state, cell),
            }
        }
    }

    #[inline(never)]
    fn copy(&mut self, local: LocalStep, state: &State, cell: Address) {
        let (program, inputs) = (self.program, &self.known.inputs);
        let pending = match local.step.checked_sub(self.delivered + 1) {
            None => &mut self.oldest,
            Some(behind) => &mut self.later[behind as usize],
        };
        if self.monitors.any_selective() && inputs.may_assign(program, local.transition, cell) {
            self.monitors.add_readers(cell.index(), &mut pending.relevant_to);
        }
        if self.timeline.as_mut().is_some_and(|it| it.publish(local.step, state, cell)) {
            return;
        }
        let last_port = |it| program.system.atom_type(it).transitions[local.transition].port;
        let value = inputs.read(program, state, cell, None, last_port);
        if local.step == self.delivered {
            self.write(cell, value);
        } else {
            pending.writes.push((cell, value));
        }
    }

    #[inline(always)]
    fn write(&mut self, cell: Address, value: Slot) {
        if self.known.values[cell] != value {
            let before = std::mem::replace(&mut self.known.values[cell], value);
            self.note_change(cell, before);
        }
    }

    #[inline(always)]
    fn note_change(&mut self, cell: Address, before: Slot) {
        self.is_quiet = false;
        self.history.add_change(self.delivered, cell, before);
        self.monitors.change(cell.index());
        if self.cycles.cells.contains(cell.index()) {
            self.cycles.change(&mut self.holding, cell);
        }
    }

    /// No step from this one on has a state.
    pub fn end_before(&mut self, step: u64) {
        (self.end, self.is_quiet) = (step, false);
    }
}
