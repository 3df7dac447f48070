//! Rendezvous whose whole effect on the agenda is known before the run.
//!
//! That is so when each participant has one transition on its port, between places whose offers
//! do not depend on data. The changes of all participants are then summed once, not at every step.

use super::wiring::{CountedId, Wires};
use crate::bits::ones;
use crate::code::Address;
use crate::lists::Lists;
use crate::program::{Pace, Program, TransitionCode};
use crate::resolve::Part;
use rvmt_spec::id::ComponentId;
use std::collections::BTreeMap;

/// Longer scripts are not kept, because a port that n connectors share would take n² entries.
const LONGEST: usize = 64;

/// The script of each counted origin. One that has none has no cues.
pub(super) struct Scripts<'p> {
    pub cues: Lists<Cue<'p>>,
    /// Those that add obstacles come first.
    pub effects: Lists<Effect>,
}

/// What one participant does.
#[derive(Clone, Copy)]
pub(super) struct Cue<'p> {
    pub component: ComponentId,
    pub frame: Address,
    pub code: &'p TransitionCode,
}

/// A change in the obstacles of a counted origin.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    pub target: CountedId,
    pub obstacles: i32,
}

impl<'p> Scripts<'p> {
    pub fn new(
        program: &'p Program,
        components: &[Wires],
        users: &Lists<CountedId>,
        parts: &Lists<Part>,
    ) -> Self {
        let (mut all_cues, mut all_effects) = (Vec::new(), Vec::new());
        for id in 0..parts.count() {
            let cues: Option<Vec<Cue>> =
                parts.get(id).iter().map(|part| cue(program, components, part)).collect();
            if let Some(cues) = cues
                && let Some(effects) = effects(&cues, components, users)
            {
                all_cues.extend(cues.into_iter().map(|cue| (id, cue)));
                all_effects.extend(effects.into_iter().map(|effect| (id, effect)));
            }
        }
        Scripts {
            cues: Lists::new(parts.count(), all_cues),
            effects: Lists::new(parts.count(), all_effects),
        }
    }
}

fn cue<'p>(program: &'p Program, components: &[Wires], part: &Part) -> Option<Cue<'p>> {
    let Part { component, transition, .. } = *part;
    let code = &program.atom(component).transitions[transition?];
    let is_in_line = components[component].is_plain && code.pace == Pace::Brief;
    (is_in_line && code.is_fixed).then(|| Cue {
        component,
        frame: program.components[component].base,
        code,
    })
}

fn effects(cues: &[Cue], components: &[Wires], users: &Lists<CountedId>) -> Option<Vec<Effect>> {
    let mut sums = BTreeMap::new();
    for Cue { component, code, .. } in cues {
        let first_port = components[*component].first_port as usize;
        for (ports, change) in [(code.mask_before, 1), (code.mask_after, -1)] {
            for &user in ones(ports).flat_map(|port| users.get(first_port + port)) {
                *sums.entry(user).or_insert(0) += change;
                if sums.len() > LONGEST {
                    return None;
                }
            }
        }
    }
    let effects = sums.into_iter().map(|(target, obstacles)| Effect { target, obstacles });
    let mut effects: Vec<_> = effects.filter(|effect| effect.obstacles != 0).collect();
    effects.sort_by_key(|effect| effect.obstacles < 0);
    Some(effects)
}
