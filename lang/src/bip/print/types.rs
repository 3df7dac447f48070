//! Prints connector and compound types.

use super::printer::Printer;
use itertools::Itertools;
use rvmt_spec::id::{LinkId, ParameterId};
use rvmt_spec::model::{
    CompoundRef, CompoundType, ConnectorRef, ConnectorType, DataRef, Factor, MemberType, Model,
    PortRef, Side, Term,
};

impl Printer<'_> {
    pub(super) fn connector(&mut self, connector: &ConnectorType) {
        let (ends, port_types) = (&connector.ends, &self.model.port_types);
        let name = |name: &ConnectorRef| match *name {
            ConnectorRef::Variable(id) => connector.variables[id].name.clone(),
            ConnectorRef::Field(end, field) => {
                format!("{}.{}", ends[end].name, port_types[ends[end].port_type].fields[field].name)
            }
        };
        let code = self.code(connector.variables.iter().map(|variable| &variable.name), &name);
        let typed =
            ends.iter().map(|end| format!("{} {}", port_types[end.port_type].name, end.name));
        let heading = format!("connector type {}({})", connector.name, self.list(typed));
        self.block(heading, |printer| {
            for variable in &connector.variables {
                printer.line(format!("data {}", printer.typed(variable)));
            }
            if let Some(export) = &connector.export {
                let bound =
                    export.variables.iter().map(|&id| &connector.variables[id].name).join(", ");
                let ty = &port_types[export.port_type].name;
                printer.line(format!("export port {ty} {}({bound})", export.name));
            }
            printer.line(format!("define {}", terms(connector, &connector.definition)));
            for clause in &connector.clauses {
                let ports = clause.ends.iter().map(|&end| &ends[end].name).join(" ");
                let head = format!("on {ports}{}", code.guard(&clause.guard));
                printer.with_actions(
                    head,
                    &[("up", code.lines(&clause.up)), ("down", code.lines(&clause.down))],
                );
            }
        });
    }

    pub(super) fn compound(&mut self, compound: &CompoundType) {
        let within = Within { model: self.model, compound };
        let heading =
            format!("compound type {}({})", compound.name, self.parameters(&compound.parameters));
        self.block(heading, |printer| {
            printer.members(compound);
            printer.paragraph(&compound.links, |printer, link| {
                let ty = &printer.model.connector_types[link.connector_type].name;
                let ports = printer.list(link.ports.iter().map(|&port| within.port(port)));
                printer.line(format!("connector {ty} {}({ports})", link.name));
            });
            printer.rules(&within);
            printer.paragraph(&compound.exports, |printer, export| {
                let ports = printer.list(export.ports.iter().map(|&port| within.port(port)));
                printer.line(format!("export port {ports} as {}", export.name));
            });
            printer.paragraph(&compound.data_exports, |printer, export| {
                printer.line(format!(
                    "export data {} as {}",
                    within.datum(export.datum),
                    export.name
                ));
            });
        });
    }

    fn members(&mut self, compound: &CompoundType) {
        let name = |id: &ParameterId| compound.parameters[*id].name.clone();
        let code = self.code(compound.parameters.iter().map(|parameter| &parameter.name), &name);
        for member in &compound.members {
            let ty = match member.member_type {
                MemberType::Atom(id) => &self.model.atom_types[id].name,
                MemberType::Compound(id) => &self.model.compound_types[id].name,
            };
            let arguments = self.list(member.arguments.iter().map(|value| code.expression(value)));
            self.line(format!("component {ty} {}({arguments})", member.name));
        }
    }

    fn rules(&mut self, within: &Within) {
        let CompoundType { parameters, priorities, .. } = within.compound;
        let name = |name: &CompoundRef| match *name {
            CompoundRef::Parameter(id) => parameters[id].name.clone(),
            CompoundRef::Data(datum) => within.datum(datum),
        };
        let code = self.code(parameters.iter().map(|parameter| &parameter.name), &name);
        self.paragraph(priorities, |printer, rule| {
            let (low, high) = (within.side(&rule.low), within.side(&rule.high));
            printer.line(format!(
                "priority {} {low} < {high}{}",
                rule.name,
                code.guard(&rule.guard)
            ));
        });
    }
}

fn terms(connector: &ConnectorType, listed: &[Term]) -> String {
    let mut text = String::new();
    for term in listed {
        text.extend((!text.is_empty()).then_some(' '));
        match &term.factor {
            Factor::End(end) => text += &connector.ends[*end].name,
            Factor::Group(group) => text.extend(["(", &terms(connector, group), ")"]),
        }
        text.extend(term.trigger.then_some('\''));
    }
    text
}

/// Names what is visible within a compound type.
struct Within<'m> {
    model: &'m Model,
    compound: &'m CompoundType,
}

impl Within<'_> {
    fn port(&self, port: PortRef) -> String {
        match port {
            PortRef::Member(member, export) => {
                let member = &self.compound.members[member];
                let name = match member.member_type {
                    MemberType::Atom(id) => &self.model.atom_types[id].exports[export].name,
                    MemberType::Compound(id) => &self.model.compound_types[id].exports[export].name,
                };
                format!("{}.{name}", member.name)
            }
            PortRef::Link(link) => {
                let link = &self.compound.links[link];
                let export = self.model.connector_types[link.connector_type].export.as_ref();
                format!(
                    "{}.{}",
                    link.name,
                    export.expect("only an exporting connector is a port").name
                )
            }
        }
    }

    fn datum(&self, datum: DataRef) -> String {
        let (DataRef::OfAtom(member, _) | DataRef::OfCompound(member, _)) = datum;
        let member = &self.compound.members[member];
        let name = match (datum, member.member_type) {
            (DataRef::OfAtom(_, variable), MemberType::Atom(id)) => {
                &self.model.atom_types[id].variables[variable].name
            }
            (DataRef::OfCompound(_, export), MemberType::Compound(id)) => {
                &self.model.compound_types[id].data_exports[export].name
            }
            _ => unreachable!("a well-typed datum matches its member"),
        };
        format!("{}.{name}", member.name)
    }

    fn side(&self, side: &Side<LinkId>) -> String {
        match side {
            Side::One(link, ends) => {
                let link = &self.compound.links[*link];
                format!(
                    "{}:{}",
                    link.name,
                    ends.iter().map(|&end| self.port(link.ports[end])).join(",")
                )
            }
            Side::All(link) => format!("{}:*", self.compound.links[*link].name),
            Side::Others => "*:*".into(),
        }
    }
}
