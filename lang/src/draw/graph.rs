//! A system in Graphviz's DOT: its components, connectors and priorities.

use super::dot::{Graph, dot_label, dot_line};
use super::machines;
use crate::bip::print::Code;
use crate::property::observable_name;
use crate::trace::log::port_name;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId, ExportId, Id, VarId, with_ids};
use rvmt_spec::model::{Factor, Side, Term, Value};
use rvmt_spec::monitor::{AnyProperty, Observable};
use rvmt_spec::system::{Endpoint, System, SystemRule};
use std::fmt::Write;

const CONNECTOR: &str = r##"shape=box, style="rounded,filled", fillcolor="#fff3d6""##;
const EXPORT: &str = r##"shape=box, style=filled, fillcolor="#e9edf1""##;

/// The components and connectors of a system, the behaviour of each atom type, and the monitors.
pub fn dot_any(system: &System, properties: &[AnyProperty]) -> String {
    let mut graph = Graph::new();
    // Graphviz stacks these from the bottom up.
    for (monitor, property) in with_ids(properties).collect_vec().into_iter().rev() {
        machines::monitor(&mut graph, system, monitor, property);
    }
    for atom_type in system.components.iter().map(|it| it.atom_type).sorted().rev().dedup() {
        machines::atom(&mut graph, system, atom_type);
    }
    Architecture::new(system).compound(&mut graph, CompoundId::new(system.compounds.len() - 1));
    graph.finish()
}

/// What each compound holds, by the compound's name.
struct Architecture<'a> {
    system: &'a System,
    components: FxHashMap<&'a str, Vec<ComponentId>>,
    compounds: FxHashMap<&'a str, Vec<CompoundId>>,
}

impl<'a> Architecture<'a> {
    fn new(system: &'a System) -> Self {
        let (components, compounds) = Default::default();
        let mut found = Architecture { system, components, compounds };
        for (id, component) in with_ids(&system.components) {
            found.components.entry(split(&component.name).0).or_default().push(id);
        }
        for (id, compound) in with_ids(&system.compounds).filter(|(_, it)| !it.name.is_empty()) {
            found.compounds.entry(split(&compound.name).0).or_default().push(id);
        }
        found
    }

    fn compound(&self, graph: &mut Graph, id: CompoundId) {
        let compound = &self.system.compounds[id];
        let declared = &self.system.model.compound_types[compound.compound_type];
        let title = heading(&compound.name, &declared.name, &compound.arguments);
        let rules = compound.priorities.iter().map(|rule| self.rule(rule)).collect();
        graph.cluster(format_args!("k{}", id.0), (title, rules), |graph| {
            for &component in self.components.get(&*compound.name).into_iter().flatten() {
                self.component(graph, component);
            }
            for &inner in self.compounds.get(&*compound.name).into_iter().flatten() {
                self.compound(graph, inner);
            }
            compound.connectors.iter().for_each(|&connector| self.connector(graph, connector));
            for (export, merged) in with_ids::<ExportId, _>(&compound.exports) {
                let port = Endpoint::Compound(id, export);
                let label = dot_label(&[port_name(self.system, port).1.to_owned()]);
                graph.add(format_args!("{} [label={label}, {EXPORT}]", node(port)));
                for &inner in merged {
                    graph.add(format_args!(
                        "{} -> {} [style=dotted, arrowhead=none]",
                        node(port),
                        node(inner)
                    ));
                }
            }
        });
    }

    /// A table with a row for each port. Those that fire alone are in italics.
    fn component(&self, graph: &mut Graph, id: ComponentId) {
        let (component, atom) = (&self.system.components[id], self.system.atom_type(id));
        let title = dot_line(&heading(&component.name, &atom.name, &component.arguments));
        let mut rows = format!(r##"<tr><td bgcolor="#bcd9f5"><b>{title}</b></td></tr>"##);
        for (ExportId(number), export) in with_ids(&atom.exports) {
            let _ =
                write!(rows, r#"<tr><td port="p{number}">{}</td></tr>"#, dot_line(&export.name));
        }
        for (port, declared) in with_ids(&atom.ports) {
            if !atom.exports.iter().any(|export| export.ports.contains(&port)) {
                let _ = write!(rows, "<tr><td><i>{}</i></td></tr>", dot_line(&declared.name));
            }
        }
        let table = r#"table border="0" cellborder="1" cellspacing="0" cellpadding="4""#;
        graph.add(format_args!("c{} [shape=plain, label=<<{table}>{rows}</table>>]", id.0));
    }

    /// As in BIP's own diagrams, a trigger ends in a triangle and a synchron in a dot.
    fn connector(&self, graph: &mut Graph, id: ConnectorId) {
        let (connector, own) = (&self.system.connectors[id], node(Endpoint::Connector(id)));
        let label = dot_label(&[split(&connector.name).1.to_owned()]);
        graph.add(format_args!("{own} [label={label}, {CONNECTOR}]"));
        let mut is_trigger = vec![false; connector.ports.len()];
        mark_triggers(&self.system.connector_type(id).definition, false, &mut is_trigger);
        let is_local = connector.ports.len() == 1 && connector.top_level;
        for (&port, is_trigger) in connector.ports.iter().zip(is_trigger) {
            let shape = if is_trigger { "normal" } else { "dot" };
            // Connectors of one port go on the other side, clear of those that join components.
            match port {
                Endpoint::Atom(..)
                    if is_local && self.system.connector_type(id).export.is_none() =>
                {
                    graph.add(format_args!(
                        "{}:e -> {own} [dir=back, arrowtail={shape}]",
                        node(port)
                    ));
                }
                Endpoint::Atom(..) => graph
                    .add(format_args!("{own} -> {}:w [arrowhead={shape}, minlen=2]", node(port))),
                _ => graph.add(format_args!("{own} -> {} [arrowhead={shape}]", node(port))),
            }
        }
    }

    /// `priority low:* < high:a.p,b.q [guard]`
    fn rule(&self, rule: &SystemRule) -> String {
        let name = |connector: &ConnectorId| split(&self.system.connectors[*connector].name).1;
        let side = |side: &Side<ConnectorId>| match side {
            Side::Others => "*:*".to_owned(),
            Side::All(connector) => format!("{}:*", name(connector)),
            Side::One(connector, ends) => {
                let ports = &self.system.connectors[*connector].ports;
                let ports = ends.iter().map(|&end| port_name(self.system, ports[end]));
                let ports = ports.map(|(holder, port)| format!("{}.{port}", split(holder).1));
                format!("{}:{}", name(connector), ports.format(","))
            }
        };
        let variable = |&(component, variable): &(ComponentId, VarId)| {
            observable_name(Observable::Variable(component, variable), self.system)
        };
        let guard = machines::guard(&Code::new(&self.system.model, &variable), &rule.guard);
        format!("priority {} < {}{guard}", side(&rule.low), side(&rule.high))
    }
}

fn node(port: Endpoint) -> String {
    match port {
        Endpoint::Atom(component, export) => format!("c{}:p{}", component.0, export.0),
        Endpoint::Compound(compound, export) => format!("k{}_p{}", compound.0, export.0),
        Endpoint::Connector(connector) => format!("n{}", connector.0),
    }
}

/// The path of an instance's compound, and its own name.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}

/// `worker1: Worker(3)`
fn heading(path: &str, type_name: &str, arguments: &[Value]) -> String {
    let name = if path.is_empty() { String::new() } else { format!("{}: ", split(path).1) };
    match arguments {
        [] => format!("{name}{type_name}"),
        _ => format!("{name}{type_name}({})", arguments.iter().join(", ")),
    }
}

/// Marks the ends that are triggers, or lie within one.
fn mark_triggers(terms: &[Term], within_trigger: bool, is_trigger: &mut [bool]) {
    for term in terms {
        match &term.factor {
            Factor::End(end) => is_trigger[*end] = term.trigger || within_trigger,
            Factor::Group(group) => {
                mark_triggers(group, term.trigger || within_trigger, is_trigger)
            }
        }
    }
}
