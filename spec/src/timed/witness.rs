//! The witness of a timed partial trace, and its reconstruction (Definitions 7 and 8).
//!
//! The witness has the same interactions at the same instants. Its state after a step is dated at
//! that step: a component that finishes late fills in its own part, and leaves the time as it was.

use super::{GlobalState, PartialState, State, as_global, global};
use crate::id::ComponentId;
use crate::monitor::Time;
use crate::semantics::{Inputs, Interaction};
use crate::system::System;
use crate::witness::Trace;

/// A step of the global semantics.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    Interaction(Interaction, Time),
    Resume(Time),
}

/// A step of the partial-state semantics.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Label {
    Step(Step),
    Beta(ComponentId),
}

/// The form of a timed element of Tr(B).
pub type GlobalTrace = Trace<Step, GlobalState>;

/// The form of a timed element of Tr(B⊥).
pub type PartialTrace = Trace<Label, PartialState>;

/// Definition 7: the trace of the global semantics that has the steps of σ, if that allows them all.
/// The system needs no inputs.
pub fn witness(system: &System, sigma: &PartialTrace) -> Option<GlobalTrace> {
    let init = Trace::new(global::initial(system, &Inputs::default()).ok()?);
    sigma.steps.iter().try_fold(init, |so_far, (label, _)| match label {
        Label::Step(step) => Some(so_far.then(step.clone(), after(system, so_far.last(), step)?)),
        Label::Beta(_) => Some(so_far),
    })
}

fn after(system: &System, q: &GlobalState, step: &Step) -> Option<GlobalState> {
    match *step {
        Step::Interaction(ref a, at) => {
            let outlook = global::outlook(system, q, &[]);
            let mut choices = outlook.choices().into_iter();
            let (enabled, _) =
                choices.find(|(it, instants)| it.interaction == *a && instants.contains(at))?;
            global::fire(system, q, enabled, at, &Inputs::default()).ok()
        }
        Step::Resume(at) => {
            let instants = global::resumption(system, q, &[])?.ok()?;
            instants.contains(at).then(|| global::resume(system, q, at).ok())?
        }
    }
}

/// Definition 8: RGT(σ), the longest prefix of acc(σ) whose states are global.
pub fn rgt(sigma: &PartialTrace) -> GlobalTrace {
    let mut acc = im::Vector::new();
    for (label, q) in &sigma.steps {
        match label {
            // acc(σ · a · q) = acc(σ) · a · q
            Label::Step(step) => acc.push_back((step.clone(), q.clone())),
            // acc(σ · β · q) = map [x ↦ upd(q, x)] (acc(σ))
            Label::Beta(_) => acc = acc.into_iter().map(|(step, x)| (step, upd(q, &x))).collect(),
        }
    }
    let steps = acc.into_iter().map_while(|(step, x)| Some((step, as_global(&x)?))).collect();
    Trace { initial: as_global(&sigma.initial).expect("Init is a global state"), steps }
}

/// Definition 8: x at its own time, with each busy component that is ready in q as it is in q.
fn upd(q: &PartialState, x: &PartialState) -> PartialState {
    let has_finished = |k: usize| q.untimed[k].ready().is_some() && x.untimed[k].ready().is_none();
    let times = (0..x.times.len()).map(|k| if has_finished(k) { q } else { x }.times[k].clone());
    State::new(x.now, crate::witness::upd(&q.untimed, &x.untimed), times.collect())
}
