//! Connector types.

use super::checker::{Checker, Fields};
use super::globals::Global;
use super::scope::{Scope, Slot, Values};
use super::table::Table;
use crate::bip::parser::Name;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax;
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ConnectorTypeId, EndId, Id, VarId, with_ids};
use rvmt_spec::model::{
    Clause, ConnectorExport, ConnectorRef, ConnectorType, End, Ends, Factor, Position, Site, Term,
};
use rvmt_spec::semantics::defines;
use std::rc::Rc;

/// The names within a connector type.
struct Names<'s> {
    ends: Table<'s, EndId>,
    fields: Vec<Rc<Fields<'s>>>,
    variables: Values<'s, VarId>,
}

/// What the code of one clause sees.
struct InClause<'n, 's> {
    names: &'n Names<'s>,
    ends: &'n Ends,
    is_down: bool,
}

impl Scope<ConnectorRef> for InClause<'_, '_> {
    fn find(&self, name: &str, at: Position) -> Result<Option<Slot<ConnectorRef>>> {
        let Some((port, field)) = name.split_once('.') else {
            return Ok(self
                .names
                .variables
                .find(name)
                .map(|slot| slot.map(ConnectorRef::Variable)));
        };
        let Some(end) = self.names.ends.find(port) else { return Ok(None) };
        if !self.ends.contains(&end) {
            return Err(Problem::new(
                at,
                format!("port `{port}` takes no part in this interaction"),
            ));
        }
        let slot = self.names.fields[end].get_within(port, field, at)?;
        let fixed =
            if self.is_down { slot.fixed } else { Some("only `down` changes a port's data") };
        Ok(Some(Slot { fixed, ..slot.map(|field| ConnectorRef::Field(end, field)) }))
    }

    fn names(&self) -> Vec<&str> {
        self.names.variables.names()
    }
}

impl<'s> Checker<'s> {
    pub(super) fn connector(&mut self, declared: &'s syntax::Connector<'s>) -> Result<()> {
        let mut names = Names {
            ends: Table::new("port"),
            fields: Vec::new(),
            variables: Table::new("variable"),
        };
        let mut ends = Vec::new();
        for (id, end) in with_ids(&declared.ends) {
            let port_type = self.port_type_named(&end.port_type)?;
            ends.push(End { name: names.ends.declare(&end.name, id)?, port_type });
            names.fields.push(self.fields[port_type].clone());
        }
        let variables = self.variables(&declared.variables, &mut names.variables, |id| id)?;
        let export = declared.export.as_ref().map(|port| -> Result<_> {
            let (port_type, variables) = self.bind(port, &names.variables, Some)?;
            Ok(ConnectorExport { name: port.name.to_string(), port_type, variables })
        });
        let export = export.transpose()?;
        let id = ConnectorTypeId::new(self.model.connector_types.len());
        let mut connector = ConnectorType {
            name: self.globals.declare(&declared.name, Global::ConnectorType(id))?,
            ends,
            variables,
            export,
            definition: names.definition(declared)?,
            clauses: Vec::new(),
            site: Site(declared.name.at),
        };
        connector.clauses = self.clauses(declared, &connector.definition, &names)?;
        let none = InClause { names: &names, ends: &Ends::new(), is_down: false };
        let initial = self.code(&none).initial_values(&declared.variables)?;
        self.initialize(&mut connector, initial)?;
        self.model.connector_types.push(connector);
        Ok(())
    }

    fn clauses(
        &mut self,
        declared: &'s syntax::Connector<'s>,
        definition: &[Term],
        names: &Names<'s>,
    ) -> Result<Vec<Clause>> {
        let (mut clauses, mut seen) = (Vec::new(), FxHashSet::default());
        for clause in &declared.clauses {
            let mut ends = Ends::new();
            clause.ends.iter().try_for_each(|end| names.add(end, &mut ends).map(drop))?;
            self.spend(declared.ends.len() as u64, clause.at)?;
            if !defines(definition, &ends) {
                let cause = "the `define` line does not allow this set of ports";
                return Err(Problem::new(clause.at, cause));
            }
            if !seen.insert(ends.clone()) {
                return Err(Problem::new(
                    clause.at,
                    "this set of ports has an `on` clause already",
                ));
            }
            let going_up = InClause { names, ends: &ends, is_down: false };
            let guard = self.code(&going_up).guard(&clause.guard)?;
            let up = self.code(&going_up).action(&clause.up)?;
            let down = self.code(&InClause { is_down: true, ..going_up }).action(&clause.down)?;
            clauses.push(Clause { ends, guard, up, down });
        }
        Ok(clauses)
    }
}

impl Names<'_> {
    fn add(&self, name: &Name, ends: &mut Ends) -> Result<EndId> {
        let end = self.ends.get(name)?;
        if ends.insert(end) {
            Ok(end)
        } else {
            Err(name.problem(format!("port `{name}` is listed twice")))
        }
    }

    fn definition(&self, declared: &syntax::Connector) -> Result<Vec<Term>> {
        if declared.definition.is_empty() {
            let cause = format!("connector type `{}` has no `define` line", declared.name);
            return Err(declared.name.problem(cause));
        }
        let mut listed = Ends::new();
        let terms = self.terms(&declared.definition, &mut listed)?;
        match with_ids(&declared.ends).find(|(end, _)| !listed.contains(end)) {
            Some((_, syntax::Port { name, .. })) => {
                Err(name.problem(format!("port `{name}` is missing from the `define` line")))
            }
            None => Ok(terms),
        }
    }

    fn terms(&self, terms: &[syntax::Term], listed: &mut Ends) -> Result<Vec<Term>> {
        let mut checked = Vec::new();
        for term in terms {
            let factor = match &term.factor {
                syntax::Factor::End(name) => Factor::End(self.add(name, listed)?),
                syntax::Factor::Group(group) => Factor::Group(self.terms(group, listed)?),
            };
            checked.push(Term { trigger: term.trigger, factor });
        }
        Ok(checked)
    }
}
