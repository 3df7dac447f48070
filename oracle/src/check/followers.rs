//! The ways in which the transformed system can go along one trace.

use super::theory::Definitions;
use rvmt_spec::claims::delivers_the_witness;
use rvmt_spec::semantics::{Interaction, Ready};
use rvmt_spec::transform::{Guards, StateOf, Step, Transformed, Tuple};
use rvmt_spec::witness::{PartialTrace, Prefix};
use std::sync::Arc;

/// A state of the transformed system on one trace, with all that it has delivered.
#[derive(Clone)]
pub(super) struct Follower {
    pub guards: Guards,
    pub state: StateOf<PartialTrace>,
    pub received: Vec<Tuple<Interaction, Arc<Ready>>>,
}

impl Follower {
    pub fn has_delivered(&self, rgt: &Prefix) -> bool {
        delivers_the_witness(&self.received, &self.state.rgt, rgt)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Following<'a> {
    pub theory: &'a dyn Definitions,
    pub sigma: &'a PartialTrace,
    /// RGT(σ).
    pub rgt: &'a Prefix,
}

impl Following<'_> {
    /// Init, in each variant of the guards.
    pub fn initial(self) -> [Follower; 4] {
        Guards::ALL.map(|guards| {
            let state = Transformed { system: self.sigma, guards, window: usize::MAX }.initial();
            Follower { guards, state, received: Vec::new() }
        })
    }

    /// The states at the end of σ, with deliveries at any time, from all those one step before.
    pub fn all(self, earlier: &[Follower]) -> Vec<Follower> {
        // The deliveries before the last step are among the `earlier` states.
        let stepped = |follower: &Follower| match self.is_at_end(follower) {
            true => vec![follower.clone()],
            false => self.next(follower, |step| !matches!(step, Step::Deliver(_))),
        };
        let mut open: Vec<_> = earlier.iter().rev().flat_map(stepped).collect();
        let mut reached: Vec<Follower> = Vec::new();
        while let Some(follower) = open.pop() {
            // One wrong way to a state is enough, and there may be exponentially many.
            let covers = |known: &Follower| {
                (known.guards, &known.state) == (follower.guards, &follower.state)
                    && (known.received == follower.received || !known.has_delivered(self.rgt))
            };
            if !reached.iter().any(covers) {
                open.extend(self.next(&follower, |_| true));
                reached.push(follower);
            }
        }
        reached
    }

    /// One state at the end of σ, with deliveries at random times, unless it gets stuck before.
    pub fn any(self, earlier: &Follower, rng: &mut fastrand::Rng) -> Option<Follower> {
        let mut follower = rng.choice(self.next(earlier, |_| true))?;
        while !self.is_at_end(&follower) || rng.bool() {
            match rng.choice(self.next(&follower, |_| true)) {
                Some(next) => follower = next,
                None => break,
            }
        }
        self.is_at_end(&follower).then_some(follower)
    }

    fn is_at_end(self, follower: &Follower) -> bool {
        follower.state.components == self.sigma.steps.len()
    }

    fn next(self, from: &Follower, is_wanted: fn(&Step<Interaction>) -> bool) -> Vec<Follower> {
        let guards = from.guards;
        let b_r = Transformed { system: self.sigma, guards, window: usize::MAX };
        let follow = |(step, state): (_, StateOf<PartialTrace>)| {
            let delivered = match (step, state.rgt.copies()) {
                (Step::Deliver(interaction), Some(it)) => Some(Tuple { interaction, ..it.clone() }),
                _ => None,
            };
            let received = from.received.iter().cloned().chain(delivered).collect();
            Follower { guards, state, received }
        };
        let moves = self.theory.on_trace(&b_r, &from.state).into_iter();
        moves.filter(|(step, _)| is_wanted(step)).map(follow).collect()
    }
}
