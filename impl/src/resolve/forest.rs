//! Lists of interactions, each a tree of offers, in storage that is reused from state to state.

use super::basis::Basis;
use super::context::Context;
use super::plan::{Part, Plan, Stage};
use super::status::Status;
use crate::bits::Bits;
use crate::code::{Address, Indirect};
use crate::program::{ClauseCode, ConnectorCode, Program};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, PortId, VarId};
use rvmt_spec::system::Endpoint;
use std::ops::Range;

rvmt_spec::ids! {
    /// A list of a forest.
    pub(crate) ListId;
}

#[derive(Clone, Copy)]
pub(crate) struct JointId {
    pub list: ListId,
    pub index: u32,
}

/// One way in which a port can fire.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'p> {
    pub source: Source,
    pub status: Status,
    /// The port's data are these variables of the frame that begins at `base`.
    pub(super) base: Address,
    pub(super) fields: &'p [VarId],
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    Atom(Part),
    Joint(JointId),
}

/// An interaction of one connector.
pub(crate) struct Joint<'p> {
    pub connector: ConnectorId,
    pub ends: Bits,
    pub clause: Option<&'p ClauseCode>,
    /// An offer for each end.
    pub(super) parts: Range<usize>,
    /// Where it keeps the connector's variables.
    pub(super) variables: Address,
}

#[derive(Default)]
pub(crate) struct List<'p> {
    pub offers: Vec<Offer<'p>>,
    pub(super) joints: Vec<Joint<'p>>,
    pub(super) parts: Vec<Offer<'p>>,
    /// The variables of each joint. They outlast the joints, so that the slots are taken only once.
    frames: Vec<Address>,
    pub(super) basis: Basis<'p>,
}

pub(crate) struct Forest<'p> {
    pub program: &'p Program<'p>,
    pub(super) lists: Vec<Option<Box<List<'p>>>>,
    /// The offers at the ends of the connectors in hand, the innermost on top.
    pub stack: Vec<Offer<'p>>,
    /// Where those of each end lie.
    pub ends: Vec<Range<usize>>,
}

impl<'p> Forest<'p> {
    pub fn new(program: &'p Program, list_count: usize) -> Forest<'p> {
        let lists = (0..list_count).map(|_| None).collect();
        Forest { program, lists, stack: Vec::new(), ends: Vec::new() }
    }

    #[inline]
    pub fn offers(&self, list: ListId) -> &[Offer<'p>] {
        self.lists[list].as_ref().map_or(&[], |list| &list.offers)
    }

    #[inline]
    pub(super) fn list(&mut self, list: ListId) -> &mut List<'p> {
        self.lists[list].get_or_insert_default()
    }

    pub fn drop_list(&mut self, list: ListId) {
        self.lists[list] = None;
    }

    /// The interaction behind an offer of a connector, and its parts.
    #[inline]
    pub fn joint(&self, offer: &Offer) -> (&Joint<'p>, &[Offer<'p>]) {
        let Source::Joint(JointId { list, index }) = offer.source else {
            unreachable!("a connector offers joints")
        };
        let list = self.lists[list].as_ref().expect("a joint lies in a list");
        let joint = &list.joints[index as usize];
        (joint, &list.parts[joint.parts.clone()])
    }

    #[inline]
    pub fn push_list(&mut self, list: ListId) {
        self.stack.extend_from_slice(self.lists[list].as_ref().map_or(&[], |list| &list.offers));
    }

    /// Pushes those offers of some ports that are among `made`, or all.
    #[inline(always)]
    pub fn push_ports(
        &mut self,
        component: ComponentId,
        ports: &[PortId],
        made: Option<&Bits>,
        status: Status,
    ) {
        let instance = self.program.components[component];
        let codes = &self.program.atom_types[instance.atom_type].ports[..];
        for &port in ports {
            let code = &codes[port];
            // A port's offers are made from the first on.
            let is_made = |offer: &usize| made.is_none_or(|made| made.contains(*offer));
            for (rank, _) in (0..).zip(code.offers().take_while(is_made)) {
                let transition = code.sole_transition;
                self.stack.push(Offer {
                    source: Source::Atom(Part { component, port, rank, transition }),
                    status,
                    base: instance.base,
                    fields: &code.variables,
                });
            }
        }
    }

    /// Whether no connector of its own compound lies below it.
    pub fn is_flat(&self, connector: ConnectorId) -> bool {
        let ports = &self.program.system.connectors[connector].ports;
        !ports.iter().any(|port| matches!(port, Endpoint::Connector(_)))
    }

    /// Whether `large` lies above `small`, of the same connector, by maximal progress.
    pub fn is_outgrown(&self, small: &Offer, large: &Offer) -> bool {
        self.is_within(small, large) && !self.is_within(large, small)
    }

    /// The number of ends that maximal progress looks at in an offer of a connector.
    pub(super) fn size(&self, offer: &Offer) -> usize {
        let (joint, parts) = self.joint(offer);
        let ports = &self.program.system.connectors[joint.connector].ports;
        let below = joint.ends.iter().zip(parts);
        let below = below.filter(|&(end, _)| matches!(ports[end], Endpoint::Connector(_)));
        parts.len() + below.map(|(_, part)| self.size(part)).sum::<usize>()
    }

    pub(super) fn is_within(&self, small: &Offer, large: &Offer) -> bool {
        let ((small, small_parts), (large, large_parts)) = (self.joint(small), self.joint(large));
        let ports = &self.program.system.connectors[small.connector].ports;
        let shared =
            large.ends.iter().zip(large_parts).filter(|(end, _)| small.ends.contains(*end));
        small.ends.is_subset(&large.ends)
            && small_parts.iter().zip(shared).all(|(part, (end, other))| {
                !matches!(ports[end], Endpoint::Connector(_)) || self.is_within(part, other)
            })
    }

    /// Appends the frame of the interaction behind an offer of a connector.
    pub fn add_frame(&self, offer: &Offer, tables: &mut Vec<Address>) {
        let (joint, parts) = self.joint(offer);
        let (code, first) = (self.program.connector(joint.connector), tables.len());
        tables.resize(first + code.frame_size, Address(0));
        let table = &mut tables[first..];
        bind_variables(table, code, joint.variables);
        joint
            .ends
            .iter()
            .zip(parts)
            .for_each(|(end, part)| part.bind(&mut table[code.end_offsets[end]..]));
    }

    /// Replaces a plan by that of an offer.
    pub fn plan(&self, offer: &Offer, plan: &mut Plan<'p>) {
        plan.parts.clear();
        plan.stages.clear();
        plan.tables.clear();
        plan.via.clear();
        self.add_to_plan(offer, plan, true);
    }

    fn add_to_plan(&self, offer: &Offer, plan: &mut Plan<'p>, is_top: bool) {
        if let Source::Atom(part) = offer.source {
            return plan.parts.push(part);
        }
        let (&Joint { connector, clause, .. }, parts) = self.joint(offer);
        plan.via.extend((!is_top).then_some(connector));
        if let Some(clause) = clause.filter(|clause| !clause.down.is_empty()) {
            plan.stages.push(Stage { connector, clause, table: plan.tables.len() });
            self.add_frame(offer, &mut plan.tables);
        }
        parts.iter().for_each(|part| self.add_to_plan(part, plan, false));
    }
}

impl List<'_> {
    /// Puts the variables of the next joint in a frame, sets them to zero, and says where they lie.
    #[inline(always)]
    pub(super) fn next_frame(
        &mut self,
        context: &mut Context,
        code: &ConnectorCode,
        table: &mut [Address],
    ) -> Address {
        if code.zeros.is_empty() {
            return Address(0);
        }
        let slots = &mut context.state.slots;
        if self.frames.len() == self.joints.len() {
            self.frames.push(Address::new(slots.len()));
            slots.extend_from_slice(&code.zeros);
        }
        bind_variables(table, code, self.frames[self.joints.len()]);
        code.reset(&mut Indirect { slots, table });
        self.frames[self.joints.len()]
    }
}

impl Offer<'_> {
    /// Puts its data at the start of a part of a frame.
    #[inline(always)]
    pub(super) fn bind(&self, table: &mut [Address]) {
        for (entry, field) in table.iter_mut().zip(self.fields) {
            *entry = self.base.plus(field.index());
        }
    }
}

#[inline(always)]
fn bind_variables(table: &mut [Address], code: &ConnectorCode, variables: Address) {
    for (index, entry) in table[..code.zeros.len()].iter_mut().enumerate() {
        *entry = variables.plus(index);
    }
}
