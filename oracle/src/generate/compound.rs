//! Compound types: their members, and the connectors between these.

use super::Feature;
use super::connector::interactions;
use super::expr::Scope;
use super::generator::{Generator, ROOT, WORD, push};
use rvmt_spec::id::{AtomTypeId, CompoundTypeId, Id, LinkId, MemberId, PortTypeId, with_ids};
use rvmt_spec::model::{
    AtomExport, CompoundExport, CompoundType, DataExport, DataRef, Ends, Link, Member, MemberType,
    PortRef, Type,
};

/// The ports of a connector together have at most this many ways to fire, which keeps cases quick.
const MOST_WAYS: usize = 32;

/// A port that a connector or an export can name.
#[derive(Clone)]
struct Socket {
    port: PortRef,
    port_type: PortTypeId,
    /// The most offers that it can make at once.
    ways: usize,
    behind: Vec<MemberId>,
    is_used: bool,
}

/// A compound type in the making.
struct Draft {
    compound: CompoundType,
    sockets: Vec<Socket>,
    data: Vec<(DataRef, Type)>,
}

/// A type for a member, with the types of the ports and the data that it exports.
#[derive(Clone)]
struct Part {
    member_type: MemberType,
    atoms: usize,
    /// Each with its ways.
    ports: Vec<(PortTypeId, usize)>,
    data: Vec<Option<Type>>,
}

impl Generator {
    pub fn root(&mut self) -> CompoundTypeId {
        let atoms = self.size(2, 3, 6).max(self.size(2, 3, 4));
        let mut draft = self.draft(atoms, false);
        if self.uses(Feature::Wide, 15) {
            self.add_wide_link(&mut draft);
        }
        self.connect_all(&mut draft);
        draft.compound.name = ROOT.into();
        self.finish(draft)
    }

    fn draft(&mut self, mut atoms: usize, is_nested: bool) -> Draft {
        let parameters = if is_nested { self.parameters() } else { Vec::new() };
        let compound = CompoundType { parameters, ..CompoundType::default() };
        let mut draft = Draft { compound, sockets: Vec::new(), data: Vec::new() };
        let mut last: Option<Part> = None;
        let most_inside = (atoms - 1).min(3);
        while atoms > 0 {
            let part = match last.filter(|last| last.atoms <= atoms && self.chance(35)) {
                Some(again) => again,
                None if most_inside > 0 && self.uses(Feature::Compounds, 45) => {
                    let inside = most_inside.min(atoms);
                    let inside = self.between(1..=inside).max(self.between(1..=inside));
                    self.nested_compound(inside)
                }
                None => {
                    let atom = self.atom_type();
                    self.atom_part(atom)
                }
            };
            self.add_member(&mut draft, &part);
            atoms -= part.atoms;
            last = Some(part);
        }
        while draft.compound.links.len() < 3 && self.uses(Feature::Hierarchy, 60) {
            let first = self.between(0..=draft.sockets.len() - 1);
            self.add_link(&mut draft, first, true);
        }
        draft
    }

    fn atom_part(&self, id: AtomTypeId) -> Part {
        let atom = &self.model.atom_types[id];
        let choices = if atom.nondeterministic { 2 } else { 1 };
        let port = |it: &AtomExport| (atom.ports[it.ports[0]].port_type, it.ports.len() * choices);
        Part {
            member_type: MemberType::Atom(id),
            atoms: 1,
            ports: atom.exports.iter().map(port).collect(),
            data: atom.variables.iter().map(|each| each.exported.then_some(each.ty)).collect(),
        }
    }

    fn nested_compound(&mut self, atoms: usize) -> Part {
        let mut draft = self.draft(atoms, true);
        if self.chance(60) {
            let first = self.between(0..=draft.sockets.len() - 1);
            self.add_link(&mut draft, first, true);
        }
        let ports = (0..self.between(1..=2)).map(|_| self.add_export(&mut draft)).collect();
        self.connect_all(&mut draft);
        let mut data = Vec::new();
        for (datum, ty) in self.shuffled(draft.data.clone()).into_iter().take(2) {
            let name = format!("d{}", data.len());
            draft.compound.data_exports.push(DataExport { name, datum });
            data.push(Some(ty));
        }
        draft.compound.name = format!("Inner{}", self.model.compound_types.len());
        Part { member_type: MemberType::Compound(self.finish(draft)), atoms, ports, data }
    }

    fn finish(&mut self, mut draft: Draft) -> CompoundTypeId {
        draft.compound.priorities = self.compound_rules(&draft.compound, &draft.data);
        push(&mut self.model.compound_types, draft.compound)
    }

    fn add_member(&mut self, draft: &mut Draft, part: &Part) {
        let Part { member_type, .. } = *part;
        let parameters = match member_type {
            MemberType::Atom(atom) => self.model.atom_types[atom].parameters.clone(),
            MemberType::Compound(inner) => self.model.compound_types[inner].parameters.clone(),
        };
        let outer = with_ids(&draft.compound.parameters).map(|(id, each)| (id, each.ty));
        let scope = Scope::constant(outer.collect());
        let arguments = parameters.iter().map(|each| self.small_value(each.ty, &scope)).collect();
        let name = format!("c{}", draft.compound.members.len());
        let member = push(&mut draft.compound.members, Member { name, member_type, arguments });
        for (export, &(port_type, ways)) in with_ids(&part.ports) {
            let port = PortRef::Member(member, export);
            draft.sockets.push(Socket {
                port,
                port_type,
                ways,
                behind: vec![member],
                is_used: false,
            });
        }
        let datum = |position| match member_type {
            MemberType::Atom(_) => DataRef::OfAtom(member, Id::new(position)),
            MemberType::Compound(_) => DataRef::OfCompound(member, Id::new(position)),
        };
        let exported = part.data.iter().enumerate();
        draft.data.extend(exported.filter_map(|(position, ty)| Some((datum(position), (*ty)?))));
    }

    /// Gives every port a connector, and some ports several, so that interactions conflict.
    fn connect_all(&mut self, draft: &mut Draft) {
        while let Some(unused) = draft.sockets.iter().rposition(|socket| !socket.is_used) {
            self.add_link(draft, unused, false);
        }
        for _ in 0..self.size(0, 1, 2) {
            let first = self.between(0..=draft.sockets.len() - 1);
            self.add_link(draft, first, false);
        }
    }

    fn add_link(&mut self, draft: &mut Draft, first: usize, exports: bool) {
        let wanted = self.pick(&[1, 1, 1, 2, 2, 2, 2, 3, 3, 4]);
        let mut chosen = vec![first];
        let mut behind = draft.sockets[first].behind.clone();
        let mut ways = draft.sockets[first].ways;
        for other in self.shuffled(0..draft.sockets.len()) {
            let socket = &draft.sockets[other];
            let is_apart = socket.behind.iter().all(|member| !behind.contains(member));
            if chosen.len() < wanted && is_apart && ways * socket.ways <= MOST_WAYS {
                behind.extend(&socket.behind);
                ways *= socket.ways;
                chosen.push(other);
            }
        }
        let chosen = self.shuffled(chosen);
        let link = self.join(draft, &chosen, exports);
        let connector = &self.model.connector_types[draft.compound.links[link].connector_type];
        if let Some(export) = &connector.export {
            let ways_of = |ends: &Ends| -> usize {
                ends.iter().map(|&end| draft.sockets[chosen[end]].ways).product()
            };
            let ways = interactions(connector).iter().map(ways_of).sum();
            let (port, port_type) = (PortRef::Link(link), export.port_type);
            draft.sockets.push(Socket { port, port_type, ways, behind, is_used: false });
        }
    }

    fn join(&mut self, draft: &mut Draft, sockets: &[usize], exports: bool) -> LinkId {
        let port_types: Vec<_> = sockets.iter().map(|&n| draft.sockets[n].port_type).collect();
        let link = Link {
            name: format!("i{}", draft.compound.links.len()),
            connector_type: self.connector_type(&port_types, exports),
            ports: sockets.iter().map(|&n| draft.take(n)).collect(),
        };
        push(&mut draft.compound.links, link)
    }

    /// Joins many tiny components, and last one port of the others.
    fn add_wide_link(&mut self, draft: &mut Draft) {
        let (first, tiny) = (draft.sockets.len(), self.tiny_atom_type());
        let part = self.atom_part(tiny);
        for _ in 0..self.between(WORD - 1..=WORD + 1) {
            self.add_member(draft, &part);
        }
        let sockets: Vec<usize> = (first..draft.sockets.len()).chain([0]).collect();
        self.join(draft, &sockets, false);
        draft.sockets[self.pick(&sockets)].is_used = false;
    }

    fn add_export(&mut self, draft: &mut Draft) -> (PortTypeId, usize) {
        // Only a connector on which no other is built may be exported.
        let links = &draft.compound.links;
        let is_free = |socket: &Socket| {
            socket.is_member() || !links.iter().any(|link| link.ports.contains(&socket.port))
        };
        let mut free: Vec<usize> = self.shuffled(0..draft.sockets.len());
        free.retain(|&n| is_free(&draft.sockets[n]));
        free.sort_by_key(|&n| (draft.sockets[n].is_used, draft.sockets[n].is_member()));
        let port_type = draft.sockets[free[0]].port_type;
        free.retain(|&n| draft.sockets[n].port_type == port_type);
        free.truncate(if self.uses(Feature::Merged, 70) { 3 } else { 1 });
        let ways = free.iter().map(|&n| draft.sockets[n].ways).sum();
        let ports: Vec<PortRef> = free.into_iter().map(|n| draft.take(n)).collect();
        draft.sockets.retain(|socket| socket.is_member() || !ports.contains(&socket.port));
        let name = format!("q{}", draft.compound.exports.len());
        draft.compound.exports.push(CompoundExport { name, ports });
        (port_type, ways)
    }
}

impl Socket {
    fn is_member(&self) -> bool {
        matches!(self.port, PortRef::Member(..))
    }
}

impl Draft {
    fn take(&mut self, socket: usize) -> PortRef {
        self.sockets[socket].is_used = true;
        self.sockets[socket].port
    }
}
