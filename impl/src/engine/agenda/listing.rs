//! Lists the interactions that each connector can ever have, wherever their number allows.

use super::dependents::Dependents;
use super::limits::Limits;
use crate::dependencies::Node;
use crate::program::{Program, Wanted};
use crate::resolve::{Combiner, Context, Forest, ListId, Status};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ConnectorId, Id};
use rvmt_spec::system::Endpoint;

/// What an interaction weighs apart from its ports and variables.
const BASE_WEIGHT: usize = 16;

pub(super) struct Listing<'p> {
    /// A connector's list has its id.
    pub forest: Forest<'p>,
    pub shapes: Vec<Shape>,
}

/// What is known of a connector before the run.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub is_listed: bool,
    /// Whether at most one of its interactions is maximal at a time.
    pub is_single: bool,
    /// Whether some of its interactions lie above others by maximal progress.
    pub has_rivals: bool,
    /// Whether its maximal interactions rest on a call whose outcome a trace must hold.
    pub needs_inputs: bool,
    /// Whether it or any connector below has rivals.
    any_rivals: bool,
    /// The most ports and variables in one interaction, with those of the connectors below.
    size: usize,
}

impl<'p> Listing<'p> {
    /// The slots of the context's state grow by the variables of each interaction.
    pub fn new(program: &'p Program, context: &mut Context, limits: &Limits) -> Listing<'p> {
        let count = program.system.connectors.len();
        let mut listing = Listing { forest: Forest::new(program, count), shapes: Vec::new() };
        let (with_inputs, mut budget) = (with_inputs(program), limits.listed_weight);
        let mut combiner = Combiner::default();
        // A connector comes after those below it.
        for connector in (0..count).map(ConnectorId::new) {
            let mut shape = listing.gather(program, connector);
            shape.needs_inputs = with_inputs.contains(&Node::Maximal(connector));
            let most = match shape {
                Shape { any_rivals: false, .. } => limits.listed,
                Shape { is_single: false, .. } => limits.listed_with_rivals,
                _ => limits.listed_if_single,
            };
            budget += limits.weight_per_connector;
            let (list, weight) = (ListId(connector.0), BASE_WEIGHT + shape.size);
            let (limit, slot_count) = (most.min(1 + budget / weight), context.state.slots.len());
            let forest = &mut listing.forest;
            shape.is_listed = shape.is_listed
                && !shape.needs_inputs
                && combiner.combine(forest, context, (list, connector), Wanted::All, limit).is_ok();
            // A list that turns out too long has still taken time.
            budget -= forest.offers(list).len().saturating_sub(1) * weight;
            if !shape.is_listed {
                forest.drop_list(list);
                context.state.slots.truncate(slot_count);
            }
            forest.stack.clear();
            forest.ends.clear();
            listing.shapes.push(shape);
        }
        listing
    }

    /// Pushes all that each end may offer. The shape says that it is listed if all below it are.
    fn gather(&mut self, program: &Program, connector: ConnectorId) -> Shape {
        let code = program.connector(connector);
        let mut shape = Shape {
            is_listed: true,
            is_single: true,
            has_rivals: !code.is_rendezvous,
            needs_inputs: false,
            any_rivals: !code.is_rendezvous,
            size: code.frame_size,
        };
        for &port in &program.system.connectors[connector].ports {
            let first = self.forest.stack.len();
            shape.size += self.push_offers(program, port, &mut shape);
            self.forest.ends.push(first..self.forest.stack.len());
            if let Endpoint::Connector(below) = port {
                shape.has_rivals |= self.shapes[below].has_rivals;
            }
        }
        // A guard may refuse the greatest interaction, and leave several.
        shape.is_single &= !(code.has_guard && shape.has_rivals);
        shape
    }

    /// Gives the most ports in one of the offers.
    fn push_offers(&mut self, program: &Program, port: Endpoint, shape: &mut Shape) -> usize {
        match port {
            Endpoint::Atom(component, export) => {
                let first = self.forest.stack.len();
                let ports = &program.system.atom_type(component).exports[export].ports;
                self.forest.push_ports(component, ports, None, Status::Maybe);
                shape.is_single &= self.forest.stack.len() - first <= 1;
                1
            }
            Endpoint::Connector(connector) => {
                let below = self.shapes[connector];
                shape.is_listed &= below.is_listed;
                shape.is_single &= below.is_single;
                shape.any_rivals |= below.any_rivals;
                self.forest.push_list(ListId(connector.0));
                below.size
            }
            Endpoint::Compound(compound, export) => {
                let merged = &program.system.compounds[compound].exports[export];
                shape.is_single &= merged.len() <= 1;
                let sizes = merged.iter().map(|&inner| self.push_offers(program, inner, shape));
                sizes.max().unwrap_or(0)
            }
        }
    }
}

/// Everything that rests on a call whose outcome a trace must hold.
fn with_inputs(program: &Program) -> FxHashSet<Node> {
    let mut found = FxHashSet::default();
    if program.choices_need_inputs {
        let connectors = (0..program.system.connectors.len()).map(ConnectorId::new);
        let dependents = Dependents::new(program, connectors.map(Node::Maximal).collect());
        let calls = |&index: &u32| match dependents.nodes[index as usize] {
            Node::Enabled(connector) => program.connector(connector).has_inputs,
            Node::Rule(compound, rule) => program.compounds[compound].rules[rule].has_inputs,
            Node::Component(_) | Node::Maximal(_) => false,
        };
        let mut open = (0..dependents.nodes.len() as u32).filter(calls).collect();
        dependents.follow(&mut open, |node| found.insert(node));
    }
    found
}
