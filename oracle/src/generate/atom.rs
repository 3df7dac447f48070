//! The data and the interface of an atom type.

use super::Feature;
use super::action::check_copy;
use super::expr::{Context, Scope};
use super::generator::{Generator, SIGNAL, WORD, push};
use super::mock::CRATE;
use rvmt_spec::id::{AtomTypeId, Id, PortId, PortTypeId, VarId, with_ids};
use rvmt_spec::model::{AtomExport, AtomRef, AtomType, Port, Type, Variable};

impl Generator {
    pub fn atom_type(&mut self) -> AtomTypeId {
        let mut atom = self.bare_atom();
        atom.parameters = self.parameters();
        atom.nondeterministic = self.uses(Feature::Nondeterminism, 60);
        self.add_variable(&mut atom, Type::Int);
        for _ in 0..self.size(0, 0, 2) {
            let ty = self.data_type();
            self.add_variable(&mut atom, ty);
        }
        let idle = if self.uses(Feature::Wide, 20) { WORD - 1 } else { 0 };
        for _ in 0..idle {
            self.add_port(&mut atom, SIGNAL);
        }
        let ports: Vec<PortId> = (0..self.size(1, 2, 3).max(self.size(1, 2, 3)))
            .map(|_| self.add_live_port(&mut atom))
            .collect();

        let parameters = with_ids(&atom.parameters).map(|(id, p)| (AtomRef::Parameter(id), p.ty));
        let variables = with_ids(&atom.variables).map(|(id, v)| (AtomRef::Variable(id), v.ty));
        let (readable, writable) = (parameters.collect(), variables.collect());
        let mut scope = Scope { readable, writable, context: Context::Once };
        atom.initial_action = self.initialise(&mut scope);
        self.add_net(&mut atom, &ports, &scope);
        self.add_copy_check(&mut atom, &scope);
        atom.priorities = self.atom_rules(&ports, idle == 0, &scope);
        push(&mut self.model.atom_types, atom)
    }

    /// An atom with one port, of which a wide connector joins many.
    pub fn tiny_atom_type(&mut self) -> AtomTypeId {
        let mut atom = self.bare_atom();
        let port = self.add_port(&mut atom, SIGNAL);
        atom.exports.push(AtomExport { name: atom.ports[port].name.clone(), ports: vec![port] });
        self.add_ring(&mut atom, port);
        push(&mut self.model.atom_types, atom)
    }

    fn bare_atom(&self) -> AtomType {
        AtomType { name: format!("Atom{}", self.model.atom_types.len()), ..AtomType::default() }
    }

    fn add_variable(&mut self, atom: &mut AtomType, ty: Type) -> VarId {
        let exported = self.has(Feature::Priorities) && self.uses(Feature::PriorityGuards, 70);
        let name = format!("x{}", atom.variables.len());
        push(&mut atom.variables, Variable { name, ty, exported })
    }

    fn add_port(&mut self, atom: &mut AtomType, port_type: PortTypeId) -> PortId {
        let mut variables = Vec::new();
        for field in self.model.port_types[port_type].fields.clone() {
            let may_repeat = self.uses(Feature::Lenient, 50);
            let fitting = with_ids(&atom.variables)
                .filter(|(id, v)| v.ty == field.ty && (may_repeat || !variables.contains(id)));
            let chosen = self.pick_if_any(fitting.map(|(id, _)| id));
            variables.push(chosen.unwrap_or_else(|| self.add_variable(atom, field.ty)));
        }
        let name = format!("p{}", atom.ports.len());
        push(&mut atom.ports, Port { name, port_type, variables })
    }

    /// Adds a port that fires alone, joins the last export, or is exported by its own name.
    fn add_live_port(&mut self, atom: &mut AtomType) -> PortId {
        let last = atom.exports.len().checked_sub(1);
        // One declaration lists the ports of an export, so they are neighbours.
        let is_open = |&last: &usize| {
            atom.exports[last].ports.iter().any(|port| port.index() + 1 == atom.ports.len())
        };
        if let Some(last) = last.filter(is_open).filter(|_| self.uses(Feature::Merged, 40)) {
            let port = self.add_port(atom, atom.ports[atom.exports[last].ports[0]].port_type);
            atom.exports[last].ports.push(port);
            atom.exports[last].name = format!("either{last}");
            return port;
        }
        let port_type = self.port_type();
        let port = self.add_port(atom, port_type);
        if last.is_none() || !self.uses(Feature::Unexported, 50) {
            let name = format!("p{}", port.index());
            atom.exports.push(AtomExport { name, ports: vec![port] });
        }
        port
    }

    fn add_copy_check(&mut self, atom: &mut AtomType, scope: &Scope<AtomRef>) {
        let mut crates = scope.writable.iter().filter(|(_, ty)| *ty == CRATE);
        let on_port = atom.transitions.iter_mut().rfind(|transition| transition.port.is_some());
        if let (Some(original), Some(copy), Some(last)) = (crates.next(), crates.next(), on_port) {
            last.action.extend(check_copy(original.0, copy.0));
        }
    }
}
