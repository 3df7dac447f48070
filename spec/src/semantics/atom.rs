//! The behaviour of one atomic component (Definitions 2 and 5).

use super::evaluate::{Evaluator, Halt, Memory, Outcomes};
use super::priority::reachable;
use super::{Busy, Failure, FaultKind, Outcome, Owner, Ready};
use crate::id::{ComponentId, PortId, TransitionId, with_ids};
use crate::model::{
    AtomRef, AtomRule, AtomType, Expr, Invariant, Marking, Statement, Transition, Value,
};
use crate::system::System;

/// More internal transitions in a row than this count as endless.
pub const INTERNAL_STEP_LIMIT: u32 = 10_000_000;

/// The state after the initial transition.
pub(super) fn initial(
    system: &System,
    component: ComponentId,
    outcomes: &[Outcome],
) -> Result<Ready, Failure> {
    let atom = system.atom_type(component);
    let zeros = atom.variables.iter().map(|variable| variable.ty.zero()).collect();
    let run = Run::new(system, component, atom.initial_marking.clone(), zeros, outcomes);
    run.until_ready(component, |run| run.act(&atom.initial_action))
}

/// Definition 5: the β step (l⊥, β, true, f, l'), with the internal transitions that follow it.
pub fn complete(system: &System, component: ComponentId, busy: &Busy) -> Result<Ready, Failure> {
    let transition = &system.atom_type(component).transitions[busy.transition];
    let run = Run::new(system, component, busy.marking.clone(), busy.vars.clone(), &busy.outcomes);
    run.until_ready(component, |run| run.take(transition))
}

/// An atom between two ready states.
pub(crate) struct Run<'a> {
    atom: &'a AtomType,
    invariants: &'a [Invariant],
    marking: Marking,
    data: Data<'a>,
    evaluator: Evaluator<'a>,
}

struct Data<'a> {
    arguments: &'a [Value],
    vars: Vec<Value>,
}

impl Memory<AtomRef> for Data<'_> {
    fn read(&self, name: &AtomRef) -> Value {
        match *name {
            AtomRef::Variable(variable) => self.vars[variable].clone(),
            AtomRef::Parameter(parameter) => self.arguments[parameter].clone(),
        }
    }

    fn write(&mut self, name: &AtomRef, value: Value) {
        if let AtomRef::Variable(variable) = *name {
            self.vars[variable] = value;
        }
    }
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        system: &'a System,
        component: ComponentId,
        marking: Marking,
        vars: Vec<Value>,
        outcomes: &'a [Outcome],
    ) -> Self {
        Run {
            atom: system.atom_type(component),
            invariants: &system.atom_timing(component).invariants,
            marking,
            data: Data { arguments: &system.components[component].arguments, vars },
            evaluator: Evaluator::new(system, Outcomes::InOrder(outcomes)),
        }
    }

    fn until_ready(
        mut self,
        component: ComponentId,
        first: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<Ready, Failure> {
        let owner = Owner::Component(component);
        let offered = first(&mut self)
            .and_then(|()| self.take_internal_transitions(Self::check_invariants_on_data))
            .and_then(|()| self.offered())
            .map_err(|halt| halt.of(owner))?;
        self.end(owner, offered)
    }

    pub(crate) fn end(self, owner: Owner, offered: Vec<TransitionId>) -> Result<Ready, Failure> {
        self.evaluator.end(owner)?;
        Ok(Ready { marking: self.marking, vars: self.data.vars, offered })
    }

    pub(crate) fn vars(&self) -> &[Value] {
        &self.data.vars
    }

    pub(crate) fn value(&mut self, expr: &Expr<AtomRef>) -> Result<Value, Halt> {
        self.evaluator.read(expr, &self.data)
    }

    pub(crate) fn act(&mut self, action: &[Statement<AtomRef>]) -> Result<(), Halt> {
        self.evaluator.run(action, &mut self.data)
    }

    pub(crate) fn take(&mut self, transition: &Transition) -> Result<(), Halt> {
        let untouched = &self.marking - &transition.from;
        if !untouched.is_disjoint(&transition.to) {
            return Err(FaultKind::UnsafeMarking.at(transition.site).into());
        }
        self.marking = &untouched | &transition.to;
        self.act(&transition.action)
    }

    /// The enabled transitions among the internal ones, or among those on ports.
    fn enabled(&mut self, internal: bool) -> Result<Vec<(TransitionId, &'a Transition)>, Halt> {
        self.enabled_if(internal, |_, _| Ok(true))
    }

    /// Those of them that meet a further condition.
    pub(crate) fn enabled_if(
        &mut self,
        internal: bool,
        mut further: impl FnMut(&mut Self, TransitionId) -> Result<bool, Halt>,
    ) -> Result<Vec<(TransitionId, &'a Transition)>, Halt> {
        let mut enabled = Vec::new();
        for (id, transition) in with_ids(&self.atom.transitions) {
            if transition.port.is_none() == internal
                && transition.from.is_subset(&self.marking)
                && self.evaluator.holds(&transition.guard, &self.data)?
                && further(self, id)?
            {
                enabled.push((id, transition));
            }
        }
        Ok(enabled)
    }

    /// `check` sees the state after each transition, and first that after the one before them.
    pub(crate) fn take_internal_transitions(
        &mut self,
        mut check: impl FnMut(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        // Coming back to a state with no input read in between is endless without counting on.
        // Moving the landmark at each power of two finds every such loop (Brent's method).
        let mut landmark = None;
        for taken in 0..=INTERNAL_STEP_LIMIT {
            check(self)?;
            match self.enabled(true)?[..] {
                [] => return Ok(()),
                [_] if taken == INTERNAL_STEP_LIMIT => break,
                [(_, only)] => self.take(only)?,
                [_, (_, second), ..] => {
                    return Err(FaultKind::AmbiguousInternal.at(second.site).into());
                }
            }
            let here = (&self.marking, &self.data.vars, self.evaluator.unread().len());
            if landmark
                .as_ref()
                .is_some_and(|(marking, vars, unread)| (marking, vars, *unread) == here)
            {
                break;
            }
            if taken.is_power_of_two() {
                landmark = Some((here.0.clone(), here.1.clone(), here.2));
            }
        }
        Err(FaultKind::EndlessInternal.at(self.atom.site).into())
    }

    /// An invariant is no guard: it is an error to be in a marking where one does not hold.
    /// `holds` gets the position and the condition of each that applies.
    pub(crate) fn check_invariants(
        &mut self,
        mut holds: impl FnMut(&mut Self, usize, &Expr<AtomRef>) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        for (position, it) in self.invariants.iter().enumerate() {
            let applies = if it.is_exact {
                it.places == self.marking
            } else {
                it.places.is_subset(&self.marking)
            };
            if applies && !holds(self, position, &it.condition)? {
                return Err(FaultKind::BrokenInvariant(it.name.clone()).at(it.site).into());
            }
        }
        Ok(())
    }

    fn check_invariants_on_data(&mut self) -> Result<(), Halt> {
        self.check_invariants(|run, _, condition| Ok(run.value(condition)? == Value::Bool(true)))
    }

    pub(crate) fn refuse_shared_port(
        &self,
        enabled: &[(TransitionId, &Transition)],
    ) -> Result<(), Halt> {
        for (earlier, (_, transition)) in enabled.iter().enumerate() {
            let shares_port =
                enabled[..earlier].iter().any(|(_, other)| other.port == transition.port);
            if shares_port && !self.atom.nondeterministic {
                return Err(FaultKind::AmbiguousPort.at(transition.site).into());
            }
        }
        Ok(())
    }

    /// The enabled transitions whose port has no enabled port above it.
    fn offered(&mut self) -> Result<Vec<TransitionId>, Halt> {
        let enabled = self.enabled(false)?;
        self.refuse_shared_port(&enabled)?;
        let order = self.port_order()?;
        let is_maximal = |transition: &Transition| {
            let above = ports_above(&order, transition.port);
            !enabled.iter().any(|(_, other)| other.port.is_some_and(|port| above.contains(&port)))
        };
        Ok(enabled
            .iter()
            .filter(|(_, transition)| is_maximal(transition))
            .map(|(id, _)| *id)
            .collect())
    }

    /// The pairs low < high of the rules whose guards hold. They must not form a cycle.
    pub(crate) fn port_order(&mut self) -> Result<Vec<Below<'a>>, Halt> {
        let mut order = Vec::new();
        for rule in &self.atom.priorities {
            if self.evaluator.holds(&rule.guard, &self.data)? {
                for low in side(self.atom, rule.low, rule.high) {
                    order.extend(side(self.atom, rule.high, rule.low).map(|high| Below {
                        low,
                        high,
                        rule,
                    }));
                }
            }
        }
        match order.iter().find(|pair| ports_above(&order, Some(pair.high)).contains(&pair.low)) {
            Some(pair) => Err(FaultKind::PriorityCycle.at(pair.rule.site).into()),
            None => Ok(order),
        }
    }
}

pub(crate) struct Below<'a> {
    low: PortId,
    high: PortId,
    rule: &'a AtomRule,
}

fn side(
    atom: &AtomType,
    this: Option<PortId>,
    other: Option<PortId>,
) -> impl Iterator<Item = PortId> {
    let ports = with_ids(&atom.ports).map(|(port, _)| port);
    ports.filter(move |&port| this.map_or(Some(port) != other, |named| named == port))
}

pub(crate) fn ports_above(
    order: &[Below],
    port: Option<PortId>,
) -> std::collections::BTreeSet<PortId> {
    let directly_above =
        |low: PortId| order.iter().filter(move |pair| pair.low == low).map(|pair| pair.high);
    reachable(port.into_iter().flat_map(directly_above), directly_above)
}
