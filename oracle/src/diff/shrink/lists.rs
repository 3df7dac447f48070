//! Takes an item out of one of a model's lists, and renumbers the references to the others.

use super::code::{self, Code, Use};
use rvmt_spec::id::{AtomTypeId, CompoundTypeId, ConnectorTypeId, Id, PlaceId};
use rvmt_spec::model::{
    AtomRef, CompoundRef, CompoundType, ConnectorRef, DataRef, MemberType, Model, PortRef, Side,
    Type,
};

/// A list whose items are referred to by position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum List {
    CompoundTypes,
    ConnectorTypes,
    AtomTypes,
    PortTypes,
    Constants,
    Functions,
    ExternTypes,
    Members(CompoundTypeId),
    Links(CompoundTypeId),
    DataExports(CompoundTypeId),
    Exports(MemberType),
    Parameters(MemberType),
    Ports(AtomTypeId),
    Places(AtomTypeId),
    Variables(AtomTypeId),
    Temporaries(ConnectorTypeId),
}

/// What all lists have in common, whatever their items.
trait Items {
    fn count(&self) -> usize;
    fn delete(&mut self, position: usize);
}

impl<T> Items for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }
    fn delete(&mut self, position: usize) {
        self.remove(position);
    }
}

impl List {
    /// The lists of a model. Removing from one keeps those before it valid, and only those.
    pub fn all(model: &Model) -> Vec<List> {
        use List::*;
        let mut all = Vec::new();
        for id in (0..model.compound_types.len()).map(Id::new) {
            let own = MemberType::Compound(id);
            all.extend([Exports(own), DataExports(id), Parameters(own)]);
        }
        for id in (0..model.atom_types.len()).map(Id::new) {
            let own = MemberType::Atom(id);
            all.extend([Exports(own), Ports(id), Places(id), Variables(id), Parameters(own)]);
        }
        all.extend((0..model.connector_types.len()).map(|id| Temporaries(Id::new(id))));
        all.extend([CompoundTypes, ConnectorTypes, AtomTypes, PortTypes]);
        all.extend([Constants, Functions, ExternTypes]);
        all
    }

    /// The number of items that could go. The root, which is the last compound type, cannot.
    pub fn removable(self, model: &mut Model) -> usize {
        self.items(model).count() - usize::from(self == List::CompoundTypes)
    }

    /// Removes an item unless something refers to it, and says whether it did.
    pub fn remove(self, model: &mut Model, position: usize) -> bool {
        let (removed, mut is_used) = (position as u32, false);
        self.each_reference(model, &mut |id| is_used |= *id == removed);
        if is_used {
            return false;
        }
        self.each_reference(model, &mut |id| *id -= u32::from(*id > removed));
        self.items(model).delete(position);
        if let List::Parameters(owner) = self {
            let members = model.compound_types.iter_mut().flat_map(|it| &mut it.members);
            members
                .filter(|it| it.member_type == owner)
                .for_each(|it| it.arguments.delete(position));
        }
        true
    }

    fn items(self, model: &mut Model) -> &mut dyn Items {
        match self {
            List::CompoundTypes => &mut model.compound_types,
            List::ConnectorTypes => &mut model.connector_types,
            List::AtomTypes => &mut model.atom_types,
            List::PortTypes => &mut model.port_types,
            List::Constants => &mut model.constants,
            List::Functions => &mut model.functions,
            List::ExternTypes => &mut model.extern_types,
            List::Members(id) => &mut model.compound_types[id].members,
            List::Links(id) => &mut model.compound_types[id].links,
            List::DataExports(id) => &mut model.compound_types[id].data_exports,
            List::Exports(MemberType::Compound(id)) => &mut model.compound_types[id].exports,
            List::Exports(MemberType::Atom(id)) => &mut model.atom_types[id].exports,
            List::Parameters(MemberType::Compound(id)) => &mut model.compound_types[id].parameters,
            List::Parameters(MemberType::Atom(id)) => &mut model.atom_types[id].parameters,
            List::Ports(id) => &mut model.atom_types[id].ports,
            List::Places(id) => &mut model.atom_types[id].places,
            List::Variables(id) => &mut model.atom_types[id].variables,
            List::Temporaries(id) => &mut model.connector_types[id].variables,
        }
    }

    fn each_reference(self, model: &mut Model, visit: &mut dyn FnMut(&mut u32)) {
        let mut walk = Walk { wanted: self, visit };
        walk.declarations(model);
        (0..model.atom_types.len()).for_each(|id| walk.atom(model, Id::new(id)));
        (0..model.connector_types.len()).for_each(|id| walk.connector(model, Id::new(id)));
        for (id, compound) in model.compound_types.iter_mut().enumerate() {
            walk.compound(compound, Id::new(id));
        }
    }
}

/// A walk over every reference in a model, which visits those into one list.
struct Walk<'a> {
    wanted: List,
    visit: &'a mut dyn FnMut(&mut u32),
}

impl Walk<'_> {
    fn meet(&mut self, list: List, id: &mut u32) {
        if list == self.wanted {
            (self.visit)(id);
        }
    }

    fn ty(&mut self, ty: &mut Type) {
        if let Type::Extern(id) = ty {
            self.meet(List::ExternTypes, &mut id.0);
        }
    }

    fn code<R>(&mut self, code: Code<R>, mut name: impl FnMut(&mut Self, &mut R)) {
        for used in code.uses() {
            match used {
                Use::Name(used) => name(self, used),
                Use::Constant(id) => self.meet(List::Constants, &mut id.0),
                Use::Function(id) => self.meet(List::Functions, &mut id.0),
            }
        }
    }

    fn declarations(&mut self, model: &mut Model) {
        for constant in &mut model.constants {
            self.code(Code::Value(&mut constant.value), |_, _| {});
        }
        for function in &mut model.functions {
            let parameters = function.parameters.iter_mut().map(|it| &mut it.ty);
            parameters.chain(&mut function.result).for_each(|ty| self.ty(ty));
        }
        let fields = model.port_types.iter_mut().flat_map(|it| &mut it.fields);
        fields.for_each(|field| self.ty(&mut field.ty));
    }

    fn atom(&mut self, model: &mut Model, id: AtomTypeId) {
        let atom = &mut model.atom_types[id];
        for code in code::of_atom(atom) {
            self.code(code, |walk, name| match name {
                AtomRef::Variable(it) => walk.meet(List::Variables(id), &mut it.0),
                AtomRef::Parameter(it) => {
                    walk.meet(List::Parameters(MemberType::Atom(id)), &mut it.0)
                }
            });
        }
        atom.variables.iter_mut().for_each(|variable| self.ty(&mut variable.ty));
        for port in &mut atom.ports {
            self.meet(List::PortTypes, &mut port.port_type.0);
            port.variables.iter_mut().for_each(|it| self.meet(List::Variables(id), &mut it.0));
        }
        let exported = atom.exports.iter_mut().flat_map(|export| &mut export.ports);
        let ranked = atom.priorities.iter_mut().flat_map(|it| [&mut it.low, &mut it.high]);
        let labels = atom.transitions.iter_mut().map(|transition| &mut transition.port);
        for port in exported.chain(ranked.chain(labels).flatten()) {
            self.meet(List::Ports(id), &mut port.0);
        }
        let arcs = atom.transitions.iter_mut().flat_map(|it| [&mut it.from, &mut it.to]);
        for marking in arcs.chain([&mut atom.initial_marking]) {
            let mut places: Vec<PlaceId> = marking.iter().copied().collect();
            places.iter_mut().for_each(|place| self.meet(List::Places(id), &mut place.0));
            *marking = places.into_iter().collect();
        }
    }

    fn connector(&mut self, model: &mut Model, id: ConnectorTypeId) {
        let connector = &mut model.connector_types[id];
        for code in connector.clauses.iter_mut().flat_map(code::of_clause) {
            self.code(code, |walk, name| {
                if let ConnectorRef::Variable(it) = name {
                    walk.meet(List::Temporaries(id), &mut it.0);
                }
            });
        }
        connector.variables.iter_mut().for_each(|variable| self.ty(&mut variable.ty));
        connector.ends.iter_mut().for_each(|end| self.meet(List::PortTypes, &mut end.port_type.0));
        if let Some(export) = &mut connector.export {
            self.meet(List::PortTypes, &mut export.port_type.0);
            export.variables.iter_mut().for_each(|it| self.meet(List::Temporaries(id), &mut it.0));
        }
    }

    fn compound(&mut self, compound: &mut CompoundType, id: CompoundTypeId) {
        let types: Vec<MemberType> = compound.members.iter().map(|it| it.member_type).collect();
        let parameters = List::Parameters(MemberType::Compound(id));
        for member in &mut compound.members {
            match &mut member.member_type {
                MemberType::Atom(it) => self.meet(List::AtomTypes, &mut it.0),
                MemberType::Compound(it) => self.meet(List::CompoundTypes, &mut it.0),
            }
            for argument in &mut member.arguments {
                self.code(Code::Value(argument), |walk, it| walk.meet(parameters, &mut it.0));
            }
        }
        let exported = compound.exports.iter_mut().flat_map(|export| &mut export.ports);
        exported.for_each(|port| self.port(port, id, &types));
        for link in &mut compound.links {
            self.meet(List::ConnectorTypes, &mut link.connector_type.0);
            link.ports.iter_mut().for_each(|port| self.port(port, id, &types));
        }
        compound.data_exports.iter_mut().for_each(|it| self.datum(&mut it.datum, id, &types));
        for rule in &mut compound.priorities {
            for side in [&mut rule.low, &mut rule.high] {
                if let Side::One(link, _) | Side::All(link) = side {
                    self.meet(List::Links(id), &mut link.0);
                }
            }
            self.code(Code::Guard(&mut rule.guard), |walk, name| match name {
                CompoundRef::Parameter(it) => walk.meet(parameters, &mut it.0),
                CompoundRef::Data(datum) => walk.datum(datum, id, &types),
            });
        }
    }

    fn port(&mut self, port: &mut PortRef, within: CompoundTypeId, types: &[MemberType]) {
        match port {
            PortRef::Link(link) => self.meet(List::Links(within), &mut link.0),
            PortRef::Member(member, export) => {
                self.meet(List::Exports(types[*member]), &mut export.0);
                self.meet(List::Members(within), &mut member.0);
            }
        }
    }

    fn datum(&mut self, datum: &mut DataRef, within: CompoundTypeId, types: &[MemberType]) {
        let (member, item) = match datum {
            DataRef::OfAtom(member, variable) => (member, &mut variable.0),
            DataRef::OfCompound(member, export) => (member, &mut export.0),
        };
        match types[*member] {
            MemberType::Atom(atom) => self.meet(List::Variables(atom), item),
            MemberType::Compound(inner) => self.meet(List::DataExports(inner), item),
        }
        self.meet(List::Members(within), &mut member.0);
    }
}
