//! Turns the lists of interactions into candidates, and works out what lies above each.

use super::above::Above;
use super::candidate::{Candidate, Check, Listed, ListedId, Resolved, ResolvedId};
use super::limits::Limits;
use super::listing::Listing;
use super::mask::{Mask, Position};
use crate::program::{Program, RuleCode};
use crate::resolve::{ListId, Part, Plan, Source};
use rvmt_spec::id::{ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// The interactions and the candidates, before these have positions.
pub(super) struct Draft<'p> {
    pub candidates: Vec<Candidate<'p>>,
    pub listed: Vec<Listed<'p>>,
    pub resolved: Vec<Resolved>,
    pub resolved_ids: Vec<Option<ResolvedId>>,
    /// For each connector, its first interaction in `listed`, and in `candidates` if it has any.
    firsts: Vec<(usize, Option<usize>)>,
}

impl<'p> Draft<'p> {
    pub fn new(program: &'p Program, listing: &Listing<'p>) -> Draft<'p> {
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
        self.candidates.push(Candidate {
            plan,
            origin,
            check,
            below: Mask::default(),
            may_be_held: false,
        });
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
    pub fn relate(
        &mut self,
        program: &Program,
        listing: &Listing,
        positions: &[Position],
        limits: &Limits,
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
        let above_rules = Above::of_rules(program, limits, &highs);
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
            listed.above.follow(rules, &above_rules, limits, &mut rules.over_ends(connector, ends));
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
