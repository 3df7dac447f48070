//! The parts of an atom type that refer to its variables, ports and places.

use super::code::Code;
use super::interface::{Datum, Interface, Reach};
use super::scope::Values;
use super::table::Table;
use crate::bip::parser::Name;
use crate::bip::problem::Result;
use crate::bip::syntax::{self, AtomBody};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{PlaceId, PortId, with_ids};
use rvmt_spec::model::{AtomExport, AtomRef, AtomRule, Marking, Port, Site, Transition, Variable};

/// The names within an atom type.
pub(super) struct Names<'s> {
    pub values: Values<'s, AtomRef>,
    pub ports: Table<'s, PortId>,
    pub places: Table<'s, PlaceId>,
}

impl<'s> Names<'s> {
    pub(super) fn exports(
        &self,
        body: &'s AtomBody<'s>,
        ports: &[Port],
        interface: &mut Interface<'s>,
    ) -> Result<Vec<AtomExport>> {
        let (mut exports, mut exported) = (Vec::new(), FxHashSet::default());
        for (id, export) in with_ids(&body.exports) {
            let port_type = ports[self.ports.get(&export.behind[0])?].port_type;
            let name = interface.ports.declare(&export.name, (id, (port_type, Reach::ATOM)))?;
            let mut behind = Vec::new();
            for written in &export.behind {
                let port = self.ports.get(written)?;
                if !exported.insert(port) {
                    return Err(written.problem(format!("port `{written}` is exported twice")));
                }
                if ports[port].port_type != port_type {
                    return Err(written.problem(format!("the ports of `{name}` differ in type")));
                }
                behind.push(port);
            }
            exports.push(AtomExport { name, ports: behind });
        }
        Ok(exports)
    }

    pub(super) fn export_data(
        &self,
        body: &'s AtomBody<'s>,
        variables: &mut [Variable],
        interface: &mut Interface<'s>,
    ) -> Result<()> {
        let plain =
            body.variables.iter().filter(|data| data.exported).map(|data| (&data.name, &data.name));
        let renamed = body.data_exports.iter().map(|export| (&export.name, &export.behind[0]));
        for (name, behind) in plain.chain(renamed) {
            let AtomRef::Variable(id) = self.values.get(behind)?.reference else {
                return Err(behind.problem("a parameter cannot be exported"));
            };
            variables[id].exported = true;
            interface.data.declare(name, (Datum::Variable(id), variables[id].ty))?;
        }
        Ok(())
    }

    pub(super) fn marking(&self, places: &[Name]) -> Result<Marking> {
        places.iter().map(|place| self.places.get(place)).collect()
    }

    fn port(&self, port: &Option<Name>) -> Result<Option<PortId>> {
        port.as_ref().map(|port| self.ports.get(port)).transpose()
    }

    pub(super) fn transition(
        &self,
        declared: &'s syntax::Transition<'s>,
        code: &mut Code<'_, 's, AtomRef>,
    ) -> Result<Transition> {
        Ok(Transition {
            port: self.port(&declared.port)?,
            from: self.marking(&declared.from)?,
            to: self.marking(&declared.to)?,
            guard: code.guard(&declared.guard)?,
            action: code.action(&declared.action)?,
            site: Site(declared.at),
        })
    }

    pub(super) fn rules(
        &self,
        body: &'s AtomBody<'s>,
        code: &mut Code<'_, 's, AtomRef>,
    ) -> Result<Vec<AtomRule>> {
        let mut names = Table::new("priority");
        let rule = |rule: &'s syntax::Rule<'s, Name<'s>>| {
            Ok(AtomRule {
                name: rule.declare(&mut names)?,
                low: self.port(&rule.low)?,
                high: self.port(&rule.high)?,
                guard: code.guard(&rule.guard)?,
                site: Site(rule.name.at),
            })
        };
        body.priorities.iter().map(rule).collect()
    }
}
