//! Lists of interactions, each a tree of offers, in storage that is reused from state to state.

use super::context::Context;
use super::plan::{Part, Plan, Stage};
use super::status::{Status, Truth};
use crate::bits::Bits;
use crate::code::{Address, Indirect};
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
#[derive(Clone, Copy)]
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
    /// For each end of the set in hand, the offer in hand, and the frame that these make.
    picks: Vec<Pick>,
    table: Vec<Address>,
    /// The sets of ends found so far, by position, with how surely each is enabled.
    found: Vec<(usize, Truth)>,
}

/// One among the offers at an end, by their positions on the stack.
#[derive(Clone, Copy)]
struct Pick {
    at: usize,
    first: usize,
    last: usize,
    /// Where the end's data begin in the frame.
    offset: usize,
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
    #[inline(always)]
    pub fn push_port(
        &mut self,
        component: ComponentId,
        port: PortId,
        made: Option<&Bits>,
        status: Status,
    ) {
        let code = &self.program.atom(component).ports[port];
        for (rank, offer) in code.offers().enumerate() {
            if made.is_none_or(|made| made.contains(offer)) {
                let (rank, transition) = (rank as u32, code.sole_transition);
                self.stack.push(Offer {
                    source: Source::Atom(Part { component, port, rank, transition }),
                    status,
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
        self.table.resize(self.table.len().max(code.frame_size), Address(0));

        let mut task = Task { id, connector, code, first_end, is_plain, tries_left: limit };
        let sets = code.sets(&available, wanted, limit)?;
        // On one level, maximal progress looks at nothing but the ends.
        let keeps_greatest =
            wanted == Wanted::Greatest && sets.len() > 1 && self.is_flat(connector);
        for (position, set) in sets.iter().enumerate() {
            let mut outgrown = Truth::No;
            for &(greater, enabled) in &self.found {
                if set.ends.is_subset(&sets[greater].ends) {
                    outgrown = outgrown.max(enabled);
                }
            }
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
        let (code, ends) = (task.code, &self.ends[task.first_end..]);
        self.picks.clear();
        for &end in &set.order {
            let Range { start: first, end: next } = ends[end];
            self.picks.push(Pick {
                at: first,
                first,
                last: next - 1,
                offset: code.end_offsets[end],
            });
        }
        let (stack, picks, table) = (&self.stack[..], &mut self.picks[..], &mut self.table[..]);
        let list = self.lists[task.id].get_or_insert_default();
        let clause = set.clause.map(|clause| &code.clauses[clause]);
        // The table is right for this many picks.
        let (mut bound, mut enabled) = (0, Truth::No);
        let mut variables = list.next_frame(context, code, table);
        loop {
            task.tries_left = task.tries_left.checked_sub(1).ok_or(TooMany)?;
            let (mut status, mut deciding) = (Status::Yes, picks.len());
            if !task.is_plain {
                let parts = set.turns.iter().map(|&turn| stack[picks[turn].at].status);
                status = parts.fold(Status::Yes, Status::and);
            }
            if let (Status::Yes, Some(clause)) = (status, clause) {
                let mut bind_up_to = |count: usize, table: &mut [Address]| {
                    while bound < count {
                        stack[picks[bound].at].bind(&mut table[picks[bound].offset..]);
                        bound += 1;
                    }
                };
                let mut holds = Ok(true);
                for (conjunct, ends_read) in &clause.guard {
                    bind_up_to(*ends_read, table);
                    holds = context.machine(table).test(conjunct);
                    // It is false whatever the other ends offer, unless one of them fails.
                    if matches!(holds, Ok(false)) && task.is_plain {
                        deciding = *ends_read;
                    }
                    if !matches!(holds, Ok(true)) {
                        break;
                    }
                }
                if matches!(holds, Ok(true)) && !clause.up.is_empty() {
                    bind_up_to(set.order.len(), table);
                    holds = context.machine(table).run(&clause.up).map(|()| true);
                }
                status = context.status(holds, Owner::Connector(task.connector));
            }
            if status.truth() != Truth::No {
                enabled = enabled.max(status.truth());
                let first = list.parts.len();
                for &turn in &set.turns {
                    list.parts.push(stack[picks[turn].at]);
                }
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
                variables = list.next_frame(context, code, table);
            }
            let advances = |pick: &mut Pick| {
                pick.at = if pick.at < pick.last { pick.at + 1 } else { pick.first };
                pick.at != pick.first
            };
            let Some(changed) = picks[..deciding].iter_mut().rposition(advances) else {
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
    fn next_frame(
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
    fn bind(&self, table: &mut [Address]) {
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
