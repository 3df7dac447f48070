//! The effects of each offer of each component.

use super::effect::{Effect, Effects};
use crate::bits::Bits;
use crate::program::Program;
use crate::resolve::Part;
use rvmt_spec::id::ComponentId;

/// Numbers the offers of a system. Each component has one number more, ahead of its offers, which
/// stands for any step of it.
pub(super) struct OfferNumbers {
    firsts: Vec<u32>,
    pub count: usize,
}

pub(super) struct OfferEffects {
    pub numbers: OfferNumbers,
    /// For each number, what happens when that offer goes.
    pub effects: Vec<Effects>,
}

impl OfferNumbers {
    pub fn new(program: &Program) -> OfferNumbers {
        let (mut firsts, mut count) = (Vec::new(), 0);
        for component in program.system.component_ids() {
            firsts.push(count as u32);
            count += 1 + program.atom(component).offer_count;
        }
        OfferNumbers { firsts, count }
    }

    #[inline(always)]
    pub fn of_step(&self, component: ComponentId) -> usize {
        self.firsts[component] as usize
    }

    pub fn of_part(&self, program: &Program, part: &Part) -> u32 {
        let first_offer = program.atom(part.component).ports[part.port].first_offer;
        self.firsts[part.component] + 1 + first_offer.0 + part.rank
    }
}

impl OfferEffects {
    /// Visits the effects of a step that changes a component's offers, with whether they are reversed.
    #[inline(always)]
    pub fn of_step(
        &self,
        component: ComponentId,
        before: &Bits,
        after: &Bits,
        mut visit: impl FnMut(&[Effect], bool),
    ) {
        let first = self.numbers.of_step(component);
        visit(&self.effects[first], false);
        before.differences(after, |offer, comes| visit(&self.effects[first + 1 + offer], comes));
    }
}
