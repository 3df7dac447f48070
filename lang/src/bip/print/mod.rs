//! Prints a model as one BIP2 package.

mod atom;
mod code;
mod escape;
mod printer;
mod types;

pub(crate) use atom::{clock, urgency};
pub(crate) use code::{Code, name_in_atom};

use super::check::root_candidates;
use super::literal::quoted;
use super::operators::type_name;
use itertools::Itertools;
use printer::Printer;
use rvmt_spec::id::{Id, with_ids};
use rvmt_spec::model::{AtomTiming, Function, Model, NativeCode, Timing};
use rvmt_spec::system::System;

/// The model as BIP2. Reading the text gives an equal model, provided that each atom type lists
/// its exports in the order of their ports, with the ports of one export next to each other.
///
/// A name that the official compiler would refuse gets a suffix, which reading takes off again.
///
/// Clocks, urgency and invariants lie beside a model, so only [`print_system`] prints them.
pub fn print(model: &Model) -> String {
    package(model, &Timing::new(), None)
}

/// The system's model and timing as BIP2, with an annotation that names the root if it cannot be inferred.
pub fn print_system(system: &System) -> String {
    let root = system.compounds.last().filter(|root| {
        !root.arguments.is_empty() || root_candidates(&system.model, 0) != [root.compound_type]
    });
    let root = root.map(|root| {
        let arguments = root.arguments.iter().map(code::literal).join(", ");
        format!("{}({arguments})", system.model.compound_types[root.compound_type].name)
    });
    let mut model = system.model.clone();
    if let Some((component, time)) = system.time() {
        model.atom_types[system.components[component].atom_type].variables.remove(time.index());
    }
    package(&model, &system.timing, root)
}

fn package(model: &Model, timing: &Timing, root: Option<String>) -> String {
    let (model, timing, suffix) = escape::escaped(model, timing);
    let mut printer = Printer::new(&model, suffix.as_deref());
    printer.native_code(&model.native);
    if let Some(suffix) = &suffix {
        printer.line(format!("@escape(suffix={})", quoted(suffix)));
    }
    if let Some(root) = root {
        printer.line(format!("@root(name={})", quoted(&root)));
    }
    printer.block(format!("package {}", model.name), |printer| printer.declarations(&timing));
    printer.text
}

impl Printer<'_> {
    fn native_code(
        &mut self,
        NativeCode { includes, sources, objects, embedded, .. }: &NativeCode,
    ) {
        let lists = [("include", includes), ("src", sources), ("obj", objects)];
        let lists = lists.iter().filter(|(_, files)| !files.is_empty());
        let lists = lists.map(|(key, files)| format!("{key}={}", quoted(&files.join(","))));
        let lists =
            lists.chain(embedded.iter().map(|code| format!("code={}", quoted(code)))).join(", ");
        if !lists.is_empty() {
            self.line(format!("@cpp({lists})"));
        }
    }

    fn declarations(&mut self, timing: &Timing) {
        let model = self.model;
        self.paragraph(&model.extern_types, |printer, declared| {
            let mut line = format!("extern data type {}", declared.name);
            if !declared.refines.is_empty() {
                let refined =
                    declared.refines.iter().map(|&id| model.extern_types[id].name.clone());
                line += &format!(" refine {}", printer.list(refined));
            }
            line.extend(declared.native_name.iter().map(|name| format!(" as {}", quoted(name))));
            printer.line(line);
        });
        self.paragraph(&model.functions, Self::function);
        let code = Code::new(model, &|never: &std::convert::Infallible| match *never {});
        self.paragraph(&model.constants, |printer, constant| {
            let (ty, value) = (type_name(model, constant.ty), code.expression(&constant.value));
            printer.line(format!("const data {ty} {} = {value}", constant.name));
        });
        self.paragraph(&model.port_types, |printer, declared| {
            printer.line(format!(
                "port type {}({})",
                declared.name,
                printer.parameters(&declared.fields)
            ));
        });
        for (id, atom) in with_ids(&model.atom_types) {
            self.paragraph(&[atom], |printer, atom| {
                printer.atom(atom, timing.get(&id).unwrap_or(&AtomTiming::default()));
            });
        }
        self.paragraphs(&model.connector_types, Self::connector);
        self.paragraphs(&model.compound_types, Self::compound);
    }

    fn function(&mut self, function: &Function) {
        let (keyword, name) = match code::operator_symbol(function) {
            Some(symbol) => ("operator", symbol),
            None => ("function", &*function.name),
        };
        let result = function.result.map(|ty| format!("{} ", type_name(self.model, ty)));
        let parameters = self.list(function.parameters.iter().map(|parameter| {
            let constant = if parameter.constant { "const " } else { "" };
            format!("{constant}{}", type_name(self.model, parameter.ty))
        }));
        self.line(format!("extern {keyword} {}{name}({parameters})", result.unwrap_or_default()));
    }
}
