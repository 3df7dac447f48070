//! Maximal progress among the interactions of a connector that is built on others.

use super::forest::{Forest, Offer};
use super::status::{Status, Truth};
use std::cmp::Reverse;

/// Storage that every list reuses.
#[derive(Default)]
pub(super) struct MaximalProgress<'p> {
    /// The size and the position of each offer.
    order: Vec<(Reverse<usize>, usize)>,
    /// One offer for each choice of ends that nothing surely outgrows, with how surely any is enabled.
    tops: Vec<(Offer<'p>, Truth)>,
}

impl<'p> MaximalProgress<'p> {
    /// Rules out the offers that another outgrows, as surely as that is enabled. Many offers may have
    /// the same ends, so they are not compared in pairs: the larger come first, and leave a few tops.
    pub fn apply(&mut self, forest: &Forest<'p>, offers: &mut [Offer<'p>]) {
        self.tops.clear();
        self.order.clear();
        self.order.extend(offers.iter().map(|offer| Reverse(forest.size(offer))).zip(0..));
        self.order.sort_unstable();
        for &(_, position) in &self.order {
            let offer = &mut offers[position];
            let (mut above, mut is_new) = (Truth::No, true);
            for (top, enabled) in self.tops.iter_mut().filter(|it| forest.is_within(offer, &it.0)) {
                if forest.is_within(top, offer) {
                    (*enabled, is_new) = (offer.status.truth().max(*enabled), false);
                } else {
                    above = above.max(*enabled);
                }
            }
            if is_new && above != Truth::Yes {
                self.tops.push((*offer, offer.status.truth()));
            }
            offer.status = offer.status.and(Status::unless(above));
        }
    }
}
