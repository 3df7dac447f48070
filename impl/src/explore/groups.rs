//! Which components decide what each label can do. Labels that depend on the same few share a look-up.

use super::Label;
use crate::dependencies::Node;
use crate::program::Program;
use rustc_hash::FxHashMap;
use rvmt_spec::id::{ComponentId, with_ids};

/// A label that depends on more ports and rules than this is taken to depend on everything.
const MAX_DEPENDENCIES: usize = 256;
/// A group takes in labels that depend on only some of its components if it has at most this many.
const MAX_SHARED_COMPONENTS: usize = 3;

rvmt_spec::ids! {
    /// A label of the system.
    pub LabelId;
}

pub struct Group {
    /// Sorted.
    pub components: Vec<ComponentId>,
    pub labels: Vec<LabelId>,
}

pub fn groups(program: &Program, labels: &[Label]) -> Vec<Group> {
    let mut supports: Vec<(LabelId, _)> =
        with_ids(labels).map(|(id, &label)| (id, support(program, label))).collect();
    supports.sort_by_key(|(_, support)| std::cmp::Reverse(support.as_ref().map(Vec::len)));
    let mut groups: Vec<Group> = Vec::new();
    let mut homes: FxHashMap<Option<Vec<ComponentId>>, usize> = FxHashMap::default();
    for (label, support) in supports {
        let home = homes.get(&support).copied().unwrap_or_else(|| {
            for part in support.iter().flat_map(|components| subsets(components)) {
                homes.entry(Some(part)).or_insert(groups.len());
            }
            homes.insert(support.clone(), groups.len());
            let components = support.unwrap_or_else(|| program.system.component_ids().collect());
            groups.push(Group { components, labels: Vec::new() });
            groups.len() - 1
        });
        groups[home].labels.push(label);
    }
    groups.iter_mut().for_each(|group| group.labels.sort());
    groups.sort_by_key(|group| group.labels[0]);
    groups
}

/// The subsets of a small set.
fn subsets(components: &[ComponentId]) -> impl Iterator<Item = Vec<ComponentId>> {
    let count = if components.len() <= MAX_SHARED_COMPONENTS { 1 << components.len() } else { 0 };
    (0..count).map(|chosen: u32| {
        let members = components.iter().enumerate().filter(|(index, _)| chosen >> index & 1 == 1);
        members.map(|(_, &component)| component).collect()
    })
}

fn support(program: &Program, label: Label) -> Option<Vec<ComponentId>> {
    match label {
        Label::Interaction(origin) => Node::of_origin(origin).components(program, MAX_DEPENDENCIES),
        Label::Beta(component) => Some(vec![component]),
    }
}
