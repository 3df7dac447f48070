//! Atom types.

use super::checker::Checker;
use super::code::Code;
use super::globals::Global;
use super::interface::{Interface, Size};
use super::names::Names;
use super::scope::{Slot, Values};
use super::table::Table;
use super::timing::timing;
use crate::bip::problem::Result;
use crate::bip::syntax::{self, AtomBody, Data};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{AtomTypeId, Id, ParameterId, PortId, VarId, with_ids};
use rvmt_spec::model::{
    AtomRef, AtomTiming, AtomType, Expr, MemberType, Port, Site, Statement, Typed, Variable,
};

type Action = Vec<Statement<AtomRef>>;

impl<'s> Checker<'s> {
    pub(super) fn atom(&mut self, declared: &'s syntax::Atom<'s>) -> Result<()> {
        let body = &declared.body;
        let mut values = Values::new("variable");
        let (parameters, mut variables, mut initial_action) =
            self.atom_data(declared, &mut values)?;
        let mut names = Names { values, ports: Table::new("port"), places: Table::new("place") };
        let ports = self.atom_ports(body, &mut names)?;
        let places = with_ids(&body.places).map(|(id, place)| names.places.declare(place, id));
        let places = places.collect::<Result<_>>()?;
        let mut interface = Interface::default();
        let exports = names.exports(body, &ports, &mut interface)?;
        names.export_data(body, &mut variables, &mut interface)?;
        if body.initial_marking.is_empty() {
            let cause = format!("atom type `{}` has no `initial to` transition", declared.name);
            return Err(declared.name.problem(cause));
        }

        let id = AtomTypeId::new(self.model.atom_types.len());
        let name =
            self.globals.declare(&declared.name, Global::ComponentType(MemberType::Atom(id)))?;
        let mut code = self.code(&names.values);
        initial_action.extend(code.initial_values(&body.variables)?);
        initial_action.extend(code.action(&body.initial_action)?);
        let transitions = body.transitions.iter().map(|each| names.transition(each, &mut code));
        let transitions = transitions.collect::<Result<_>>()?;
        let mut atom = AtomType {
            name,
            parameters,
            variables,
            ports,
            exports,
            places,
            initial_marking: names.marking(&body.initial_marking)?,
            initial_action,
            transitions,
            priorities: names.rules(body, &mut code)?,
            nondeterministic: declared.nondeterministic,
            site: Site(declared.name.at),
        };
        let timing = timing(body, &mut atom, &names, &mut code)?;
        if timing != AtomTiming::default() {
            self.timing.insert(id, timing);
        }
        self.atoms.push(Interface { size: Size::of_atom(&atom), ..interface });
        self.model.atom_types.push(atom);
        Ok(())
    }

    /// A model's parameters never change, so one that is assigned becomes a variable. The
    /// statements give each such variable its parameter's value.
    fn atom_data(
        &self,
        declared: &'s syntax::Atom<'s>,
        values: &mut Values<'s, AtomRef>,
    ) -> Result<(Vec<Typed>, Vec<Variable>, Action)> {
        let typed = self.variables(&declared.body.variables, values, AtomRef::Variable)?;
        let variable = |Typed { name, ty }| Variable { name, ty, exported: false };
        let mut variables: Vec<Variable> = typed.into_iter().map(variable).collect();
        let assigned = assigned_names(&declared.body);
        let (mut parameters, mut copies) = (Vec::new(), Vec::new());
        for (id, data) in with_ids::<ParameterId, _>(&declared.parameters) {
            let (ty, mut reference) = (self.basic_type(data)?, AtomRef::Parameter(id));
            let is_copied = !data.ty.constant && assigned.contains(&*data.name.text);
            if is_copied {
                let copy = AtomRef::Variable(VarId::new(variables.len()));
                copies.push(Statement::Assign(copy, Expr::Read(reference)));
                variables.push(Variable { name: data.name.to_string(), ty, exported: false });
                reference = copy;
            }
            let fixed = (!is_copied).then_some("it is a `const` parameter");
            let name = values.declare(&data.name, Slot { reference, ty, fixed })?;
            parameters.push(Typed { name, ty });
        }
        for (id, parameter) in with_ids(&mut parameters) {
            let is_other = |slot: Slot<AtomRef>| slot.reference != AtomRef::Parameter(id);
            while values.find(&parameter.name).is_some_and(is_other) {
                parameter.name.push_str("_initial");
            }
        }
        Ok((parameters, variables, copies))
    }

    fn atom_ports(&self, body: &'s AtomBody<'s>, names: &mut Names<'s>) -> Result<Vec<Port>> {
        let as_variable = |reference| match reference {
            AtomRef::Variable(variable) => Some(variable),
            AtomRef::Parameter(_) => None,
        };
        let port = |(id, port): (PortId, &'s syntax::Port<'s>)| {
            let (port_type, variables) = self.bind(port, &names.values, as_variable)?;
            Ok(Port { name: names.ports.declare(&port.name, id)?, port_type, variables })
        };
        with_ids(&body.ports).map(port).collect()
    }
}

impl<'s, R: Copy> Code<'_, 's, R> {
    /// The assignments that `data int x = value` stands for.
    pub(super) fn initial_values(
        &mut self,
        variables: &'s [Data<'s>],
    ) -> Result<Vec<Statement<R>>> {
        let mut statements = Vec::new();
        for Data { name, value, .. } in variables {
            if let (Some(value), Some(slot)) = (value, self.scope.find(&name.text, name.at)?) {
                statements.push(self.store(slot, value)?);
            }
        }
        Ok(statements)
    }
}

impl<'s, Side> syntax::Rule<'s, Side> {
    /// What the rules of atoms and of compounds have in common.
    pub(super) fn declare(&'s self, names: &mut Table<'s, ()>) -> Result<String> {
        if self.low.is_none() && self.high.is_none() {
            return Err(self.name.problem("only one side of a priority can be the wildcard"));
        }
        names.declare(&self.name, ())
    }
}

fn assigned_names<'s>(body: &'s AtomBody<'s>) -> FxHashSet<&'s str> {
    let assigned = |statement: &'s _| match statement {
        syntax::Statement::Assign(name, _) => Some(&*name.text),
        _ => None,
    };
    body.statements().into_iter().filter_map(assigned).collect()
}
