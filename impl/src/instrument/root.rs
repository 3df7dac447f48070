//! The connections in the root (Definition 11), and the priorities that keep the model's own sound.

use super::atom::{Lifted, Purpose};
use super::compound::{self, Unfolded};
use super::draft::{PREFIX, Scope, end_name, push};
use super::package::Package;
use super::plan::Plan;
use super::rgt::Rgt;
use crate::indexed::IndexMap;
use rvmt_spec::id::{
    AtomTypeId, ComponentId, ConnectorId, ConnectorTypeId, EndId, ExportId, FieldId, Id, LinkId,
    MemberId, PortTypeId, with_ids,
};
use rvmt_spec::model::{
    Clause, CompoundType, ConnectorRef, ConnectorType, End, Expr, Factor, Link, Member, MemberType,
    PortRef, Rule, Side, Site, Statement, Term,
};
use rvmt_spec::semantics::Origin;

pub(super) struct Root {
    pub compound: CompoundType,
    pub added: Vec<String>,
    pub renamed: Vec<(String, String)>,
}

struct Builder<'a> {
    plan: &'a Plan<'a>,
    package: &'a mut Package,
    root: Root,
    scope: Scope,
    firing: IndexMap<Origin, LinkId>,
    reporting: IndexMap<ComponentId, LinkId>,
}

pub(super) fn connect(
    plan: &Plan,
    package: &mut Package,
    Unfolded { compound, id, lifted }: Unfolded,
    rgt: &Rgt,
    monitors: &[(AtomTypeId, ExportId)],
) -> Root {
    let scope = compound::scope(&compound);
    let root = Root { compound, added: Vec::new(), renamed: Vec::new() };
    let mut builder = Builder {
        plan,
        package,
        root,
        scope,
        firing: IndexMap::default(),
        reporting: IndexMap::default(),
    };
    let connectors = &plan.system.compounds[id].connectors;
    builder.spell_out_wildcards(connectors);
    let member = builder.member("rgt", rgt.atom_type);
    let of_rgt = |export| PortRef::Member(member, export);
    for (link, &connector) in with_ids(connectors) {
        if let Some(&port) = rgt.new.get(&Origin::Connector(connector)) {
            builder.widen(link, connector, of_rgt(port));
        }
    }
    for port in &lifted {
        match port.purpose {
            Purpose::Fire(origin) => builder.fire(origin, port, of_rgt(rgt.new[&origin])),
            Purpose::Report(i) => builder.report(i, port, of_rgt(rgt.upd[&i])),
        }
    }
    builder.deliver(of_rgt(rgt.get), monitors);
    builder.wait_for_reports();
    builder.root
}

impl Builder<'_> {
    fn member(&mut self, name: &str, atom_type: AtomTypeId) -> MemberId {
        let name = self.scope.fresh(&format!("{PREFIX}{name}"));
        let member =
            Member { name, member_type: MemberType::Atom(atom_type), arguments: Vec::new() };
        push(&mut self.root.compound.members, member)
    }

    fn link(
        &mut self,
        name: &str,
        connector_type: ConnectorType,
        ports: Vec<PortRef>,
    ) -> (LinkId, String) {
        let name = self.scope.fresh(name);
        let connector_type = self.package.connector_type(connector_type);
        let link = Link { name: name.clone(), connector_type, ports };
        (push(&mut self.root.compound.links, link), name)
    }

    /// `*:*` must not come to mean the added connectors as well.
    fn spell_out_wildcards(&mut self, connectors: &[ConnectorId]) {
        let is_top_level = |(_, connector): &(LinkId, &ConnectorId)| {
            self.plan.system.connectors[**connector].top_level
        };
        let top_level: Vec<_> =
            with_ids(connectors).filter(is_top_level).map(|(link, _)| link).collect();
        let spelt = |this: &Side<LinkId>, other: &Side<LinkId>| match this {
            Side::Others => {
                let others = top_level.iter().filter(|&&link| Some(link) != other.connector());
                others.map(|&link| Side::All(link)).collect()
            }
            named => vec![named.clone()],
        };
        for rule in std::mem::take(&mut self.root.compound.priorities) {
            let (lows, highs) = (spelt(&rule.low, &rule.high), spelt(&rule.high, &rule.low));
            let pairs = lows
                .iter()
                .flat_map(|low| highs.iter().map(move |high| (low.clone(), high.clone())));
            for (number, (low, high)) in pairs.enumerate() {
                let name =
                    if number == 0 { rule.name.clone() } else { self.scope.fresh(&rule.name) };
                self.root.compound.priorities.push(Rule { name, low, high, ..rule.clone() });
            }
        }
    }

    /// a ∪ {RGT.pₐ}, for each interaction a of one of the root's own connectors.
    fn widen(&mut self, link: LinkId, connector: ConnectorId, rgt: PortRef) {
        let (connector_type, end) =
            self.widened(self.plan.system.connector_type(connector).clone());
        let CompoundType { links, priorities, .. } = &mut self.root.compound;
        links[link].connector_type = connector_type;
        links[link].ports.push(rgt);
        for side in priorities.iter_mut().flat_map(|rule| [&mut rule.low, &mut rule.high]) {
            if let Side::One(named, ends) = side
                && *named == link
            {
                ends.insert(end);
            }
        }
        self.firing.insert(Origin::Connector(connector), link);
    }

    fn widened(&mut self, mut wider: ConnectorType) -> (ConnectorTypeId, EndId) {
        let rgt = End { name: end_name(&wider), port_type: self.package.signal() };
        let end = push(&mut wider.ends, rgt);
        if wider.definition.iter().any(|term| term.trigger) {
            wider.definition =
                vec![Term { trigger: false, factor: Factor::Group(wider.definition) }];
        }
        wider.definition.push(synchron(end));
        wider.clauses.iter_mut().for_each(|clause| clause.ends.extend([end]));
        wider.name.push_str("_instrumented");
        (self.package.connector_type(wider), end)
    }

    /// a ∪ {RGT.pₐ}, for an origin within a member.
    fn fire(&mut self, origin: Origin, lifted: &Lifted<PortRef>, rgt: PortRef) {
        let notify =
            rendezvous("Notify", [("inner", lifted.port_type), ("rgt", self.package.signal())]);
        let old = self.plan.system.origin_name(origin);
        let (link, new) = self.link(&old.replace('.', "__"), notify, vec![lifted.port, rgt]);
        self.firing.insert(origin, link);
        self.root.renamed.push((old, new));
    }

    /// βᵢ ∪ {RGT.βᵢ}.
    fn report(&mut self, i: ComponentId, lifted: &Lifted<PortRef>, rgt: PortRef) {
        let report = self.transfer("Report", lifted.port_type, 1);
        let name = format!("{PREFIX}beta_{}", self.plan.system.components[i].name);
        let (link, name) = self.link(&name, report, vec![lifted.port, rgt]);
        self.reporting.insert(i, link);
        self.root.added.push(name);
    }

    /// aᵐ, with all the monitors.
    fn deliver(&mut self, rgt: PortRef, monitors: &[(AtomTypeId, ExportId)]) {
        let mut ports = vec![rgt];
        for &(atom_type, port) in monitors {
            ports.push(PortRef::Member(self.member("monitor", atom_type), port));
        }
        let tuple = self.package.global_state(self.plan);
        let deliver = self.transfer("Deliver", tuple, monitors.len());
        let (_, name) = self.link(&format!("{PREFIX}deliver"), deliver, ports);
        self.root.added.push(name);
    }

    /// A rendezvous that copies the data of its first port to the others.
    fn transfer(&self, name: &str, port_type: PortTypeId, targets: usize) -> ConnectorType {
        let names = (0..=targets).map(|end| if end == 0 { "source" } else { "target" });
        let mut connector = rendezvous(name, names.map(|name| (name, port_type)));
        let field = |end, field| ConnectorRef::Field(EndId::new(end), FieldId::new(field));
        let mut down = Vec::new();
        for end in 1..=targets {
            for at in 0..self.package.model.port_types[port_type].fields.len() {
                down.push(Statement::Assign(field(end, at), Expr::Read(field(0, at))));
            }
        }
        let ends = (0..=targets).map(EndId::new).collect();
        connector.clauses.push(Clause { ends, guard: None, up: Vec::new(), down });
        connector
    }

    /// A busy component offers nothing, so what lies below its interactions would fire too soon.
    /// Its report is enabled for as long as it is busy, and takes their place.
    fn wait_for_reports(&mut self) {
        for (origin, notified) in &self.plan.notified {
            for i in &notified.waits_for {
                let (low, high) = (Side::All(self.firing[origin]), Side::All(self.reporting[i]));
                let name = self.scope.fresh(&format!("{PREFIX}wait"));
                self.root.compound.priorities.push(Rule {
                    name,
                    low,
                    high,
                    guard: None,
                    site: Site::NOWHERE,
                });
            }
        }
    }
}

fn synchron(end: EndId) -> Term {
    Term { trigger: false, factor: Factor::End(end) }
}

fn rendezvous<'a>(
    name: &str,
    ends: impl IntoIterator<Item = (&'a str, PortTypeId)>,
) -> ConnectorType {
    let mut scope = Scope::default();
    let ends: Vec<_> = ends
        .into_iter()
        .map(|(name, port_type)| End { name: scope.fresh(name), port_type })
        .collect();
    ConnectorType {
        name: format!("{PREFIX}{name}"),
        definition: with_ids(&ends).map(|(end, _)| synchron(end)).collect(),
        ends,
        variables: Vec::new(),
        export: None,
        clauses: Vec::new(),
        site: Site::NOWHERE,
    }
}
