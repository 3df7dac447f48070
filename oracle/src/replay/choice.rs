//! A step as what was chosen and what calls returned, so that it can be taken in another state.

use super::step::Effect;
use rvmt_lang::trace::Fire;
use rvmt_spec::semantics::{Answer, GlobalState, Interaction, Outcome, Ready};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Choice {
    pub interaction: Interaction,
    pub answers: Vec<Answer>,
    /// The calls in `down` actions and, if there are any, the states of the participants before.
    pub down: Vec<Outcome>,
    pub before: Vec<Arc<Ready>>,
    /// The effects on the participants whose calls were recorded.
    pub callers: Vec<Arc<Effect>>,
}

impl Choice {
    /// A step from `state`. A log has no `fire` line.
    pub(super) fn new(
        state: &GlobalState,
        interaction: &Interaction,
        effects: &[Arc<Effect>],
        fire: Option<&Fire>,
    ) -> Choice {
        let down = fire.and_then(|fire| fire.calls.clone()).unwrap_or_default();
        let moves = interaction.moves.iter().filter(|_| !down.is_empty());
        Choice {
            interaction: interaction.clone(),
            answers: fire.map(|fire| fire.answers.clone()).unwrap_or_default(),
            before: moves.map(|it| state[it.component].clone()).collect(),
            down,
            callers: effects.iter().filter(|effect| effect.calls.is_some()).cloned().collect(),
        }
    }
}
