//! The external functions and types that a system uses. One that is only declared need not exist.

use crate::bits::Bits;
use rvmt_spec::id::{ExternTypeId, FunctionId, Id, with_ids};
use rvmt_spec::model::{AtomType, Callee, ConnectorType, Expr, Model, Statement, Type};
use rvmt_spec::system::System;
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Usage {
    functions: Bits,
    types: Bits,
}

impl Usage {
    /// The functions that instances call, and the types of their variables.
    pub fn of(system: &System) -> Usage {
        let (model, mut usage) = (&system.model, Usage::default());
        let atoms: Bits = system.components.iter().map(|c| c.atom_type.index()).collect();
        atoms.iter().for_each(|atom| usage.atom(&model.atom_types[atom]));
        let connectors: Bits = system.connectors.iter().map(|c| c.connector_type.index()).collect();
        connectors.iter().for_each(|ty| usage.connector(&model.connector_types[ty]));
        let rules = system.compounds.iter().flat_map(|compound| &compound.priorities);
        rules.flat_map(|rule| &rule.guard).for_each(|guard| usage.expression(guard));
        usage
    }

    /// These functions, with the types of their signatures and of the variables that refine those.
    pub fn with_functions(system: &System, functions: &BTreeSet<FunctionId>) -> Usage {
        let mut usage = Usage::default();
        for &id in functions {
            let function = &system.model.functions[id];
            usage.functions.insert(id.index());
            usage.add_types(function.parameters.iter().map(|p| p.ty).chain(function.result));
        }
        let refining = usage.types().flat_map(|base| refiners(&system.model, base));
        let mut held: Bits = refining.map(Id::index).collect();
        held.intersect(&Usage::of(system).types);
        usage.types.add(&held);
        usage
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.functions.iter().map(Id::new)
    }

    pub fn types(&self) -> impl Iterator<Item = ExternTypeId> {
        self.types.iter().map(Id::new)
    }

    fn atom(&mut self, atom: &AtomType) {
        self.add_types(atom.variables.iter().map(|variable| variable.ty));
        self.action(&atom.initial_action);
        atom.transitions.iter().for_each(|transition| self.action(&transition.action));
        let guards = atom.transitions.iter().map(|transition| &transition.guard);
        let guards = guards.chain(atom.priorities.iter().map(|rule| &rule.guard));
        guards.flatten().for_each(|guard| self.expression(guard));
    }

    fn connector(&mut self, connector: &ConnectorType) {
        self.add_types(connector.variables.iter().map(|variable| variable.ty));
        for clause in &connector.clauses {
            clause.guard.iter().for_each(|guard| self.expression(guard));
            self.action(&clause.up);
            self.action(&clause.down);
        }
    }

    fn action<R>(&mut self, action: &[Statement<R>]) {
        let mut open: Vec<_> = action.iter().collect();
        while let Some(statement) = open.pop() {
            match statement {
                Statement::Assign(_, value) => self.expression(value),
                Statement::Call(call) => {
                    self.callee(call.callee);
                    call.arguments.iter().for_each(|argument| self.expression(argument));
                }
                Statement::If(condition, then, otherwise) => {
                    self.expression(condition);
                    open.extend(then.iter().chain(otherwise));
                }
            }
        }
    }

    fn expression<R>(&mut self, expr: &Expr<R>) {
        for part in expr.parts() {
            if let Expr::Call(call) = part {
                self.callee(call.callee);
            }
        }
    }

    fn callee(&mut self, callee: Callee) {
        if let Callee::Declared(function) = callee {
            self.functions.insert(function.index());
        }
    }

    fn add_types(&mut self, types: impl Iterator<Item = Type>) {
        for ty in types {
            if let Type::Extern(external) = ty {
                self.types.insert(external.index());
            }
        }
    }
}

/// The types that refine `base`, directly or not. A type refines only earlier ones.
pub(super) fn refiners(model: &Model, base: ExternTypeId) -> Vec<ExternTypeId> {
    let mut found = Vec::new();
    for (id, ty) in with_ids(&model.extern_types) {
        if ty.refines.iter().any(|parent| *parent == base || found.contains(parent)) {
            found.push(id);
        }
    }
    found
}
