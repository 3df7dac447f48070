//! Data types, functions, constants and port types.

use super::call::fitting_builtin;
use super::checker::{Checker, Supertypes, counted};
use super::globals::{Global, Space};
use super::order::in_dependency_order;
use super::scope::{CONST, Slot, Values};
use super::table::Table;
use crate::bip::expression::Expression;
use crate::bip::limits::{MAX_HIERARCHY, MAX_OVERLOADS};
use crate::bip::operators::{BASIC_TYPES, type_name};
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::{self, Data};
use rvmt_spec::id::{ConstantId, ExternTypeId, FunctionId, Id, PortTypeId, VarId};
use rvmt_spec::model::{
    Constant, ExternType, Function, FunctionParameter, PortType, Position, Site, Type, Typed,
};
use std::rc::Rc;

impl<'s> Checker<'s> {
    pub(super) fn data_type(&self, name: &'s Name<'s>) -> Result<Type> {
        if let Some(&(basic, _)) = BASIC_TYPES.iter().find(|basic| basic.1 == name.text) {
            return Ok(basic);
        }
        if let Some(basic) = self.alias(&name.text) {
            return Ok(basic);
        }
        let external = self.globals.get_type(name, "data type", |found| match found {
            Global::DataType(id) => Some(Type::Extern(id)),
            _ => None,
        });
        external.map_err(|unknown| match &*name.text {
            "double" => unknown.help("`float` has 64 bits"),
            other => unknown.suggest(other, &BASIC_TYPES.map(|basic| basic.1)),
        })
    }

    /// The type of a constant or a parameter.
    pub(super) fn basic_type(&self, data: &'s Data<'s>) -> Result<Type> {
        match self.data_type(&data.ty.name)? {
            Type::Extern(_) => {
                Err(data.ty.name.problem("a constant or a parameter cannot have an external type"))
            }
            basic => Ok(basic),
        }
    }

    pub(super) fn type_name(&self, ty: Type) -> &str {
        type_name(&self.model, ty)
    }

    /// Whether a value of one type may stand where the other is expected.
    pub(super) fn fits(&self, given: Type, expected: Type) -> bool {
        match (given, expected) {
            _ if given == expected => true,
            (Type::Extern(sub), Type::Extern(sup)) => self.supertypes[sub].contains(&sup),
            pair => pair == (Type::Int, Type::Float),
        }
    }

    pub(super) fn extern_types(&mut self, all: &'s [syntax::ExternType<'s>]) -> Result<()> {
        let refined = |ty: &'s syntax::ExternType<'s>| ty.refines.iter().map(|name| &*name.text);
        let order = in_dependency_order(all, |ty| &ty.name, refined, "`refine`")?;
        order.into_iter().try_for_each(|index| self.extern_type(&all[index]))
    }

    fn extern_type(&mut self, declared: &'s syntax::ExternType<'s>) -> Result<()> {
        let written = &declared.name;
        if BASIC_TYPES.iter().any(|basic| basic.1 == written.text) {
            return Err(written.problem(format!("`{written}` is a built-in type")));
        }
        let (mut refines, mut supertypes) = (Vec::new(), Supertypes::default());
        for refined in &declared.refines {
            let Type::Extern(id) = self.data_type(refined)? else {
                return Err(refined.problem("only an external type can be refined"));
            };
            refines.push(id);
            supertypes.extend(self.supertypes[id].iter().chain([&id]));
            if supertypes.len() > MAX_HIERARCHY {
                let cause =
                    format!("`{written}` refines more than the limit of {MAX_HIERARCHY} types");
                return Err(refined.problem(cause));
            }
        }
        self.spend(supertypes.len() as u64, written.at)?;
        let id = ExternTypeId::new(self.model.extern_types.len());
        let name = self.globals.declare(written, Global::DataType(id))?;
        let native_name = declared.native_name.clone().unwrap_or_else(|| written.to_string());
        let native_name = (native_name != name).then_some(native_name);
        let site = Site(written.at);
        self.model.extern_types.push(ExternType { name, refines, native_name, site });
        self.supertypes.push(supertypes);
        Ok(())
    }

    pub(super) fn function(&mut self, declared: &'s syntax::Function<'s>) -> Result<()> {
        let parameter = |ty: &'s syntax::DataType<'s>| {
            Ok(FunctionParameter { ty: self.data_type(&ty.name)?, constant: ty.constant })
        };
        let parameters = declared.parameters.iter().map(parameter).collect::<Result<_>>()?;
        let result = declared.result.as_ref().map(|ty| self.data_type(&ty.name)).transpose()?;
        self.add_function(&declared.name.text, parameters, result, declared.name.at).map(drop)
    }

    /// Equal declarations are one function, as they are in C++.
    pub(super) fn add_function(
        &mut self,
        name: &'s str,
        parameters: Vec<FunctionParameter>,
        result: Option<Type>,
        at: Position,
    ) -> Result<FunctionId> {
        let types: Vec<Type> = parameters.iter().map(|parameter| parameter.ty).collect();
        let builtin = fitting_builtin(name, &types, result).filter(|it| !self.own.contains(it));
        let function = Function { name: name.into(), parameters, result, builtin, site: Site(at) };
        if self.globals.declarations(Space::Functions, name).count() == MAX_OVERLOADS {
            let cause = format!("`{name}` has more than the limit of {MAX_OVERLOADS} declarations");
            return Err(Problem::new(at, cause));
        }
        let same = self.overloads(name).find(|&(id, _)| self.model.functions[id] == function);
        let id = same.map_or(FunctionId::new(self.model.functions.len()), |(id, _)| id);
        if same.is_none() {
            self.model.functions.push(function);
        }
        self.globals.declare_function(name, id, at);
        Ok(id)
    }

    pub(super) fn constants(&mut self, all: &'s [Data<'s>]) -> Result<()> {
        let read =
            |data: &'s Data<'s>| data.value.iter().flat_map(Expression::names).map(|name| name.0);
        for index in in_dependency_order(all, |data| &data.name, read, "constants")? {
            let Data { name, value, .. } = &all[index];
            let ty = self.basic_type(&all[index])?;
            let missing = || name.problem(format!("constant `{name}` has no value"));
            let value = self.constant_value(value.as_ref().ok_or_else(missing)?, ty)?;
            let id = ConstantId::new(self.model.constants.len());
            let name = self.globals.declare(name, Global::Constant(id))?;
            self.model.constants.push(Constant { name, ty, value });
        }
        Ok(())
    }

    pub(super) fn port_type(&mut self, declared: &'s syntax::PortType<'s>) -> Result<()> {
        let mut table = Table::new("datum");
        let fields = self.variables(&declared.fields, &mut table, |id| id)?;
        let id = PortTypeId::new(self.model.port_types.len());
        let name = self.globals.declare(&declared.name, Global::PortType(id))?;
        self.model.port_types.push(PortType { name, fields });
        self.fields.push(Rc::new(table));
        Ok(())
    }

    /// All packages share one.
    pub(super) fn plain_port_type(&mut self, plain: &'s syntax::PortType<'s>) -> Result<()> {
        let known = self.globals.declarations(Space::Types, &plain.name.text).next();
        match known {
            Some(entry) => self.globals.declare(&plain.name, entry.meaning).map(drop),
            None => self.port_type(plain),
        }
    }

    /// Declares variables, which `reference` names by their position.
    pub(super) fn variables<I: Id, R: Copy>(
        &self,
        declared: impl IntoIterator<Item = &'s Data<'s>>,
        table: &mut Values<'s, R>,
        reference: impl Fn(I) -> R,
    ) -> Result<Vec<Typed>> {
        let typed = |(id, data): (I, &'s Data<'s>)| {
            let ty = self.data_type(&data.ty.name)?;
            let fixed = data.ty.constant.then_some(CONST);
            let name = table.declare(&data.name, Slot { reference: reference(id), ty, fixed })?;
            Ok(Typed { name, ty })
        };
        rvmt_spec::id::with_ids(declared).map(typed).collect()
    }

    pub(super) fn port_type_named(&self, name: &'s Name<'s>) -> Result<PortTypeId> {
        self.globals.get_type(name, "port type", |found| match found {
            Global::PortType(id) => Some(id),
            _ => None,
        })
    }

    /// A port's type, and the variables that are bound to its data.
    pub(super) fn bind<R: Copy>(
        &self,
        port: &'s syntax::Port<'s>,
        values: &Values<'s, R>,
        as_variable: impl Fn(R) -> Option<VarId>,
    ) -> Result<(PortTypeId, Vec<VarId>)> {
        let id = self.port_type_named(&port.port_type)?;
        let fields = &self.model.port_types[id].fields;
        if fields.len() != port.variables.len() {
            let (takes, given) = (counted(fields.len(), "variable"), port.variables.len());
            let cause = format!("port type `{}` takes {takes}, not {given}", port.port_type);
            return Err(port.name.problem(cause));
        }
        let bound = |(name, field): (&Name, &Typed)| {
            let slot = values.get(name)?;
            let is_writable = self.fields[id].find(&field.name).is_some_and(|f| f.fixed.is_none());
            let variable =
                as_variable(slot.reference).filter(|_| slot.fixed.is_none() || !is_writable);
            let constant = || format!("`{name}` cannot be changed, so this port cannot carry it");
            if slot.ty != field.ty {
                let (given, wanted) = (self.type_name(slot.ty), self.type_name(field.ty));
                let cause = format!("`{name}` has type `{given}`, but the port carries `{wanted}`");
                return Err(name.problem(cause));
            }
            variable.ok_or_else(|| name.problem(constant()))
        };
        Ok((id, port.variables.iter().zip(fields).map(bound).collect::<Result<_>>()?))
    }
}
