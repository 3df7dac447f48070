//! Interactions whose whole effect on the agenda is known before the run.
//!
//! That is so when each participant has one transition on its port, between places whose offers do
//! not depend on data. The effects of all participants are then summed once, not at every step.

use super::effect::{Effect, Effects};
use super::limits::Limits;
use super::participant::Participant;
use crate::code::Address;
use crate::program::{Pace, TransitionCode};
use crate::resolve::Part;
use rvmt_spec::id::{ComponentId, Id};

/// All that one participant of such an interaction does.
pub(in crate::engine) struct FixedStep<'p> {
    pub component: ComponentId,
    pub frame: Address,
    pub code: &'p TransitionCode,
}

pub(super) type FixedSteps<'p> = smallvec::SmallVec<[FixedStep<'p>; 3]>;

/// The steps of an interaction and their summed effects, if it is fixed.
pub(super) fn sum<'p>(
    participants: &[Participant<'p>],
    parts: &[Part],
    limits: &Limits,
) -> Option<(FixedSteps<'p>, Effects)> {
    let (mut steps, mut effects) = (FixedSteps::with_capacity(parts.len()), Vec::new());
    // Many cancel or merge, so some more are worth looking at than may be kept.
    let most = limits.summed * (parts.len() + 2);
    let too_many = 8 * most + 1;
    for &Part { component, transition, .. } in parts {
        let participant = &participants[component];
        let code = &participant.atom.transitions[transition?];
        let [before, after] =
            [code.source, code.target].map(|place| &participant.atom.exits[place]);
        participant.effects(&before.offers, &after.offers, |more, comes| {
            let more = more.iter().take(too_many - effects.len());
            effects.extend(more.map(|&it| if comes { it.reversed() } else { it }));
        });
        if !before.is_fixed
            || !after.is_fixed
            || code.pace != Pace::Brief
            || effects.len() == too_many
        {
            return None;
        }
        steps.push(FixedStep { component, frame: Address::new(participant.frame.start), code });
    }
    Effect::sum(&mut effects);
    (effects.len() <= most).then(|| (steps, Effects::from_slice(&effects)))
}
