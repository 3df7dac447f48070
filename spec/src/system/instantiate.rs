//! Unfolds compound types into instances.

use super::{Component, Compound, Connector, Endpoint, System, SystemRule};
use crate::id::{
    ComponentId, CompoundId, CompoundTypeId, ConnectorId, Id, LinkId, ParameterId, VarId,
};
use crate::model::{
    Arithmetic, CompoundRef, CompoundType, DataRef, Expr, Member, MemberType, Model, PortRef, Rule,
    Side, Timing, Typed, Value,
};
use crate::semantics::{Calls, Fault, convert, no_calls, value_at_load};
use std::convert::Infallible;

/// The system whose root is `root(arguments)`.
///
/// Constants and arguments may call only `abs`, `min` and `max`.
pub fn instantiate(
    model: Model,
    root: CompoundTypeId,
    arguments: Vec<Value>,
) -> Result<System, Fault> {
    instantiate_with(model, root, arguments, Arithmetic::Checked)
}

/// The same with a chosen arithmetic, in which constants and arguments are computed too.
pub fn instantiate_with(
    model: Model,
    root: CompoundTypeId,
    arguments: Vec<Value>,
    arithmetic: Arithmetic,
) -> Result<System, Fault> {
    let constants = constants(&model, arithmetic, &no_calls)?;
    unfold(model, arithmetic, constants, (root, arguments), &no_calls)
}

/// The values of a model's constants, which may call external functions.
pub fn constants(model: &Model, arithmetic: Arithmetic, calls: Calls) -> Result<Vec<Value>, Fault> {
    let mut constants = Vec::new();
    for constant in &model.constants {
        let read = |never: &Infallible| match *never {};
        let value = value_at_load(model, arithmetic, &constants, calls, &constant.value, read)?;
        constants.push(convert(value, constant.ty));
    }
    Ok(constants)
}

/// The system of a model with these constants. Components' arguments may call external functions.
pub fn unfold(
    model: Model,
    arithmetic: Arithmetic,
    constants: Vec<Value>,
    (root, arguments): (CompoundTypeId, Vec<Value>),
    calls: Calls,
) -> Result<System, Fault> {
    let mut unfolding = Unfolding {
        model: &model,
        arithmetic,
        calls,
        constants: &constants,
        components: Vec::new(),
        connectors: Vec::new(),
        compounds: Vec::new(),
    };
    let arguments = as_parameters(arguments, &model.compound_types[root].parameters);
    unfolding.compound(String::new(), root, arguments)?;
    let Unfolding { components, connectors, compounds, .. } = unfolding;
    let timing = Timing::new();
    Ok(System { model, arithmetic, timing, constants, components, connectors, compounds })
}

struct Unfolding<'a> {
    model: &'a Model,
    arithmetic: Arithmetic,
    calls: Calls<'a>,
    constants: &'a [Value],
    components: Vec<Component>,
    connectors: Vec<Connector>,
    compounds: Vec<Compound>,
}

enum Instance {
    Atom(ComponentId),
    /// With the variables behind its exported data.
    Compound(CompoundId, Vec<(ComponentId, VarId)>),
}

/// What the local names of one compound stand for.
struct Names<'a> {
    arguments: &'a [Value],
    members: Vec<Instance>,
    connectors: Vec<ConnectorId>,
}

impl Unfolding<'_> {
    fn compound(
        &mut self,
        name: String,
        compound_type: CompoundTypeId,
        arguments: Vec<Value>,
    ) -> Result<Instance, Fault> {
        let declared = &self.model.compound_types[compound_type];
        let members = declared.members.iter().map(|member| self.member(&name, member, &arguments));
        let members = members.collect::<Result<_, _>>()?;
        let first = self.connectors.len();
        let connectors = (first..first + declared.links.len()).map(ConnectorId::new).collect();
        let names = Names { arguments: &arguments, members, connectors };
        let id = CompoundId::new(self.compounds.len());
        self.links(&name, id, declared, &names);

        let data = declared.data_exports.iter().map(|export| names.datum(export.datum)).collect();
        let priorities = declared.priorities.iter().map(|rule| names.rule(rule)).collect();
        let exports = declared.exports.iter().map(|export| names.ports(&export.ports)).collect();
        let connectors = names.connectors;
        self.compounds.push(Compound {
            name,
            compound_type,
            arguments,
            connectors,
            priorities,
            exports,
        });
        Ok(Instance::Compound(id, data))
    }

    fn member(
        &mut self,
        parent: &str,
        member: &Member,
        outer: &[Value],
    ) -> Result<Instance, Fault> {
        let name = path(parent, &member.name);
        let value = |expr| {
            let read = |parameter: &ParameterId| outer[*parameter].clone();
            value_at_load(self.model, self.arithmetic, self.constants, self.calls, expr, read)
        };
        let values = member.arguments.iter().map(value).collect::<Result<_, _>>()?;
        match member.member_type {
            MemberType::Atom(atom_type) => {
                let arguments = as_parameters(values, &self.model.atom_types[atom_type].parameters);
                self.components.push(Component { name, atom_type, arguments });
                Ok(Instance::Atom(ComponentId::new(self.components.len() - 1)))
            }
            MemberType::Compound(inner) => {
                let arguments = as_parameters(values, &self.model.compound_types[inner].parameters);
                self.compound(name, inner, arguments)
            }
        }
    }

    fn links(
        &mut self,
        parent: &str,
        compound: CompoundId,
        declared: &CompoundType,
        names: &Names,
    ) {
        for link in &declared.links {
            let ports = names.ports(&link.ports);
            for port in &ports {
                if let Endpoint::Connector(below) = *port {
                    self.connectors[below].top_level = false;
                }
            }
            self.connectors.push(Connector {
                name: path(parent, &link.name),
                connector_type: link.connector_type,
                compound,
                ports,
                top_level: true,
            });
        }
    }
}

impl Names<'_> {
    fn ports(&self, ports: &[PortRef]) -> Vec<Endpoint> {
        let endpoint = |port: &PortRef| match *port {
            PortRef::Link(link) => Endpoint::Connector(self.connectors[link]),
            PortRef::Member(member, export) => match self.members[member] {
                Instance::Atom(component) => Endpoint::Atom(component, export),
                Instance::Compound(compound, _) => Endpoint::Compound(compound, export),
            },
        };
        ports.iter().map(endpoint).collect()
    }

    fn datum(&self, datum: DataRef) -> (ComponentId, VarId) {
        let (DataRef::OfAtom(member, _) | DataRef::OfCompound(member, _)) = datum;
        match (datum, &self.members[member]) {
            (DataRef::OfAtom(_, variable), Instance::Atom(component)) => (*component, variable),
            (DataRef::OfCompound(_, export), Instance::Compound(_, data)) => data[export],
            _ => unreachable!("a well-typed datum matches its member"),
        }
    }

    fn rule(&self, rule: &Rule<LinkId, CompoundRef>) -> SystemRule {
        let side = |side: &Side<LinkId>| match side {
            Side::One(link, ends) => Side::One(self.connectors[*link], ends.clone()),
            Side::All(link) => Side::All(self.connectors[*link]),
            Side::Others => Side::Others,
        };
        let read = |name: &CompoundRef| match *name {
            CompoundRef::Parameter(parameter) => Expr::Literal(self.arguments[parameter].clone()),
            CompoundRef::Data(datum) => Expr::Read(self.datum(datum)),
        };
        Rule {
            name: rule.name.clone(),
            low: side(&rule.low),
            high: side(&rule.high),
            guard: rule.guard.as_ref().map(|guard| guard.substitute(&read)),
            site: rule.site,
        }
    }
}

fn as_parameters(values: Vec<Value>, parameters: &[Typed]) -> Vec<Value> {
    let pairs = values.into_iter().zip(parameters);
    pairs.map(|(value, parameter)| convert(value, parameter.ty)).collect()
}

fn path(parent: &str, name: &str) -> String {
    if parent.is_empty() { name.to_owned() } else { format!("{parent}.{name}") }
}
