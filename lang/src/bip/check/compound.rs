//! Compound types: their components, exports and priorities.

use super::checker::{Checker, counted};
use super::globals::Global;
use super::interface::{Datum, Interface};
use super::link::{Part, Parts, Wiring};
use super::order::in_dependency_order;
use super::scope::{Scope, Slot, Values};
use super::table::Table;
use crate::bip::expression::Expression;
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::{self, CompoundBody, Instance};
use rustc_hash::FxHashMap;
use rvmt_spec::id::{CompoundTypeId, DataExportId, Id, LinkId, ParameterId, with_ids};
use rvmt_spec::model::{
    CompoundRef, CompoundType, DataExport, DataRef, Expr, Member, MemberType, Position, Rule, Site,
    Type, Typed,
};

/// What the guard of a priority sees: the parameters, and the data that the guards name.
struct InRule<'n, 's> {
    parameters: &'n Values<'s, ParameterId>,
    data: FxHashMap<&'s str, (DataRef, Type)>,
}

impl Scope<CompoundRef> for InRule<'_, '_> {
    fn find(&self, name: &str, _: Position) -> Result<Option<Slot<CompoundRef>>> {
        let slot = |&(datum, ty)| Slot { reference: CompoundRef::Data(datum), ty, fixed: None };
        let parameter = self.parameters.find(name).map(|slot| slot.map(CompoundRef::Parameter));
        Ok(parameter.or(self.data.get(name).map(slot)))
    }

    fn names(&self) -> Vec<&str> {
        self.parameters.names()
    }
}

impl<'s> Checker<'s> {
    pub(super) fn compounds(&mut self, all: &'s [syntax::Compound<'s>]) -> Result<()> {
        let held = |each: &'s syntax::Compound<'s>| each.body.members.iter().map(|m| &*m.ty.text);
        let order = in_dependency_order(all, |compound| &compound.name, held, "compound types")?;
        order.into_iter().try_for_each(|index| self.compound(&all[index]))
    }

    fn compound(&mut self, declared: &'s syntax::Compound<'s>) -> Result<()> {
        let body = &declared.body;
        declared.parameters.iter().try_for_each(|data| self.basic_type(data).map(drop))?;
        let mut values = Values::new("parameter");
        let parameters = self.variables(&declared.parameters, &mut values, |id| id)?;
        let mut parts = Parts::new("component or connector");
        let mut members = Vec::new();
        for (id, member) in with_ids(&body.members) {
            let (member_type, arguments) = self.instance(member, &values)?;
            let name = parts.declare(&member.name, Part::Member(id))?;
            members.push(Member { name, member_type, arguments });
        }
        let mut wiring = Wiring::new(self, parts, members);
        wiring.add_links(self, &body.links)?;
        let mut interface = Interface::default();
        let exports = wiring.exports(self, &body.exports, &mut interface)?;
        let data_exports = self.data_exports(body, &wiring, &mut interface)?;
        let priorities = self.rules(body, &wiring, &values)?;

        let id = CompoundTypeId::new(self.model.compound_types.len());
        let global = Global::ComponentType(MemberType::Compound(id));
        let Wiring { members, links, first_atoms, reached, .. } = wiring;
        let compound = CompoundType {
            name: self.globals.declare(&declared.name, global)?,
            parameters,
            members,
            links,
            priorities,
            exports,
            data_exports,
            site: Site(declared.name.at),
        };
        let size = self.size_of(&compound, reached, &declared.name)?;
        self.compounds.push(Interface { size, first_atoms, ..interface });
        self.model.compound_types.push(compound);
        Ok(())
    }

    /// The type and the arguments of a component.
    pub(super) fn instance(
        &mut self,
        Instance { name, ty, arguments }: &'s Instance<'s, Expression<'s>>,
        scope: &Values<'s, ParameterId>,
    ) -> Result<(MemberType, Vec<Expr<ParameterId>>)> {
        let member_type = self.globals.get_type(ty, "component type", |found| match found {
            Global::ComponentType(member_type) => Some(member_type),
            _ => None,
        })?;
        let parameters: &[Typed] = match member_type {
            MemberType::Atom(id) => &self.model.atom_types[id].parameters,
            MemberType::Compound(id) => &self.model.compound_types[id].parameters,
        };
        if parameters.len() != arguments.len() {
            let takes = counted(parameters.len(), "argument");
            return Err(name.problem(format!("`{ty}` takes {takes}, not {}", arguments.len())));
        }
        let types: Vec<Type> = parameters.iter().map(|parameter| parameter.ty).collect();
        let checked =
            arguments.iter().zip(types).map(|(value, ty)| self.code(scope).argument(value, ty));
        Ok((member_type, checked.collect::<Result<_>>()?))
    }

    /// The datum `member.name`, or `None` if the compound has no such member.
    fn datum(&self, wiring: &Wiring, name: &str, at: Position) -> Result<Option<(DataRef, Type)>> {
        let Some((owner, name)) = name.split_once('.') else { return Ok(None) };
        let Some(Part::Member(member)) = wiring.parts.find(owner) else { return Ok(None) };
        let member_type = wiring.members[member].member_type;
        let found = self.interface(member_type).data.get_within(owner, name, at);
        let (datum, ty) = found.map_err(|missing| match member_type {
            MemberType::Atom(id)
                if self.model.atom_types[id].variables.iter().any(|v| v.name == name) =>
            {
                missing.help("declare it with `export data`")
            }
            _ => missing,
        })?;
        Ok(Some(match datum {
            Datum::Variable(variable) => (DataRef::OfAtom(member, variable), ty),
            Datum::Export(export) => (DataRef::OfCompound(member, export), ty),
        }))
    }

    fn data_exports(
        &self,
        body: &'s CompoundBody<'s>,
        wiring: &Wiring,
        interface: &mut Interface<'s>,
    ) -> Result<Vec<DataExport>> {
        let export = |(id, export): (DataExportId, &'s syntax::Export<'s>)| {
            let behind: &Name = &export.behind[0];
            let unknown = || Problem::new(behind.at, format!("unknown variable `{behind}`"));
            let (datum, ty) = self.datum(wiring, &behind.text, behind.at)?.ok_or_else(unknown)?;
            let name = interface.data.declare(&export.name, (Datum::Export(id), ty))?;
            Ok(DataExport { name, datum })
        };
        with_ids(&body.data_exports).map(export).collect()
    }

    fn rules(
        &mut self,
        body: &'s CompoundBody<'s>,
        wiring: &Wiring,
        parameters: &Values<'s, ParameterId>,
    ) -> Result<Vec<Rule<LinkId, CompoundRef>>> {
        let (mut rules, mut names) = (Vec::new(), Table::new("priority"));
        for rule in &body.priorities {
            let mut scope = InRule { parameters, data: FxHashMap::default() };
            for (name, at) in rule.guard.iter().flat_map(Expression::names) {
                scope.data.extend(self.datum(wiring, name, at)?.map(|datum| (name, datum)));
            }
            rules.push(Rule {
                name: rule.declare(&mut names)?,
                low: wiring.side(self, &rule.low)?,
                high: wiring.side(self, &rule.high)?,
                guard: self.code(&scope).guard(&rule.guard)?,
                site: Site(rule.name.at),
            });
        }
        Ok(rules)
    }
}
