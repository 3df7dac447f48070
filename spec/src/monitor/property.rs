//! Properties as data.

use crate::id::{ComponentId, EventId, PlaceId, PortId, VarId};
use crate::model::Expr;
use crate::semantics::{Fault, Origin};
use std::collections::BTreeSet;
use std::fmt;

crate::ids! {
    /// A state of a monitor's automaton.
    pub StateId;
    /// An edge of a monitor's automaton.
    pub EdgeId;
}

/// What a monitor says of the trace so far. `True` and `False` are final: it reads no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    False,
    CurrentlyFalse,
    CurrentlyTrue,
    True,
}

/// A verdict, and the step at which it last changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Standing {
    pub verdict: Verdict,
    pub step: u64,
}

/// A property over events, which read what `R` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property<R = Observable, L = Logic> {
    pub name: String,
    pub observe: Observe,
    /// All of them are evaluated, in this order, in each observed state.
    pub events: Vec<NamedEvent<R>>,
    pub logic: L,
}

/// Which steps a monitor reads, after the initial state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Observe {
    #[default]
    Every,
    /// Those that may assign a variable that it reads, move a component whose place or last port
    /// it reads, or fire an origin that it asks about.
    Relevant,
}

/// A condition on a state. It names no constant, and calls only `abs`, `min` and `max`, undeclared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedEvent<R = Observable> {
    pub name: String,
    pub condition: Expr<R>,
}

/// What an event can read of a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Observable {
    /// `worker1.x`
    Variable(ComponentId, VarId),
    /// `worker1.loc == done`
    At(ComponentId, PlaceId),
    /// `worker1.port == exec`: the last port that it fired.
    LastPort(ComponentId, PortId),
    /// `fired(ex12)`: the origin of this step.
    Fired(Origin),
}

/// The events that hold in one state.
pub type Letter = BTreeSet<EventId>;

/// How events give a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Logic {
    Automaton(Automaton),
    Ltl(Formula),
}

/// A deterministic automaton. It takes one edge for each observed state, the initial one included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub states: Vec<AutomatonState>,
    pub initial: StateId,
    pub edges: Vec<Edge>,
    pub missing: MissingEdge,
}

/// A state, with the verdict of an edge that enters it and has none of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AutomatonState {
    pub name: String,
    pub verdict: Verdict,
}

/// An edge. Its guard has no temporal operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: StateId,
    pub guard: Formula,
    pub to: StateId,
    pub verdict: Option<Verdict>,
}

/// What happens when no edge is enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MissingEdge {
    #[default]
    False,
    /// The state and the verdict stay. Before any edge the verdict is the initial state's.
    Stay,
}

/// Linear temporal logic with past operators.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Constant(bool),
    Event(EventId),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Next(Box<Formula>),
    Eventually(Box<Formula>),
    Always(Box<Formula>),
    Until(Box<Formula>, Box<Formula>),
    Release(Box<Formula>, Box<Formula>),
    WeakUntil(Box<Formula>, Box<Formula>),
    Yesterday(Box<Formula>),
    Once(Box<Formula>),
    Historically(Box<Formula>),
    Since(Box<Formula>, Box<Formula>),
}

/// Why a monitor has no verdict for a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MonitorError {
    /// The condition of this event failed.
    Event(EventId, Fault),
    /// These two edges, the first two that are enabled, are enabled at once.
    Ambiguous(EdgeId, EdgeId),
    /// The formula's automaton outgrew its limit.
    TooLarge,
}

impl Verdict {
    /// Whether no continuation can change it.
    pub fn is_final(self) -> bool {
        matches!(self, Verdict::True | Verdict::False)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::False => "false",
            Verdict::CurrentlyFalse => "currently-false",
            Verdict::CurrentlyTrue => "currently-true",
            Verdict::True => "true",
        })
    }
}

impl Logic {
    /// The logic of an invariant: `currently-true` until the event fails to hold, and then `false`.
    pub fn invariant(event: EventId) -> Logic {
        let holds = StateId(0);
        Logic::Automaton(Automaton {
            states: vec![AutomatonState { name: "holds".into(), verdict: Verdict::CurrentlyTrue }],
            initial: holds,
            edges: vec![Edge {
                from: holds,
                guard: Formula::Event(event),
                to: holds,
                verdict: None,
            }],
            missing: MissingEdge::False,
        })
    }
}

impl Formula {
    /// The formulas to which its outermost operator applies.
    pub fn operands(&self) -> Vec<&Formula> {
        use Formula::*;
        match self {
            Constant(_) | Event(_) => Vec::new(),
            Not(a) | Next(a) | Eventually(a) | Always(a) => vec![a],
            Yesterday(a) | Once(a) | Historically(a) => vec![a],
            And(a, b) | Or(a, b) | Implies(a, b) | Iff(a, b) => vec![a, b],
            Until(a, b) | Release(a, b) | WeakUntil(a, b) | Since(a, b) => vec![a, b],
        }
    }

    /// All formulas within it from left to right, each after its operands, and last itself.
    pub fn parts(&self) -> Vec<&Formula> {
        let (mut found, mut open) = (Vec::new(), vec![self]);
        while let Some(formula) = open.pop() {
            found.push(formula);
            open.extend(formula.operands());
        }
        found.reverse();
        found
    }

    /// Whether its outermost operator looks at later positions.
    pub fn is_future(&self) -> bool {
        use Formula::*;
        matches!(
            self,
            Next(_) | Eventually(_) | Always(_) | Until(..) | Release(..) | WeakUntil(..)
        )
    }

    /// Whether its outermost operator looks at earlier positions.
    pub fn is_past(&self) -> bool {
        use Formula::*;
        matches!(self, Yesterday(_) | Once(_) | Historically(_) | Since(..))
    }
}

impl Observable {
    /// The component that has to be instrumented for it.
    pub fn component(self) -> Option<ComponentId> {
        match self {
            Observable::Variable(component, _)
            | Observable::At(component, _)
            | Observable::LastPort(component, _) => Some(component),
            Observable::Fired(_) => None,
        }
    }
}

impl<R: Ord, L> Property<R, L> {
    /// Everything that its events read.
    pub fn reads(&self) -> BTreeSet<&R> {
        self.events.iter().flat_map(|event| event.condition.reads()).collect()
    }
}
