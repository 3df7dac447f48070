//! Compound types and their members.

use super::Feature::*;
use super::action::Stored;
use super::atom::{AtomSketch, BuiltAtom};
use super::builder::{Builder, ROOT, WORD, parameters, push};
use super::connector::ConnectorSketch;
use super::key::{Key, key};
use super::parts::{Part, PartKind, Parts, keyed_ids, values};
use super::priority::Rules;
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use super::wiring::{ExportSketch, Interface, Wiring};
use itertools::Itertools;
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use rvmt_spec::id::{CompoundTypeId, Id, ParameterId};
use rvmt_spec::model::{AtomExport, CompoundRef, DataExport, DataRef, Member, MemberType, Type};

/// How deep compounds nest within the root.
const DEPTH: u32 = 2;

/// The most atoms in a nested compound.
const MOST_INSIDE: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct CompoundSketch {
    parameters: Parts<Type>,
    members: Parts<MemberSketch>,
    /// Connectors that export a port.
    lower: Parts<ConnectorSketch>,
    exports: Parts<ExportSketch>,
    upper: Parts<ConnectorSketch>,
    /// A connector of many tiny components, with the number of their places.
    wide: Option<(Key, usize, ConnectorSketch)>,
    connects_the_rest: bool,
    rules: Rules,
    /// Shrinking clears it, to move the members and connectors into the compound around this one.
    has_boundary: bool,
}

/// A type, with the arguments of each of its instances.
#[derive(Clone, Debug)]
struct MemberSketch {
    body: Body,
    instances: Parts<[Option<Stored>; 2]>,
}

#[derive(Clone, Debug)]
enum Body {
    Atom(Box<AtomSketch>),
    Compound(Box<CompoundSketch>),
}

/// A type for members, with what it exports and the keys of its atoms.
struct BuiltType {
    member_type: MemberType,
    atoms: Vec<Key>,
    ports: Vec<Interface>,
    data: Vec<Option<(Key, Type)>>,
}

#[derive(Default)]
struct Draft<'a> {
    wiring: Wiring,
    /// The compound's own sketch, after those that have lost their boundary within it.
    sketches: Vec<&'a CompoundSketch>,
    parameters: Vec<Name<ParameterId>>,
    atoms: Vec<Key>,
    data: Vec<Name<DataRef>>,
}

impl Strategies {
    pub(super) fn root(&self) -> BoxedStrategy<CompoundSketch> {
        let (atom, large) =
            (self.atom().prop_map(|it| Body::Atom(it.into())).boxed(), |it| self.with(Large, it));
        const SIZES: &[usize] = &[1, 2, 2, 2, 2, 3, 3, 4];
        let lower = self.by_emphasis([SIZES, &[2, 2, 2, 2, 3], &[1, 2, 2, 2]]);
        let upper = self.by_emphasis([SIZES, &[2, 2, 2, 3], &[2, 2, 2, 3]]);
        let connectors = [self.connector(lower, true), self.connector(upper, false)];
        let mut nested = None;
        for _ in 0..self.with(Compounds, DEPTH) {
            let members = [(100, atom.clone()), (self.by_emphasis([60, 95, 60]), atom.clone())]
                .into_iter()
                .chain(nested.map(|it| (30, it)));
            let inner = self.compound(members.collect(), &connectors, true);
            nested = Some(inner.prop_map(|it| Body::Compound(it.into())).boxed());
        }
        let second = if nested.is_some() { 60 } else { 100 };
        let more = if nested.is_some() { 0 } else { self.by_emphasis([0, 30, 20]) };
        let atoms = [100, second, 50 + large(20 + more), large(35 + more)];
        let atoms = atoms.map(|percent| (percent, atom.clone()));
        let nested = nested.into_iter().flat_map(|it| [(100, it.clone()), (large(20), it)]);
        self.compound(nested.chain(atoms).collect(), &connectors, false)
    }

    fn compound(
        &self,
        bodies: Vec<(u32, BoxedStrategy<Body>)>,
        [lower, upper]: &[BoxedStrategy<ConnectorSketch>; 2],
        is_nested: bool,
    ) -> BoxedStrategy<CompoundSketch> {
        let argument = self.maybe(PartKind::Action, self.with(Parameters, 100), self.stored());
        let instances =
            self.parts(PartKind::Component, &[100, 22, 6], [argument.clone(), argument]);
        let member = |(percent, body)| {
            (percent, fields!(MemberSketch { body: body, instances: instances.clone() }))
        };
        let export = fields!(ExportSketch {
            port: key(),
            nests: self.flag(85),
            merged: self.parts(
                PartKind::End,
                &[self.with(Merged, self.by_emphasis([70, 40, 70])), self.with(Merged, 25)],
                key()
            ),
        });
        let hierarchy = |percent| self.with(Hierarchy, percent);
        let more = self.by_emphasis([0, 30, 30]);
        let large = |percent| self.with(Large, percent + more);
        let (lowers, exports, uppers) = match is_nested {
            true => ([70 + more, hierarchy(35), 0], [100, 50], [50, 15, 0, 0, 0]),
            false => (
                [100, 55 + more, 20].map(hierarchy),
                [0, 0],
                [100, 100, 60 + more, large(60), large(35)],
            ),
        };
        let has_rules = if is_nested { self.by_emphasis([100, 25, 100]) } else { 100 };
        let wide = (key(), 1..=2usize, self.connector(&[WORD, WORD + 1, WORD + 2], false));
        fields!(CompoundSketch {
            parameters: if is_nested { self.parameters() } else { Just(Vec::new()).boxed() },
            members: self.listed(PartKind::Component, bodies.into_iter().map(member).collect()),
            lower: self.parts(PartKind::Connector, &lowers, lower.clone()),
            exports: self.parts(PartKind::Connector, &exports, export),
            upper: self.parts(PartKind::Connector, &uppers, upper.clone()),
            wide: self.maybe(
                PartKind::Connector,
                if is_nested { 0 } else { self.with(Wide, 15) },
                wide
            ),
            connects_the_rest: self.flag_of(PartKind::Connector, if is_nested { 100 } else { 85 }),
            rules: self.rules(self.with(Priorities, has_rules)),
            has_boundary: self.flag_of(PartKind::Component, 100),
        })
    }
}

impl Builder {
    /// The root, with the keys of its atoms. Members beyond `most_atoms` are left out.
    pub fn root(
        &mut self,
        sketch: &CompoundSketch,
        most_atoms: usize,
    ) -> Option<(CompoundTypeId, Vec<Key>)> {
        let BuiltType { member_type: MemberType::Compound(id), atoms, .. } =
            self.compound_type(sketch, most_atoms, true)?
        else {
            return None;
        };
        Some((id, atoms))
    }

    /// There is none without a member.
    fn compound_type(
        &mut self,
        sketch: &CompoundSketch,
        room: usize,
        is_root: bool,
    ) -> Option<BuiltType> {
        let mut draft = Draft::default();
        draft.wiring.compound.parameters = parameters(&sketch.parameters);
        let types = keyed_ids(&sketch.parameters).zip(values(&sketch.parameters));
        draft.parameters =
            types.map(|((key, reference), &ty)| Name { key, reference, ty }).collect();
        self.add_members(&mut draft, sketch, room)?;
        draft.atoms.first()?;
        for link in draft.sketches.iter().flat_map(|sketch| &sketch.lower) {
            self.add_link(&mut draft.wiring, link);
        }
        let ports = values(&sketch.exports).filter_map(|it| draft.wiring.add_export(it)).collect();
        for link in draft.sketches.iter().flat_map(|sketch| &sketch.upper) {
            self.add_link(&mut draft.wiring, link);
        }
        if let Some((key, places, link)) = sketch.wide.as_ref().filter(|it| it.2.ends.len() > 1) {
            let tiny = self.tiny_atom_type(*places);
            let tiny = self.atom_interface(tiny, *key);
            for end in &link.ends[1..] {
                self.add_member(
                    &mut draft,
                    &tiny,
                    &Part { key: end.key, position: 1, value: [None, None] },
                );
            }
            self.add_wide_link(&mut draft.wiring, *key, link);
        }
        if sketch.connects_the_rest {
            self.connect_the_rest(&mut draft.wiring);
        }
        let id = self.finish(&mut draft, &sketch.rules, is_root);
        let data = draft.data.iter().map(|name| Some((name.key, name.ty))).collect();
        Some(BuiltType { member_type: MemberType::Compound(id), atoms: draft.atoms, ports, data })
    }

    /// Adds the rules, and keeps of the data only those that are exported.
    fn finish(&mut self, draft: &mut Draft, rules: &Rules, is_root: bool) -> CompoundTypeId {
        let mut compound = std::mem::take(&mut draft.wiring.compound);
        let parameters = draft.parameters.iter().map(|it| it.as_a(CompoundRef::Parameter));
        let names = parameters.chain(draft.data.iter().map(|it| it.as_a(CompoundRef::Data)));
        compound.priorities =
            self.compound_rules(rules, &compound, &draft.wiring.links, names.collect());
        draft.data.sort_by_key(|name| name.key);
        draft.data.truncate(if is_root { 0 } else { 2 });
        let export = |(n, name): (usize, &Name<DataRef>)| DataExport {
            name: format!("d{n}"),
            datum: name.reference,
        };
        compound.data_exports = draft.data.iter().enumerate().map(export).collect();
        let types = &mut self.model.compound_types;
        compound.name = if is_root { ROOT.into() } else { format!("Inner{}", types.len()) };
        push(types, compound)
    }

    fn add_members<'a>(
        &mut self,
        draft: &mut Draft<'a>,
        sketch: &'a CompoundSketch,
        room: usize,
    ) -> Option<()> {
        let members = sketch.members.iter().filter(|member| !member.value.instances.is_empty());
        // Most atoms come after the compounds, which would find no room otherwise.
        let is_late = |it: &Part<MemberSketch>| it.position > 1;
        for member in members.sorted_by_key(|member| (is_late(member), member.key)) {
            let left = room.saturating_sub(draft.atoms.len());
            let built = match &member.value.body {
                _ if left == 0 => break,
                Body::Atom(atom) => {
                    let atom = self.atom_type(atom)?;
                    self.atom_interface(atom, member.key)
                }
                Body::Compound(inner) if inner.has_boundary => {
                    self.compound_type(inner, left.min(room - 1).clamp(1, MOST_INSIDE), false)?
                }
                Body::Compound(inner) => {
                    self.add_members(draft, inner, room)?;
                    continue;
                }
            };
            for instance in member.value.instances.iter().take(left / built.atoms.len()) {
                self.add_member(draft, &built, instance);
            }
        }
        draft.sketches.push(sketch);
        Some(())
    }

    fn atom_interface(&self, built: BuiltAtom, key: Key) -> BuiltType {
        let atom = &self.model.atom_types[built.id];
        let port = |(export, key): (&AtomExport, Key)| Interface {
            key,
            port_type: atom.ports[export.ports[0]].port_type,
            ways: export.ports.len() * if atom.nondeterministic { 2 } else { 1 },
            is_nested: false,
        };
        let data = atom.variables.iter().zip(built.variables);
        BuiltType {
            member_type: MemberType::Atom(built.id),
            atoms: vec![key],
            ports: atom.exports.iter().zip(built.exports).map(port).collect(),
            data: data.map(|(it, key)| it.exported.then_some((key, it.ty))).collect(),
        }
    }

    fn add_member(
        &mut self,
        draft: &mut Draft,
        built: &BuiltType,
        instance: &Part<[Option<Stored>; 2]>,
    ) {
        let member_type = built.member_type;
        let parameters = match member_type {
            MemberType::Atom(atom) => self.model.atom_types[atom].parameters.clone(),
            MemberType::Compound(inner) => self.model.compound_types[inner].parameters.clone(),
        };
        let scope = Scope::reading(draft.parameters.clone(), Context::Constant);
        let arguments = parameters.iter().zip(&instance.value).map(|(parameter, value)| {
            let stored = value.as_ref().and_then(|value| self.stored(value, parameter.ty, &scope));
            stored.unwrap_or_else(|| self.literal(0, parameter.ty))
        });
        let (arguments, members) = (arguments.collect(), &mut draft.wiring.compound.members);
        let member =
            push(members, Member { name: format!("c{}", members.len()), member_type, arguments });
        // The first instance has the keys of its type, so they outlast a compound's boundary.
        let own = |key: Key| if instance.position == 0 { key } else { key.and(instance.key) };
        draft.atoms.extend(built.atoms.iter().copied().map(own));
        let ports = built.ports.iter().map(|port| Interface { key: own(port.key), ..*port });
        draft.wiring.add_member_ports(member, ports);
        for (index, datum) in built.data.iter().enumerate() {
            let reference = match member_type {
                MemberType::Atom(_) => DataRef::OfAtom(member, Id::new(index)),
                MemberType::Compound(_) => DataRef::OfCompound(member, Id::new(index)),
            };
            draft.data.extend(datum.map(|(key, ty)| Name { key: own(key), reference, ty }));
        }
    }
}
