//! Works out interactions with the engine's resolver and code, and numbers the local states that result.

use super::context::Context;
use super::layout::Overflow;
use super::locals::{LocalId, Phase};
use super::options::Semantics;
use super::report::Refusal;
use super::view::{View, transition};
use crate::bits::Bits;
use crate::code::{Failing, Log, Machine, Slot};
use crate::engine::Cause;
use crate::program::Control;
use crate::resolve::{self, Part, Plan, Resolver, Status};
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, PortId, TransitionId};
use rvmt_spec::monitor::Observable;
use rvmt_spec::semantics::{Answer, ModelError, Origin, Outcome, Owner};

/// The most local steps that one thread remembers.
const MAX_KNOWN_STEPS: usize = 1 << 16;

pub struct Firing<'a> {
    context: &'a Context<'a>,
    pub view: View<'a>,
    resolver: Resolver<'a>,
    /// The last origin, and the calls on which its interactions rest.
    origin: Option<Origin>,
    log: Log,
    /// The interaction in hand.
    pub plan: Plan<'a>,
    status: Status,
    /// The calls of its connectors.
    pub outcomes: Vec<Outcome>,
    /// One for each participant, in the order of the components.
    pub local_steps: Vec<LocalStep>,
    /// Local steps that need no data from a connector and call nothing.
    known: FxHashMap<(ComponentId, LocalId, TransitionId), (LocalId, LocalId)>,
    saved: Vec<Slot>,
    frame: Vec<Slot>,
}

/// What becomes of one component.
pub struct LocalStep {
    pub component: ComponentId,
    /// Its state after the step, if it has one. In the partial-state semantics that is a busy one.
    pub next: Option<LocalId>,
    pub settled: Failing<LocalId>,
    pub outcomes: Vec<Outcome>,
}

impl<'a> Firing<'a> {
    pub fn new(context: &'a Context<'a>) -> Firing<'a> {
        Firing {
            context,
            view: View::new(context),
            resolver: Resolver::new(context.program),
            origin: None,
            log: Log::Refusing,
            status: Status::No,
            plan: Plan::default(),
            outcomes: Vec::new(),
            local_steps: Vec::new(),
            known: FxHashMap::default(),
            saved: Vec::new(),
            frame: Vec::new(),
        }
    }

    /// Takes the initial transitions, up to the first that fails.
    pub fn initialise(&mut self) -> Result<(), Refusal> {
        let program = self.context.program;
        self.local_steps.clear();
        for component in program.system.component_ids() {
            self.frame.clear();
            self.frame.extend_from_slice(&program.slots[program.frame(component)]);
            let local =
                self.run(component, None, |machine| program.atom(component).initialise(machine))?;
            let fails = local.settled.is_err();
            self.local_steps.push(local);
            if fails {
                break;
            }
        }
        Ok(())
    }

    /// Forgets what it knew of the state before.
    pub fn leave_state(&mut self) {
        self.resolver.forget_all();
    }

    /// Turns to a whole state.
    pub fn enter(&mut self, packed: &[u64]) {
        self.leave_state();
        self.context.program.system.component_ids().for_each(|id| self.view.load(packed, id));
    }

    /// The number of interactions of an origin that are enabled and maximal in the settled state.
    pub fn resolve(&mut self, origin: Origin) -> Result<usize, Refusal> {
        let Context { program, world, .. } = self.context;
        if program.choices_need_inputs {
            self.log = Log::memoising();
            self.resolver.forget_all();
        }
        self.origin = Some(origin);
        let context =
            &mut resolve::Context { world, state: &mut self.view.state, log: &mut self.log };
        let count = self.resolver.count(context, origin);
        let count =
            count.map_err(|_| Refusal::TooManyInteractions(program.system.origin_name(origin)))?;
        self.context.refuse_inputs(self.answers().iter().map(|answer| &answer.outcome))?;
        Ok(count)
    }

    /// The calls on which the last origin's interactions rest.
    pub fn answers(&self) -> Vec<Answer> {
        let Log::Memoising(memos) = &self.log else { return Vec::new() };
        memos.all(self.context.program.system)
    }

    /// Takes one of those interactions in hand, and tells whether its participants are ready.
    pub fn select(&mut self, choice: usize) -> bool {
        let (Context { program, world, .. }, state) = (self.context, &mut self.view.state);
        let origin = self.origin.expect("an origin has been resolved");
        let context = &mut resolve::Context { world, state, log: &mut self.log };
        self.status = self.resolver.plan(context, origin, choice, &mut self.plan);
        for part in &mut self.plan.parts {
            part.transition = Some(part.transition_in(program.atom(part.component), state));
        }
        self.plan.parts.sort_unstable_by_key(|part| part.component);
        self.plan.parts.iter().all(|part| !self.view.shown[part.component].is_busy())
    }

    /// Fills `local_steps` for the interaction in hand, unless its connectors fail. The view stays as it was.
    pub fn fire(&mut self) -> Result<Result<(), Box<ModelError>>, Refusal> {
        self.local_steps.clear();
        self.outcomes.clear();
        if let Status::Fails(number) = self.status {
            return Ok(Err(Box::new(self.view.state.failures[number as usize].clone())));
        }
        let (slots, mut log) = (&mut self.view.state.slots, Log::new(true));
        self.saved.extend(self.plan.assigned().map(|address| slots[address].clone()));
        let transferred = self.plan.go_down(slots, &self.context.world, &mut log);
        self.outcomes = log.take_outcomes();
        let taken =
            if transferred.is_ok() { self.take_steps(self.saved.is_empty()) } else { Ok(()) };
        for (address, slot) in self.plan.assigned().zip(self.saved.drain(..)) {
            self.view.state.slots[address] = slot;
        }
        self.context.refuse_inputs(&self.outcomes).and(taken).map(|()| transferred)
    }

    /// Moves the participants on in a packed state.
    pub fn apply(&self, packed: &mut [u64]) -> Result<(), Overflow> {
        self.local_steps.iter().try_for_each(|local| match local.next {
            Some(next) => self.context.field(local.component).set(packed, next.0),
            None => Ok(()),
        })
    }

    pub fn first_fault(&self) -> Option<Cause> {
        self.local_steps.iter().find_map(|local| {
            let fault = *local.settled.clone().err()?;
            Some(Cause::Model(ModelError { owner: Owner::Component(local.component), fault }))
        })
    }

    /// The monitors to which the interaction in hand is relevant, if any of them cares.
    pub fn relevant_to(&self, origin: Origin) -> Bits {
        let (program, monitors) = (self.context.program, &self.context.monitors);
        if monitors.selective.is_empty() {
            return Bits::default();
        }
        let inputs = &monitors.inputs;
        let mut assigned: Vec<_> = inputs.assigned_by_connectors(origin, &self.plan).collect();
        for part in &self.plan.parts {
            let cells = inputs.cells_of(part.component);
            assigned
                .extend(cells.filter(|&cell| inputs.may_assign(program, transition(part), cell)));
        }
        monitors.readers(&assigned)
    }

    fn take_steps(&mut self, is_local: bool) -> Result<(), Refusal> {
        for index in 0..self.plan.parts.len() {
            let part = self.plan.parts[index];
            let component = part.component;
            let before = self.view.shown[component].settled.filter(|_| is_local);
            let key = before.map(|before| (component, before, transition(&part)));
            let local = match key.and_then(|key| self.known.get(&key)) {
                Some(&(next, settled)) => LocalStep {
                    component,
                    next: Some(next),
                    settled: Ok(settled),
                    outcomes: Vec::new(),
                },
                None => self.take_step(part)?,
            };
            if let (Some(key), Some(next), Ok(settled), []) =
                (key, local.next, &local.settled, &local.outcomes[..])
            {
                if self.known.len() == MAX_KNOWN_STEPS {
                    self.known.clear();
                }
                self.known.insert(key, (next, *settled));
            }
            self.local_steps.push(local);
        }
        Ok(())
    }

    fn take_step(&mut self, part: Part) -> Result<LocalStep, Refusal> {
        let (context, component) = (self.context, part.component);
        let (atom, frame) = (context.program.atom(component), context.program.frame(component));
        self.frame.clear();
        self.frame.extend_from_slice(&self.view.state.slots[frame.clone()]);
        let mut control = self.view.state.controls[component].clone();
        let step = |machine: &mut Machine<&mut [Slot]>| {
            atom.step(&mut control, transition(&part), machine).map(drop).map(|()| control)
        };
        let mut local = self.run(component, Some(part.port), step)?;
        if context.semantics == Semantics::Partial {
            let busy =
                Phase::Busy(transition(&part), atom.marking(&self.view.state.controls[component]));
            local.next =
                Some(context.intern(component, busy, &self.view.state.slots[frame], local.next));
        }
        Ok(local)
    }

    /// Runs a component's code on `self.frame`.
    fn run(
        &mut self,
        component: ComponentId,
        port: Option<PortId>,
        code: impl FnOnce(&mut Machine<&mut [Slot]>) -> Failing<Control>,
    ) -> Result<LocalStep, Refusal> {
        let (context, mut log) = (self.context, Log::new(true));
        let control =
            code(&mut Machine { frame: &mut self.frame[..], world: &context.world, log: &mut log });
        let outcomes = log.take_outcomes();
        context.refuse_inputs(&outcomes)?;
        // The last port is part of the state only if a property asks about it.
        let is_read = |&port: &_| {
            context.monitors.inputs.cell(Observable::LastPort(component, port)).is_some()
        };
        let port = port.filter(is_read);
        let settled = control.map(|control| {
            context.intern(component, Phase::Ready(control, port), &self.frame, None)
        });
        Ok(LocalStep { component, next: settled.as_ref().ok().copied(), settled, outcomes })
    }
}
