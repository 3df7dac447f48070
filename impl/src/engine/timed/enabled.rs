//! The enabled interactions of each source, with their constraints. A step changes only a few.

use super::minimum::Minimum;
use super::sets::Sets;
use super::source::{Kind, Single, SourceId, Sources};
use super::stale::{Change, Stale};
use crate::bits::Bits;
use crate::program::{Program, State, TooMany, Wanted};
use crate::resolve::{self, Combiner, Context, Forest, ListId, Offer, Status, Truth, Walk};
use crate::time::{Constraint, Edge};
use rvmt_spec::id::{ComponentId, CompoundTypeId, ConnectorId, Id};
use rvmt_spec::model::MemberType;
use rvmt_spec::semantics::Owner;
use rvmt_spec::system::{Endpoint, System};
use std::ops::Range;

/// An interaction that is enabled, or may be once the busy components have finished.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub constraint: Constraint,
    /// The first end of its participants' invariants.
    pub end: Edge,
    pub status: Status,
}

pub(super) struct Enabled<'p> {
    pub program: &'p Program<'p>,
    pub now: i128,
    /// Those of each source have the positions of its list. A single source always has one.
    pub entries: Vec<Vec<Entry>>,
    pub forest: Forest<'p>,
    combiner: Combiner,
    sets: Sets<'p>,
    /// For each connector that leaves its compound, its entries after priorities.
    exported: Vec<Vec<Entry>>,
    pub stale: Stale,
    /// By source, and by component.
    pub deadlines: Minimum,
    pub invariants: Minimum,
    /// The components within each compound.
    pub within: Vec<Range<usize>>,
    /// A number for the present state, and for each rule the last in which its guard was evaluated.
    pub state_number: u64,
    pub rules: Vec<(u64, Status)>,
    pub walk: Walk,
}

impl Entry {
    const NEUTRAL: Entry =
        Entry { constraint: Constraint::NONE, end: Edge::NONE, status: Status::Yes };

    #[inline(always)]
    fn and_offer(self, state: &State, component: ComponentId, offer: usize) -> Entry {
        let time = &state.times[component];
        Entry {
            constraint: self.constraint.and(&time.constraints[offer]),
            end: self.end.min(time.end),
            ..self
        }
    }

    pub fn is_enabled(&self) -> bool {
        self.status.truth() != Truth::No
    }
}

impl<'p> Enabled<'p> {
    /// For a system in which nothing is offered yet.
    pub fn new(program: &'p Program, sources: &Sources<'p>, forest: Forest<'p>) -> Enabled<'p> {
        let entries = |kind: &Kind| match kind {
            Kind::Single(_) => vec![Entry { status: Status::No, ..Entry::NEUTRAL }],
            Kind::Combined(_) => Vec::new(),
        };
        Enabled {
            program,
            now: 0,
            entries: sources.all.iter().map(|source| entries(&source.kind)).collect(),
            forest,
            combiner: Combiner::default(),
            sets: Sets::default(),
            exported: vec![Vec::new(); program.system.connectors.len()],
            stale: Stale::new(sources),
            deadlines: Minimum::new(sources.all.len()),
            invariants: Minimum::new(program.components.len()),
            within: components_within(program.system),
            state_number: 1,
            rules: vec![(0, Status::No); program.rule_count],
            walk: Walk::new(program.rule_count),
        }
    }

    /// Notes that a component has taken a step, has become busy, or has resumed.
    #[inline(always)]
    pub fn update(
        &mut self,
        sources: &Sources,
        state: &State,
        component: ComponentId,
        change: Change,
    ) {
        let (atom, time, none) =
            (self.program.atom(component), &state.times[component], Bits::default());
        let (offers, end, change) = match state.busy[component] {
            _ if time.resume.is_some() => (&none, Edge::NONE, Change::All),
            Some(_) => (&time.possible_offers, time.end, Change::All),
            None => (atom.offers(&state.controls[component]), time.end, change),
        };
        if atom.timing.is_some() {
            self.invariants.set(component.index(), end);
        }
        let change = if atom.timing.is_some() { Change::All } else { change };
        self.stale.update(sources, component, offers, change);
    }

    /// Brings a single source up to date, and says whether its entry has changed.
    #[inline(always)]
    pub fn refresh_single(
        &mut self,
        context: &mut Context,
        (id, is_offered): (SourceId, bool),
        single: &Single,
    ) -> bool {
        let status = if is_offered { single.status(context, id) } else { Status::No };
        let entry = &mut self.entries[id][0];
        let has_same_truth = std::mem::replace(&mut entry.status, status).truth() == status.truth();
        if status.truth() == Truth::No {
            if !has_same_truth {
                self.deadlines.set(id.index(), Edge::NONE);
            }
            return !has_same_truth;
        }
        let mut new = Entry { status, ..Entry::NEUTRAL };
        for &(component, offer) in &single.timed {
            new = new.and_offer(context.state, component, offer as usize);
        }
        if has_same_truth && (new.constraint, new.end) == (entry.constraint, entry.end) {
            return false;
        }
        self.deadlines.set(id.index(), new.constraint.deadline(self.now));
        *entry = new;
        true
    }

    /// The same for a combined one. The connectors below it are up to date.
    #[inline(never)]
    pub fn refresh_combined(
        &mut self,
        context: &mut Context,
        sources: &Sources,
        (id, wanted): (SourceId, Wanted),
    ) -> Result<(), TooMany> {
        let (connector, list) = (ConnectorId(id.0), ListId(id.0));
        let ports = &self.program.system.connectors[connector].ports;
        self.forest.stack.clear();
        self.forest.ends.clear();
        for &port in ports {
            let first = self.forest.stack.len();
            self.push_offers(context, sources, (port, false))?;
            self.forest.ends.push(first..self.forest.stack.len());
        }
        let mut sets = std::mem::take(&mut self.sets);
        sets.offers.clear();
        for (end, range) in self.forest.ends.iter().enumerate() {
            let offers = self.forest.stack[range.clone()].iter();
            sets.offers.extend(
                offers.map(|it| (end, self.entry(context.state, ports[end], it).constraint)),
            );
        }
        let found = sets.find(self.program, (connector, wanted), self.now);
        let combined = found.and_then(|it| {
            self.combiner.combine_given(&mut self.forest, context, (list, connector), it)
        });
        self.sets = sets;
        combined?;

        let (mut entries, mut deadline) = (std::mem::take(&mut self.entries[id]), Edge::NONE);
        entries.clear();
        for offer in self.forest.offers(list) {
            let (joint, parts) = self.forest.joint(offer);
            let mut all = Entry { status: offer.status, ..Entry::NEUTRAL };
            for (end, part) in joint.ends.iter().zip(parts) {
                let part = self.entry(context.state, ports[end], part);
                (all.constraint, all.end) =
                    (all.constraint.and(&part.constraint), all.end.min(part.end));
            }
            if !self.lies_ahead(&all.constraint) {
                all.status = Status::No;
            }
            deadline = deadline.min(all.constraint.deadline(self.now));
            entries.push(all);
        }
        self.entries[id] = entries;
        if sources.all[id].fires_alone {
            self.deadlines.set(id.index(), deadline);
        }
        Ok(())
    }

    fn lies_ahead(&self, constraint: &Constraint) -> bool {
        constraint.span.to >= Edge::at(self.now) && !constraint.span.is_empty()
    }

    /// Pushes a port's offers. Priorities apply where an offer leaves its compound.
    fn push_offers(
        &mut self,
        context: &mut Context,
        sources: &Sources,
        (port, is_exported): (Endpoint, bool),
    ) -> Result<(), TooMany> {
        let system = self.program.system;
        match port {
            Endpoint::Atom(component, export) => {
                let status = if context.state.busy[component].is_some() {
                    Status::Maybe
                } else {
                    Status::Yes
                };
                let ports = &system.atom_type(component).exports[export].ports;
                self.forest.push_ports(
                    component,
                    ports,
                    Some(&self.stale.offers[component]),
                    status,
                );
            }
            Endpoint::Connector(connector) => {
                let (id, list) = (SourceId(connector.0), ListId(connector.0));
                self.exported[connector].truncate(if is_exported { 0 } else { usize::MAX });
                for index in 0..self.entries[id].len() {
                    let mut entry = self.entries[id][index];
                    if is_exported {
                        entry = self.for_export(context, sources, connector, index);
                        self.exported[connector].push(entry);
                    }
                    if entry.is_enabled() && self.lies_ahead(&entry.constraint) {
                        let mut offer = self.forest.offers(list)[index];
                        offer.status = entry.status;
                        self.forest.stack.push(offer);
                    }
                }
            }
            Endpoint::Compound(compound, export) => {
                for &inner in &system.compounds[compound].exports[export] {
                    self.push_offers(context, sources, (inner, true))?;
                }
            }
        }
        if self.forest.stack.len() > 4 * resolve::INTERACTION_LIMIT { Err(TooMany) } else { Ok(()) }
    }

    /// The entry behind an offer at a port.
    #[inline(always)]
    fn entry(&self, state: &State, port: Endpoint, offer: &Offer) -> Entry {
        match (offer.source, port) {
            (resolve::Source::Atom(part), _) => {
                let offer = part.offer(self.program.atom(part.component));
                Entry::NEUTRAL.and_offer(state, part.component, offer)
            }
            (resolve::Source::Joint(it), Endpoint::Connector(_)) => {
                self.entries[it.list][it.index as usize]
            }
            (resolve::Source::Joint(it), _) => self.exported[it.list][it.index as usize],
        }
    }
}

impl Single<'_> {
    /// Whether it is enabled, given that its offers may be made. That runs its `up`.
    #[inline(always)]
    fn status(&self, context: &mut Context, id: SourceId) -> Status {
        if self.plan.busy_participant(context.state).is_some() {
            return Status::Maybe;
        }
        let Some(up) = &self.up else { return Status::Yes };
        let mut machine = context.machine(&up.frame);
        up.code.reset(&mut machine.frame);
        let holds = up.clause.map_or(Ok(true), |clause| clause.go_up(&mut machine));
        context.status(holds, Owner::Connector(ConnectorId(id.0)))
    }
}

/// Components are numbered depth first, and a compound comes after those that it holds.
fn components_within(system: &System) -> Vec<Range<usize>> {
    fn visit(
        system: &System,
        compound: CompoundTypeId,
        first: usize,
        found: &mut Vec<Range<usize>>,
    ) -> usize {
        let members = system.model.compound_types[compound].members.iter();
        let next = members.fold(first, |next, member| match member.member_type {
            MemberType::Atom(_) => next + 1,
            MemberType::Compound(inner) => visit(system, inner, next, found),
        });
        found.push(first..next);
        next
    }
    let mut found = Vec::new();
    if let Some(root) = system.compounds.last() {
        visit(system, root.compound_type, 0, &mut found);
    }
    found
}
