//! Rebuilds the witness trace from the steps as they finish, and gives it to the monitors.
//!
//! Where the paper's RGT keeps a whole state for each pending step, this keeps one state, the last
//! known, and for each pending step only what its participants wrote.

mod backlog;
mod history;
mod shadow;

pub(super) use shadow::Shadow;

use super::job::Ticket;
use super::observer::{Outlet, Witness};
use super::{Cause, Options, RunError, Violation};
use crate::code::World;
use crate::monitor::{Events, Inputs, Machine, MonitorBank, PriorityCycles, observables};
use crate::program::Program;
use crate::resolve::{Plan, State};
use backlog::Backlog;
use history::History;
use rvmt_spec::id::{ComponentId, Id, MonitorId, PlaceId, PortId, VarId, with_ids};
use rvmt_spec::monitor::{Observable, Property, Standing, Verdict};
use rvmt_spec::semantics::Origin;
use smallvec::SmallVec;

pub(super) struct Watch<'p> {
    program: &'p Program<'p>,
    /// Whether new steps matter to anyone.
    pub is_on: bool,
    /// Whether they matter even after the last verdict is final.
    is_always_on: bool,
    window: u64,
    /// The first step that has no state.
    end: u64,
    shadow: Shadow,
    backlog: Backlog,
    monitors: MonitorBank,
    events: Vec<Events>,
    cycles: PriorityCycles<'p>,
    history: History,
    checkpoints: Vec<Checkpoint>,
    violations: Vec<Violation>,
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

impl<'p> Watch<'p> {
    pub fn new(
        program: &'p Program,
        properties: &[Property],
        machines: &[Machine],
        options: &Options,
        is_observed: bool,
    ) -> Self {
        let mut read = observables(program, properties);
        read.extend(options.instrumented.iter().flat_map(|&component| whole(program, component)));
        let inputs = Inputs::new(program, read);
        let cycles = PriorityCycles::new(program, &inputs);
        Watch {
            program,
            is_on: true,
            is_always_on: is_observed || !cycles.cells.is_empty(),
            window: if options.snapshot { 1 } else { options.window.max(1) as u64 },
            end: u64::MAX,
            backlog: Backlog::new(),
            monitors: inputs.bank(properties, machines),
            events: properties.iter().map(|property| inputs.events(program, property)).collect(),
            history: History::new(),
            checkpoints: Vec::new(),
            violations: Vec::new(),
            shadow: Shadow::new(inputs),
            cycles,
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.is_on && self.backlog.len() >= self.window
    }

    #[inline(always)]
    pub fn is_violated(&self) -> bool {
        !self.violations.is_empty()
    }

    /// Takes the initial state as step 0.
    pub fn begin_with(&mut self, state: &State) {
        self.shadow.load(self.program, state);
        self.backlog.push(None);
    }

    /// Opens the next step.
    #[inline(always)]
    pub fn begin(&mut self, origin: Origin, plan: Option<&Plan>) {
        let pending = self.backlog.push(Some(origin));
        if self.monitors.any_selective() {
            for cell in self.shadow.inputs.assigned_by_connectors(origin, plan) {
                self.monitors.add_readers(cell.index(), &mut pending.relevant_to);
            }
        }
    }

    /// Notes that a participant is going to finish later.
    pub fn expect(&mut self, ticket: Ticket) {
        if let Some(pending) = self.backlog.get(ticket.step) {
            pending.running += 1;
            pending.awaited += u32::from(self.shadow.inputs.observes(ticket.component));
        }
    }

    /// Notes that an expected participant has finished without an error.
    pub fn arrive(&mut self, ticket: Ticket) {
        if let Some(pending) = self.backlog.get(ticket.step) {
            pending.running -= 1;
            pending.awaited -= u32::from(self.shadow.inputs.observes(ticket.component));
        } else if let Some(position) =
            self.checkpoints.iter().position(|checkpoint| checkpoint.step == ticket.step)
        {
            self.checkpoints[position].running -= 1;
            self.checkpoints.retain(|checkpoint| checkpoint.running > 0);
        }
    }

    /// Takes what the monitors read from a component that has just finished a step.
    #[inline(always)]
    pub fn publish(&mut self, ticket: Ticket, state: &State) {
        if self.backlog.len() > 0 && self.shadow.inputs.observes(ticket.component) {
            self.copy_from(ticket, state);
        }
    }

    #[inline(never)]
    fn copy_from(&mut self, ticket: Ticket, state: &State) {
        let is_oldest = ticket.step == self.backlog.oldest_step();
        let Some(pending) = self.backlog.get(ticket.step) else { return };
        let last_port = |component| {
            self.program.system.atom_type(component).transitions[ticket.transition].port
        };
        for cell in self.shadow.inputs.cells_of(ticket.component) {
            if self.monitors.any_selective()
                && self.shadow.inputs.may_assign(self.program, ticket.transition, cell)
            {
                self.monitors.add_readers(cell.index(), &mut pending.relevant_to);
            }
            let value = self.shadow.inputs.read(self.program, state, cell, None, last_port);
            // Nothing reads the shadow before the oldest step is whole, so that step writes straight into it.
            if is_oldest {
                self.shadow.write(cell, value);
            } else {
                pending.writes.push((cell, value));
            }
        }
    }

    /// No step from this one on has a state.
    pub fn end_before(&mut self, step: u64) {
        self.end = step;
    }

    /// Delivers the steps that are whole, oldest first.
    #[inline(always)]
    pub fn deliver(&mut self, world: &World, outlet: &mut Outlet) -> Result<(), RunError> {
        loop {
            let step = self.backlog.oldest_step();
            match self.backlog.get(step) {
                Some(pending) if pending.awaited == 0 && step < self.end => {
                    self.deliver_oldest(step, world, outlet)
                        .map_err(|cause| RunError { step, cause: *cause })?;
                }
                _ => return Ok(()),
            }
        }
    }

    #[inline(never)]
    fn deliver_oldest(
        &mut self,
        step: u64,
        world: &World,
        outlet: &mut Outlet,
    ) -> Result<(), Box<Cause>> {
        let pending = self.backlog.pop();
        if pending.running > 0 {
            let standings = SmallVec::from_slice(self.monitors.standings());
            self.checkpoints.push(Checkpoint { step, running: pending.running, standings });
        }
        while let Some((cell, value)) = pending.writes.pop() {
            self.shadow.write(cell, value);
        }
        self.shadow.set_fired(pending.origin);
        let Shadow { values, changes, .. } = &mut self.shadow;
        let mut may_close_cycle = step == 0;
        for (cell, _) in &*changes {
            self.monitors.change(cell.index());
            may_close_cycle |= self.cycles.cells.contains(cell.index());
        }
        if may_close_cycle {
            self.cycles.search(values, world).map_err(|error| Box::new(Cause::Model(error)))?;
        }
        let evaluate =
            |monitor: MonitorId, event| self.events[monitor].evaluate(event, values, world);
        let any_became_final = self
            .monitors
            .step(step, &pending.relevant_to, evaluate)
            .map_err(|(monitor, error)| Box::new(Cause::Monitor(monitor, error)))?;
        self.history.add(step, pending.origin, &mut self.shadow.changes);
        outlet.witness(&Witness {
            step,
            origin: pending.origin,
            standings: self.monitors.standings(),
            shadow: &self.shadow,
        });
        if any_became_final || step == 0 {
            self.note_final_verdicts(step);
        }
        Ok(())
    }

    #[cold]
    fn note_final_verdicts(&mut self, step: u64) {
        let standings = self.monitors.standings();
        for (monitor, standing) in with_ids::<MonitorId, _>(standings) {
            if *standing == (Standing { verdict: Verdict::False, step }) {
                let cells = &self.events[monitor].cells;
                self.violations.push(self.history.account(monitor, step, cells, &self.shadow));
            }
        }
        self.is_on = self.is_always_on || standings.iter().any(|it| !it.verdict.is_final());
    }

    #[cfg(test)]
    pub fn checkpoint_steps(&self) -> Vec<u64> {
        self.checkpoints.iter().map(|checkpoint| checkpoint.step).collect()
    }

    /// The verdicts and the violations of the steps that have a state.
    pub fn findings(&self) -> (Vec<Standing>, Vec<Violation>) {
        let checkpoint = self.checkpoints.iter().find(|checkpoint| checkpoint.step == self.end);
        let standings =
            checkpoint.map_or(self.monitors.standings(), |checkpoint| &checkpoint.standings);
        let violations = self.violations.iter().filter(|violation| violation.step < self.end);
        (if self.end == 0 { Vec::new() } else { standings.to_vec() }, violations.cloned().collect())
    }
}
