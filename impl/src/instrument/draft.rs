//! Shorthand for writing BIP: names, expressions and atoms.

use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{ExportId, Id, PlaceId, PortId, PortTypeId, VarId};
use rvmt_spec::model::{
    AtomExport, AtomRef, AtomType, BinaryOp, ConnectorType, Expr, Port, Site, Statement,
    Transition, Type, UnaryOp, Value, Variable,
};

/// How the name of each added interaction begins.
pub const PREFIX: &str = "rvmt_";

/// The most operands in a row. Longer lists are grouped, to keep the nesting shallow.
const ROW: usize = 32;

pub(super) type Action = Vec<Statement<AtomRef>>;

/// The names that are taken in one place.
#[derive(Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    /// The last number that was appended to each name.
    repeats: FxHashMap<String, usize>,
}

impl Scope {
    /// Takes these names as they are.
    pub fn reserve<'a>(&mut self, names: impl Iterator<Item = &'a String>) {
        for name in names {
            self.taken.insert(name.clone());
        }
    }

    /// Takes an identifier that is as near to `wanted` as it can be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.repeats.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}

/// A name for one more port of a connector type.
pub(super) fn end_name(connector: &ConnectorType) -> String {
    let mut scope = Scope::default();
    scope.reserve(connector.ends.iter().map(|end| &end.name));
    scope.reserve(connector.variables.iter().map(|variable| &variable.name));
    scope.fresh("rgt")
}

/// Appends an item and gives its id.
pub(super) fn push<I: Id, T>(list: &mut Vec<T>, item: T) -> I {
    list.push(item);
    I::new(list.len() - 1)
}

pub(super) fn int<R>(number: i64) -> Expr<R> {
    Expr::Literal(Value::Int(number))
}

pub(super) fn boolean<R>(truth: bool) -> Expr<R> {
    Expr::Literal(Value::Bool(truth))
}

pub(super) fn not<R>(operand: Expr<R>) -> Expr<R> {
    Expr::Unary(UnaryOp::Not, Box::new(operand), Site::NOWHERE)
}

pub(super) fn binary<R>(op: BinaryOp, left: Expr<R>, right: Expr<R>) -> Expr<R> {
    Expr::Binary(op, Box::new(left), Box::new(right), Site::NOWHERE)
}

pub(super) fn all<R>(operands: impl IntoIterator<Item = Expr<R>>) -> Expr<R> {
    chain(BinaryOp::And, operands.into_iter().collect()).unwrap_or(boolean(true))
}

pub(super) fn any<R>(operands: impl IntoIterator<Item = Expr<R>>) -> Expr<R> {
    chain(BinaryOp::Or, operands.into_iter().collect()).unwrap_or(boolean(false))
}

fn chain<R>(op: BinaryOp, mut operands: Vec<Expr<R>>) -> Option<Expr<R>> {
    if operands.len() > ROW {
        let second_half = operands.split_off(operands.len() / 2);
        return Some(binary(op, chain(op, operands)?, chain(op, second_half)?));
    }
    operands.into_iter().reduce(|left, right| binary(op, left, right))
}

pub(super) fn read(variable: VarId) -> Expr<AtomRef> {
    Expr::Read(AtomRef::Variable(variable))
}

pub(super) fn equals(variable: VarId, value: Expr<AtomRef>) -> Expr<AtomRef> {
    binary(BinaryOp::Equal, read(variable), value)
}

pub(super) fn set(variable: VarId, value: Expr<AtomRef>) -> Statement<AtomRef> {
    Statement::Assign(AtomRef::Variable(variable), value)
}

pub(super) fn when(condition: Expr<AtomRef>, then: Action) -> Statement<AtomRef> {
    Statement::If(condition, then, Vec::new())
}

/// An atom type that is being written.
pub(super) struct Draft {
    pub atom: AtomType,
    scope: Scope,
}

impl Draft {
    pub fn new(name: String) -> Draft {
        Draft::extending(AtomType { name, ..AtomType::default() })
    }

    pub fn extending(atom: AtomType) -> Draft {
        let mut scope = Scope::default();
        scope.reserve(atom.parameters.iter().map(|item| &item.name));
        scope.reserve(atom.variables.iter().map(|item| &item.name));
        scope.reserve(atom.ports.iter().map(|item| &item.name));
        scope.reserve(atom.exports.iter().map(|item| &item.name));
        scope.reserve(atom.priorities.iter().map(|item| &item.name));
        scope.reserve(atom.places.iter());
        Draft { atom, scope }
    }

    pub fn name(&mut self, wanted: &str) -> String {
        self.scope.fresh(wanted)
    }

    /// A variable that the initial transition sets, as the official engines need.
    pub fn variable(&mut self, name: &str, ty: Type, initial: Expr<AtomRef>) -> VarId {
        let variable = Variable { name: self.name(name), ty, exported: false };
        let id = push(&mut self.atom.variables, variable);
        self.atom.initial_action.push(set(id, initial));
        id
    }

    pub fn zeroed(&mut self, name: &str, ty: Type) -> VarId {
        self.variable(name, ty, Expr::Literal(ty.zero()))
    }

    /// Sets a variable back to zero.
    pub fn clear(&self, variable: VarId) -> Statement<AtomRef> {
        set(variable, Expr::Literal(self.atom.variables[variable].ty.zero()))
    }

    pub fn place(&mut self, name: &str) -> PlaceId {
        let name = self.name(name);
        push(&mut self.atom.places, name)
    }

    /// An exported port.
    pub fn port(
        &mut self,
        name: &str,
        port_type: PortTypeId,
        variables: Vec<VarId>,
    ) -> (PortId, ExportId) {
        let name = self.name(name);
        let port = push(&mut self.atom.ports, Port { name: name.clone(), port_type, variables });
        (port, push(&mut self.atom.exports, AtomExport { name, ports: vec![port] }))
    }

    /// Exports a port under its own name, or under another if an export has that.
    pub fn export(&mut self, port: PortId) -> ExportId {
        let mut name = self.atom.ports[port].name.clone();
        if self.atom.exports.iter().any(|export| export.name == name) {
            name = self.name(&name);
        }
        push(&mut self.atom.exports, AtomExport { name, ports: vec![port] })
    }

    /// A transition, which is internal if it has no port.
    pub fn transition(
        &mut self,
        port: Option<PortId>,
        (from, to): (&[PlaceId], &[PlaceId]),
        guard: Option<Expr<AtomRef>>,
        action: Action,
    ) {
        let [from, to] = [from, to].map(|places| places.iter().copied().collect());
        self.atom.transitions.push(Transition {
            from,
            port,
            guard,
            action,
            to,
            site: Site::NOWHERE,
        });
    }
}
