//! What has to happen in some trace before the traces could have refuted a claim.

use super::{Claim, Cut};
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::partial::Label;

/// What has happened in the traces so far. It is read off their labels, and so owes nothing to
/// the definitions under check.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The last participant of the oldest pending step finished.
    completion: bool,
    /// An interaction started while a step was pending.
    overlap: bool,
    /// A component finished before one of an earlier step did.
    overtaking: bool,
    /// One β step made two global states known.
    double_completion: bool,
    /// A trace had no witness, so what is said of its witness was not put to the test.
    pub no_witness: bool,
}

/// From the oldest pending step on, the participants of each that are still busy with it.
type Pending = [Vec<ComponentId>];

impl Evidence {
    pub fn of_step(before: &Pending, label: &Label, after: &Pending) -> Evidence {
        let completed = before.len().saturating_sub(after.len());
        Evidence {
            completion: completed > 0,
            overlap: matches!(label, Label::Interaction(_)) && !before.is_empty(),
            overtaking: matches!(label, Label::Beta(i) if before.first().is_some_and(|oldest| !oldest.contains(i))),
            double_completion: completed > 1,
            no_witness: false,
        }
    }

    pub fn add(&mut self, more: Evidence) {
        self.completion |= more.completion;
        self.overlap |= more.overlap;
        self.overtaking |= more.overtaking;
        self.double_completion |= more.double_completion;
        self.no_witness |= more.no_witness;
    }

    /// Whether no claim needs more. Two steps cannot complete at once without all the rest.
    pub fn is_complete(self) -> bool {
        self.double_completion
    }

    /// What a claim needs and has not got. Where steps can overlap, all the rest can happen too;
    /// where they cannot, none of it can, and no claim needs it.
    pub fn lack(self, claim: Claim, steps_may_overlap: bool) -> Option<Cut> {
        use Claim::*;
        let (has_happened, lack) = match claim {
            Property1 | Property2 | Lemma1 | Lemma4 => (self.overlap, Cut::NoOverlap),
            Lemma2 | Lemma3 | Proposition1 | Proposition2 => (self.overtaking, Cut::NoOvertaking),
            _ => (self.double_completion, Cut::NoDoubleCompletion),
        };
        if self.no_witness && matches!(claim, Property1 | Lemma1 | Theorem1) {
            Some(Cut::NoWitness)
        } else if !self.completion {
            Some(Cut::NoCompletion)
        } else {
            (steps_may_overlap && !has_happened).then_some(lack)
        }
    }
}
