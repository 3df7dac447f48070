//! Lists of interactions, each a tree of offers, in storage that is reused from state to state.

use super::context::Context;
use super::plan::{Part, Plan, Stage};
use super::status::{Status, Truth};
use crate::bits::Bits;
use crate::code::{Address, Indirect, Machine};
use crate::program::{ClauseCode, ConnectorCode, EndSet, Program, TooMany, Wanted};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, PortId, VarId};
use rvmt_spec::semantics::Owner;
use rvmt_spec::system::Endpoint;
use std::ops::Range;

/// The most interactions that one connector lists in one state.
pub const INTERACTION_LIMIT: usize = 1 << 20;
/// The most ends in all of those.
const PART_LIMIT: usize = 16 * INTERACTION_LIMIT;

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
#[derive(Clone)]
pub(crate) struct Offer<'p> {
    pub source: Source,
    pub status: Status,
    /// The port's data are these variables of the frame that begins at `base`.
    base: Address,
    fields: &'p [VarId],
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
    parts: Range<usize>,
    /// Where it keeps the connector's variables.
    variables: Address,
}

#[derive(Default)]
pub(crate) struct List<'p> {
    pub offers: Vec<Offer<'p>>,
    joints: Vec<Joint<'p>>,
    parts: Vec<Offer<'p>>,
    /// The variables of each joint. They outlast the joints, so that the slots are taken only once.
    frames: Vec<Address>,
}

pub(crate) struct Forest<'p> {
    program: &'p Program<'p>,
    lists: Vec<Option<Box<List<'p>>>>,
    /// The offers at the ends of the connectors in hand, the innermost on top.
    pub stack: Vec<Offer<'p>>,
    /// Where those of each end lie.
    pub ends: Vec<Range<usize>>,
    /// For each end, the offer in hand, and the frame that these make.
    picks: Vec<usize>,
    table: Vec<Address>,
    /// The sets of ends found so far, by position, with how surely each is enabled.
    found: Vec<(usize, Truth)>,
}

/// The making of one list.
struct Task<'p> {
    id: ListId,
    connector: ConnectorId,
    code: &'p ConnectorCode,
    first_end: usize,
    /// Whether every offer is sure and none fails.
    is_plain: bool,
    tries_left: usize,
}

impl<'p> Forest<'p> {
    pub fn new(program: &'p Program, list_count: usize) -> Forest<'p> {
        let lists = (0..list_count).map(|_| None).collect();
        let (stack, ends, picks, table, found) = Default::default();
        Forest { program, lists, stack, ends, picks, table, found }
    }

    #[inline]
    pub fn offers(&self, list: ListId) -> &[Offer<'p>] {
        self.lists[list].as_ref().map_or(&[], |list| &list.offers)
    }

    #[inline]
    pub fn offers_mut(&mut self, list: ListId) -> &mut Vec<Offer<'p>> {
        &mut self.lists[list].get_or_insert_default().offers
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

    /// Pushes those of a port's offers that are among `made`, or all.
    #[inline]
    pub fn push_port(
        &mut self,
        component: ComponentId,
        port: PortId,
        made: Option<&Bits>,
        status: &Status,
    ) {
        let code = &self.program.atom(component).ports[port];
        for (rank, offer) in code.offers().enumerate() {
            if made.is_none_or(|made| made.contains(offer)) {
                let (rank, transition) = (rank as u32, code.sole_transition);
                self.stack.push(Offer {
                    source: Source::Atom(Part { component, port, rank, transition }),
                    status: status.clone(),
                    base: self.program.components[component].base,
                    fields: &self.program.system.atom_type(component).ports[port].variables,
                });
            }
        }
    }

    /// Fills a list with the enabled interactions of a connector, whose ends' offers are the
    /// last to have been pushed. It tries at most `limit`.
    pub fn combine(
        &mut self,
        context: &mut Context,
        (id, connector): (ListId, ConnectorId),
        wanted: Wanted,
        limit: usize,
    ) -> Result<(), TooMany> {
        let code = self.program.connector(connector);
        let first_end = self.ends.len() - code.end_offsets.len();
        let (mut available, mut is_plain) = (Bits::default(), true);
        for (end, offers) in self.ends[first_end..].iter().enumerate() {
            is_plain &= self.stack[offers.clone()].iter().all(|offer| offer.status.is_yes());
            if offers.start < offers.end {
                available.insert(end);
            }
        }
        let list = self.lists[id].get_or_insert_default();
        list.offers.clear();
        list.joints.clear();
        list.parts.clear();
        self.found.clear();
        self.picks.resize(self.picks.len().max(code.end_offsets.len()), 0);
        self.table.resize(self.table.len().max(code.frame_size), Address(0));

        let mut task = Task { id, connector, code, first_end, is_plain, tries_left: limit };
        let sets = code.sets(&available, wanted, limit)?;
        // On one level, maximal progress looks at nothing but the ends.
        let keeps_greatest =
            wanted == Wanted::Greatest && sets.len() > 1 && self.is_flat(connector);
        for (position, set) in sets.iter().enumerate() {
            let greater = self.found.iter().filter(|&&(it, _)| set.ends.is_subset(&sets[it].ends));
            let outgrown = greater.map(|&(_, truth)| truth).max().unwrap_or(Truth::No);
            if outgrown != Truth::Yes {
                let enabled = self.add_products(context, &mut task, set, outgrown)?;
                if keeps_greatest && enabled != Truth::No {
                    self.found.push((position, enabled));
                }
            }
        }
        Ok(())
    }

    /// Adds an interaction for each way to pick one offer at each end of a set, if its guard may
    /// hold. It says whether any is enabled.
    #[inline(always)]
    fn add_products(
        &mut self,
        context: &mut Context,
        task: &mut Task<'p>,
        set: &EndSet,
        outgrown: Truth,
    ) -> Result<Truth, TooMany> {
        let Forest { stack, picks, table, .. } = self;
        let (code, ends) = (task.code, &self.ends[task.first_end..]);
        let list = self.lists[task.id].get_or_insert_default();
        let clause = set.clause.map(|clause| &code.clauses[clause]);
        set.order.iter().for_each(|&end| picks[end] = ends[end].start);
        // The table is right for this many ends of the order.
        let (mut bound, mut enabled) = (0, Truth::No);
        loop {
            task.tries_left = task.tries_left.checked_sub(1).ok_or(TooMany)?;
            if list.frames.len() == list.joints.len() {
                list.frames.push(Address::new(context.state.slots.len()));
                context.state.slots.extend_from_slice(&code.zeros);
            }
            let variables = list.frames[list.joints.len()];
            let (mut status, mut deciding) = (Status::Yes, set.order.len());
            if !task.is_plain {
                let parts = set.ends.iter().map(|end| stack[picks[end]].status.clone());
                status = parts.fold(Status::Yes, Status::and);
            }
            if status.is_yes() && code.goes_up(clause) {
                bind_variables(table, code, variables);
                set.order[bound..].iter().for_each(|&end| stack[picks[end]].bind(table, code, end));
                bound = set.order.len();
                let frame = Indirect { slots: &mut context.state.slots, table };
                let mut machine = Machine { frame, world: context.world, log: context.log };
                let refusal = code.go_up(clause, &mut machine);
                // The guard is false whatever the other ends offer, unless one of them fails.
                if let (Ok(Some(ends_read)), true) = (&refusal, task.is_plain) {
                    deciding = *ends_read;
                }
                status =
                    Status::of(refusal.map(|it| it.is_none()), Owner::Connector(task.connector));
            }
            if status.truth() != Truth::No {
                enabled = enabled.max(status.truth());
                let first = list.parts.len();
                set.ends.iter().for_each(|end| list.parts.push(stack[picks[end]].clone()));
                if list.parts.len() > PART_LIMIT {
                    return Err(TooMany);
                }
                list.offers.push(Offer {
                    source: Source::Joint(JointId {
                        list: task.id,
                        index: list.joints.len() as u32,
                    }),
                    status: status.and(Status::unless(outgrown)),
                    base: variables,
                    fields: &code.exported,
                });
                let (ends, parts) = (set.ends.clone(), first..list.parts.len());
                list.joints.push(Joint {
                    connector: task.connector,
                    ends,
                    clause,
                    parts,
                    variables,
                });
            }
            let advances = |&end: &usize| {
                picks[end] =
                    if picks[end] + 1 < ends[end].end { picks[end] + 1 } else { ends[end].start };
                picks[end] != ends[end].start
            };
            let Some(changed) = set.order[..deciding].iter().rposition(advances) else {
                return Ok(enabled);
            };
            bound = bound.min(changed);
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

    fn is_within(&self, small: &Offer, large: &Offer) -> bool {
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
        joint.ends.iter().zip(parts).for_each(|(end, part)| part.bind(table, code, end));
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

impl Offer<'_> {
    /// Puts its data in a connector's frame, as those of an end.
    #[inline(always)]
    fn bind(&self, table: &mut [Address], code: &ConnectorCode, end: usize) {
        for (entry, field) in table[code.end_offsets[end]..].iter_mut().zip(self.fields) {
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
