//! Makes the interactions of a connector from the offers at its ends.

use super::context::Context;
use super::forest::{Forest, Joint, JointId, ListId, Offer, Source};
use super::status::{Status, Truth};
use crate::bits::Bits;
use crate::code::{Address, Caller};
use crate::program::{ConnectorCode, EndSet, TooMany, Wanted};
use rvmt_spec::id::ConnectorId;
use rvmt_spec::semantics::Owner;
use std::borrow::{Borrow, Cow};
use std::ops::{Deref, Range};

/// The most interactions that one connector lists in one state.
pub const INTERACTION_LIMIT: usize = 1 << 20;
/// The most ends in all of those.
const PART_LIMIT: usize = 16 * INTERACTION_LIMIT;

/// Storage that every list reuses.
#[derive(Default)]
pub(crate) struct Combiner {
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

impl Combiner {
    /// Fills a list with the enabled interactions of a connector, whose ends' offers are the
    /// last to have been pushed. It tries at most `limit`.
    pub fn combine<'p>(
        &mut self,
        forest: &mut Forest<'p>,
        context: &mut Context,
        (id, connector): (ListId, ConnectorId),
        wanted: Wanted,
        limit: usize,
    ) -> Result<(), TooMany> {
        let code = forest.program.connector(connector);
        let sets = |available: &Bits| code.sets(available, wanted, limit);
        self.combine_sets(forest, context, (id, connector), (sets, wanted), limit)
    }

    /// The same for these sets of ends, the largest first. Maximal progress is left to the caller.
    pub fn combine_given<'p>(
        &mut self,
        forest: &mut Forest<'p>,
        context: &mut Context,
        (id, connector): (ListId, ConnectorId),
        sets: &[Cow<EndSet>],
    ) -> Result<(), TooMany> {
        let sets = (|_: &Bits| Ok(sets), Wanted::All);
        self.combine_sets(forest, context, (id, connector), sets, INTERACTION_LIMIT)
    }

    #[inline(always)]
    fn combine_sets<'p, S: Borrow<EndSet>, Sets: Deref<Target = [S]>>(
        &mut self,
        forest: &mut Forest<'p>,
        context: &mut Context,
        (id, connector): (ListId, ConnectorId),
        (sets, wanted): (impl FnOnce(&Bits) -> Result<Sets, TooMany>, Wanted),
        limit: usize,
    ) -> Result<(), TooMany> {
        let code = forest.program.connector(connector);
        let first_end = forest.ends.len() - code.end_offsets.len();
        let (mut available, mut is_plain) = (Bits::default(), true);
        for (end, offers) in forest.ends[first_end..].iter().enumerate() {
            is_plain &= forest.stack[offers.clone()].iter().all(|offer| offer.status.is_yes());
            if offers.start < offers.end {
                available.insert(end);
            }
        }
        let list = forest.lists[id].get_or_insert_default();
        list.offers.clear();
        list.joints.clear();
        list.parts.clear();
        // A repeated trial does not know whose calls it makes.
        list.basis.is_whole &= !code.has_inputs;
        self.found.clear();
        self.table.resize(self.table.len().max(code.frame_size), Address(0));

        let mut task = Task { id, connector, code, first_end, is_plain, tries_left: limit };
        let sets = sets(&available)?;
        // On one level, maximal progress looks at nothing but the ends.
        let keeps_greatest =
            wanted == Wanted::Greatest && sets.len() > 1 && forest.is_flat(connector);
        for (position, set) in sets.iter().map(S::borrow).enumerate() {
            let mut outgrown = Truth::No;
            for &(greater, enabled) in &self.found {
                if set.ends.is_subset(&sets[greater].borrow().ends) {
                    outgrown = outgrown.max(enabled);
                }
            }
            if outgrown != Truth::Yes {
                let enabled = self.add_products(forest, context, &mut task, set, outgrown)?;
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
    fn add_products<'p>(
        &mut self,
        forest: &mut Forest<'p>,
        context: &mut Context,
        task: &mut Task<'p>,
        set: &EndSet,
        outgrown: Truth,
    ) -> Result<Truth, TooMany> {
        let (code, ends) = (task.code, &forest.ends[task.first_end..]);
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
        let (stack, picks, table) = (&forest.stack[..], &mut self.picks[..], &mut self.table[..]);
        let list = forest.lists[task.id].get_or_insert_default();
        let clause = set.clause.map(|clause| &code.clauses[clause]);
        // The picks count up like digits, the last fastest, and the table is right for the first `bound`.
        // A guard that is false on the first `deciding` is so when they have just changed, with all
        // later picks at their start, so the next choice skips all that share them.
        let (mut bound, mut enabled) = (0, Truth::No);
        let mut variables = list.next_frame(context, code, table);
        loop {
            task.tries_left = task.tries_left.checked_sub(1).ok_or(TooMany)?;
            let (mut status, mut deciding) = (Status::Yes, picks.len());
            if !task.is_plain {
                let parts = set.turns.iter().map(|&turn| stack[picks[turn].at].status);
                status = parts.fold(Status::Yes, Status::and);
            }
            let (is_tried, mut held) = (status.is_yes() && code.goes_up(clause), 0);
            if let (true, Some(clause)) = (is_tried, clause) {
                let mut bind_up_to = |count: usize, table: &mut [Address]| {
                    while bound < count {
                        stack[picks[bound].at].bind(&mut table[picks[bound].offset..]);
                        bound += 1;
                    }
                };
                if code.has_inputs {
                    context.log.memos().begin_code(Caller::Clause(task.connector, clause.number));
                }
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
                    held += 1;
                }
                if matches!(holds, Ok(true)) && !clause.up.is_empty() {
                    bind_up_to(set.order.len(), table);
                    holds = context.machine(table).run(&clause.up).map(|()| true);
                }
                list.basis.is_whole &= holds.is_ok();
                status = context.status(holds, Owner::Connector(task.connector));
            }
            if is_tried {
                list.basis.add_trial(clause, held, &table[..code.frame_size]);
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
}
