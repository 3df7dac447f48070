//! The specification lists only the subsets of a connector's ends that can be maximal.
//! That shortcut gives what the plain enumeration of all defined subsets does.

use super::{runs, seeded};
use crate::support::{initial, load};
use proptest::prelude::*;
use rvmt_spec::id::{EndId, Id};
use rvmt_spec::model::{Clause, ConnectorType, Ends, Expr, Factor, Term, Value};
use rvmt_spec::semantics::{defines, global, partial};
use rvmt_spec::system::System;
use std::collections::BTreeSet;

const ENDS: usize = 6;

/// The sets that terms define, straight from the language's manual: any choice of terms that has
/// a trigger or is all of them, with one set of each.
fn defined(terms: &[Term]) -> BTreeSet<Ends> {
    let sets = |term: &Term| match &term.factor {
        Factor::End(end) => BTreeSet::from([Ends::from([*end])]),
        Factor::Group(group) => defined(group),
    };
    let choices = (1..1 << terms.len()).map(|mask| subset(terms, mask).collect::<Vec<_>>());
    let fires =
        |chosen: &Vec<&Term>| chosen.len() == terms.len() || chosen.iter().any(|term| term.trigger);
    let unions = |chosen: Vec<&Term>| {
        chosen.into_iter().fold(vec![Ends::new()], |so_far, term| {
            sets(term).iter().flat_map(|set| so_far.iter().map(move |ends| ends | set)).collect()
        })
    };
    choices.filter(fires).flat_map(unions).collect()
}

fn subset<T>(items: &[T], mask: usize) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(move |(at, _)| mask >> at & 1 == 1).map(|(_, item)| item)
}

fn random_terms(ends: &[EndId], rng: &mut fastrand::Rng) -> Vec<Term> {
    let (mut terms, mut rest) = (Vec::new(), ends);
    while !rest.is_empty() {
        let first;
        (first, rest) = rest.split_at(rng.usize(1..=rest.len().min(3)));
        let factor = match first {
            [end] => Factor::End(*end),
            group => Factor::Group(random_terms(group, rng)),
        };
        terms.push(Term { trigger: rng.bool(), factor });
    }
    terms
}

/// One connector over components that offer their port if their bit is set.
fn star(available: usize) -> System {
    let each = |item: &dyn Fn(usize) -> String| (0..ENDS).map(item).collect::<Vec<_>>().join(", ");
    load(&format!(
        "package star port type S()
           atom type A(int here) export port S p() place l initial to l
             on p from l to l provided (here == 1) end
           connector type C({}) define p0 p1 p2 p3 p4 p5 end
           compound type Top() component A {} connector C c({}) end
         end",
        each(&|i| format!("S p{i}")),
        each(&|i| format!("a{i}({})", available >> i & 1)),
        each(&|i| format!("a{i}.p")),
    ))
}

fn guarded(ends: Ends, holds: bool) -> Clause {
    Clause {
        ends,
        guard: Some(Expr::Literal(Value::Bool(holds))),
        up: Vec::new(),
        down: Vec::new(),
    }
}

/// Gives each defined set a guard, which leaves the shortcut nothing to skip.
fn guard_everything(connector: &mut ConnectorType) {
    for ends in defined(&connector.definition) {
        match connector.clauses.iter_mut().find(|clause| clause.ends == ends) {
            Some(clause) => drop(clause.guard.get_or_insert(Expr::Literal(Value::Bool(true)))),
            None => connector.clauses.push(guarded(ends, true)),
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_connector_offers_its_maximal_enabled_subsets(seed: u64, away in (0..64usize, 0..64usize)) {
        let (mut rng, available) = (fastrand::Rng::with_seed(seed), !(away.0 & away.1));
        let ends: Vec<_> = (0..ENDS).map(EndId::new).collect();
        let definition = random_terms(&ends, &mut rng);
        let mut enabled = defined(&definition);
        for set in (0..1 << ENDS).map(|mask| subset(&ends, mask).copied().collect()) {
            prop_assert_eq!(defines(&definition, &set), enabled.contains(&set));
        }
        let guard = |ends: &Ends| (rng.u8(..4) > 0).then(|| guarded(ends.clone(), rng.u8(..4) == 0));
        let clauses: Vec<_> = enabled.iter().filter_map(guard).collect();
        let is_refused = |ends: &Ends| clauses.contains(&guarded(ends.clone(), false));
        enabled.retain(|ends| !is_refused(ends) && ends.iter().all(|end| available >> end.0 & 1 == 1));
        let is_maximal = |ends: &&Ends| enabled.iter().all(|other| *ends == other || !ends.is_subset(other));
        let expected: BTreeSet<Ends> = enabled.iter().filter(is_maximal).cloned().collect();

        let mut system = star(available);
        let connector = &mut system.model.connector_types[0];
        (connector.definition, connector.clauses) = (definition, clauses);
        let offered = global::enabled(&system, &initial(&system), &[]);
        let found = offered.iter().map(|each| each.interaction.moves.iter().map(|step| EndId(step.component.0)).collect());
        prop_assert_eq!(found.collect::<BTreeSet<Ends>>(), expected);
    }

    #[test]
    fn hierarchies_and_priorities_do_not_notice_the_shortcut((system, sigma) in runs()) {
        let mut plain = system.clone();
        plain.model.connector_types.iter_mut().for_each(guard_everything);
        for (_, q) in &sigma.steps {
            let q = partial::settle(&system, q).unwrap();
            let interactions = |system| global::enabled(system, &q, &[]).into_iter().map(|each| each.interaction).collect::<BTreeSet<_>>();
            prop_assert_eq!(interactions(&system), interactions(&plain));
        }
    }
}
