//! Finds the steps that only lead back to where the system, or one component, has been.

use super::walk::{Change, Key, Taken};
use rustc_hash::FxHashMap;
use rvmt_spec::id::ComponentId;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};

/// How closely states are told apart.
pub(super) type View = fn(&Change) -> u64;

pub(super) const VIEWS: [View; 2] = [|change| change.exact, |change| change.coarse];

/// The positions of the fewest steps that lead to the state before the last step, and then that
/// one. They may come from anywhere in the run, and in another order.
pub(super) fn shortest_way(steps: &VecDeque<Taken>, view: View) -> Vec<usize> {
    let Some(last) = steps.len().checked_sub(1) else { return Vec::new() };
    let mut keys = vec![Key::default()];
    for step in steps.range(..last) {
        let system = step.changes.iter().fold(keys[keys.len() - 1].system, |it, c| it ^ view(c));
        keys.push(Key { system, monitors: step.key.monitors, time: 0 });
    }
    let mut leaving = FxHashMap::<Key, Vec<usize>>::default();
    (0..last).for_each(|position| leaving.entry(keys[position]).or_default().push(position));

    let mut entered_by = FxHashMap::from_iter([(keys[0], None)]);
    let mut open = VecDeque::from([keys[0]]);
    while let Some(key) = open.pop_front() {
        for &position in leaving.get(&key).into_iter().flatten() {
            if let Entry::Vacant(entry) = entered_by.entry(keys[position + 1]) {
                entry.insert(Some(position));
                open.push_back(keys[position + 1]);
            }
        }
    }
    let mut way: Vec<_> = std::iter::successors(Some(last), |&it| entered_by[&keys[it]]).collect();
    way.reverse();
    way
}

/// For each component, the positions of its steps that lie within a loop of its own states.
/// The last step of the run is in none.
pub(super) fn own_loops(steps: &VecDeque<Taken>, view: View) -> BTreeMap<ComponentId, Vec<usize>> {
    let mut paths = BTreeMap::<ComponentId, Vec<(usize, u64)>>::new();
    for (position, step) in steps.iter().enumerate().take(steps.len().saturating_sub(1)) {
        for change in &step.changes {
            let path = paths.entry(change.component).or_default();
            path.push((position, path.last().map_or(0, |last| last.1) ^ view(change)));
        }
    }
    let looping = |path: Vec<(usize, u64)>| {
        let last_visit: FxHashMap<u64, usize> = path.iter().map(|&(at, key)| (key, at)).collect();
        let mut loop_end = last_visit.get(&0);
        let mut is_looping = |position: usize, key: u64| {
            let is_within = Some(&position) <= loop_end;
            loop_end = if is_within { loop_end } else { last_visit.get(&key) };
            is_within
        };
        path.iter().filter(|&&(at, key)| is_looping(at, key)).map(|&(at, _)| at).collect()
    };
    paths.into_iter().map(|(component, path)| (component, looping(path))).collect()
}
