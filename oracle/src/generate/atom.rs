//! The data and the interface of an atom type.

use super::Feature::*;
use super::action::Initial;
use super::builder::{Builder, WORD, parameters, push};
use super::key::{Key, key};
use super::mock::CRATE;
use super::net::{Net, TrackPorts};
use super::parts::{PartKind, Parts, keyed_ids, values};
use super::place::add_ring;
use super::priority::Rules;
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use super::timing::TimingSketch;
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use rvmt_spec::id::{AtomTypeId, Id, PortId, VarId, with_ids};
use rvmt_spec::model::{AtomExport, AtomRef, AtomType, Port, Type, Variable};

#[derive(Clone, Debug)]
pub(super) struct AtomSketch {
    parameters: Parts<Type>,
    variables: Parts<VariableSketch>,
    net: Net<PortSketch>,
    rules: Rules,
    /// Whether ports that never fire come first, so that the ids of the others cross a word.
    has_idle_ports: bool,
    checks_copies: bool,
    timing: Option<TimingSketch>,
}

#[derive(Clone, Debug)]
struct VariableSketch {
    ty: Type,
    is_exported: bool,
    initial: Initial,
}

#[derive(Clone, Debug)]
struct PortSketch {
    width: usize,
    variables: Key,
    may_repeat_variables: bool,
    /// Whether it shares an export with the port before it.
    is_merged: bool,
    fires_alone: bool,
}

/// An atom type with the keys of its variables and of its exports.
pub(super) struct BuiltAtom {
    pub id: AtomTypeId,
    pub variables: Vec<Key>,
    pub exports: Vec<Key>,
}

impl Strategies {
    pub(super) fn atom(&self) -> BoxedStrategy<AtomSketch> {
        let variable = |ty: BoxedStrategy<Type>| {
            fields!(VariableSketch {
                ty: ty,
                is_exported: self.flag(self.with(Priorities, self.with(PriorityGuards, 80))),
                initial: self.initial(),
            })
        };
        let (counter, other) = (variable(Just(Type::Int).boxed()), variable(self.data_type()));
        let has_types = [Bools, Floats, Strings, Externs].into_iter().any(|it| self.has(it));
        let more = if has_types { 60 } else { 30 };
        let variables = [(100, counter), (self.with(Large, more), other.clone())];
        let variables = variables.into_iter().chain([(self.with(Large, more - 10), other)]);
        let port = fields!(PortSketch {
            width: self.port_width(),
            variables: key(),
            may_repeat_variables: self.flag(self.with(Lenient, 50)),
            is_merged: self.flag(self.with(Merged, 40)),
            fires_alone: self.flag(self.with(Unexported, self.by_emphasis([40, 20, 20]))),
        });
        fields!(AtomSketch {
            parameters: self.parameters(),
            variables: self.listed(PartKind::Net, variables.collect()),
            net: self.net(port),
            rules: self.rules(self.with(AtomPriorities, self.by_emphasis([60, 20, 50]))),
            has_idle_ports: self.flag_of(PartKind::Component, self.with(Wide, 20)),
            checks_copies: self.flag(self.with(Externs, 100)),
            timing: self.timing(),
        })
    }

    /// The number of a port's data.
    pub(super) fn port_width(&self) -> BoxedStrategy<usize> {
        let [first, second] = self.by_emphasis([[75, 30], [97, 10], [75, 20]]);
        let chances = [first, self.with(Large, second)].map(|percent| self.with(Transfer, percent));
        self.parts(PartKind::Detail, &chances, Just(())).prop_map(|data| data.len()).boxed()
    }
}

impl Builder {
    /// There is none if the sketch has no transition left.
    pub fn atom_type(&mut self, sketch: &AtomSketch) -> Option<BuiltAtom> {
        let mut atom = AtomType { parameters: parameters(&sketch.parameters), ..self.bare_atom() };
        let mut built = BuiltAtom { id: Id::new(0), variables: Vec::new(), exports: Vec::new() };
        for variable in &sketch.variables {
            let VariableSketch { ty, is_exported, .. } = variable.value;
            add_variable(&mut atom, &mut built, variable.key, ty, is_exported);
        }
        for _ in 0..if sketch.has_idle_ports { WORD - 1 } else { 0 } {
            let (name, port_type) = (format!("p{}", atom.ports.len()), self.port_type(0));
            atom.ports.push(Port { name, port_type, variables: Vec::new() });
        }
        let ports: TrackPorts =
            sketch.net.ports(|key, port| self.add_port(&mut atom, &mut built, key, port));

        let name = |key, reference, ty| Name { key, reference, ty };
        let readable = keyed_ids(&sketch.parameters)
            .map(|(key, id)| name(key, AtomRef::Parameter(id), atom.parameters[id].ty));
        let writable = with_ids(&atom.variables)
            .map(|(id, it)| name(built.variables[id], AtomRef::Variable(id), it.ty));
        let (readable, writable) = (readable.collect(), writable.collect());
        let mut scope = Scope { readable, writable, context: Context::Once };
        let initials: Vec<_> = values(&sketch.variables).map(|it| Some(&it.initial)).collect();
        atom.initial_action = self.initialise(&initials, &mut scope);
        let net = self.add_net(&mut atom, &sketch.net, &ports, &scope)?;
        if sketch.checks_copies {
            self.add_copy_check(&mut atom, &scope);
        }
        let live: Vec<_> = ports.iter().flatten().map(|port| (port.key, port.value)).collect();
        atom.priorities = self.atom_rules(&sketch.rules, &live, !sketch.has_idle_ports, &scope);
        if let Some(timing) = &sketch.timing {
            self.add_timing(&mut atom, timing, &net, scope);
        }
        Some(BuiltAtom { id: push(&mut self.model.atom_types, atom), ..built })
    }

    /// An atom with one port, of which a wide connector joins many.
    pub fn tiny_atom_type(&mut self, places: usize) -> BuiltAtom {
        let (mut atom, name) = (self.bare_atom(), String::from("p0"));
        let port = Port { name: name.clone(), port_type: self.port_type(0), variables: Vec::new() };
        let port = push(&mut atom.ports, port);
        atom.exports.push(AtomExport { name, ports: vec![port] });
        add_ring(&mut atom, port, places);
        let id = push(&mut self.model.atom_types, atom);
        BuiltAtom { id, variables: Vec::new(), exports: vec![Key::default()] }
    }

    fn bare_atom(&self) -> AtomType {
        AtomType { name: format!("Atom{}", self.model.atom_types.len()), ..AtomType::default() }
    }

    /// Adds a port that fires alone, joins the last export, or is exported by its own name.
    fn add_port(
        &mut self,
        atom: &mut AtomType,
        built: &mut BuiltAtom,
        key: Key,
        sketch: &PortSketch,
    ) -> PortId {
        let (id, name) = (PortId::new(atom.ports.len()), format!("p{}", atom.ports.len()));
        let count = atom.exports.len();
        // One declaration lists the ports of an export, so they are neighbours.
        let is_open =
            |last: &&mut AtomExport| last.ports.iter().any(|it| it.index() + 1 == id.index());
        let port_type = match atom.exports.last_mut().filter(is_open).filter(|_| sketch.is_merged) {
            Some(last) => {
                last.ports.push(id);
                last.name = format!("either{}", count - 1);
                atom.ports[last.ports[0]].port_type
            }
            None => {
                if count == 0 || !sketch.fires_alone {
                    atom.exports.push(AtomExport { name: name.clone(), ports: vec![id] });
                    built.exports.push(key);
                }
                self.port_type(sketch.width)
            }
        };
        let mut variables = Vec::new();
        for field in &self.model.port_types[port_type].fields {
            let is_free = |id| sketch.may_repeat_variables || !variables.contains(&id);
            let fitting =
                with_ids(&atom.variables).filter(|(id, it)| it.ty == field.ty && is_free(*id));
            let own = sketch.variables.and(Key::of(variables.len()));
            let chosen = own.choose(fitting.map(|(id, _)| (built.variables[id], id)));
            variables
                .push(chosen.unwrap_or_else(|| add_variable(atom, built, own, field.ty, false)));
        }
        push(&mut atom.ports, Port { name, port_type, variables })
    }

    fn add_copy_check(&mut self, atom: &mut AtomType, scope: &Scope<AtomRef>) {
        let mut crates = scope.writable.iter().filter(|name| name.ty == CRATE);
        let on_port = atom.transitions.iter_mut().rfind(|transition| transition.port.is_some());
        if let (Some(original), Some(copy), Some(last)) = (crates.next(), crates.next(), on_port) {
            last.action.extend(self.check_copy(original.reference, copy.reference));
        }
    }
}

fn add_variable(
    atom: &mut AtomType,
    built: &mut BuiltAtom,
    key: Key,
    ty: Type,
    exported: bool,
) -> VarId {
    built.variables.push(key);
    let name = format!("x{}", atom.variables.len());
    push(&mut atom.variables, Variable { name, ty, exported })
}
