//! Follows chains of priority rules, in three-valued logic.

use super::context::Context;
use super::status::{Status, Truth};
use crate::program::{CompoundRules, TooMany};
use rvmt_spec::id::CompoundId;

/// Storage that every walk along the rules reuses. A walk may start another, in an inner compound.
pub(crate) struct Walk {
    /// Each rule to visit, with whether the chain to it holds and the rule with which that began.
    open: Vec<(usize, Truth, usize)>,
    /// For each rule of the system, the number of the last walk that met it, plus 1 if the chain to it
    /// may hold and 2 if it does. Walks are numbered in twos, so a later one outweighs any earlier.
    met: Vec<u64>,
    number: u64,
}

impl Walk {
    pub fn new(rule_count: usize) -> Walk {
        Walk { open: Vec::new(), met: vec![0; rule_count], number: 0 }
    }
}

/// Something that knows the rules in a state. They go by their position in their compound.
pub(crate) trait Priorities<'p> {
    fn walk(&mut self) -> &mut Walk;

    fn holds(&mut self, context: &mut Context, compound: CompoundId, rule: usize) -> Status;

    /// Whether an interaction on its high side is enabled.
    fn enables_high(
        &mut self,
        context: &mut Context,
        compound: CompoundId,
        rule: usize,
    ) -> Result<Truth, TooMany>;

    /// The rules that continue a chain from it.
    fn after(&self, rules: &'p CompoundRules, rule: usize) -> &'p [usize];

    /// Whether no chain from `start` leads to an enabled interaction. If one may, this also gives
    /// its first rule. A guard that fails ends its chain, and the first such is the failure.
    #[inline(always)]
    fn allows(
        &mut self,
        context: &mut Context,
        (compound, rules): (CompoundId, &'p CompoundRules),
        start: impl Iterator<Item = usize>,
    ) -> Result<(Status, Option<usize>), TooMany> {
        let walk = self.walk();
        walk.number += 2;
        let (number, base) = (walk.number, walk.open.len());
        start.for_each(|rule| walk.open.push((rule, Truth::Yes, rule)));
        let (mut blocker, mut failure) = (None, (usize::MAX, Status::Yes));
        while self.walk().open.len() > base {
            let Some((rule, chain, first)) = self.walk().open.pop() else { break };
            let met = &mut self.walk().met[rules.first_rule + rule];
            if *met >= number + chain as u64 {
                continue;
            }
            *met = number + chain as u64;
            let holds = match self.holds(context, compound, rule) {
                Status::No => continue,
                Status::Fails(_) if failure.0 < rule => continue,
                fails @ Status::Fails(_) => {
                    // Whether a chain that may not hold meets the failure is not known yet.
                    blocker = blocker.or((chain == Truth::Maybe).then_some(first));
                    failure = (rule, fails);
                    continue;
                }
                holds => holds.truth(),
            };
            let chain = chain.min(holds);
            let blocks = self.enables_high(context, compound, rule).map(|high| high.min(chain));
            if let Ok(Truth::Yes) | Err(TooMany) = blocks {
                self.walk().open.truncate(base);
                return blocks.map(|_| (Status::No, Some(first)));
            }
            // A guard that reads a busy component may also turn out to fail.
            if blocks? == Truth::Maybe || (holds == Truth::Maybe && rules.rules[rule].may_fail) {
                blocker = Some(first);
            }
            for &next in self.after(rules, rule) {
                self.walk().open.push((next, chain, first));
            }
        }
        Ok((if blocker.is_some() { Status::Maybe } else { failure.1 }, blocker))
    }
}
