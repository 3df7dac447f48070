//! Compounds, rebuilt so that each port that has to meet the RGT atom is exported up to the root.
//!
//! Connectors and priorities stay in their compounds, so they mean what they meant.

use super::atom::{self, Lifted, Purpose};
use super::draft::{PREFIX, Scope, end_name, push};
use super::package::Package;
use super::plan::Plan;
use rvmt_spec::id::{ComponentId, CompoundId, CompoundTypeId, ExportId, Id, with_ids};
use rvmt_spec::model::{CompoundExport, CompoundType, ConnectorExport, MemberType, PortRef};
use rvmt_spec::semantics::Origin;

/// A compound with its new members, and the ports that they bring.
pub(super) struct Unfolded {
    pub compound: CompoundType,
    pub id: CompoundId,
    pub lifted: Vec<Lifted<PortRef>>,
}

/// The root, whose own connectors are not changed yet.
pub(super) fn rebuild(plan: &Plan, package: &mut Package) -> Unfolded {
    let root = plan.system.compounds.last().expect("a system has a root").compound_type;
    Walk { plan, package, components: 0, compounds: 0 }.unfold(root)
}

/// The names that are taken in a compound type.
pub(super) fn scope(compound: &CompoundType) -> Scope {
    let mut scope = Scope::default();
    scope.reserve(compound.parameters.iter().map(|item| &item.name));
    scope.reserve(compound.members.iter().map(|item| &item.name));
    scope.reserve(compound.links.iter().map(|item| &item.name));
    scope.reserve(compound.priorities.iter().map(|item| &item.name));
    scope.reserve(compound.exports.iter().map(|item| &item.name));
    scope.reserve(compound.data_exports.iter().map(|item| &item.name));
    scope
}

/// Visits the instances in the order in which the system numbers them.
struct Walk<'a> {
    plan: &'a Plan<'a>,
    package: &'a mut Package,
    components: usize,
    compounds: usize,
}

impl Walk<'_> {
    fn unfold(&mut self, original: CompoundTypeId) -> Unfolded {
        let mut compound = self.plan.system.model.compound_types[original].clone();
        let mut lifted = Vec::new();
        for (id, member) in with_ids(&mut compound.members) {
            let exported;
            (member.member_type, exported) = self.member(member.member_type);
            lifted.extend(exported.into_iter().map(|Lifted { purpose, name, port_type, port }| {
                let name = format!("{}_{name}", member.name);
                Lifted { purpose, name, port_type, port: PortRef::Member(id, port) }
            }));
        }
        self.compounds += 1;
        Unfolded { compound, id: CompoundId::new(self.compounds - 1), lifted }
    }

    fn member(&mut self, original: MemberType) -> (MemberType, Vec<Lifted<ExportId>>) {
        let MemberType::Compound(inner) = original else {
            self.components += 1;
            let (rebuilt, lifted) =
                atom::rebuild(self.plan, self.package, ComponentId::new(self.components - 1));
            return (MemberType::Atom(rebuilt), lifted);
        };
        let mut unfolded = self.unfold(inner);
        self.export_connectors(&mut unfolded);
        let Unfolded { mut compound, lifted, .. } = unfolded;
        if lifted.is_empty() {
            return (original, Vec::new());
        }
        let mut scope = scope(&compound);
        let export = |Lifted { purpose, name, port_type, port }| {
            let export =
                CompoundExport { name: scope.fresh(&format!("{PREFIX}{name}")), ports: vec![port] };
            Lifted { purpose, name, port_type, port: push(&mut compound.exports, export) }
        };
        let exported = lifted.into_iter().map(export).collect();
        compound.name.push_str("_instrumented");
        (MemberType::Compound(self.package.compound_type(compound)), exported)
    }

    /// A connector that exports a port no longer fires alone, but only with RGT in the root.
    fn export_connectors(&mut self, Unfolded { compound, id, lifted }: &mut Unfolded) {
        let connectors = &self.plan.system.compounds[*id].connectors;
        for ((link_id, link), &connector) in with_ids(&mut compound.links).zip(connectors) {
            let origin = Origin::Connector(connector);
            if self.plan.notified.contains_key(&origin) {
                let mut exporting = self.plan.system.connector_type(connector).clone();
                let (name, port_type) = (end_name(&exporting), self.package.signal());
                exporting.export = Some(ConnectorExport { name, port_type, variables: Vec::new() });
                exporting.name.push_str("_exported");
                link.connector_type = self.package.connector_type(exporting);
                let (name, port) = (link.name.clone(), PortRef::Link(link_id));
                lifted.push(Lifted { purpose: Purpose::Fire(origin), name, port_type, port });
            }
        }
    }
}
