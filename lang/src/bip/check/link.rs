//! The connectors of a compound, and the ports that they join.

use super::checker::{Checker, counted};
use super::globals::Global;
use super::interface::{Interface, Reach};
use super::order::in_dependency_order;
use super::table::Table;
use crate::bip::limits::MAX_LISTED_INTERACTIONS;
use crate::bip::parser::Name;
use crate::bip::problem::Result;
use crate::bip::syntax::{self, Instance, Interactions};
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{EndId, LinkId, MemberId, PortTypeId, with_ids};
use rvmt_spec::model::{
    CompoundExport, ConnectorExport, End, Ends, Factor, Link, Member, MemberType, PortRef, Side,
    Term,
};
use rvmt_spec::semantics::defines;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Member(MemberId),
    Link(LinkId),
}

pub(super) type Parts<'s> = Table<'s, Part>;

type Declared<'s> = Instance<'s, Name<'s>>;

/// A compound's members, and its connectors so far.
pub(super) struct Wiring<'s> {
    pub parts: Parts<'s>,
    pub members: Vec<Member>,
    pub links: Vec<Link>,
    /// For each member, how many atoms come before it.
    pub first_atoms: Vec<u64>,
    /// The steps from all connectors and exports down to their atoms.
    pub reached: u64,
    facts: Vec<Facts>,
}

/// What is known of one connector.
struct Facts {
    reach: Reach,
    interactions: u64,
    top_level: bool,
}

struct Resolved {
    port: PortRef,
    port_type: PortTypeId,
    reach: Reach,
}

/// How many interactions `terms` define, when each end stands for `below(end)` of them.
pub(super) fn interactions(terms: &[Term], below: &dyn Fn(EndId) -> u64) -> u64 {
    let (mut all, mut triggered, mut untriggered) = (1u64, 0u64, 1u64);
    for term in terms {
        let count = match &term.factor {
            Factor::End(end) => below(*end),
            Factor::Group(group) => interactions(group, below),
        };
        all = all.saturating_mul(count);
        triggered = triggered.saturating_mul(count.saturating_add(1));
        if term.trigger {
            triggered = triggered.saturating_add(untriggered.saturating_mul(count));
        } else {
            untriggered = untriggered.saturating_mul(count.saturating_add(1));
        }
    }
    if triggered > 0 { triggered } else { all }
}

impl<'s> Wiring<'s> {
    pub(super) fn new(checker: &Checker, parts: Parts<'s>, members: Vec<Member>) -> Self {
        let atoms = members.iter().map(|member| checker.interface(member.member_type).size.atoms);
        let first_atoms = atoms.scan(0, |next, atoms| Some(std::mem::replace(next, *next + atoms)));
        let first_atoms = first_atoms.collect();
        Wiring { parts, members, links: Vec::new(), first_atoms, reached: 0, facts: Vec::new() }
    }

    pub(super) fn add_links(
        &mut self,
        checker: &mut Checker<'s>,
        all: &'s [Declared<'s>],
    ) -> Result<()> {
        let owner = |port: &'s Name<'s>| port.text.split('.').next().unwrap_or_default();
        let owners = |link: &'s Declared<'s>| link.arguments.iter().map(owner);
        let order = in_dependency_order(all, |link| &link.name, owners, "connectors")?;
        for (id, &index) in with_ids(&order) {
            self.parts.declare(&all[index].name, Part::Link(id))?;
        }
        order.into_iter().try_for_each(|index| self.add_link(checker, &all[index]))
    }

    fn add_link(&mut self, checker: &mut Checker<'s>, declared: &'s Declared<'s>) -> Result<()> {
        let Instance { name, ty, arguments } = declared;
        let connector_type =
            checker.globals.get_type(ty, "connector type", |found| match found {
                Global::ConnectorType(id) => Some(id),
                _ => None,
            })?;
        let ends = &checker.model.connector_types[connector_type].ends;
        if ends.len() != arguments.len() {
            let takes = counted(ends.len(), "port");
            return Err(name.problem(format!("`{ty}` takes {takes}, not {}", arguments.len())));
        }
        let typed = |(port, end): (&Name, &End)| self.port_of_type(checker, port, end.port_type);
        let ports: Vec<Resolved> = arguments.iter().zip(ends).map(typed).collect::<Result<_>>()?;
        let reach = Reach::over(ports.iter().map(|port| port.reach), name)?;
        self.reached += reach.steps;
        checker.spend(reach.steps, name.at)?;

        let ports = ports.into_iter().map(|resolved| resolved.port).collect();
        let link = Link { name: name.to_string(), connector_type, ports };
        self.refuse_shared_atom(checker, &link, arguments)?;
        let interactions = self.count_interactions(checker, &link, arguments)?;
        for port in &link.ports {
            if let PortRef::Link(below) = *port {
                self.facts[below].top_level = false;
            }
        }
        self.facts.push(Facts { reach, interactions, top_level: true });
        self.links.push(link);
        Ok(())
    }

    fn port(&self, checker: &Checker, written: &Name) -> Result<Resolved> {
        // BIP1 names the port of a connector by the connector alone.
        let (owner, name) = written.text.split_once('.').unwrap_or((&written.text, ""));
        match self.parts.get_at(owner, written.at)? {
            Part::Member(_) if name.is_empty() => {
                Err(written.problem(format!("expected a port, as in `{written}.port`")))
            }
            Part::Member(member) => {
                let ports = &checker.interface(self.members[member].member_type).ports;
                let (export, (port_type, reach)) = ports.get_within(owner, name, written.at)?;
                Ok(Resolved { port: PortRef::Member(member, export), port_type, reach })
            }
            Part::Link(link) => {
                let export = &checker.model.connector_types[self.links[link].connector_type].export;
                let none = || written.problem(format!("connector `{owner}` exports no port"));
                let ConnectorExport { name: exported, port_type, .. } =
                    export.as_ref().ok_or_else(none)?;
                if !name.is_empty() && name != exported {
                    return Err(
                        written.problem(format!("`{owner}` exports `{exported}`, not `{name}`"))
                    );
                }
                let reach = self.facts[link].reach;
                Ok(Resolved { port: PortRef::Link(link), port_type: *port_type, reach })
            }
        }
    }

    fn port_of_type(
        &self,
        checker: &Checker,
        written: &Name,
        wanted: PortTypeId,
    ) -> Result<Resolved> {
        let resolved = self.port(checker, written)?;
        if resolved.port_type != wanted {
            let [given, wanted] =
                [resolved.port_type, wanted].map(|id| &checker.model.port_types[id].name);
            let cause = format!("port `{written}` has type `{given}`, but `{wanted}` is needed");
            return Err(written.problem(cause));
        }
        Ok(resolved)
    }

    /// An atom takes one transition in an interaction, so it cannot lie behind two of its ports.
    fn refuse_shared_atom(&self, checker: &Checker, link: &Link, written: &[Name]) -> Result<()> {
        let mut end_of_atom = FxHashMap::default();
        let own = (&self.members[..], &self.links[..], &self.first_atoms[..]);
        let mut open: Vec<_> =
            link.ports.iter().enumerate().rev().map(|(end, &port)| (end, port, own, 0)).collect();
        while let Some((end, port, level @ (members, links, first_atoms), offset)) = open.pop() {
            let (ports, level, offset) = match port {
                PortRef::Link(below) => (&links[below].ports, level, offset),
                PortRef::Member(member, export) => {
                    let offset: u64 = offset + first_atoms[member];
                    let MemberType::Compound(id) = members[member].member_type else {
                        let first = *end_of_atom.entry(offset).or_insert(end);
                        if first == end {
                            continue;
                        }
                        let (one, other) = (&written[first], &written[end]);
                        let cause = format!("`{one}` and `{other}` lead to the same atom");
                        return Err(other
                            .problem(cause)
                            .help("a connector joins an atom only once"));
                    };
                    let inner = &checker.model.compound_types[id];
                    let level = (
                        &inner.members[..],
                        &inner.links[..],
                        &checker.compounds[id].first_atoms[..],
                    );
                    (&inner.exports[export].ports, level, offset)
                }
            };
            open.extend(ports.iter().map(|&port| (end, port, level, offset)));
        }
        Ok(())
    }

    /// A guard may refuse the maximal interactions below it, so the others have to be listed.
    fn count_interactions(&self, checker: &Checker, link: &Link, written: &[Name]) -> Result<u64> {
        let below = |end: EndId| match link.ports[end] {
            PortRef::Link(below) => self.facts[below].interactions,
            PortRef::Member(..) => 1,
        };
        let declared = &checker.model.connector_types[link.connector_type];
        let is_guarded = || declared.clauses.iter().any(|clause| clause.guard.is_some());
        match with_ids(written).find(|&(end, _)| below(end) > MAX_LISTED_INTERACTIONS) {
            Some((_, port)) if is_guarded() => Err(port.problem(format!(
                "`{port}` has more than the limit of {MAX_LISTED_INTERACTIONS} interactions \
                 for a connector below a guard"
            ))),
            _ => Ok(interactions(&declared.definition, &below)),
        }
    }

    pub(super) fn exports(
        &mut self,
        checker: &Checker,
        declared: &'s [syntax::Export<'s>],
        interface: &mut Interface<'s>,
    ) -> Result<Vec<CompoundExport>> {
        let mut exports = Vec::new();
        for (id, export) in with_ids(declared) {
            let port_type = self.port(checker, &export.behind[0])?.port_type;
            let (mut behind, mut seen) = (Vec::new(), FxHashSet::default());
            for written in &export.behind {
                let resolved = self.port_of_type(checker, written, port_type)?;
                if !seen.insert(resolved.port) {
                    return Err(written.problem(format!("port `{written}` is listed twice")));
                }
                behind.push(resolved);
            }
            let reach = Reach::over(behind.iter().map(|port| port.reach), &export.name)?;
            self.reached += behind.len() as u64;
            let name = interface.ports.declare(&export.name, (id, (port_type, reach)))?;
            exports.push(CompoundExport {
                name,
                ports: behind.iter().map(|each| each.port).collect(),
            });
        }
        Ok(exports)
    }

    /// One side of a priority.
    pub(super) fn side(
        &self,
        checker: &mut Checker,
        side: &Option<Interactions>,
    ) -> Result<Side<LinkId>> {
        let Some(Interactions { connector, ports }) = side else { return Ok(Side::Others) };
        let Part::Link(id) = self.parts.get(connector)? else {
            return Err(connector.problem(format!("`{connector}` is a component, not a connector")));
        };
        if !self.facts[id].top_level {
            let cause =
                format!("a priority cannot name `{connector}`: another connector is built on it");
            return Err(connector.problem(cause));
        }
        if ports.is_empty() {
            return Ok(Side::All(id));
        }
        let link = &self.links[id];
        checker.spend(link.ports.len() as u64, connector.at)?;
        let joined: FxHashMap<PortRef, EndId> =
            with_ids(&link.ports).map(|(end, &port)| (port, end)).collect();
        let mut ends = Ends::new();
        for port in ports {
            let foreign = || port.problem(format!("`{connector}` does not join port `{port}`"));
            if !ends.insert(*joined.get(&self.port(checker, port)?.port).ok_or_else(foreign)?) {
                return Err(port.problem(format!("port `{port}` is listed twice")));
            }
        }
        if !defines(&checker.model.connector_types[link.connector_type].definition, &ends) {
            return Err(
                connector.problem(format!("`{connector}` has no interaction of these ports"))
            );
        }
        Ok(Side::One(id, ends))
    }
}
