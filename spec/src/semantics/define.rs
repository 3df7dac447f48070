//! The sets of ends that a connector's `define` line allows.

use crate::model::{ConnectorType, Ends, Factor, Term};
use std::collections::BTreeSet;

/// Whether `ends` is one of the interactions that `terms` define.
pub fn defines(terms: &[Term], ends: &Ends) -> bool {
    !ends.is_empty() && greatest(terms, ends) == *ends
}

/// The greatest defined subset of `available`, or the empty set. Terms fire if a trigger among
/// them does, or if all of them do. Defined sets are closed under union, so there is a greatest.
fn greatest(terms: &[Term], available: &Ends) -> Ends {
    let within = |term: &Term| match &term.factor {
        Factor::End(end) => available.get(end).into_iter().copied().collect(),
        Factor::Group(group) => greatest(group, available),
    };
    let parts: Vec<Ends> = terms.iter().map(within).collect();
    let triggered = terms.iter().zip(&parts).any(|(term, part)| term.trigger && !part.is_empty());
    if triggered || parts.iter().all(|part| !part.is_empty()) {
        parts.into_iter().flatten().collect()
    } else {
        Ends::new()
    }
}

/// Which interactions of a connector a caller needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    All,
    /// Those that maximal progress keeps; it does no harm to give more.
    Maximal,
}

/// The needed defined subsets of `available`.
///
/// A set without a guard is enabled, so none of its subsets is maximal. That is why a broadcast
/// to n receivers has one candidate and not 2ⁿ.
pub(crate) fn candidates(
    connector: &ConnectorType,
    available: &Ends,
    need: Need,
) -> BTreeSet<Ends> {
    let is_guarded =
        |ends: &Ends| connector.clauses.iter().any(|c| c.ends == *ends && c.guard.is_some());
    let mut found = BTreeSet::new();
    let mut open = vec![greatest(&connector.definition, available)];
    while let Some(ends) = open.pop() {
        if !ends.is_empty()
            && found.insert(ends.clone())
            && (need == Need::All || is_guarded(&ends))
        {
            let without = |end| greatest(&connector.definition, &(&ends - &Ends::from([end])));
            open.extend(ends.iter().copied().map(without));
        }
    }
    found
}
