//! Puts declarations after those that they refer to.
//!
//! petgraph's `toposort` neither keeps the order of the text nor gives the names on a cycle.

use crate::bip::parser::Name;
use crate::bip::problem::Result;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The positions of `items`, each after the items whose names it `mentions`, and otherwise in
/// the order of the text. `relation` completes "a cycle of ...".
pub(super) fn in_dependency_order<'s, T, Names: IntoIterator<Item = &'s str>>(
    items: &'s [T],
    name: impl Fn(&'s T) -> &'s Name<'s>,
    mentions: impl Fn(&'s T) -> Names,
    relation: &str,
) -> Result<Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        Open,
        Placed,
    }
    let positions: FxHashMap<&str, usize> =
        items.iter().enumerate().rev().map(|(index, item)| (&*name(item).text, index)).collect();
    let mut states = vec![State::Unseen; items.len()];
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for start in 0..items.len() {
        let mut next = Some(start);
        loop {
            match next.map(|index| (index, states[index])) {
                Some((index, State::Unseen)) => {
                    states[index] = State::Open;
                    path.push((index, mentions(&items[index]).into_iter()));
                }
                Some((index, State::Open)) => {
                    let cycle = path.iter().map(|step| step.0).skip_while(|&step| step != index);
                    let names = cycle.chain([index]).map(|step| name(&items[step])).join(" -> ");
                    let cause = format!("a cycle of {relation}: {names}");
                    return Err(name(&items[index]).problem(cause));
                }
                Some((_, State::Placed)) => {}
                None => {
                    let (index, _) = path.pop().expect("only an open item runs out of mentions");
                    states[index] = State::Placed;
                    order.push(index);
                }
            }
            let Some((_, mentioned)) = path.last_mut() else { break };
            next = mentioned.find_map(|other| positions.get(other).copied());
        }
    }
    Ok(order)
}
