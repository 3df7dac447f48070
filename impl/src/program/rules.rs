//! The priority rules of a compound, compiled and indexed.

use super::rule_graph::RuleGraph;
use crate::bits::Bits;
use crate::code::{Address, Compiler, Effects, Operand, Test};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, VarId};
use rvmt_spec::model::{Ends, Side};
use rvmt_spec::system::{Compound, System, SystemRule};

pub(crate) struct CompoundRules {
    pub rules: Vec<RuleCode>,
    pub graph: RuleGraph,
    /// The number of rules in the compounds before it.
    pub first_rule: usize,
    first_connector: usize,
    /// For each connector of the compound, the rules that have it on their low side.
    lows: Vec<Vec<usize>>,
}

pub(crate) struct RuleCode {
    /// Over the slots of the whole system.
    pub guard: Option<Test>,
    pub readers: Vec<ComponentId>,
    pub may_fail: bool,
    /// Whether its guard calls a function whose outcome a trace must hold.
    pub has_inputs: bool,
    /// The ends that the low side names, if it names any.
    low_ends: Option<Bits>,
    high_ends: Option<Bits>,
    pub highs: Vec<ConnectorId>,
}

impl CompoundRules {
    /// `base` gives where the slots of a component begin.
    pub fn compile(
        system: &System,
        compound: &Compound,
        base: &dyn Fn(ComponentId) -> Address,
        first_rule: usize,
    ) -> CompoundRules {
        let locate = |&(component, variable): &(ComponentId, VarId)| Operand {
            address: base(component).plus(variable.index()),
            ty: system.atom_type(component).variables[variable].ty,
            writable: false,
        };
        let mut compiler = Compiler::new(system, &locate);
        let first_connector = compound.connectors.first().map_or(0, |first| first.index());
        let mut lows = vec![Vec::new(); compound.connectors.len()];
        let mut rules = Vec::new();
        for (index, rule) in compound.priorities.iter().enumerate() {
            for low in connectors(system, compound, &rule.low, &rule.high) {
                lows[low.index() - first_connector].push(index);
            }
            compiler.effects = Effects::default();
            rules.push(RuleCode {
                guard: compiler.optional_guard(&rule.guard),
                readers: readers(rule),
                may_fail: compiler.effects.may_fail,
                has_inputs: compiler.effects.has_inputs,
                low_ends: ends(&rule.low),
                high_ends: ends(&rule.high),
                highs: connectors(system, compound, &rule.high, &rule.low),
            });
        }
        let graph = RuleGraph::default();
        let mut compiled = CompoundRules { rules, graph, first_rule, first_connector, lows };
        compiled.graph =
            RuleGraph::new(compiled.rules.iter().map(|rule| compiled.after(rule)).collect());
        compiled
    }

    /// The rules that have some interaction of a connector on their low side.
    pub fn over(&self, connector: ConnectorId) -> &[usize] {
        &self.lows[connector.index() - self.first_connector]
    }

    /// Those of them that lie over the interaction on these ends.
    pub fn over_ends(&self, connector: ConnectorId, ends: &Bits) -> impl Iterator<Item = usize> {
        self.over(connector).iter().copied().filter(|&rule| self.rules[rule].is_over(ends))
    }

    /// The sets of a connector's ends that stand on the low side of a rule.
    pub fn low_sets(&self, connector: ConnectorId) -> impl Iterator<Item = &Bits> {
        self.over(connector).iter().filter_map(|&rule| self.rules[rule].low_ends.as_ref())
    }

    fn after(&self, rule: &RuleCode) -> Vec<usize> {
        let continues = |next: &usize| {
            rule.high_ends.as_ref().is_none_or(|ends| self.rules[*next].is_over(ends))
        };
        let over = rule.highs.iter().flat_map(|&high| self.over(high));
        over.copied().filter(continues).collect()
    }
}

impl RuleCode {
    /// Whether its low side holds these ends of its connector, or lies above them by maximal progress.
    #[inline]
    pub fn is_over(&self, ends: &Bits) -> bool {
        self.low_ends.as_ref().is_none_or(|low| ends.is_subset(low))
    }

    /// Whether these ends of one of its `highs` are its high side, or lie above that.
    pub fn is_high(&self, ends: &Bits) -> bool {
        self.high_ends.as_ref().is_none_or(|high| high.is_subset(ends))
    }
}

fn connectors(
    system: &System,
    compound: &Compound,
    side: &Side<ConnectorId>,
    opposite: &Side<ConnectorId>,
) -> Vec<ConnectorId> {
    let is_other = |other: &ConnectorId| {
        system.connectors[*other].top_level && Some(*other) != opposite.connector()
    };
    match side.connector() {
        Some(named) => vec![named],
        None => compound.connectors.iter().copied().filter(is_other).collect(),
    }
}

fn ends(side: &Side<ConnectorId>) -> Option<Bits> {
    if let Side::One(_, ends) = side { Some(end_bits(ends)) } else { None }
}

pub(super) fn end_bits(ends: &Ends) -> Bits {
    ends.iter().map(|end| end.index()).collect()
}

fn readers(rule: &SystemRule) -> Vec<ComponentId> {
    let read = rule.guard.iter().flat_map(|guard| guard.reads());
    let mut readers: Vec<_> = read.map(|&(component, _)| component).collect();
    readers.sort();
    readers.dedup();
    readers
}
