//! What a system has in its text.

use super::{Mark, Marks};
use crate::diff::nesting;
use crate::generate::WORD;
use crate::priorities::is_broadcast;
use itertools::Itertools;
use rvmt_spec::id::Id;
use rvmt_spec::model::{
    Arithmetic, AtomTiming, BinaryOp, Builtin, Expr, Factor, Side, Statement, Term, Type, Urgency,
};
use rvmt_spec::system::{Endpoint, System};

impl Marks {
    pub fn of_system(system: &System) -> Marks {
        let mut marks = Marks { flags: 0, nestings: nesting::nestings(system) };
        marks.set(Mark::Official, system.arithmetic == Arithmetic::Official);
        marks.add_atoms(system);
        marks.add_connectors(system);
        system.timing.values().for_each(|timing| marks.add_timing(timing));
        marks.set(Mark::Compounds, system.compounds.len() > 1);
        for rule in system.compounds.iter().flat_map(|compound| &compound.priorities) {
            marks.set(Mark::Priorities, true);
            marks.set(Mark::PriorityGuards, rule.guard.is_some());
            rule.guard.iter().for_each(|guard| marks.add_calls(system, guard));
            marks.set(Mark::Wildcards, rule.low == Side::Others || rule.high == Side::Others);
        }
        let mut exports = system.compounds.iter().flat_map(|compound| &compound.exports);
        marks.set(Mark::Merged, exports.any(|ports| ports.len() > 1));
        let intricate = [
            Mark::Priorities,
            Mark::ConnectorGuards,
            Mark::Hierarchy,
            Mark::Compounds,
            Mark::Groups,
        ];
        marks.set(Mark::Plain, !intricate.into_iter().any(|mark| marks.has(mark)));
        marks
    }

    fn add_atoms(&mut self, system: &System) {
        for component in system.component_ids() {
            let atom = system.atom_type(component);
            let exported: usize = atom.exports.iter().map(|export| export.ports.len()).sum();
            self.set(Mark::Merged, exported > atom.exports.len());
            self.set(Mark::Unexported, exported < atom.ports.len());
            self.set(Mark::AtomPriorities, !atom.priorities.is_empty());
            self.set(Mark::Nondeterminism, atom.nondeterministic);
            self.set(Mark::Parameters, !atom.parameters.is_empty());
            self.set(Mark::Wide, atom.places.len().max(atom.ports.len()) > WORD);
            self.set(Mark::PetriNets, atom.initial_marking.len() > 1);
            for transition in &atom.transitions {
                self.set(Mark::Internal, transition.port.is_none());
                self.set(Mark::PetriNets, transition.to.len() > 1);
            }
            // Generated clocks come last, and do not count as floats.
            let clocks = &system.atom_timing(component).clocks;
            let first_clock = clocks.first().map_or(atom.variables.len(), |it| it.variable.index());
            for variable in &atom.variables[..first_clock] {
                self.set(Mark::Bools, variable.ty == Type::Bool);
                self.set(Mark::Floats, variable.ty == Type::Float);
                self.set(Mark::Strings, variable.ty == Type::String);
                self.set(Mark::ExternTypes, matches!(variable.ty, Type::Extern(_)));
            }
        }
    }

    fn add_timing(&mut self, timing: &AtomTiming) {
        self.set(Mark::Timed, timing.is_timed());
        self.set(Mark::Units, !timing.clocks.iter().map(|it| it.unit).all_equal());
        self.set(Mark::Speeds, timing.clocks.iter().any(|it| it.speed.is_some()));
        self.set(Mark::InitialResume, timing.initial_resume.is_some());
        for invariant in &timing.invariants {
            let is_on_data = timing.first_clock(&invariant.condition).is_none();
            self.set(if is_on_data { Mark::DataInvariants } else { Mark::Invariants }, true);
        }
        for transition in timing.transitions.values() {
            self.set(Mark::Delayable, transition.urgency == Urgency::Delayable);
            self.set(Mark::Eager, transition.urgency == Urgency::Eager);
            for part in transition.guard.iter().flat_map(Expr::parts) {
                let clocks = part.reads().filter_map(|name| timing.clock(name)).unique().count();
                match part {
                    Expr::Binary(BinaryOp::And, ..) => {}
                    Expr::Binary(BinaryOp::Or, ..) => self.set(Mark::ClocksOrData, clocks > 0),
                    _ => self.set(Mark::Diagonals, clocks > 1),
                }
            }
        }
    }

    fn add_connectors(&mut self, system: &System) {
        for connector in &system.connectors {
            let declared = &system.model.connector_types[connector.connector_type];
            let is_group = |term: &Term| matches!(term.factor, Factor::Group(_));
            self.set(Mark::Groups, declared.definition.iter().any(is_group));
            self.set(Mark::Triggers, is_broadcast(&declared.definition));
            self.set(Mark::Wide, declared.ends.len() > WORD);
            let is_connector = |port: &Endpoint| matches!(port, Endpoint::Connector(_));
            self.set(Mark::Hierarchy, connector.ports.iter().any(is_connector));
            for clause in &declared.clauses {
                self.set(Mark::ConnectorGuards, clause.guard.is_some());
                self.set(Mark::Up, !clause.up.is_empty());
                self.set(Mark::Transfer, !clause.down.is_empty());
                let assigned = clause.up.iter().filter_map(|statement| match statement {
                    Statement::Assign(_, value) => Some(value),
                    _ => None,
                });
                clause.guard.iter().chain(assigned).for_each(|it| self.add_calls(system, it));
            }
        }
    }

    /// The calls on which the choice of an interaction rests.
    fn add_calls<R>(&mut self, system: &System, expr: &Expr<R>) {
        for part in expr.parts() {
            if let Expr::Call(call) = part {
                let builtin = system.model.builtin(call.callee);
                self.set(Mark::RandomGuards, builtin == Some(Builtin::Rand));
                self.set(Mark::CallingGuards, builtin.is_none());
            }
        }
    }
}
