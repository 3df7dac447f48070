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
    let names: Vec<_> = items.iter().map(name).collect();
    let mut positions = FxHashMap::default();
    for (position, name) in names.iter().enumerate() {
        positions.entry(&*name.text).or_insert(position);
    }
    let mut earlier = vec![Vec::new(); items.len()];
    for (item, earlier) in items.iter().zip(&mut earlier) {
        for mentioned in mentions(item) {
            earlier.extend(positions.get(mentioned));
        }
    }
    sorted(&names, &earlier, relation)
}

fn sorted(names: &[&Name], earlier: &[Vec<usize>], relation: &str) -> Result<Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        Open,
        Placed,
    }
    let mut states = vec![State::Unseen; names.len()];
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for start in 0..names.len() {
        let mut next = Some(start);
        loop {
            match next.map(|index| (index, states[index])) {
                Some((index, State::Unseen)) => {
                    states[index] = State::Open;
                    path.push((index, earlier[index].iter()));
                }
                Some((index, State::Open)) => {
                    let cycle = path.iter().map(|step| step.0).skip_while(|&step| step != index);
                    let cycle = cycle.chain([index]).map(|step| names[step]).join(" -> ");
                    let cause = format!("a cycle of {relation}: {cycle}");
                    return Err(names[index].problem(cause));
                }
                Some((_, State::Placed)) => {}
                None => {
                    let (index, _) = path.pop().expect("only an open item runs out of mentions");
                    states[index] = State::Placed;
                    order.push(index);
                }
            }
            let Some((_, mentioned)) = path.last_mut() else { break };
            next = mentioned.next().copied();
        }
    }
    Ok(order)
}
