//! Which steps a monitor has to read.

use super::draft::{all, any, binary, int};
use super::error::Unsupported;
use super::field::{Field, Input};
use crate::bits::Bits;
use crate::indexed::{IndexMap, IndexSet};
use crate::monitor::{Inputs, Machine};
use crate::program::{ConnectorCode, Program};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ComponentId, ConnectorId, PortId, TransitionId, with_ids};
use rvmt_spec::model::{BinaryOp, Expr};
use rvmt_spec::monitor::{AnyProperty, Automaton, Logic, Observable};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// The most pairs of a state and a letter that [`ignores_idle_steps`] tries.
const MAX_TRIALS: usize = 1 << 18;

/// Whether a step that changes nothing that the property reads is sure to leave its monitor as it
/// is. That holds if reading any letter twice is like reading it once.
pub(super) fn ignores_idle_steps(property: &AnyProperty, automaton: &Automaton) -> bool {
    let events = property.events.len();
    let reads_origin = property.reads().iter().any(|read| read.component().is_none());
    if reads_origin || events >= 32 || automaton.states.len() << events > MAX_TRIALS {
        return false;
    }
    let Ok(mut machine) = Machine::new(&Logic::Automaton(automaton.clone()), events) else {
        return false;
    };
    let (mut states, mut next) = (IndexSet::from_iter([machine.state()]), 0..);
    while let Some(&state) = next.next().and_then(|next| states.get_index(next)) {
        for letter in 0..1u64 << events {
            machine.set_state(state);
            let (once, after) = (machine.step(&[letter]), machine.state());
            if once.is_ok() && (machine.step(&[letter]) != once || machine.state() != after) {
                return false;
            }
            states.extend(once.is_ok().then_some(after));
        }
    }
    true
}

/// The condition under which a step is relevant to a property.
pub(super) fn filter(
    program: &Program,
    property: &AnyProperty,
) -> Result<Expr<Input>, Unsupported> {
    let reads: Vec<_> = property.reads().into_iter().copied().collect();
    let fired = reads.iter().filter(|read| read.component().is_none());
    let mut reasons: Vec<_> = fired.map(|&read| Expr::Read(read.into())).collect();
    let reader = Reader { program, inputs: Inputs::new(program, reads) };
    let components = program.system.component_ids().filter(|&i| reader.inputs.observes(i));
    reasons.extend(components.filter_map(|i| reader.took(i, &|id, _| reader.counts(i, id))));

    let transfers = reader.transfers();
    for origin in program.origins() {
        let Origin::Connector(connector) = origin else { continue };
        if reader.inputs.fired_cell(origin).is_some() {
            continue;
        }
        for (&(i, port), &how_often) in &transfers[connector] {
            let took = reader.took(i, &|id, on| on == port && !reader.counts(i, id));
            match (how_often, took) {
                (HowOften::Never, _) | (_, None) => {}
                (HowOften::Always, Some(took)) => {
                    reasons.push(all([Expr::Read(Input::Fired(origin)), took]));
                }
                (HowOften::Sometimes, Some(_)) => {
                    return Err(Unsupported::UnevenTransfer {
                        property: property.name.clone(),
                        connector: program.system.origin_name(origin),
                        port: program.system.origin_name(Origin::Port(i, port)),
                    });
                }
            }
        }
    }
    Ok(any(reasons))
}

/// Among a connector's interactions on a port, those whose `down` assigns what is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum HowOften {
    Never,
    Sometimes,
    Always,
}

type Transfers = IndexMap<(ComponentId, PortId), HowOften>;

/// What one property reads.
struct Reader<'a> {
    program: &'a Program<'a>,
    inputs: Inputs,
}

impl Reader<'_> {
    /// Whether a transition makes its step relevant, whatever the connector does.
    fn counts(&self, i: ComponentId, transition: TransitionId) -> bool {
        self.inputs.cells_of(i).any(|cell| self.inputs.may_assign(self.program, transition, cell))
    }

    /// "Component i took one of the chosen transitions", if any is chosen.
    fn took(
        &self,
        i: ComponentId,
        is_chosen: &dyn Fn(TransitionId, PortId) -> bool,
    ) -> Option<Expr<Input>> {
        let transitions = with_ids(&self.program.system.atom_type(i).transitions);
        let on_ports = transitions.filter_map(|(id, transition)| Some((id, transition.port?)));
        let (chosen, others): (Vec<_>, Vec<_>) =
            on_ports.partition(|&(id, port)| is_chosen(id, port));
        let taken = |op, number| binary(op, Expr::Read(Input::Of(i, Field::Taken)), int(number));
        let is_taken = |(id, _): &(TransitionId, _)| taken(BinaryOp::Equal, i64::from(id.0) + 1);
        match (&chosen[..], &others[..]) {
            ([], _) => None,
            (_, []) => Some(taken(BinaryOp::NotEqual, 0)),
            _ => Some(any(chosen.iter().map(is_taken))),
        }
    }

    /// For each connector, the ports behind it whose components are read.
    fn transfers(&self) -> Vec<Transfers> {
        let mut earlier = Vec::new();
        for (id, connector) in with_ids(&self.program.system.connectors) {
            let mut transfers = Transfers::default();
            for (end, port) in connector.ports.iter().enumerate() {
                for (key, how_often) in self.through(id, end, *port, &earlier) {
                    let known = transfers.entry(key).or_insert(how_often);
                    *known = if *known == how_often { how_often } else { HowOften::Sometimes };
                }
            }
            earlier.push(transfers);
        }
        earlier
    }

    fn through(
        &self,
        connector: ConnectorId,
        end: usize,
        port: Endpoint,
        earlier: &[Transfers],
    ) -> Vec<((ComponentId, PortId), HowOften)> {
        let system = self.program.system;
        match port {
            Endpoint::Connector(below) => earlier[below].clone().into_iter().collect(),
            Endpoint::Compound(compound, export) => {
                let merged = system.compounds[compound].exports[export].iter();
                merged.flat_map(|inner| self.through(connector, end, *inner, earlier)).collect()
            }
            Endpoint::Atom(i, export) => {
                if !self.inputs.observes(i) {
                    return Vec::new();
                }
                let (atom, code) = (system.atom_type(i), self.program.connector(connector));
                let of_port = |&port: &PortId| {
                    let bound = atom.ports[port].variables.iter().enumerate();
                    let read = bound.filter(|&(_, &id)| {
                        self.inputs.cell(Observable::Variable(i, id)).is_some()
                    });
                    let cells = read.map(|(field, _)| code.end_offsets[end] + field).collect();
                    ((i, port), how_often(code, end, &cells))
                };
                atom.exports[export].ports.iter().map(of_port).collect()
            }
        }
    }
}

/// How many of the interactions with this end assign one of these cells of the connector's frame.
fn how_often(code: &ConnectorCode, end: usize, cells: &Bits) -> HowOften {
    if !code.clauses.iter().any(|clause| clause.assigns.meets(cells)) {
        return HowOften::Never;
    }
    // Each defined set comes from a greater one by dropping an end. Only clauses are expanded.
    let mut seen = FxHashSet::default();
    let mut open = vec![code.definition.greatest(&(0..code.end_offsets.len()).collect())];
    while let Some(ends) = open.pop() {
        if ends.contains(end) && seen.insert(ends.clone()) {
            if !code
                .find_clause(&ends)
                .is_some_and(|clause| code.clauses[clause].assigns.meets(cells))
            {
                return HowOften::Sometimes;
            }
            let without = |dropped| ends.iter().filter(|&kept| kept != dropped).collect();
            open.extend(ends.iter().map(|dropped| code.definition.greatest(&without(dropped))));
        }
    }
    HowOften::Always
}
