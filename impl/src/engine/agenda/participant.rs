//! A component as a run uses it: its code, its slots and the effects of its offers.

use super::effect::{Effect, Effects};
use crate::bits::Bits;
use crate::program::{AtomCode, Program};
use crate::resolve::Part;
use std::ops::Range;

pub(in crate::engine) struct Participant<'p> {
    pub atom: &'p AtomCode,
    pub frame: Range<usize>,
    /// The number of its first offer among those of the system.
    first_offer: usize,
    /// What happens when each of its offers goes, and at any step of it.
    pub(super) of_offers: Box<[Effects]>,
    pub(super) of_step: Box<[Effect]>,
}

impl<'p> Participant<'p> {
    /// Each component, with no effects yet, and the number of their offers.
    pub(super) fn all(program: &'p Program) -> (Vec<Participant<'p>>, usize) {
        let (mut all, mut first_offer) = (Vec::new(), 0);
        for component in program.system.component_ids() {
            let (atom, frame) = (program.atom(component), program.frame(component));
            let (of_offers, of_step) = Default::default();
            all.push(Participant { atom, frame, first_offer, of_offers, of_step });
            first_offer += atom.offer_count;
        }
        (all, first_offer)
    }

    /// The number in the system of the offer that it makes as a part.
    pub(super) fn offer(&self, part: &Part) -> u32 {
        (self.first_offer + part.offer(self.atom)) as u32
    }

    /// Visits the effects of a step that changes its offers, each with whether it is reversed.
    #[inline(always)]
    pub(super) fn effects(
        &self,
        before: &Bits,
        after: &Bits,
        mut visit: impl FnMut(&[Effect], bool),
    ) {
        if !self.of_step.is_empty() {
            visit(&self.of_step, false);
        }
        before.differences(
            after,
            #[inline(always)]
            |offer, comes| visit(&self.of_offers[offer], comes),
        );
    }
}
