//! Priority rules as a graph: an edge leads from a rule to each that continues a chain from it.

use crate::bits::Bits;
use crate::graph;
use smallvec::SmallVec;

#[derive(Default)]
pub(crate) struct RuleGraph {
    pub after: Vec<Vec<usize>>,
    /// The rules that lie on a cycle if all guards hold.
    pub cyclic: Bits,
    /// Each rule after those that continue a chain from it, apart from cycles.
    pub highest_first: Vec<usize>,
}

impl RuleGraph {
    pub fn new(mut after: Vec<Vec<usize>>) -> RuleGraph {
        for next in &mut after {
            next.sort_unstable();
            next.dedup();
            next.shrink_to_fit();
        }
        let (mut cyclic, mut highest_first) = (Bits::default(), Vec::new());
        for group in graph::strong_components(&after) {
            group.nodes.iter().filter(|_| group.is_cycle).for_each(|&rule| _ = cyclic.insert(rule));
            highest_first.extend(group.nodes);
        }
        RuleGraph { after, cyclic, highest_first }
    }

    /// Visits each rule that a chain from `start` meets, once. A chain goes on past the rules for which `visit` says so.
    pub fn walk(&self, start: &[usize], mut visit: impl FnMut(usize) -> bool) {
        let mut seen = Bits::default();
        let mut open: SmallVec<[usize; 16]> =
            start.iter().copied().filter(|&rule| seen.insert(rule)).collect();
        while let Some(rule) = open.pop() {
            if visit(rule) {
                open.extend(self.after[rule].iter().copied().filter(|&next| seen.insert(next)));
            }
        }
    }

    /// The first rule on a cycle of `holding` rules.
    #[inline]
    pub fn first_on_cycle(&self, holding: &Bits) -> Option<usize> {
        self.cyclic.iter().find(|&rule| holding.contains(rule) && self.is_on_cycle(rule, holding))
    }

    /// Whether a chain of `holding` rules leads from a rule back to it.
    pub fn is_on_cycle(&self, rule: usize, holding: &Bits) -> bool {
        let mut returns = false;
        self.walk(&self.after[rule], |next| {
            returns |= next == rule;
            holding.contains(next)
        });
        returns
    }
}
