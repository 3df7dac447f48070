//! The smaller forms of a model.

use super::code::{self, Code, simplify, simplify_action};
use super::lists::List;
use super::picker::Picker;
use rvmt_spec::id::{Id, PortTypeId};
use rvmt_spec::model::{AtomRef, AtomType, ConnectorRef, ConnectorType, Expr, Model, Statement};

/// What shrinking has to leave alone.
#[derive(Clone, Copy)]
pub(super) struct Preserved {
    /// The first assignment to each variable, for an engine in which none starts at zero.
    pub initial_values: bool,
    /// The statements of each action, when they are the model's own check of an external call.
    pub statements: bool,
}

/// Removes all that nothing refers to.
pub(super) fn sweep(model: &mut Model) {
    loop {
        let mut has_removed = false;
        for list in List::all(model) {
            for position in (0..list.removable(model)).rev() {
                has_removed |= list.remove(model, position);
            }
        }
        if !has_removed {
            return;
        }
    }
}

/// The edits that remove one declaration, with the assignments to it if it is a variable.
pub(super) fn drop_declarations(model: &mut Model, picker: &mut Picker) {
    for list in List::all(model) {
        let Some(position) = picker.among(list.removable(model)) else { continue };
        let mut edited = model.clone();
        match list {
            List::Variables(id) => code::of_atom(&mut edited.atom_types[id])
                .for_each(|code| code.forget(&AtomRef::Variable(Id::new(position)))),
            List::Temporaries(id) => {
                let clauses = &mut edited.connector_types[id].clauses;
                let code = clauses.iter_mut().flat_map(code::of_clause);
                code.for_each(|code| code.forget(&ConnectorRef::Variable(Id::new(position))));
                clauses.retain(|it| it.guard.is_some() || it.up.len() + it.down.len() > 0);
            }
            _ => {}
        }
        if list.remove(&mut edited, position) {
            *model = edited;
        }
        return;
    }
}

/// The edits within atom types, connector types and rules.
pub(super) fn simplify_types(model: &mut Model, preserved: Preserved, picker: &mut Picker) {
    for atom in &mut model.atom_types {
        simplify_atom(atom, preserved, picker);
    }
    for connector in &mut model.connector_types {
        simplify_connector(connector, preserved, picker);
    }
    for compound in &mut model.compound_types {
        compound.priorities.iter_mut().for_each(|rule| simplify_guard(&mut rule.guard, picker));
        for export in compound.exports.iter_mut().filter(|export| export.ports.len() > 1) {
            picker.drop_one(&mut export.ports);
        }
        let arguments = compound.members.iter_mut().flat_map(|member| &mut member.arguments);
        arguments.for_each(|argument| simplify(argument, picker));
    }
    for port_type in (0..model.port_types.len()).map(Id::new) {
        drop_last_field(model, port_type, picker);
    }
}

fn simplify_guard<R: Clone + PartialEq>(guard: &mut Option<Expr<R>>, picker: &mut Picker) {
    picker.reset(guard, None);
    guard.iter_mut().for_each(|guard| simplify(guard, picker));
}

fn simplify_atom(atom: &mut AtomType, preserved: Preserved, picker: &mut Picker) {
    picker.drop_some(&mut atom.transitions);
    picker.drop_some(&mut atom.priorities);
    picker.reset(&mut atom.nondeterministic, false);
    for export in atom.exports.iter_mut().filter(|export| export.ports.len() > 1) {
        picker.drop_one(&mut export.ports);
    }
    for transition in &mut atom.transitions {
        // A simpler loop of internal transitions might count on for millions of steps.
        if transition.port.is_none() && !transition.from.is_disjoint(&transition.to) {
            continue;
        }
        if transition.port.is_some() {
            picker.reset(&mut transition.to, transition.from.clone());
        }
        picker.reset(&mut transition.action, Vec::new());
        if !preserved.statements {
            simplify_action(&mut transition.action, false, picker);
        }
        simplify_guard(&mut transition.guard, picker);
    }
    atom.priorities.iter_mut().for_each(|rule| simplify_guard(&mut rule.guard, picker));
    simplify_action(&mut atom.initial_action, preserved.initial_values, picker);
    atom.variables.iter_mut().for_each(|variable| picker.reset(&mut variable.exported, false));
}

fn simplify_connector(connector: &mut ConnectorType, preserved: Preserved, picker: &mut Picker) {
    if !preserved.initial_values
        || connector.export.as_ref().is_none_or(|it| it.variables.is_empty())
    {
        picker.drop_some(&mut connector.clauses);
    }
    connector.definition.iter_mut().for_each(|term| picker.reset(&mut term.trigger, false));
    for clause in &mut connector.clauses {
        simplify_guard(&mut clause.guard, picker);
        picker.reset(&mut clause.down, Vec::new());
        simplify_action(&mut clause.up, preserved.initial_values, picker);
        let sets_variable = |it: &_| matches!(it, Statement::Assign(ConnectorRef::Variable(_), _));
        let keeps_all = preserved.initial_values && clause.down.iter().any(sets_variable);
        if !preserved.statements {
            simplify_action(&mut clause.down, keeps_all, picker);
        }
    }
}

/// The edit that takes a port type's last datum away, if no connector names it.
fn drop_last_field(model: &mut Model, id: PortTypeId, picker: &mut Picker) {
    let Some(last) = model.port_types[id].fields.len().checked_sub(1) else { return };
    for ConnectorType { ends, clauses, .. } in &mut model.connector_types {
        let mut names = clauses.iter_mut().flat_map(code::of_clause).flat_map(Code::names);
        let is_it = |name: &mut ConnectorRef| match *name {
            ConnectorRef::Field(end, field) => ends[end].port_type == id && field.index() == last,
            ConnectorRef::Variable(_) => false,
        };
        if names.any(is_it) {
            return;
        }
    }
    if picker.here() {
        model.port_types[id].fields.pop();
        let ports = model.atom_types.iter_mut().flat_map(|atom| &mut atom.ports);
        ports.filter(|port| port.port_type == id).for_each(|port| port.variables.truncate(last));
        let exports = model.connector_types.iter_mut().flat_map(|it| &mut it.export);
        exports.filter(|it| it.port_type == id).for_each(|it| it.variables.truncate(last));
    }
}
