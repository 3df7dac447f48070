//! The claim about systems with clocks.

use crate::timed::witness::{GlobalTrace, Label, PartialTrace, Step};

/// Theorem 1 with time: σ has a witness, and RGT(σ) is that witness up to the first interaction
/// with which a participant is still busy. The states agree in their time and their clocks too.
pub fn timed_theorem_1(
    sigma: &PartialTrace,
    rgt: &GlobalTrace,
    witness: Option<&GlobalTrace>,
) -> bool {
    let labels: Vec<&Label> = sigma.steps.iter().map(|(label, _)| label).collect();
    let is_finished = |step: &Step, later: &[&Label]| match step {
        Step::Interaction(a, _) => {
            a.moves.iter().all(|it| later.contains(&&Label::Beta(it.component)))
        }
        Step::Resume(_) => true,
    };
    let steps = labels.iter().enumerate().filter_map(|(position, label)| match label {
        Label::Step(step) => Some(is_finished(step, &labels[position..])),
        Label::Beta(_) => None,
    });
    let known = steps.take_while(|&is_finished| is_finished).count();
    witness.is_some_and(|witness| *rgt == witness.prefix(known))
}
