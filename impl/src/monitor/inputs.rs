//! What is observed of a system: how it is read from a state, and which steps may change it.

use super::bank::MonitorBank;
use super::machine::Machine;
use crate::code::{self, Address, Compiler, Log, Operand, Slot, Test, World};
use crate::program::{Program, State};
use crate::resolve::Plan;
use rvmt_spec::id::{ComponentId, EventId, Id, PortId, TransitionId, with_ids};
use rvmt_spec::model::Type;
use rvmt_spec::monitor::{AnyProperty, MonitorError, Observable};
use rvmt_spec::semantics::Origin;

/// The layout of a frame with one cell for each observable. Events run on such a frame.
pub(crate) struct Inputs {
    /// In the order of `key`, so the cells of a component lie together, after those of origins
    /// and of the time.
    cells: Vec<Cell>,
    /// The time of a timed system. It is a variable, but of no component that it would wait for.
    time: Option<Observable>,
    /// Where the cells of each component begin, and at the end their number.
    starts: Vec<u32>,
    /// The cells of variables, by their address in the system.
    variables: Vec<(Address, Address)>,
}

struct Cell {
    observable: Observable,
    ty: Type,
    /// The address of a variable in the system.
    source: Address,
}

/// The events of one property, compiled.
pub(crate) struct Events {
    tests: Vec<Test>,
    /// What they read, in the order of the observables.
    pub cells: Vec<Address>,
}

fn key(observable: Observable, time: Option<Observable>) -> (Option<ComponentId>, Observable) {
    (observable.component().filter(|_| Some(observable) != time), observable)
}

impl Inputs {
    pub fn new(program: &Program, mut observables: Vec<Observable>) -> Inputs {
        let time = program.system.time().map(|(owner, it)| Observable::Variable(owner, it));
        observables.sort_unstable_by_key(|&observable| key(observable, time));
        observables.dedup();
        let cell = |&observable| match observable {
            Observable::Variable(component, variable) => Cell {
                observable,
                ty: program.system.atom_type(component).variables[variable].ty,
                source: program.components[component].base.plus(variable.index()),
            },
            _ => Cell { observable, ty: Type::Bool, source: Address(0) },
        };
        let cells: Vec<Cell> = observables.iter().map(cell).collect();
        let start = |index| {
            let component = Some(ComponentId::new(index));
            observables.partition_point(|&observable| key(observable, time).0 < component) as u32
        };
        let variables = with_ids(&cells).filter(|(_, cell)| {
            matches!(key(cell.observable, time), (Some(_), Observable::Variable(..)))
        });
        Inputs {
            starts: (0..=program.components.len()).map(start).collect(),
            variables: variables.map(|(address, cell)| (cell.source, address)).collect(),
            cells,
            time,
        }
    }

    /// A frame of zeros.
    pub fn frame(&self) -> Vec<Slot> {
        self.cells.iter().map(|cell| Slot::zero(cell.ty)).collect()
    }

    /// The monitors of these properties, whose inputs are the cells.
    pub fn bank(&self, properties: &[AnyProperty], machines: &[Machine]) -> MonitorBank {
        let input_of = |read: &Observable| self.operand(*read).address.index();
        MonitorBank::new(properties, machines.to_vec(), self.cells.len(), &input_of)
    }

    pub fn events(&self, program: &Program, property: &AnyProperty) -> Events {
        let locate = |read: &Observable| self.operand(*read);
        let mut compiler = Compiler::new(program.system, &locate);
        Events {
            tests: property.events.iter().map(|event| compiler.guard(&event.condition)).collect(),
            cells: property.reads().into_iter().map(|read| locate(read).address).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    pub fn observable(&self, cell: Address) -> Observable {
        self.cells[cell].observable
    }

    /// The address in the system of a cell's variable.
    #[inline(always)]
    pub fn source(&self, cell: Address) -> Address {
        self.cells[cell].source
    }

    pub fn cell(&self, observable: Observable) -> Option<Address> {
        let key = |observable| key(observable, self.time);
        let found = self.cells.binary_search_by_key(&key(observable), |cell| key(cell.observable));
        found.ok().map(Address::new)
    }

    pub fn operand(&self, observable: Observable) -> Operand {
        let address = self.cell(observable).expect("everything that is read has a cell");
        Operand { address, ty: self.cells[address].ty, writable: false }
    }

    pub fn time_cell(&self) -> Option<Address> {
        self.cell(self.time?)
    }

    /// Whether anything asks which origin fired, or when.
    #[inline(always)]
    pub fn has_origins(&self) -> bool {
        self.starts[0] > 0
    }

    pub fn fired_cell(&self, origin: Origin) -> Option<Address> {
        let origins = &self.cells[..self.starts[0] as usize];
        let found =
            origins.binary_search_by_key(&Observable::Fired(origin), |cell| cell.observable);
        found.ok().map(Address::new)
    }

    /// Whether a component is instrumented.
    #[inline(always)]
    pub fn observes(&self, component: ComponentId) -> bool {
        self.starts[component.index()] != self.starts[component.index() + 1]
    }

    #[inline(always)]
    pub fn cells_of(&self, component: ComponentId) -> impl Iterator<Item = Address> + use<> {
        (self.starts[component.index()]..self.starts[component.index() + 1]).map(Address)
    }

    /// The value of a cell in a state that a step of `origin` has led to.
    #[inline(always)]
    pub fn read(
        &self,
        program: &Program,
        state: &State,
        cell: Address,
        origin: Option<Origin>,
        last_port: impl FnOnce(ComponentId) -> Option<PortId>,
    ) -> Slot {
        let Cell { observable, source, .. } = self.cells[cell];
        match observable {
            Observable::Variable(..) => state.slots[source].snapshot(),
            Observable::At(component, place) => {
                Slot::Bool(program.atom(component).is_at(&state.controls[component], place))
            }
            Observable::LastPort(component, port) => Slot::Bool(last_port(component) == Some(port)),
            Observable::Fired(asked) => Slot::Bool(origin == Some(asked)),
        }
    }

    /// The cells that an interaction may assign before its participants take their transitions.
    pub fn assigned_by_connectors(
        &self,
        origin: Origin,
        plan: &Plan,
    ) -> impl Iterator<Item = Address> {
        let cell_of = |source| {
            let found = self.variables.binary_search_by_key(&source, |&(source, _)| source);
            found.ok().map(|position| self.variables[position].1)
        };
        let variables = plan.assigned().filter_map(cell_of);
        variables.chain(self.fired_cell(origin))
    }

    /// Whether a transition of a cell's component may assign that cell.
    pub fn may_assign(&self, program: &Program, transition: TransitionId, cell: Address) -> bool {
        let Observable::Variable(component, variable) = self.observable(cell) else { return true };
        program.atom(component).transitions[transition].assigns.contains(variable.index())
    }
}

impl Events {
    #[inline(always)]
    pub fn evaluate(
        &self,
        event: EventId,
        frame: &mut [Slot],
        world: &World,
    ) -> Result<bool, MonitorError> {
        let log = &mut Log::Refusing;
        let holds = code::Machine { frame, world, log }.test(&self.tests[event]);
        holds.map_err(|fault| MonitorError::Event(event, *fault))
    }
}
