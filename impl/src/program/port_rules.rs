//! The priority rules between the ports of an atom type.

use super::ports::PortCode;
use super::rule_graph::RuleGraph;
use super::timing::Enabled;
use crate::bits::Bits;
use crate::code::{Compiler, Failing, Machine, Slot, Test, fault};
use crate::time::Span;
use rvmt_spec::id::{Id, PortId, TransitionId};
use rvmt_spec::model::{AtomRef, AtomRule, AtomType, Position};
use rvmt_spec::semantics::FaultKind;
use smallvec::SmallVec;

pub(crate) struct PortRules {
    rules: Vec<PortRule>,
    graph: RuleGraph,
}

/// Its sides are sets of offers.
struct PortRule {
    guard: Option<Test>,
    lows: Bits,
    low_transitions: Bits,
    highs: Bits,
    high_transitions: Bits,
    position: Position,
}

impl PortRules {
    pub(super) fn compile(
        atom: &AtomType,
        ports: &[PortCode],
        guards: &mut Compiler<AtomRef>,
    ) -> PortRules {
        let side = |named: Option<PortId>, opposite: Option<PortId>| {
            let all = named.map_or(0..ports.len(), |port| port.index()..port.index() + 1);
            all.filter(move |&port| named.is_some() || opposite != Some(PortId::new(port)))
        };
        let (mut rules, mut over) = (Vec::new(), vec![Vec::new(); ports.len()]);
        for (index, rule) in atom.priorities.iter().enumerate() {
            let lows = side(rule.low, rule.high);
            lows.clone().for_each(|low| over[low].push(index));
            rules.push(PortRule {
                guard: guards.optional_guard(&rule.guard),
                lows: lows.clone().flat_map(|low| ports[low].offers()).collect(),
                low_transitions: lows.flat_map(|low| ports[low].transitions.iter()).collect(),
                highs: side(rule.high, rule.low).flat_map(|high| ports[high].offers()).collect(),
                high_transitions: side(rule.high, rule.low)
                    .flat_map(|high| ports[high].transitions.iter())
                    .collect(),
                position: rule.site.0,
            });
        }
        let after = |rule: &AtomRule| {
            side(rule.high, rule.low).flat_map(|high| over[high].iter().copied()).collect()
        };
        PortRules { graph: RuleGraph::new(atom.priorities.iter().map(after).collect()), rules }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// Takes away the offers, and their transitions, that have another above them.
    #[inline(never)]
    pub(super) fn keep_maximal(
        &self,
        offers: &mut Bits,
        transitions: &mut Bits,
        machine: &mut Machine<&mut [Slot]>,
    ) -> Failing<()> {
        let holding = self.holding(machine)?;
        // What is offered or lies below an offer. Unless rules could form a cycle, one pass finds all.
        let (mut blocking, mut goes_on) = (offers.clone(), true);
        while std::mem::take(&mut goes_on) {
            for &index in &self.graph.highest_first {
                let rule = &self.rules[index];
                if holding.contains(index) && rule.highs.meets(&blocking) {
                    goes_on |= self.graph.cyclic.contains(index) && !rule.lows.is_subset(&blocking);
                    blocking.add(&rule.lows);
                    offers.subtract(&rule.lows);
                    transitions.subtract(&rule.low_transitions);
                }
            }
        }
        Ok(())
    }

    /// The same in time: each transition keeps what those above it leave of its interval.
    /// `reach` is from the present to the end of the atom's invariants.
    pub(super) fn restrict(&self, enabled: &mut Enabled, holding: &Bits, reach: Span) {
        let mut ahead = enabled.clone();
        ahead.retain(|(_, it)| it.span.to >= reach.from);
        enabled.retain(|(id, own)| {
            let above = self.above(*id, holding);
            let highs = ahead.iter().filter(|(other, _)| above.contains(other.index()));
            own.give_way(
                &mut highs.map(|(_, high)| high.span).collect::<SmallVec<[_; 4]>>(),
                reach,
            );
            !own.span.is_empty()
        });
    }

    pub(super) fn may_restrict(&self, transition: TransitionId) -> bool {
        self.rules.iter().any(|rule| rule.low_transitions.contains(transition.index()))
    }

    /// The transitions to which chains of holding rules lead from one.
    fn above(&self, transition: TransitionId, holding: &Bits) -> Bits {
        let is_over = |&rule: &usize| self.rules[rule].low_transitions.contains(transition.index());
        let mut open: SmallVec<[usize; 8]> = holding.iter().filter(is_over).collect();
        let (mut above, mut met) = (Bits::default(), Bits::default());
        while let Some(rule) = open.pop() {
            if holding.contains(rule) && met.insert(rule) {
                above.add(&self.rules[rule].high_transitions);
                open.extend_from_slice(&self.graph.after[rule]);
            }
        }
        above
    }

    /// The rules whose guards hold. They must not form a cycle.
    #[inline(always)]
    pub(super) fn holding(&self, machine: &mut Machine<&mut [Slot]>) -> Failing<Bits> {
        let mut holding = Bits::default();
        for (index, rule) in self.rules.iter().enumerate() {
            if machine.holds(&rule.guard)? {
                holding.insert(index);
            }
        }
        match self.graph.first_on_cycle(&holding) {
            Some(rule) => Err(fault(FaultKind::PriorityCycle, self.rules[rule].position)),
            None => Ok(holding),
        }
    }
}
