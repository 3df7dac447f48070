//! All that is worked out before a run about what may start.

use super::above::Above;
use super::candidate::{Candidate, Check, Listed, Resolved, ResolvedId};
use super::dependents::Dependents;
use super::draft::Draft;
use super::effect::{Effect, Effects};
use super::fixed::{self, FixedSteps};
use super::holding;
use super::layout::Layout;
use super::limits::Limits;
use super::listing::Listing;
use super::mask::{Mask, Position};
use super::participant::Participant;
use crate::dependencies::Node;
use crate::lists::Lists;
use crate::program::Program;
use crate::resolve::Context;
use rvmt_spec::id::with_ids;
use rvmt_spec::semantics::Origin;

pub(in crate::engine) struct Table<'p> {
    pub(super) program: &'p Program<'p>,
    /// In the order of their positions.
    pub candidates: Vec<Candidate<'p>>,
    pub starts: Vec<Start<'p>>,
    pub participants: Vec<Participant<'p>>,
    pub(super) listed: Vec<Listed<'p>>,
    pub(super) resolved: Vec<Resolved>,
    /// For each connector that is among those.
    pub(super) resolved_ids: Vec<Option<ResolvedId>>,
    /// Those that rest on external calls. They are counted again in every state.
    pub(super) with_inputs: Vec<ResolvedId>,
    pub(super) layout: Layout,
    pub(super) fires_alone: Mask,
    /// For each rule of the system, what lies above it, and the candidates that it lies above.
    pub(super) above_rules: Vec<Above>,
    pub(super) below_rules: Vec<Mask>,
    /// For each component, the candidates in which it takes part.
    pub(super) involving: Vec<Mask>,
    /// What the resolver has to forget after a change.
    pub(super) dependents: Dependents,
}

/// What most steps need of a candidate. In a large system it is seldom in the cache, so it follows no
/// pointer where it can help it.
#[repr(align(64))]
pub(in crate::engine) struct Start<'p> {
    pub(super) check: Check,
    pub transfers_data: bool,
    /// Its fixed steps, if it has any, and their effects.
    pub steps: FixedSteps<'p>,
    pub(super) effects: Effects,
}

impl<'p> Table<'p> {
    /// The slots of the context's state grow by the variables of each listed interaction.
    pub fn new(program: &'p Program, context: &mut Context, limits: &Limits) -> Table<'p> {
        let listing = Listing::new(program, context, limits);
        let (mut draft, (participants, offer_count)) =
            (Draft::new(program, &listing), Participant::all(program));
        let (mut needs, mut effects) = (Vec::new(), vec![Effects::new(); offer_count]);
        for (index, candidate) in draft.candidates.iter().enumerate() {
            let parts = candidate.plan.parts.iter();
            needs.extend(parts.map(|part| (index, participants[part.component].offer(part))));
        }
        let needs = Lists::new(draft.candidates.len(), needs);
        let (layout, positions) = Layout::new(&needs, &mut effects, limits);
        let above_rules = draft.relate(program, &listing, &positions, limits);

        let unlisted = with_ids(&listing.shapes).filter(|(_, shape)| !shape.is_listed);
        let roots = unlisted.map(|(connector, _)| match draft.resolved_ids[connector] {
            Some(_) => Node::Maximal(connector),
            None => Node::Enabled(connector),
        });
        let dependents = Dependents::new(program, roots.collect());
        let mut candidates: Vec<_> = positions.into_iter().zip(draft.candidates).collect();
        candidates.sort_by_cached_key(|&(position, _)| position);
        let (positions, candidates): (Vec<_>, Vec<_>) = candidates.into_iter().unzip();
        let with_inputs = with_ids(&draft.resolved).filter(|(_, it)| it.needs_inputs);
        let mut table = Table {
            with_inputs: with_inputs.map(|(id, _)| id).collect(),
            program,
            candidates,
            starts: Vec::new(),
            participants,
            listed: draft.listed,
            resolved: draft.resolved,
            resolved_ids: draft.resolved_ids,
            layout,
            fires_alone: Mask::default(),
            below_rules: vec![Mask::default(); above_rules.len()],
            above_rules,
            involving: vec![Mask::default(); program.components.len()],
            dependents,
        };
        let mut readers = table.involving.clone();
        let held =
            holding::deciding_components(program, (&table.candidates, &table.listed), limits);
        for (index, position) in positions.into_iter().enumerate() {
            let candidate = &mut table.candidates[index];
            if let Origin::Connector(connector) = candidate.origin
                && let Some(deciding) = held.get(&connector)
            {
                candidate.may_be_held = true;
                deciding.iter().for_each(|&component| readers[component].add(position.chunk()));
            }
            table.index(index, position, &mut readers);
        }
        let mut effects = effects.into_iter();
        for (id, (participant, readers)) in with_ids(table.participants.iter_mut().zip(readers)) {
            let matters = !table.with_inputs.is_empty() || table.dependents.of(id).next().is_some();
            let forget = matters.then_some(Effect::Forget(id));
            participant.of_step =
                readers.0.into_iter().map(Effect::Reconsider).chain(forget).collect();
            participant.of_offers = effects.by_ref().take(participant.atom.offer_count).collect();
        }
        let start = |&Candidate { ref plan, check, .. }: &Candidate| {
            let (steps, effects) =
                fixed::sum(&table.participants, &plan.parts, limits).unwrap_or_default();
            Start { check, transfers_data: plan.transfers_data(), steps, effects }
        };
        table.starts = table.candidates.iter().map(start).collect();
        table
    }

    /// Enters a candidate in the masks of all that can set it aside or bring it back. `readers` has,
    /// for each component, the candidates to reconsider when it takes a step.
    fn index(&mut self, index: usize, position: Position, readers: &mut [Mask]) {
        let (system, chunk) = (self.program.system, position.chunk());
        let candidate = &mut self.candidates[index];
        let listed = match candidate.check {
            Check::Nothing => None,
            Check::Listed(id) => Some(&self.listed[id]),
            Check::Resolved(id) => {
                self.resolved[id].position = Some(position);
                None
            }
        };
        for part in &candidate.plan.parts {
            self.involving[part.component].add(chunk);
            let has_data = !self.program.atom(part.component).ports[part.port].variables.is_empty();
            if has_data && listed.is_some_and(|listed| listed.refusable.is_some()) {
                readers[part.component].add(chunk);
            }
        }
        if listed.is_some_and(|listed| system.connector_type(listed.connector).export.is_some()) {
            return;
        }
        self.fires_alone.add(chunk);
        let Some(Listed { above, compound, .. }) = listed else { return };
        for high in above.candidates.positions() {
            self.candidates[self.layout.candidate(high)].below.add(chunk);
        }
        let first_rule = self.program.compounds[*compound].first_rule;
        above.rules.iter().for_each(|rule| self.below_rules[first_rule + rule].add(chunk));
    }
}
