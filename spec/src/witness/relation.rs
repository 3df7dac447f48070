//! The witness relation (Definition 7), for systems that need no inputs.

use super::{GlobalTrace, PartialTrace, Trace};
use crate::semantics::partial::{Label, settle};
use crate::semantics::{GlobalState, Inputs, Interaction, PartialState, as_partial, global};
use crate::system::System;

/// The bisimulation R = {(q, r) | r –β*→ q} of Section 4.1.
pub fn related(system: &System, q: &GlobalState, r: &PartialState) -> bool {
    settle(system, r).as_ref() == Ok(q)
}

/// Definition 7: whether (σ₁, σ₂) ∈ W.
pub fn is_witness(system: &System, sigma1: &GlobalTrace, sigma2: &PartialTrace) -> bool {
    witnesses(system, sigma2).contains(sigma1)
}

/// Definition 7: every σ₁ ∈ Tr(B) that the rules of W relate to σ₂.
pub fn witnesses(system: &System, sigma2: &PartialTrace) -> Vec<GlobalTrace> {
    // (Init, Init) ∈ W
    let init = global::initial(system, &Inputs::default()).into_iter();
    let base = init.filter(|init| as_partial(init) == sigma2.initial).map(Trace::new).collect();
    sigma2.steps.iter().fold(base, |so_far: Vec<GlobalTrace>, (label, q2)| {
        witnesses_step(system, &so_far, label, &Vec::from_iter(settle(system, q2)))
    })
}

/// Definition 7: the witnesses of σ₂ · label · q₂, from those of σ₂ and each q with (q, q₂) ∈ R.
pub fn witnesses_step(
    system: &System,
    so_far: &[GlobalTrace],
    label: &Label,
    related: &[GlobalState],
) -> Vec<GlobalTrace> {
    let extend = |sigma1: &GlobalTrace| match label {
        // (σ₁ · a · q₁, σ₂ · a · q₂) ∈ W, if (q₁, q₂) ∈ R
        Label::Interaction(a) => {
            let reached = after(system, sigma1.last(), a);
            let q1s = related.iter().filter(|q1| reached.contains(q1));
            q1s.map(|q1| sigma1.then(a.clone(), q1.clone())).collect()
        }
        // (σ₁, σ₂ · β · q₂) ∈ W, if (last(σ₁), q₂) ∈ R
        Label::Beta(_) if related.contains(sigma1.last()) => vec![sigma1.clone()],
        Label::Beta(_) => Vec::new(),
    };
    so_far.iter().flat_map(extend).collect()
}

/// Each q′ with q –a→ q′. The paper's a names ports and no transitions, so only R can tell the
/// choices of a non-deterministic atom apart.
fn after(system: &System, q: &GlobalState, a: &Interaction) -> Vec<GlobalState> {
    let ports = |a: &Interaction| -> Vec<_> {
        a.moves.iter().map(|step| (step.component, step.port(system))).collect()
    };
    let enabled = global::enabled_at(system, q, &[], a.origin).into_iter();
    enabled
        .filter(|enabled| ports(&enabled.interaction) == ports(a))
        .filter_map(|enabled| global::fire(system, q, &enabled, &Inputs::default()).ok())
        .collect()
}
