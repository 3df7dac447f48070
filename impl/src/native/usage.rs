//! The external functions and types that a system uses. One that is only declared need not exist.

use crate::bits::Bits;
use rvmt_spec::id::{CompoundTypeId, ExternTypeId, FunctionId, Id, with_ids};
use rvmt_spec::model::{
    AtomRef, AtomType, Call, Callee, ConnectorRef, ConnectorType, Expr, MemberType, Model,
    Statement, Type, Value,
};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Usage {
    in_actions: Bits,
    /// Those that a guard or an `up` calls.
    in_guards: Bits,
    types: Bits,
    /// The types of the variables that are assigned a copy.
    copied: Bits,
    /// For each parameter that is called, whether every call gives it the literal 0.
    is_zero: BTreeMap<(FunctionId, usize), bool>,
}

#[derive(Clone, Copy)]
enum Context {
    Action,
    Guard,
}

impl Usage {
    /// The functions that the constants and the instances within `root` call, and the types of
    /// their variables.
    pub fn of(model: &Model, root: CompoundTypeId) -> Usage {
        let mut usage = Usage::default();
        model.constants.iter().for_each(|it| usage.expression(&it.value, Context::Action));
        let (mut atoms, mut connectors, mut compounds) = <(Bits, Bits, Bits)>::default();
        let mut open = vec![root];
        while let Some(compound) = open.pop().map(|id| &model.compound_types[id]) {
            for member in &compound.members {
                member.arguments.iter().for_each(|it| usage.expression(it, Context::Action));
                match member.member_type {
                    MemberType::Atom(id) => drop(atoms.insert(id.index())),
                    MemberType::Compound(id) => {
                        open.extend(compounds.insert(id.index()).then_some(id))
                    }
                }
            }
            connectors
                .add(&compound.links.iter().map(|link| link.connector_type.index()).collect());
            let guards = compound.priorities.iter().flat_map(|rule| &rule.guard);
            guards.for_each(|guard| usage.expression(guard, Context::Guard));
        }
        atoms.iter().for_each(|atom| usage.atom(&model.atom_types[atom]));
        connectors.iter().for_each(|ty| usage.connector(model, &model.connector_types[ty]));
        usage
    }

    /// Only these functions, with the types of their signatures and of the variables that refine those.
    pub fn narrowed(self, model: &Model, functions: &BTreeSet<FunctionId>) -> Usage {
        let mut usage = Usage { copied: self.copied, is_zero: self.is_zero, ..Usage::default() };
        for &id in functions {
            let (function, index) = (&model.functions[id], id.index());
            if self.in_guards.contains(index) {
                usage.in_guards.insert(index);
            }
            if self.in_actions.contains(index) || !self.in_guards.contains(index) {
                usage.in_actions.insert(index);
            }
            usage.add_types(function.parameters.iter().map(|p| p.ty).chain(function.result));
        }
        let refining = usage.types().flat_map(|base| refiners(model, base));
        let mut held: Bits = refining.map(Id::index).collect();
        held.intersect(&self.types);
        usage.types.add(&held);
        usage
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        let all: BTreeSet<_> = self.in_actions.iter().chain(self.in_guards.iter()).collect();
        all.into_iter().map(Id::new)
    }

    pub fn types(&self) -> impl Iterator<Item = ExternTypeId> {
        self.types.iter().map(Id::new)
    }

    pub fn is_in_action(&self, function: FunctionId) -> bool {
        self.in_actions.contains(function.index())
    }

    pub fn is_in_guard(&self, function: FunctionId) -> bool {
        self.in_guards.contains(function.index())
    }

    pub fn is_copied(&self, ty: ExternTypeId) -> bool {
        self.copied.contains(ty.index())
    }

    pub fn is_always_zero(&self, function: FunctionId, position: usize) -> bool {
        self.is_zero.get(&(function, position)) == Some(&true)
    }

    fn atom(&mut self, atom: &AtomType) {
        self.add_types(atom.variables.iter().map(|variable| variable.ty));
        let type_of = |name: &AtomRef| match *name {
            AtomRef::Variable(id) => atom.variables[id].ty,
            AtomRef::Parameter(id) => atom.parameters[id].ty,
        };
        let actions = atom.transitions.iter().map(|transition| &transition.action);
        for action in actions.chain([&atom.initial_action]) {
            self.action(action, &type_of, Context::Action);
        }
        let guards = atom.transitions.iter().map(|transition| &transition.guard);
        let guards = guards.chain(atom.priorities.iter().map(|rule| &rule.guard));
        guards.flatten().for_each(|guard| self.expression(guard, Context::Guard));
    }

    fn connector(&mut self, model: &Model, connector: &ConnectorType) {
        self.add_types(connector.variables.iter().map(|variable| variable.ty));
        let type_of = |name: &ConnectorRef| match *name {
            ConnectorRef::Variable(id) => connector.variables[id].ty,
            ConnectorRef::Field(end, id) => {
                model.port_types[connector.ends[end].port_type].fields[id].ty
            }
        };
        for clause in &connector.clauses {
            clause.guard.iter().for_each(|guard| self.expression(guard, Context::Guard));
            self.action(&clause.up, &type_of, Context::Guard);
            self.action(&clause.down, &type_of, Context::Action);
        }
    }

    fn action<R>(
        &mut self,
        action: &[Statement<R>],
        type_of: &dyn Fn(&R) -> Type,
        context: Context,
    ) {
        let mut open: Vec<_> = action.iter().collect();
        while let Some(statement) = open.pop() {
            match statement {
                Statement::Assign(name, value) => {
                    // The result of a call in an `up` is remembered, so it cannot be moved.
                    let is_kept =
                        matches!((value, context), (Expr::Read(_), _) | (_, Context::Guard));
                    if let (Type::Extern(ty), true) = (type_of(name), is_kept) {
                        self.copied.insert(ty.index());
                    }
                    self.expression(value, context);
                }
                Statement::Call(call) => {
                    self.call(call, context);
                    call.arguments.iter().for_each(|argument| self.expression(argument, context));
                }
                Statement::If(condition, then, otherwise) => {
                    self.expression(condition, context);
                    open.extend(then.iter().chain(otherwise));
                }
            }
        }
    }

    fn expression<R>(&mut self, expr: &Expr<R>, context: Context) {
        for part in expr.parts() {
            if let Expr::Call(call) = part {
                self.call(call, context);
            }
        }
    }

    fn call<R>(&mut self, call: &Call<R>, context: Context) {
        let Callee::Declared(function) = call.callee else { return };
        for (position, argument) in call.arguments.iter().enumerate() {
            *self.is_zero.entry((function, position)).or_insert(true) &=
                matches!(argument, Expr::Literal(Value::Int(0)));
        }
        match context {
            Context::Action => self.in_actions.insert(function.index()),
            Context::Guard => self.in_guards.insert(function.index()),
        };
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
