//! What lies above an interaction or a rule, as far as that is known before the run.

use super::limits::Limits;
use super::mask::{Mask, Position};
use crate::program::{CompoundRules, Program, RuleCode};
use rvmt_spec::id::ConnectorId;

/// Rules without a guard are followed once and for all, so a chain of them is a test of a few words.
#[derive(Clone, Default)]
pub(super) struct Above {
    pub candidates: Mask,
    /// The rules that are left to follow during the run.
    pub rules: Vec<usize>,
    /// The connectors on the high side of the rule itself that are not listed.
    pub unlisted: Vec<ConnectorId>,
}

impl Above {
    /// For each rule of the system. `highs` adds those interactions of a connector that are on the
    /// high side of a rule, and says whether the connector is listed.
    pub fn of_rules(
        program: &Program,
        limits: &Limits,
        highs: &dyn Fn(&RuleCode, ConnectorId, &mut Mask) -> bool,
    ) -> Vec<Above> {
        let mut all = vec![Above::default(); program.rule_count];
        for rules in &program.compounds {
            for &index in &rules.graph.highest_first {
                let (rule, mut own) = (&rules.rules[index], Above::default());
                for &high in &rule.highs {
                    if !highs(rule, high, &mut own.candidates) {
                        own.unlisted.push(high);
                    }
                }
                own.follow(rules, &all, limits, &mut rules.graph.after[index].iter().copied());
                all[rules.first_rule + index] = own;
            }
        }
        all
    }

    /// Adds some rules of a compound, given what lies above each rule of the system.
    pub fn follow(
        &mut self,
        rules: &CompoundRules,
        of_rules: &[Above],
        limits: &Limits,
        added: &mut dyn Iterator<Item = usize>,
    ) {
        for rule in added {
            let above = &of_rules[rules.first_rule + rule];
            let is_certain =
                rules.rules[rule].guard.is_none() && !rules.graph.cyclic.contains(rule);
            let size = above.candidates.0.len() + above.rules.len();
            if is_certain && above.unlisted.is_empty() && size <= limits.copied {
                self.candidates.0.extend(&above.candidates.0);
                self.rules.extend(&above.rules);
            } else {
                self.rules.push(rule);
            }
        }
        self.candidates.tidy();
        self.rules.sort_unstable();
        self.rules.dedup();
    }

    pub fn add(&mut self, rival: Position) {
        self.candidates.add(rival.chunk());
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.candidates.0.is_empty() && self.rules.is_empty()
    }
}
