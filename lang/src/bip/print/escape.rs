//! Makes names acceptable to the official compiler.
//!
//! It reserves its keywords, and keeps the variables, ports, places and priorities of a type in one
//! name space. A name that breaks either rule gets a suffix, as often as it takes.

use super::code::operator_symbol;
use itertools::chain;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::with_ids;
use rvmt_spec::model::{AtomTiming, AtomType, Model, Timing};

const KEYWORDS: &str = "as async at atom bool clock component compound connector const data day \
    define delayable do down eager else end error export extern false fi float from function hour \
    if ignore initial int internal invariant lazy microsecond millisecond minute nanosecond on \
    operator package place port priority provided refine remember resume second string sync then \
    to true type unit up use";

/// The model with such names, and the suffix if any name needed it.
pub(super) fn escaped(model: &Model, timing: &Timing) -> (Model, Timing, Option<String>) {
    let keywords = KEYWORDS.split(' ').collect();
    // A first pass learns which names there are, so that the suffix can differ from their ends.
    let mut namer = Namer { keywords, suffix: "_".into(), seen: Vec::new(), changed: false };
    let mut copy = (model.clone(), timing.clone());
    namer.model(&mut copy.0, &mut copy.1);
    if !namer.changed {
        return (copy.0, copy.1, None);
    }
    let ends: FxHashSet<&str> =
        namer.seen.iter().filter_map(|name| Some(&name[name.rfind('_')?..])).collect();
    let suffixes = chain(["_".to_owned()], (0u64..).map(|number| format!("_{number}")));
    namer.suffix = { suffixes }.find(|suffix| !ends.contains(&**suffix)).unwrap_or_default();
    copy = (model.clone(), timing.clone());
    namer.model(&mut copy.0, &mut copy.1);
    (copy.0, copy.1, Some(namer.suffix))
}

struct Namer {
    keywords: FxHashSet<&'static str>,
    suffix: String,
    seen: Vec<String>,
    changed: bool,
}

impl Namer {
    /// Escapes the names of one name space. Earlier ones keep theirs.
    fn space<'m>(&mut self, names: impl IntoIterator<Item = &'m mut String>) {
        let mut taken = FxHashSet::default();
        for name in names {
            self.escape(name, &mut taken);
        }
    }

    fn escape(&mut self, name: &mut String, taken: &mut FxHashSet<String>) {
        self.seen.push(name.clone());
        while self.keywords.contains(&**name) || !taken.insert(name.clone()) {
            name.push_str(&self.suffix);
            self.changed = true;
        }
    }

    fn model(&mut self, model: &mut Model, timing: &mut Timing) {
        let mut parts: Vec<String> = model.name.split('.').map(identifier).collect();
        parts.iter_mut().for_each(|part| self.space([part]));
        model.name = parts.join(".");

        let native_names: Vec<String> =
            model.extern_types.iter().map(|ty| ty.name.clone()).collect();
        self.space(chain!(
            model.extern_types.iter_mut().map(|ty| &mut ty.name),
            model.compound_types.iter_mut().map(|ty| &mut ty.name),
            model.atom_types.iter_mut().map(|ty| &mut ty.name),
            model.connector_types.iter_mut().map(|ty| &mut ty.name),
            model.port_types.iter_mut().map(|ty| &mut ty.name),
        ));
        for (ty, name) in model.extern_types.iter_mut().zip(native_names) {
            ty.native_name = ty.native_name.take().or((ty.name != name).then_some(name));
        }
        self.functions_and_constants(model);
        for port_type in &mut model.port_types {
            self.space(port_type.fields.iter_mut().map(|field| &mut field.name));
        }
        for (id, atom) in with_ids(&mut model.atom_types) {
            self.atom(atom, timing.get_mut(&id).unwrap_or(&mut AtomTiming::default()));
        }
        for connector in &mut model.connector_types {
            self.space(chain!(
                connector.ends.iter_mut().map(|end| &mut end.name),
                connector.variables.iter_mut().map(|variable| &mut variable.name),
                connector.export.iter_mut().map(|export| &mut export.name),
            ));
        }
        for compound in &mut model.compound_types {
            self.space(chain!(
                compound.members.iter_mut().map(|member| &mut member.name),
                compound.links.iter_mut().map(|link| &mut link.name),
                compound.parameters.iter_mut().map(|parameter| &mut parameter.name),
                compound.priorities.iter_mut().map(|rule| &mut rule.name),
            ));
            self.space(chain!(
                compound.exports.iter_mut().map(|export| &mut export.name),
                compound.data_exports.iter_mut().map(|export| &mut export.name),
            ));
        }
    }

    /// The overloads of a function share their name.
    fn functions_and_constants(&mut self, model: &mut Model) {
        let named = model.functions.iter().filter(|function| operator_symbol(function).is_none());
        let mut names: FxHashMap<_, _> = named.map(|f| (f.name.clone(), f.name.clone())).collect();
        self.space(chain(
            names.values_mut(),
            model.constants.iter_mut().map(|each| &mut each.name),
        ));
        for function in &mut model.functions {
            if let Some(name) = names.get(&function.name) {
                function.name.clone_from(name);
            }
        }
    }

    fn atom(&mut self, atom: &mut AtomType, timing: &mut AtomTiming) {
        let is_plain: Vec<bool> = (atom.exports.iter())
            .map(
                |export| matches!(export.ports[..], [port] if atom.ports[port].name == export.name),
            )
            .collect();
        self.space(chain!(
            atom.variables.iter_mut().map(|variable| &mut variable.name),
            atom.parameters.iter_mut().map(|parameter| &mut parameter.name),
            &mut atom.places,
            atom.ports.iter_mut().map(|port| &mut port.name),
            atom.priorities.iter_mut().map(|rule| &mut rule.name),
            timing.invariants.iter_mut().map(|invariant| &mut invariant.name),
        ));
        for clock in &timing.clocks {
            if let Some(speed) = clock.speed {
                atom.variables[speed].name = format!("{}'", atom.variables[clock.variable].name);
            }
        }
        // The interface is a name space of its own, in which only names after `as` are still free.
        let exported = atom.variables.iter().filter(|variable| variable.exported);
        let mut fixed: Vec<String> = exported.map(|variable| variable.name.clone()).collect();
        let mut free = Vec::new();
        for (export, is_plain) in atom.exports.iter_mut().zip(is_plain) {
            if is_plain {
                export.name.clone_from(&atom.ports[export.ports[0]].name);
                fixed.push(export.name.clone());
            } else {
                free.push(&mut export.name);
            }
        }
        let known = self.seen.len();
        self.space(chain(&mut fixed, free));
        self.seen.drain(known..known + fixed.len());
    }
}

/// A model may be named after a file, and so in any way.
fn identifier(name: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if plain.starts_with(|c: char| !c.is_ascii_digit()) { plain } else { format!("_{plain}") }
}
