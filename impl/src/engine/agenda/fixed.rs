//! Interactions whose whole effect on the agenda is known before the run.
//!
//! That is so when each participant has one transition on its port, between places whose offers do
//! not depend on data. The effects of all participants are then summed once, not at every step.

use super::effect::{Effect, Effects};
use super::offers::OfferEffects;
use crate::code::{Address, Instruction};
use crate::program::{Pace, Program};
use crate::resolve::Part;
use rvmt_spec::id::{ComponentId, PlaceId, TransitionId};

/// More effects for each participant are not kept, so that memory stays linear.
const MOST_EFFECTS: usize = 8;

/// It has no steps if it is not fixed.
#[derive(Default)]
pub(in crate::engine) struct FixedInteraction<'p> {
    pub steps: Box<[FixedStep<'p>]>,
    pub(super) effects: Effects,
}

/// All that one participant does.
pub(in crate::engine) struct FixedStep<'p> {
    pub component: ComponentId,
    pub transition: TransitionId,
    pub target: PlaceId,
    pub frame: Address,
    pub action: &'p [Instruction],
}

impl<'p> FixedInteraction<'p> {
    pub(super) fn new(program: &'p Program, offers: &OfferEffects, parts: &[Part]) -> Option<Self> {
        let (mut steps, mut effects) = (Vec::with_capacity(parts.len()), Vec::new());
        let too_many = MOST_EFFECTS * parts.len() + 1;
        for &Part { component, transition, .. } in parts {
            let (atom, transition) = (program.atom(component), transition?);
            let code = &atom.transitions[transition];
            let (before, after) = (&atom.exits[code.source], &atom.exits[code.target]);
            if !before.is_fixed || !after.is_fixed || code.pace != Pace::Brief {
                return None;
            }
            offers.of_step(component, &before.offers, &after.offers, |more, comes| {
                let more = more.iter().take(too_many - effects.len());
                effects.extend(more.map(|&it| if comes { it.reversed() } else { it }));
            });
            if effects.len() == too_many {
                return None;
            }
            let (frame, action) = (program.components[component].base, &code.action[..]);
            steps.push(FixedStep { component, transition, target: code.target, frame, action });
        }
        Effect::sum(&mut effects);
        Some(FixedInteraction { steps: steps.into(), effects: Effects::from_slice(&effects) })
    }
}
