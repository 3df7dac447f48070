//! A step as what was chosen and what calls returned, so that it can be taken in another state.

use super::effect::Effect;
use rvmt_lang::trace::Fire;
use rvmt_spec::monitor::Time;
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
    /// In a timed system: its instant, and the resumption that followed it.
    pub at: Option<Time>,
    pub resumption: Option<Resumption>,
}

/// The instant at which actions ended, and the calls in the guards of that state.
pub(super) type Resumption = (Time, Vec<Answer>);

impl Choice {
    /// A step from `state`. A log has no `fire` line.
    pub(super) fn new(
        state: &GlobalState,
        interaction: &Interaction,
        effects: &[Arc<Effect>],
        at: Option<Time>,
        fire: Option<&Fire>,
    ) -> Choice {
        let down = fire.and_then(|fire| fire.calls.clone()).unwrap_or_default();
        let moves = interaction.moves.iter().filter(|_| !down.is_empty());
        Choice {
            interaction: interaction.clone(),
            answers: fire.map(|fire| fire.answers.clone()).unwrap_or_default(),
            before: moves.map(|it| state[it.component].clone()).collect(),
            down,
            at,
            resumption: None,
            callers: effects.iter().filter(|effect| effect.calls.is_some()).cloned().collect(),
        }
    }
}
