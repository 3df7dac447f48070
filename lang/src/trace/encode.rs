//! Turns events into lines, with no allocation. A recorded run spends much of its time here,
//! so the usual lines are inlined into the recorder.

use super::calls::CallEncoder;
use super::spelling::{AtomText, ComponentText, Piece};
use super::{Closing, Shape, json, value};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Event, Moment};
use rvmt_spec::semantics::{Answer, Interaction, Move, Origin};
use rvmt_spec::system::System;

pub(super) struct Encoder<'a> {
    system: &'a System,
    components: Vec<ComponentText>,
    atoms: Vec<AtomText>,
    /// By connector, from when it first fires.
    connectors: Vec<Option<ConnectorText>>,
    calls: CallEncoder<'a>,
    /// Whether a `fire` line may need `transitions` or `time`.
    has_details: bool,
    /// The instant of the next interaction.
    pub time: Option<Time>,
}

#[derive(Clone)]
struct ConnectorText {
    /// `{"fire":"ex12"`
    fire: Piece,
    needs_ports: bool,
    needs_via: bool,
}

impl<'a> Encoder<'a> {
    pub fn new(system: &'a System) -> Encoder<'a> {
        let atoms: Vec<_> = system.model.atom_types.iter().map(AtomText::new).collect();
        Encoder {
            system,
            components: system.components.iter().map(ComponentText::new).collect(),
            has_details: system.is_timed()
                || atoms.iter().any(|it| it.is_ambiguous.contains(&true)),
            time: None,
            atoms,
            connectors: vec![None; system.connectors.len()],
            calls: CallEncoder::new(&system.model),
        }
    }

    #[inline]
    pub fn event(&mut self, line: &mut Vec<u8>, event: &Event, moment: Option<Moment>) {
        let outcomes = match event {
            Event::Init { component, outcomes } => {
                line.extend_from_slice(br#"{"init":"#);
                self.components[*component].name.write(line);
                outcomes
            }
            Event::Fire { interaction, answers, outcomes } => {
                self.fire(line, interaction);
                if !answers.is_empty() {
                    self.calls.answers(line, answers);
                }
                outcomes
            }
            Event::Done { component, marking, vars, outcomes } => {
                self.done(line, *component, marking, vars);
                outcomes
            }
            Event::Failed { component, outcomes } => {
                line.extend_from_slice(br#"{"failed":"#);
                self.components[*component].name.write(line);
                outcomes
            }
        };
        if !outcomes.is_empty() {
            self.calls.outcomes(line, outcomes);
        }
        if let Some(Moment { thread, nanoseconds }) = moment {
            json::write_field(line, "thread", &thread);
            json::write_field(line, "ns", &nanoseconds);
        }
        line.extend_from_slice(b"}\n");
    }

    pub fn resume(&mut self, line: &mut Vec<u8>, at: Time, answers: &[Answer]) {
        line.extend_from_slice(br#"{"resume":"#);
        json::write(line, &at.0);
        if !answers.is_empty() {
            self.calls.answers(line, answers);
        }
        line.extend_from_slice(b"}\n");
    }

    pub fn closing(&mut self, line: &mut Vec<u8>, closing: &Closing) {
        line.extend_from_slice(br#"{"end":"#);
        json::write_string(line, &closing.end.to_string());
        closing.steps.iter().for_each(|steps| json::write_field(line, "steps", steps));
        if !closing.monitors.is_empty() {
            json::write_field(line, "monitors", &closing.monitors);
        }
        closing.error.iter().for_each(|error| json::write_field(line, "error", error));
        if !closing.answers.is_empty() {
            self.calls.answers(line, &closing.answers);
        }
        line.extend_from_slice(b"}\n");
    }

    #[inline]
    fn fire(&mut self, line: &mut Vec<u8>, Interaction { origin, moves, via }: &Interaction) {
        let system = self.system;
        let port = |line: &mut Vec<u8>, component: ComponentId, port: PortId| {
            let text = &self.components[component];
            text.before_port.write(line);
            self.atoms[text.atom_type].ports[port].write(line);
        };
        match *origin {
            Origin::Port(component, alone) => {
                line.extend_from_slice(br#"{"fire":"#);
                port(line, component, alone);
            }
            Origin::Connector(connector) => {
                let text = self.connectors[connector]
                    .get_or_insert_with(|| ConnectorText::new(system, *origin));
                text.fire.write(line);
                if text.needs_ports && !moves.is_empty() {
                    json::write_list(line, br#","ports":["#, moves, b']', |line, step| {
                        port(line, step.component, step.port(system))
                    });
                }
                if text.needs_via {
                    json::write_list(line, br#","via":["#, via, b']', |line, &below| {
                        json::write_string(line, &system.connectors[below].name)
                    });
                }
            }
        }
        if self.has_details {
            self.transitions(line, moves);
            self.time.take().inspect(|time| json::write_field(line, "time", &time.0));
        }
    }

    fn transitions(&self, line: &mut Vec<u8>, moves: &[Move]) {
        let is_ambiguous = |step: &&Move| {
            self.atoms[self.components[step.component].atom_type].is_ambiguous[step.transition]
        };
        let mut chosen = moves.iter().filter(is_ambiguous).peekable();
        if chosen.peek().is_some() {
            json::write_list(line, br#","transitions":{"#, chosen, b'}', |line, step| {
                self.components[step.component].name.write(line);
                line.push(b':');
                json::write(line, &step.transition.0);
            });
        }
    }

    #[inline]
    fn done(&self, line: &mut Vec<u8>, component: ComponentId, marking: &Marking, vars: &[Value]) {
        let text = &self.components[component];
        let atom = &self.atoms[text.atom_type];
        text.done.write(line);
        value::write_marking(line, marking, |line, place| atom.places[place].write(line));
        if !atom.variables.is_empty() {
            for (key, value) in atom.variables.iter().zip(vars) {
                key.write(line);
                value::write(line, value);
            }
            line.push(b'}');
        }
    }
}

impl ConnectorText {
    #[cold]
    fn new(system: &System, origin: Origin) -> ConnectorText {
        let shape = Shape::of(system, origin);
        ConnectorText {
            fire: Piece::around(r#"{"fire":""#, &system.origin_name(origin), "\""),
            needs_ports: !shape.fixed_ports,
            needs_via: !shape.ports_give_connectors,
        }
    }
}
