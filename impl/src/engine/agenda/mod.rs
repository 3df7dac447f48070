//! The interactions that may start, and a uniform choice among them.
//!
//! A step updates only which candidates have all their offers. Guards and priorities are looked at
//! when a candidate is drawn. One that may not start is set aside, with all that the same cause
//! holds back, and the draw is repeated, which leaves it uniform among the others.

mod above;
mod answers;
mod candidate;
mod check;
mod counted_bits;
mod dependents;
mod draft;
mod effect;
mod fixed;
mod holding;
mod layout;
mod limits;
mod listing;
mod mask;
mod order;
mod participant;
mod ready;
mod table;
mod weights;

#[cfg(test)]
mod tests;

pub(super) use answers::Answers;
pub(super) use candidate::ResolvedId;
pub(super) use fixed::FixedStep;
pub(super) use limits::Limits;
pub(super) use participant::Participant;
pub(super) use table::Table;

use crate::bits::Bits;
use crate::code::{Log, Memos, World};
use crate::dependencies::Node;
use crate::program::{State, TooMany};
use crate::resolve::{Context, Plan, Resolver, Status, Truth};
use candidate::Check;
use check::{Checker, Findings};
use effect::Effect;
use mask::Position;
use ready::{Pick, Ready};
use rvmt_spec::id::{ComponentId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use table::Start;

/// An interaction that may start. It lasts until the state changes.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    /// One of the table's candidates, and whether firing it fails.
    Listed(usize, Status),
    /// One of the interactions of an origin.
    Resolved(ResolvedId, u32),
}

pub(super) struct Agenda<'p> {
    ready: Ready,
    findings: Findings,
    resolver: Resolver<'p>,
    answers: Answers,
    /// The resolved origins whose interactions have to be counted again.
    uncounted: Vec<ResolvedId>,
    open: Vec<u32>,
    /// The log of all other code, which needs none.
    no_inputs: Log,
}

impl<'p> Agenda<'p> {
    /// The agenda of a system in which nothing is offered yet.
    pub fn new(table: &Table<'p>) -> Agenda<'p> {
        let counted = with_ids(&table.resolved).filter(|(_, it)| it.position.is_none());
        let uncounted: Vec<ResolvedId> = counted.map(|(id, _)| id).collect();
        let extra_count = uncounted.last().map_or(0, |last| last.index() + 1);
        let findings = Findings::new(table);
        Agenda {
            ready: Ready::new(&table.layout, &table.fires_alone, extra_count),
            answers: Answers::new(findings.state),
            findings,
            resolver: Resolver::new(table.program),
            uncounted,
            open: Vec::new(),
            no_inputs: Log::Refusing,
        }
    }

    /// Notes that the state changes, before its components are updated.
    #[inline(always)]
    pub fn leave_state(&mut self) {
        self.findings.state += 1;
        self.ready.leave_state();
    }

    /// The same when a busy component finishes, which leaves the settled state as it is.
    #[inline(always)]
    pub fn leave_state_by_finishing(&mut self) {
        self.leave_state();
        self.answers.finished += 1;
    }

    /// Notes that a component has taken a step, or has become busy. Its offers are then all that
    /// it may make.
    #[inline(always)]
    pub fn update(
        &mut self,
        table: &Table,
        participant: &Participant,
        before: &Bits,
        after: &Bits,
    ) {
        participant.effects(
            before,
            after,
            #[inline(always)]
            |effects, comes| self.apply(table, effects, comes),
        );
    }

    /// The same for all fixed steps of a candidate.
    #[inline(always)]
    pub fn update_all(&mut self, table: &Table, start: &Start) {
        self.apply(table, &start.effects, false);
    }

    #[inline(always)]
    fn apply(&mut self, table: &Table, effects: &[Effect], is_reversed: bool) {
        // The commonest come first: a few tests are quicker than a jump through a table.
        for effect in effects {
            if let Effect::Flip { word, missing } = effect {
                self.ready.flip(*word, missing);
            } else if let Effect::Reconsider(chunk) = effect {
                self.ready.reconsider(*chunk);
            } else if let Effect::Count { counter, position, more } = *effect {
                self.ready.add_missing(counter, position, if is_reversed { -more } else { more });
            } else if let Effect::Gate { section } = effect {
                self.ready.switch_gate(*section);
            } else if let Effect::Forget(component) = *effect {
                self.forget_dependents(table, component);
            }
        }
    }

    #[inline(never)]
    fn forget_dependents(&mut self, table: &Table, component: ComponentId) {
        if !table.with_inputs.is_empty()
            && self.answers.enter(&table.program.system.model, self.findings.state)
        {
            self.resolver.forget_all();
            self.uncounted.extend(&table.with_inputs);
        }
        if !table.dependents.of(component).any(|node| self.resolver.remembers(node)) {
            return;
        }
        self.open.push(component.0);
        table.dependents.follow(&mut self.open, |node| {
            let was_known = self.resolver.forget(node);
            if let (Node::Maximal(connector), true) = (node, was_known)
                && let Some(id) = table.resolved_ids[connector]
            {
                match table.resolved[id].position {
                    Some(position) => self.ready.reconsider(position.chunk()),
                    None if table.resolved[id].needs_inputs => {}
                    None => self.uncounted.push(id),
                }
            }
            was_known
        });
    }

    /// Draws an interaction, if any may start. An `Err` names an origin with too many interactions.
    #[inline(always)]
    pub fn draw(
        &mut self,
        table: &Table<'p>,
        (world, state): (&World, &mut State),
        random: &mut fastrand::Rng,
    ) -> Result<Option<Choice>, Origin> {
        if !self.uncounted.is_empty() {
            self.count_resolved(table, world, state)?;
        }
        loop {
            let tried = if self.ready.may_try { self.ready.try_pick(random) } else { None };
            let pick = match tried {
                Some(position) => Pick::Candidate(position, table.layout.candidate(position)),
                None => match self.ready.count() {
                    0 => return Ok(None),
                    count => self.ready.pick(random.u32(..count)),
                },
            };
            if let Some(choice) = self.look_at(table, world, state, pick)? {
                return Ok(Some(choice));
            }
        }
    }

    /// All interactions that may start.
    pub fn all(
        &mut self,
        table: &Table<'p>,
        (world, state): (&World, &mut State),
    ) -> Result<Vec<Choice>, Origin> {
        self.count_resolved(table, world, state)?;
        let mut choices = Vec::new();
        while choices.len() < self.ready.count() as usize {
            let pick = self.ready.pick(choices.len() as u32);
            choices.extend(self.look_at(table, world, state, pick)?);
        }
        Ok(choices)
    }

    #[inline(always)]
    fn look_at(
        &mut self,
        table: &Table<'p>,
        world: &World,
        state: &mut State,
        pick: Pick,
    ) -> Result<Option<Choice>, Origin> {
        match pick {
            Pick::Extra(id, index) => Ok(Some(Choice::Resolved(ResolvedId::new(id), index))),
            Pick::Candidate(position, index) => match table.starts[index].check {
                Check::Nothing if state.busy_count == 0 => {
                    Ok(Some(Choice::Listed(index, Status::Yes)))
                }
                _ => self
                    .check(table, world, state, (position, index))
                    .map_err(|TooMany| table.candidates[index].origin),
            },
        }
    }

    /// Sets a candidate aside unless it may start.
    #[inline(never)]
    fn check(
        &mut self,
        table: &Table<'p>,
        world: &World,
        state: &mut State,
        (position, index): (Position, usize),
    ) -> Result<Option<Choice>, TooMany> {
        let (candidate, busy) =
            (&table.candidates[index], table.candidates[index].plan.busy_participant(state));
        let context = &mut Context { world, state, log: &mut self.no_inputs };
        let (status, others) = match (busy, candidate.check) {
            (Some(busy), _) => (Status::Maybe, Some(&table.involving[busy])),
            (None, Check::Nothing) => (Status::Yes, None),
            (None, Check::Listed(id)) => {
                let (ready, findings, resolver) =
                    (&mut self.ready, &mut self.findings, &mut self.resolver);
                Checker { table, ready, findings, resolver }.maximal(context, id)?
            }
            (None, Check::Resolved(id)) => {
                let count = self.resolver.count(context, candidate.origin)?;
                debug_assert!(count <= 1, "one bit stands for all its interactions");
                if count == 0 {
                    self.ready.refuse(position.chunk());
                }
                return Ok((count > 0).then_some(Choice::Resolved(id, 0)));
            }
        };
        if status.truth() == Truth::Yes {
            return Ok(Some(Choice::Listed(index, status)));
        }
        if candidate.may_be_held && status.truth() == Truth::No {
            self.ready.hold(position.chunk());
        } else {
            self.ready.defer(position.chunk());
        }
        others.iter().flat_map(|mask| &mask.0).for_each(|&chunk| self.ready.defer(chunk));
        Ok(None)
    }

    #[inline(never)]
    fn count_resolved(
        &mut self,
        table: &Table<'p>,
        world: &World,
        state: &mut State,
    ) -> Result<(), Origin> {
        while let Some(&id) = self.uncounted.last() {
            let (origin, log) = (table.resolved[id].origin, &mut self.answers.log);
            let count = self.resolver.count(&mut Context { world, state, log }, origin);
            self.ready.set_extra(id.index(), count.map_err(|TooMany| origin)?);
            self.uncounted.pop();
        }
        Ok(())
    }

    /// Replaces a plan by that of a choice, and gives its origin and whether firing it fails.
    pub fn plan(
        &mut self,
        table: &Table<'p>,
        (world, state): (&World, &mut State),
        (id, index): (ResolvedId, u32),
        plan: &mut Plan<'p>,
    ) -> (Origin, Status) {
        let (origin, log) = (table.resolved[id].origin, &mut self.answers.log);
        if !table.with_inputs.is_empty() {
            log.memos().begin_origin();
        }
        if table.resolved[id].needs_inputs {
            // A trace must hold every answer on which this origin rests, so it asks for all again.
            self.resolver.forget_all();
        }
        let context = &mut Context { world, state, log };
        (origin, self.resolver.plan(context, origin, index as usize, plan))
    }

    /// The calls of guards and `up` in this state. The last origin is that of [`Agenda::plan`].
    pub fn memos(&mut self) -> &mut Memos {
        self.answers.memos()
    }
}
