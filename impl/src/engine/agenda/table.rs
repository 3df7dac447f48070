//! All that is worked out before a run about what may start.

use super::above::Above;
use super::dependents::Dependents;
use super::effect::{Effect, Effects};
use super::fixed::{self, FixedStep};
use super::layout::Layout;
use super::listing::Listing;
use super::mask::{Mask, Position};
use super::participant::Participant;
use crate::code::Address;
use crate::dependencies::Node;
use crate::lists::Lists;
use crate::program::{ClauseCode, ConnectorCode, Program, RuleCode};
use crate::resolve::{Context, ListId, Part, Plan, Source};
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;
use std::ops::Range;

rvmt_spec::ids! {
    /// An interaction of a listed connector.
    pub(super) ListedId;
    /// An origin that is not listed. The resolver works out its interactions during the run.
    pub(in crate::engine) ResolvedId;
}

pub(in crate::engine) struct Table<'p> {
    pub(super) program: &'p Program<'p>,
    /// In the order of their positions.
    pub candidates: Vec<Candidate<'p>>,
    pub starts: Vec<Start>,
    pub fixed_steps: Vec<FixedStep<'p>>,
    /// Whether any connector has a `down` action. If none has, most steps need no look at their plan.
    pub transfers_data: bool,
    pub participants: Vec<Participant<'p>>,
    pub(super) listed: Vec<Listed<'p>>,
    pub(super) resolved: Vec<Resolved>,
    /// For each connector that is among those.
    pub(super) resolved_ids: Vec<Option<ResolvedId>>,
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

/// What has a bit in the ready set: an interaction that may fire on its own or lie above another.
pub(in crate::engine) struct Candidate<'p> {
    pub plan: Plan<'p>,
    pub origin: Origin,
    pub(super) check: Check,
    /// The candidates that it lies above whatever the data.
    pub(super) below: Mask,
}

/// What most steps need of a candidate, in one cache line.
#[repr(align(64))]
pub(in crate::engine) struct Start {
    pub(super) check: Check,
    /// Its fixed steps, if it has any, and their effects.
    pub steps: Range<u32>,
    pub(super) effects: Effects,
}

/// What decides whether a candidate may start, besides its participants' offers.
#[derive(Clone, Copy)]
pub(super) enum Check {
    Nothing,
    Listed(ListedId),
    /// It stands for the one maximal interaction that an origin can have.
    Resolved(ResolvedId),
}

pub(super) struct Listed<'p> {
    pub connector: ConnectorId,
    pub compound: CompoundId,
    pub code: &'p ConnectorCode,
    pub clause: Option<&'p ClauseCode>,
    /// Empty if it has nothing to do on the way up.
    pub frame: Vec<Address>,
    pub goes_up: bool,
    /// The components at its own ends.
    pub components: Vec<ComponentId>,
    /// The interactions at its other ends, each with whether it leaves a compound and has to be maximal.
    pub parts: Vec<(ListedId, bool)>,
    pub above: Above,
    /// Whether it is enabled whenever its offers are made, with nothing to compute.
    pub is_plain: bool,
    /// Whether its participants alone decide that it is enabled.
    is_local: bool,
    /// Its position, if it has one and that is so.
    pub refusable: Option<Position>,
}

pub(super) struct Resolved {
    pub origin: Origin,
    pub needs_inputs: bool,
    /// With one, it is resolved only when chosen. Without, after each change, to count its interactions.
    pub position: Option<Position>,
}

impl<'p> Table<'p> {
    /// The slots of the context's state grow by the variables of each listed interaction.
    pub fn new(program: &'p Program, context: &mut Context) -> Table<'p> {
        let listing = Listing::new(program, context);
        let (mut draft, (participants, offer_count)) =
            (Draft::new(program, &listing), Participant::all(program));
        let (mut needs, mut effects) = (Vec::new(), vec![Effects::new(); offer_count]);
        for (index, candidate) in draft.candidates.iter().enumerate() {
            let parts = candidate.plan.parts.iter();
            needs.extend(parts.map(|part| (index, participants[part.component].offer(part))));
        }
        let needs = Lists::new(draft.candidates.len(), needs);
        let (layout, positions) = Layout::new(&needs, &mut effects);
        let above_rules = draft.relate(program, &listing, &positions);

        let unlisted = with_ids(&listing.shapes).filter(|(_, shape)| !shape.is_listed);
        let roots = unlisted.map(|(connector, _)| match draft.resolved_ids[connector] {
            Some(_) => Node::Maximal(connector),
            None => Node::Enabled(connector),
        });
        let dependents = Dependents::new(program, roots.collect());
        let mut candidates: Vec<_> = positions.into_iter().zip(draft.candidates).collect();
        candidates.sort_by_cached_key(|&(position, _)| position);
        let (positions, candidates): (Vec<_>, Vec<_>) = candidates.into_iter().unzip();
        let mut table = Table {
            program,
            transfers_data: program
                .connector_types
                .iter()
                .flat_map(|it| &it.clauses)
                .any(|it| !it.down.is_empty()),
            candidates,
            starts: Vec::new(),
            fixed_steps: Vec::new(),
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
        positions
            .into_iter()
            .enumerate()
            .for_each(|(index, at)| table.index(index, at, &mut readers));
        let mut effects = effects.into_iter();
        for (id, (participant, readers)) in with_ids(table.participants.iter_mut().zip(readers)) {
            let forget = table.dependents.of(id).next().map(|_| Effect::Forget(id));
            participant.of_step =
                readers.0.into_iter().map(Effect::Reconsider).chain(forget).collect();
            participant.of_offers = effects.by_ref().take(participant.atom.offer_count).collect();
        }
        for &Candidate { ref plan, check, .. } in &table.candidates {
            let first = table.fixed_steps.len() as u32;
            let effects = fixed::sum(&table.participants, &plan.parts, &mut table.fixed_steps);
            let steps = first..table.fixed_steps.len() as u32;
            table.starts.push(Start { check, steps, effects: effects.unwrap_or_default() });
        }
        table
    }

    /// Enters a candidate in the masks of all that can set it aside or bring it back. `readers` has,
    /// for each component, the candidates that may be refused because of its data.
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
            let has_data = !system.atom_type(part.component).ports[part.port].variables.is_empty();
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

/// The interactions and the candidates, before these have positions.
struct Draft<'p> {
    candidates: Vec<Candidate<'p>>,
    listed: Vec<Listed<'p>>,
    resolved: Vec<Resolved>,
    resolved_ids: Vec<Option<ResolvedId>>,
    /// For each connector, its first interaction in `listed`, and in `candidates` if it has any.
    firsts: Vec<(usize, Option<usize>)>,
}

impl<'p> Draft<'p> {
    fn new(program: &'p Program, listing: &Listing<'p>) -> Draft<'p> {
        let system = program.system;
        let (candidates, listed, resolved, firsts) = Default::default();
        let resolved_ids = vec![None; system.connectors.len()];
        let mut draft = Draft { candidates, listed, resolved, resolved_ids, firsts };
        let mut is_high = vec![false; system.connectors.len()];
        let rules = program.compounds.iter().flat_map(|compound| &compound.rules);
        rules.flat_map(|rule| &rule.highs).for_each(|&high| is_high[high] = true);
        for (connector, shape) in with_ids::<ConnectorId, _>(&listing.shapes) {
            let origin = Origin::Connector(connector);
            let fires_alone = system.connector_type(connector).export.is_none();
            let has_bits =
                shape.is_listed && (fires_alone || is_high[connector] || shape.has_rivals);
            draft.firsts.push((draft.listed.len(), has_bits.then_some(draft.candidates.len())));
            if shape.is_listed {
                draft.add_listed(program, listing, connector, has_bits);
            } else if fires_alone {
                let (id, needs_inputs) =
                    (ResolvedId::new(draft.resolved.len()), shape.needs_inputs);
                draft.resolved.push(Resolved { origin, needs_inputs, position: None });
                draft.resolved_ids[connector] = Some(id);
                if shape.is_single && !needs_inputs {
                    draft.add_candidate(origin, Plan::default(), Check::Resolved(id));
                }
            }
        }
        for origin in program.origins() {
            let Origin::Port(component, port) = origin else { continue };
            let code = &program.atom(component).ports[port];
            for rank in 0..code.offer_count as u32 {
                let part = Part { component, port, rank, transition: code.sole_transition };
                draft.add_candidate(origin, Plan::alone(part), Check::Nothing);
            }
        }
        draft
    }

    fn add_candidate(&mut self, origin: Origin, plan: Plan<'p>, check: Check) {
        self.candidates.push(Candidate { plan, origin, check, below: Mask::default() });
    }

    fn add_listed(
        &mut self,
        program: &'p Program,
        listing: &Listing<'p>,
        connector: ConnectorId,
        has_bits: bool,
    ) {
        let (declared, code) =
            (&program.system.connectors[connector], program.connector(connector));
        for offer in listing.forest.offers(ListId(connector.0)) {
            let (joint, parts) = listing.forest.joint(offer);
            let goes_up = code.goes_up(joint.clause);
            let mut listed = Listed {
                connector,
                compound: declared.compound,
                code,
                clause: joint.clause,
                frame: Vec::new(),
                goes_up,
                components: Vec::new(),
                parts: Vec::new(),
                above: Above::default(),
                is_plain: !goes_up,
                is_local: true,
                refusable: None,
            };
            if goes_up {
                listing.forest.add_frame(offer, &mut listed.frame);
            }
            for (end, part) in joint.ends.iter().zip(parts) {
                match part.source {
                    Source::Atom(part) => listed.components.push(part.component),
                    Source::Joint(below) => listed.parts.push((
                        ListedId::new(self.firsts[below.list].0 + below.index as usize),
                        matches!(declared.ports[end], Endpoint::Compound(..)),
                    )),
                }
            }
            if has_bits {
                let (mut plan, id) = (Plan::default(), ListedId::new(self.listed.len()));
                listing.forest.plan(offer, &mut plan);
                self.add_candidate(Origin::Connector(connector), plan, Check::Listed(id));
            }
            self.listed.push(listed);
        }
    }

    /// Works out what lies above each interaction, and gives what lies above each rule.
    fn relate(
        &mut self,
        program: &Program,
        listing: &Listing,
        positions: &[Position],
    ) -> Vec<Above> {
        let (forest, firsts) = (&listing.forest, &self.firsts);
        let with_positions = |connector: ConnectorId| {
            let positions = firsts[connector].1.map_or(&[][..], |first| &positions[first..]);
            forest.offers(ListId(connector.0)).iter().zip(positions)
        };
        let highs = |rule: &RuleCode, connector, mask: &mut Mask| {
            let highs =
                with_positions(connector).filter(|it| rule.is_high(&forest.joint(it.0).0.ends));
            highs.for_each(|(_, position)| mask.add(position.chunk()));
            listing.shapes[connector].is_listed
        };
        let above_rules = Above::of_rules(program, &highs);
        for id in 0..self.listed.len() {
            let (before, [listed, ..]) = self.listed.split_at_mut(id) else { continue };
            let (connector, rules) = (listed.connector, &program.compounds[listed.compound]);
            let (first, first_candidate) = firsts[connector];
            let offer = &forest.offers(ListId(connector.0))[id - first];
            if listing.shapes[connector].has_rivals {
                let rivals = with_positions(connector).filter(|it| forest.is_outgrown(offer, it.0));
                rivals.for_each(|(_, &position)| listed.above.add(position));
            }
            let ends = &forest.joint(offer).0.ends;
            listed.above.follow(rules, &above_rules, &mut rules.over_ends(connector, ends));
            for (part, must_be_maximal) in &mut listed.parts {
                let part = &before[*part];
                *must_be_maximal &= !part.above.is_empty();
                listed.is_plain &= part.is_plain && !*must_be_maximal;
                listed.is_local &= part.is_local && !*must_be_maximal;
            }
            let Some(candidate) = first_candidate.map(|it| it + id - first) else { continue };
            let fires_alone = program.system.connector_type(connector).export.is_none();
            if listed.is_plain && listed.above.is_empty() && fires_alone {
                self.candidates[candidate].check = Check::Nothing;
            } else if !listed.is_plain && listed.is_local {
                listed.refusable = Some(positions[candidate]);
            }
        }
        above_rules
    }
}
