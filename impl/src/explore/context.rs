//! What all threads of a search share.

use super::groups::{Group, groups};
use super::layout::{Field, Layout, Overflow};
use super::locals::{LocalId, Locals, Phase};
use super::monitors::Monitors;
use super::options::Semantics;
use super::report::{Label, Refusal};
use crate::code::{Slot, World};
use crate::monitor::Machine;
use crate::program::Program;
use rvmt_spec::id::{ComponentId, Id, MonitorId};
use rvmt_spec::model::Builtin;
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::semantics::Outcome;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

/// The fields of a state are the components, then the monitors, then one that says whether some
/// busy component's step is going to fail. After such a step nothing starts.
pub struct Context<'a> {
    pub program: &'a Program<'a>,
    pub world: World<'a>,
    pub semantics: Semantics,
    pub labels: Vec<Label>,
    pub groups: Vec<Group>,
    pub monitors: Monitors<'a>,
    /// It is widened between batches, when nothing that depends on it is left.
    pub layout: Layout,
    locals: Vec<Mutex<Locals>>,
    local_bytes: AtomicUsize,
}

/// Why the successors of a state could not be listed.
pub enum Halt {
    Overflow,
    OutOfMemory,
    Refused(Refusal),
}

impl From<Overflow> for Halt {
    fn from(_: Overflow) -> Halt {
        Halt::Overflow
    }
}

impl<'a> Context<'a> {
    pub fn new(
        program: &'a Program<'a>,
        properties: &[AnyProperty],
        machines: &[Machine],
        semantics: Semantics,
    ) -> Context<'a> {
        let system = program.system;
        let betas =
            system.component_ids().filter(|_| semantics == Semantics::Partial).map(Label::Beta);
        let labels: Vec<_> =
            program.origins().into_iter().map(Label::Interaction).chain(betas).collect();
        Context {
            program,
            world: World::inert(&system.model),
            semantics,
            groups: groups(program, &labels),
            labels,
            monitors: Monitors::new(program, properties, machines),
            layout: Layout::default(),
            locals: system.component_ids().map(|_| Mutex::default()).collect(),
            local_bytes: AtomicUsize::new(0),
        }
    }

    #[inline]
    pub fn field(&self, component: ComponentId) -> &Field {
        self.layout.field(component.index())
    }

    #[inline]
    pub fn monitor_field(&self, monitor: MonitorId) -> &Field {
        self.layout.field(self.locals.len() + monitor.index())
    }

    #[inline]
    pub fn failure_field(&self) -> &Field {
        self.layout.field(self.locals.len() + self.monitors.len())
    }

    /// The fields of these components and this monitor as one, if together they fit in a word.
    pub fn key(&self, components: &[ComponentId], monitor: Option<MonitorId>) -> Option<Field> {
        let mut fields: Vec<usize> = components.iter().map(|component| component.index()).collect();
        fields.extend(monitor.map(|monitor| self.locals.len() + monitor.index()));
        self.layout.joined(&fields)
    }

    /// How many values each field must hold. Components of one type get the same room, and at least
    /// that of their places, so that fields seldom have to widen.
    pub fn counts(&self) -> Vec<usize> {
        let system = self.program.system;
        let mut by_type: Vec<usize> =
            system.model.atom_types.iter().map(|atom| atom.places.len()).collect();
        for component in system.component_ids() {
            let count = &mut by_type[system.components[component].atom_type];
            *count = self.locals(component).len().max(*count);
        }
        let components = system.components.iter().map(|component| by_type[component.atom_type]);
        let failure = if self.semantics == Semantics::Partial { 2 } else { 1 };
        components.chain(self.monitors.counts()).chain([failure]).collect()
    }

    pub fn locals(&self, component: ComponentId) -> MutexGuard<'_, Locals> {
        self.locals[component].lock().expect("no thread of the search panics")
    }

    /// The id of a local state whose variables begin `frame`. `after` is where a busy one leads.
    pub fn intern(
        &self,
        component: ComponentId,
        phase: Phase,
        frame: &[Slot],
        after: Option<LocalId>,
    ) -> LocalId {
        let variables = &frame[..self.program.atom(component).variable_count];
        let (local, bytes) = self.locals(component).intern(phase, variables, after);
        if bytes > 0 {
            self.local_bytes.fetch_add(bytes, Relaxed);
        }
        local
    }

    pub fn local_bytes(&self) -> usize {
        self.local_bytes.load(Relaxed)
    }

    /// Of the calls that a trace records, only `printf` has a result that follows from the state.
    pub fn refuse_inputs<'o>(
        &self,
        outcomes: impl IntoIterator<Item = &'o Outcome>,
    ) -> Result<(), Refusal> {
        let model = &self.program.system.model;
        let mut callees = outcomes.into_iter().map(|outcome| outcome.callee);
        match callees.find(|&callee| model.builtin(callee) != Some(Builtin::Printf)) {
            Some(callee) => Err(Refusal::NeedsInput(model.callee_name(callee).to_owned())),
            None => Ok(()),
        }
    }
}
