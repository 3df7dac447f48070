//! Prints atom types.

use super::code::{Code, name_in_atom};
use super::printer::Printer;
use crate::bip::operators::{both, type_name};
use crate::bip::parse::URGENCIES;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{PortId, VarId, with_ids};
use rvmt_spec::model::{
    AtomRef, AtomTiming, AtomType, Clock, Invariant, Marking, Resume, Site, TransitionTiming,
    Urgency,
};

impl Printer<'_> {
    pub(super) fn atom(&mut self, atom: &AtomType, timing: &AtomTiming) {
        if atom.nondeterministic {
            self.line("@nondeterministic");
        }
        let heading = format!("atom type {}({})", atom.name, self.parameters(&atom.parameters));
        self.block(heading, |printer| {
            printer.variables(atom, timing);
            printer.atom_ports(atom);
            printer.line(format!("place {}", printer.list(atom.places.iter().cloned())));
            printer.behaviour(atom, timing);
        });
    }

    fn variables(&mut self, atom: &AtomType, timing: &AtomTiming) {
        let clocks: FxHashMap<VarId, _> =
            timing.clocks.iter().map(|it| (it.variable, it)).collect();
        let speeds: FxHashSet<VarId> = timing.clocks.iter().filter_map(|it| it.speed).collect();
        for (id, variable) in with_ids(&atom.variables).filter(|(id, _)| !speeds.contains(id)) {
            let export = if variable.exported { "export " } else { "" };
            let ty = type_name(self.model, variable.ty);
            self.line(match clocks.get(&id) {
                Some(declared) => clock(atom, declared),
                None => format!("{export}data {ty} {}", variable.name),
            });
        }
    }

    fn atom_ports(&mut self, atom: &AtomType) {
        let mut export_of = vec![None; atom.ports.len()];
        for export in &atom.exports {
            export.ports.iter().for_each(|&port| export_of[port] = Some(export));
        }
        let bound = |id: &PortId| {
            let mut variables =
                atom.ports[*id].variables.iter().map(|&id| &atom.variables[id].name);
            format!("{}({})", atom.ports[*id].name, variables.join(", "))
        };
        for (id, port) in with_ids::<PortId, _>(&atom.ports) {
            let ty = &self.model.port_types[port.port_type].name;
            match export_of[id] {
                None => self.line(format!("port {ty} {}", bound(&id))),
                Some(export) if export.ports[0] != id => {}
                Some(export) if export.ports.len() == 1 && export.name == port.name => {
                    self.line(format!("export port {ty} {}", bound(&id)));
                }
                Some(export) => {
                    let ports = self.list(export.ports.iter().map(bound));
                    self.line(format!("export port {ty} {ports} as {}", export.name));
                }
            }
        }
    }

    fn behaviour(&mut self, atom: &AtomType, timing: &AtomTiming) {
        let name = |name: &AtomRef| name_in_atom(atom, name);
        let locals = atom.variables.iter().map(|variable| &variable.name);
        let code = self.code(locals.chain(atom.parameters.iter().map(|p| &p.name)), &name);
        let places = |marking: &Marking| marking.iter().map(|&id| &atom.places[id]).join(", ");
        let initial = format!("initial to {}", places(&atom.initial_marking));
        self.with_actions(initial, &[("do", code.lines(&atom.initial_action))]);
        self.append(&code.resume(&timing.initial_resume));
        let untimed = TransitionTiming::default();
        for (id, transition) in with_ids(&atom.transitions) {
            let added = timing.transitions.get(&id).unwrap_or(&untimed);
            let guard = both(transition.guard.clone(), added.guard.clone(), Site::NOWHERE);
            let label = transition
                .port
                .map_or("internal".into(), |id| format!("on {}", atom.ports[id].name));
            let (from, to) = (places(&transition.from), places(&transition.to));
            let head = format!(
                "{label} from {from} to {to}{}{}",
                code.guard(&guard),
                urgency(added.urgency)
            );
            self.with_actions(head, &[("do", code.lines(&transition.action))]);
            self.append(&code.resume(&added.resume));
        }
        for rule in &atom.priorities {
            let [low, high] =
                [rule.low, rule.high].map(|side| side.map_or("*", |id| &atom.ports[id].name));
            self.line(format!("priority {} {low} < {high}{}", rule.name, code.guard(&rule.guard)));
        }
        timing.invariants.iter().for_each(|invariant| self.line(code.invariant(atom, invariant)));
    }
}

impl Code<'_, AtomRef> {
    /// ` resume (guard)`, or nothing.
    pub(crate) fn resume(&self, resume: &Option<Resume>) -> String {
        match resume.as_ref().map(|resume| &resume.guard) {
            Some(Some(guard)) => format!(" resume ({})", self.expression(guard)),
            Some(None) => " resume".into(),
            None => String::new(),
        }
    }

    pub(crate) fn invariant(&self, atom: &AtomType, invariant: &Invariant) -> String {
        let Invariant { name, places, is_exact, condition, .. } = invariant;
        let places = match places.iter().map(|&id| &atom.places[id]).join(", ") {
            none if none.is_empty() => none,
            places => format!(" {} {places}", if *is_exact { "at" } else { "from" }),
        };
        format!("invariant {name}{places} provided ({})", self.expression(condition))
    }
}

/// `clock x unit second`
pub(crate) fn clock(atom: &AtomType, clock: &Clock) -> String {
    let unit = Clock::UNITS.iter().find(|unit| unit.1 == clock.unit).map_or("?", |unit| unit.0);
    format!("clock {} unit {unit}", atom.variables[clock.variable].name)
}

/// ` eager`, or nothing for the default.
pub(crate) fn urgency(urgency: Urgency) -> String {
    let word = URGENCIES.iter().find(|it| it.1 == urgency && urgency != Urgency::default());
    word.map(|(word, _)| format!(" {word}")).unwrap_or_default()
}
