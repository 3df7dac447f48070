//! Priorities. Rules follow the order of the keys, so they form no cycle unless that is wanted.

use super::Feature::*;
use super::builder::Builder;
use super::condition::Condition;
use super::connector::interactions;
use super::expr::not;
use super::key::{Key, key};
use super::parts::{PartKind, Parts, values};
use super::scope::{Context, Name, Scope};
use super::strategies::{Strategies, fields};
use itertools::Itertools;
use proptest::prelude::{BoxedStrategy, any};
use rvmt_spec::id::{LinkId, PortId, with_ids};
use rvmt_spec::model::{
    AtomRef, AtomRule, CompoundRef, CompoundType, Ends, Expr, PortRef, Rule, Side, Site,
};

#[derive(Clone, Debug)]
pub(super) struct Rules {
    rules: Parts<RuleSketch>,
    /// In their place, a cycle on paper: two rules whose guards never hold together.
    opposed: Option<(Key, Condition)>,
    /// A rule against the order of the others.
    backward: Option<(Key, Condition)>,
    /// A rule between two interactions of one connector.
    within: Option<(Key, Key, Option<Condition>)>,
    /// Whether they leave out the connectors with one end, where three others remain.
    skips_single_ends: bool,
    /// Whether guards read a compound's parameters, which the official back end cannot compile.
    reads_parameters: bool,
}

#[derive(Clone, Debug)]
struct RuleSketch {
    sides: [Key; 2],
    /// Whether it goes on from the rules before it, which shows if an engine follows chains.
    is_chained: bool,
    /// Whether one side is `*`, and if so whether that is the high one.
    wildcard: Option<bool>,
    /// For each side, the one interaction of the connector that it names.
    interactions: [Option<Key>; 2],
    guard: Option<Condition>,
}

/// `low < high provided guard`, where `None` is the wildcard.
struct Order<T, R> {
    sides: [Option<T>; 2],
    interactions: [Option<Key>; 2],
    guard: Option<Expr<R>>,
}

impl Strategies {
    /// `percent` is the chance of the first rule, and the others are less likely.
    pub(super) fn rules(&self, percent: u32) -> BoxedStrategy<Rules> {
        let guard = self.guard(self.with(PriorityGuards, self.by_emphasis([55, 55, 80])));
        let one = self.maybe(PartKind::Detail, 45, key());
        let rule = fields!(RuleSketch {
            sides: [key(), key()],
            is_chained: self.flag(self.by_emphasis([60, 60, 90])),
            wildcard: self.maybe(PartKind::Detail, self.by_emphasis([16, 16, 5]), any::<bool>()),
            interactions: [one.clone(), one],
            guard: guard.clone(),
        });
        let share = |part: u32| percent * part / 100;
        let [second, third, fourth] = self.by_emphasis([[65, 45, 30], [40, 20, 0], [100, 90, 70]]);
        let chances = [100, second, self.with(Large, third), self.with(Large, fourth)].map(share);
        let guarded = |part| {
            self.maybe(
                PartKind::Rule,
                self.with(PriorityGuards, share(part)),
                (key(), self.condition()),
            )
        };
        fields!(Rules {
            rules: self.parts(PartKind::Rule, &chances, rule),
            opposed: guarded(self.by_emphasis([15, 15, 6])),
            backward: guarded(self.with(Errors, 35)),
            within: self.maybe(PartKind::Rule, percent, (key(), key(), guard)),
            skips_single_ends: self.flag(75),
            reads_parameters: self.flag(self.with(Lenient, 100)),
        })
    }
}

impl Builder {
    pub fn atom_rules(
        &mut self,
        rules: &Rules,
        ports: &[(Key, PortId)],
        with_wildcards: bool,
        scope: &Scope<AtomRef>,
    ) -> Vec<AtomRule> {
        let orders = self.orders(rules, ports, scope).into_iter();
        let kept = orders.filter(|order| with_wildcards || !order.sides.contains(&None));
        let rule = |(n, Order { sides: [low, high], guard, .. })| AtomRule {
            name: format!("r{n}"),
            low,
            high,
            guard,
            site: Site::NOWHERE,
        };
        kept.enumerate().map(rule).collect()
    }

    /// `keys` are those of the compound's connectors, and `names` what a guard can read.
    pub fn compound_rules(
        &mut self,
        rules: &Rules,
        compound: &CompoundType,
        keys: &[Key],
        mut names: Vec<Name<CompoundRef>>,
    ) -> Vec<Rule<LinkId, CompoundRef>> {
        names.retain(|name| {
            rules.reads_parameters || matches!(name.reference, CompoundRef::Data(_))
        });
        let scope = Scope::reading(names, Context::Choice);
        let is_below =
            |id| compound.links.iter().any(|link| link.ports.contains(&PortRef::Link(id)));
        let mut top: Vec<(Key, LinkId)> =
            with_ids(keys).map(|(id, &key)| (key, id)).filter(|&(_, id)| !is_below(id)).collect();
        let has_ends = |&(_, id): &(Key, LinkId)| compound.links[id].ports.len() > 1;
        if rules.skips_single_ends && top.iter().filter(|it| has_ends(it)).count() > 2 {
            top.retain(has_ends);
        }
        let types = &self.model.connector_types;
        let defined: Vec<Vec<Ends>> =
            compound.links.iter().map(|link| interactions(&types[link.connector_type])).collect();
        let side = |link: Option<LinkId>, one: Option<Key>| {
            let Some(link) = link else { return Side::Others };
            // Half of the time it is the greatest, under which the most others lie.
            let ends = one.and_then(|key| match key.and(key).below(2) {
                Some(0) => defined[link].last(),
                _ => key.among(&defined[link]),
            });
            ends.map_or(Side::All(link), |ends| Side::One(link, ends.clone()))
        };
        let mut sides = Vec::new();
        for Order { sides: [low, high], interactions, guard } in self.orders(rules, &top, &scope) {
            sides.push((side(low, interactions[0]), side(high, interactions[1]), guard));
        }
        if let Some((link, pair, guard)) = &rules.within {
            let with_rivals =
                top.iter().filter_map(|&(key, id)| Some((key, (id, rivals(&defined[id], *pair)?))));
            if let Some((id, [low, high])) = link.choose(with_rivals) {
                sides.insert(
                    0,
                    (Side::One(id, low), Side::One(id, high), self.guard(guard, &scope)),
                );
            }
        }
        let rule = |(n, (low, high, guard))| Rule {
            name: format!("r{n}"),
            low,
            high,
            guard,
            site: Site::NOWHERE,
        };
        sides.into_iter().enumerate().map(rule).collect()
    }

    fn orders<T: Copy, R: Copy>(
        &mut self,
        rules: &Rules,
        items: &[(Key, T)],
        scope: &Scope<R>,
    ) -> Vec<Order<T, R>> {
        let ranked: Vec<(Key, T)> = items.iter().copied().sorted_by_key(|(key, _)| *key).collect();
        let (Some(top), true) = (ranked.len().checked_sub(1), ranked.len() > 1) else {
            return Vec::new();
        };
        let rank = |key: Key, fits: &dyn Fn(usize) -> bool| {
            key.choose((0..=top).filter(|&rank| fits(rank)).map(|rank| (ranked[rank].0, rank)))
        };
        let pair = |first: Key, second: Key| {
            let one = rank(first, &|_| true).unwrap_or(0);
            let other = rank(second, &|other| other != one).unwrap_or(top);
            [one.min(other), one.max(other)]
        };
        let order = |ranks: [usize; 2], guard| Order {
            sides: ranks.map(|rank| Some(ranked[rank].1)),
            interactions: [None; 2],
            guard,
        };
        if let Some((key, guard)) = &rules.opposed {
            let [low, high] = pair(*key, key.and(*key));
            let guard = self.condition(guard, &scope.at_most(Context::Twice));
            return vec![
                order([low, high], Some(guard.clone())),
                order([high, low], Some(not(guard))),
            ];
        }
        let (mut orders, mut used) = (Vec::new(), Vec::<[usize; 2]>::new());
        for rule in values(&rules.rules) {
            let [first, second] = rule.sides;
            let [low, high] = pair(first, second);
            let ranks = match (rule.wildcard, rule.is_chained) {
                (Some(_), _) => [0, top],
                (None, false) => [low, high],
                (None, true) => match used.iter().flatten().minmax().into_option() {
                    None => [low, low + 1],
                    Some((_, &highest)) if highest < top => [highest, highest + 1],
                    Some((&lowest, _)) if lowest > 0 => [lowest - 1, lowest],
                    // A further rule would be a way around the chain.
                    Some(_) => continue,
                },
            };
            let mut made = Order {
                interactions: rule.interactions,
                ..order(ranks, self.guard(&rule.guard, scope))
            };
            if let Some(is_high) = rule.wildcard {
                made.sides[usize::from(is_high)] = None;
            }
            orders.push(made);
            used.push(ranks);
        }
        if let Some((key, guard)) = &rules.backward
            && let Some((&[low, _], &[_, high])) = used.first().zip(key.among(&used))
            && low != high
        {
            orders.push(order([high, low], Some(self.condition(guard, scope))));
        }
        orders
    }
}

/// Two interactions of one connector that maximal progress leaves unordered.
fn rivals(defined: &[Ends], key: Key) -> Option<[Ends; 2]> {
    let pairs = defined.iter().cartesian_product(defined);
    let unordered: Vec<_> = pairs.filter(|(a, b)| !a.is_subset(b) && !b.is_subset(a)).collect();
    key.among(&unordered).map(|&(low, high)| [low.clone(), high.clone()])
}
