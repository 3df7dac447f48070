//! The agenda of a timed system: which interactions may start, at which instants, and a choice of both.
//!
//! Intervals are of global time, so passing time changes none. A step brings up to date only the
//! sources that its participants belong to, and the least deadline is kept up with them. A busy
//! component counts with its forecast, so time passes as far as that is sure to allow.

mod enabled;
mod minimum;
mod priorities;
mod queue;
mod sets;
mod source;
mod stale;

pub(super) use stale::Change;

use super::agenda::Answers;
use crate::code::{Memos, World};
use crate::program::{Program, State, TooMany};
use crate::resolve::{Context, Forest, ListId, Plan, Status, Truth};
use crate::time::{Edge, Span};
use enabled::Enabled;
use queue::{Queue, Turn, Wish};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::timed::{Deadline, DeadlineCause};
use source::{Kind, SourceId, Sources};
use std::cmp::Reverse;

/// An interaction that may start, with its instants. It lasts until the state changes.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    source: SourceId,
    index: usize,
    pub status: Status,
    pub span: Span,
}

pub(super) struct TimedAgenda<'p> {
    sources: Sources<'p>,
    enabled: Enabled<'p>,
    queue: Queue,
    answers: Answers,
    /// The components whose action takes time and has not ended, in their order.
    pub resuming: Vec<ComponentId>,
    /// The sources whose plan rests on the present state as a whole, and the one that has fired.
    unplanned: Vec<SourceId>,
    /// The number of the state for which all is up to date.
    refreshed: u64,
    /// Storage that every draw reuses.
    found: Vec<Choice>,
    plan: Plan<'p>,
}

impl<'p> TimedAgenda<'p> {
    /// The agenda of a system in which nothing is offered yet. If it `combines_all`, no connector
    /// takes a short way, which is for testing.
    pub fn new(program: &'p Program, context: &mut Context, combines_all: bool) -> TimedAgenda<'p> {
        let mut forest = Forest::new(program, program.system.connectors.len());
        let sources = Sources::new(&mut forest, program, context, combines_all);
        let enabled = Enabled::new(program, &sources, forest);
        TimedAgenda {
            queue: Queue::new(sources.all.len()),
            answers: Answers::new(enabled.state_number),
            sources,
            enabled,
            resuming: Vec::new(),
            unplanned: Vec::new(),
            refreshed: 0,
            found: Vec::new(),
            plan: Plan::default(),
        }
    }

    #[inline(always)]
    pub fn now(&self) -> i128 {
        self.enabled.now
    }

    /// The instants to which time may pass.
    #[inline(always)]
    pub fn wait(&self) -> Span {
        let end = self.enabled.deadlines.least().min(self.enabled.invariants.least());
        Span::between(self.now(), end)
    }

    /// Notes that time passes to an instant at which the state changes.
    #[inline(always)]
    pub fn leave_state(&mut self, at: i128, fired: Option<&Choice>) {
        self.enabled.now = at;
        self.enter_next_state();
        if let Some(&Choice { source, .. }) = fired {
            self.queue.note_firing(source, at);
            self.unplanned.push(source);
        }
    }

    /// The same when a busy component finishes, which leaves the settled state as it is.
    pub fn leave_state_by_finishing(&mut self) {
        self.answers.finished += 1;
        self.enter_next_state();
    }

    #[inline(always)]
    fn enter_next_state(&mut self) {
        let Enabled { program, state_number, .. } = &mut self.enabled;
        *state_number += 1;
        if program.choices_need_inputs {
            self.answers.enter(&program.system.model, *state_number);
        }
    }

    /// Notes that a component has taken a step, has become busy, or has resumed.
    #[inline(always)]
    pub fn update(&mut self, state: &State, component: ComponentId, change: Change) {
        self.enabled.update(&self.sources, state, component, change);
        if state.times[component].resume.is_some()
            && let Err(position) = self.resuming.binary_search(&component)
        {
            self.resuming.insert(position, component);
        }
    }

    /// Brings all up to date, as the methods below need. An `Err` names an origin with too many interactions.
    #[inline(always)]
    pub fn refresh(
        &mut self,
        (world, state): (&World, &mut State),
        random: &mut fastrand::Rng,
    ) -> Result<(), Origin> {
        let TimedAgenda { sources, enabled, queue, answers, unplanned, .. } = self;
        queue.reopen(enabled.now);
        let context = &mut Context { world, state, log: &mut answers.log };
        while let Some((id, is_offered)) = enabled.stale.take_single() {
            if let Kind::Single(single) = &sources.all[id].kind
                && enabled.refresh_single(context, (id, is_offered), single)
                && unplanned.last() != Some(&id)
            {
                plan(queue, enabled, id, random);
            }
        }
        if self.refreshed != enabled.state_number {
            if !sources.volatile.is_empty()
                || enabled.stale.has_combined()
                || enabled.program.choices_need_inputs
            {
                refresh_combined(sources, enabled, context, unplanned)?;
            }
            self.refreshed = enabled.state_number;
        }
        while let Some(id) = unplanned.pop() {
            plan(queue, enabled, id, random);
        }
        Ok(())
    }

    /// Draws an interaction and its instant, if any may start.
    #[inline(always)]
    pub fn draw(
        &mut self,
        (world, state): (&World, &mut State),
        random: &mut fastrand::Rng,
    ) -> Option<(Choice, i128)> {
        let (wait, mut may_wait) = (self.wait(), true);
        loop {
            let (id, instants) = match self.queue.next(wait, may_wait, random) {
                Turn::Of(id, instants) => (id, instants),
                Turn::TooLate => {
                    may_wait = self.plan_earlier((world, state), random);
                    continue;
                }
                Turn::Nobody => return None,
            };
            let choice = match &self.enabled.entries[id][..] {
                // Only a source that may start has a plan.
                [only]
                    if !self.sources.all[id].has_priorities
                        && only.constraint.span.meets(instants) =>
                {
                    let span = only.constraint.span.and(instants);
                    Some(Choice { source: id, index: 0, status: only.status, span })
                }
                _ => self.choose((world, state), id, instants, random),
            };
            if let Some(choice) = choice {
                return Some((choice, choice.span.draw(random)));
            }
            may_wait = true;
        }
    }

    /// An interaction of a source that may start at some of these instants. If there is none, the
    /// source plans anew within what priorities leave it.
    #[inline(never)]
    fn choose(
        &mut self,
        scene: (&World, &mut State),
        id: SourceId,
        instants: Span,
        random: &mut fastrand::Rng,
    ) -> Option<Choice> {
        self.found.clear();
        self.find(scene, id, self.wait());
        let mut fitting = self.found.iter().filter(|choice| choice.span.meets(instants));
        let chosen = match fitting.clone().count() {
            0 | 1 => fitting.next(),
            count => fitting.nth(random.usize(..count)),
        };
        let chosen = chosen.map(|choice| Choice { span: choice.span.and(instants), ..*choice });
        if chosen.is_none() {
            self.plan_within_found(id, random);
        }
        chosen
    }

    /// All interactions that may start.
    pub fn all(&mut self, (world, state): (&World, &mut State)) -> &[Choice] {
        self.found.clear();
        for id in (0..self.sources.all.len()).map(SourceId::new) {
            self.find((world, state), id, self.wait());
        }
        &self.found
    }

    /// Adds the interactions of a source that may start to `found`.
    #[inline(always)]
    fn find(&mut self, (world, state): (&World, &mut State), id: SourceId, wait: Span) {
        let source = &self.sources.all[id];
        for index in 0..self.enabled.entries[id].len() {
            let entry = &self.enabled.entries[id][index];
            let (mut span, mut status) = (entry.constraint.span.and(wait), entry.status);
            let may_start =
                |span: Span, status: Status| status.truth() == Truth::Yes && !span.is_empty();
            if source.has_priorities && source.fires_alone && may_start(span, status) {
                let context = &mut Context { world, state, log: &mut self.answers.log };
                (span, status) =
                    self.enabled.allowed(context, source, (ConnectorId(id.0), index), wait);
            }
            if source.fires_alone && may_start(span, status) {
                self.found.push(Choice { source: id, index, status, span });
            }
        }
    }

    #[inline(never)]
    fn plan_within_found(&mut self, id: SourceId, random: &mut fastrand::Rng) {
        let mut wish = Wish::NONE;
        self.found.iter().for_each(|choice| wish.add(choice.span, self.enabled.now, random));
        self.queue.plan(id, wish, self.enabled.now);
        self.unplanned.push(id);
    }

    /// Moves the plans before the deadline wherever that is possible, and says whether it was anywhere.
    #[cold]
    fn plan_earlier(
        &mut self,
        (world, state): (&World, &mut State),
        random: &mut fastrand::Rng,
    ) -> bool {
        let before = self.unplanned.len();
        for id in (0..self.sources.all.len()).map(SourceId::new) {
            self.found.clear();
            if self.queue.has_plan(id) {
                self.find((world, state), id, self.wait());
            }
            if !self.found.is_empty() {
                self.plan_within_found(id, random);
            }
        }
        self.unplanned.len() > before
    }

    /// The origin and the plan of a choice.
    #[inline(always)]
    pub fn plan(&mut self, choice: &Choice) -> (Origin, &Plan<'p>) {
        let source = &self.sources.all[choice.source];
        if let Kind::Single(single) = &source.kind {
            return (source.origin, &single.plan);
        }
        let forest = &self.enabled.forest;
        forest.plan(&forest.offers(ListId(choice.source.0))[choice.index], &mut self.plan);
        (source.origin, &self.plan)
    }

    /// What stops time at the end of [`TimedAgenda::wait`]. Nothing is busy.
    pub fn first_deadline(&mut self, state: &State) -> Option<Deadline> {
        let (end, enabled) =
            (Some(self.wait().to).filter(|&end| end != Edge::NONE)?, &self.enabled);
        if enabled.invariants.least() == end {
            let component = ComponentId::new(enabled.invariants.least_item());
            let (position, _) = state.times[component].ends.iter().find(|it| it.1 == end)?;
            let invariant = &enabled.program.atom(component).invariants[*position];
            let cause = DeadlineCause::Invariant(invariant.name.clone());
            return Some(end.deadline(cause, component, invariant.position));
        }
        let source = SourceId::new(enabled.deadlines.least_item());
        let mut entries = enabled.entries[source].iter();
        let index = entries.position(|it| it.constraint.deadline(enabled.now) == end)?;
        self.end_of(&Choice { source, index, status: Status::Yes, span: self.wait() }, state)
    }

    /// The end of a choice's instants as a deadline of its most urgent participant.
    pub fn end_of(&mut self, choice: &Choice, state: &State) -> Option<Deadline> {
        let program = self.enabled.program;
        let (origin, plan) = self.plan(choice);
        let part = plan.parts.iter().min_by_key(|part| {
            let offer = part.offer(program.atom(part.component));
            (Reverse(state.times[part.component].constraints[offer].urgency), part.component)
        })?;
        let atom = program.atom(part.component);
        let position = atom.transitions[part.transition_in(atom, state)].position;
        Some(choice.span.to.deadline(DeadlineCause::Urgent(origin), part.component, position))
    }

    /// The calls of guards and `up` in this state.
    pub fn memos(&mut self) -> &mut Memos {
        self.answers.memos()
    }
}

/// Plans a source by its own intervals, within its participants' invariants.
#[inline(always)]
fn plan(queue: &mut Queue, enabled: &Enabled, id: SourceId, random: &mut fastrand::Rng) {
    let mut wish = Wish::NONE;
    for entry in enabled.entries[id].iter().filter(|it| it.status.truth() == Truth::Yes) {
        let end = entry.end.min(entry.constraint.deadline(enabled.now));
        let span = entry.constraint.span.and(Span::between(enabled.now, end));
        if !span.is_empty() {
            wish.add(span, enabled.now, random);
        }
    }
    queue.plan(id, wish, enabled.now);
}

#[inline(never)]
fn refresh_combined(
    sources: &Sources,
    enabled: &mut Enabled,
    context: &mut Context,
    unplanned: &mut Vec<SourceId>,
) -> Result<(), Origin> {
    enabled.stale.add_combined(&sources.volatile);
    enabled.stale.sort_combined();
    while let Some(id) = enabled.stale.take_combined() {
        let source = &sources.all[id];
        if let Kind::Combined(wanted) = source.kind
            && let Err(TooMany) = enabled.refresh_combined(context, sources, (id, wanted))
        {
            enabled.stale.add_combined(&[id]);
            return Err(source.origin);
        }
        unplanned.extend(source.fires_alone.then_some(id));
    }
    // Any call may bear on a deadline, so a trace holds them all.
    let program = enabled.program;
    for (compound, rules) in with_ids(&program.compounds).filter(|_| program.choices_need_inputs) {
        for rule in (0..rules.rules.len()).filter(|&rule| rules.rules[rule].has_inputs) {
            enabled.rule_holds(context, compound, rule);
        }
    }
    Ok(())
}
