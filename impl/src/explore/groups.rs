//! Which components decide what each label can do. Labels that depend on the same few share a look-up.

use super::report::Label;
use crate::dependencies::Node;
use crate::indexed::IndexMap;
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
    let dependencies: Vec<_> = labels.iter().map(|&label| dependencies(program, label)).collect();
    // Each set of components that is small enough stands in for its subsets, the largest first.
    let mut supersets: FxHashMap<Vec<ComponentId>, &[ComponentId]> = FxHashMap::default();
    for size in (0..=MAX_SHARED_COMPONENTS).rev() {
        for components in dependencies.iter().flatten().filter(|set| set.len() == size) {
            if !supersets.contains_key(components) {
                subsets(components)
                    .for_each(|part| _ = supersets.entry(part).or_insert(components));
            }
        }
    }
    let mut groups: IndexMap<_, Vec<LabelId>> = IndexMap::default();
    for (label, components) in with_ids(&dependencies) {
        let key = components.as_deref().map(|own| supersets.get(own).copied().unwrap_or(own));
        groups.entry(key).or_default().push(label);
    }
    let all = || program.system.component_ids().collect();
    let group = |(key, labels): (Option<&[_]>, _)| Group {
        components: key.map_or_else(all, Vec::from),
        labels,
    };
    groups.into_iter().map(group).collect()
}

/// The subsets of a small set.
fn subsets(components: &[ComponentId]) -> impl Iterator<Item = Vec<ComponentId>> {
    (0..1 << components.len()).map(|chosen: u32| {
        let members = components.iter().enumerate().filter(|(index, _)| chosen >> index & 1 == 1);
        members.map(|(_, &component)| component).collect()
    })
}

/// Nothing stands for all components.
fn dependencies(program: &Program, label: Label) -> Option<Vec<ComponentId>> {
    let node = match label {
        Label::Interaction(origin) => Node::of_origin(origin),
        Label::Beta(component) => Node::Component(component),
    };
    let component = |leaf| if let Node::Component(id) = leaf { Some(id) } else { None };
    let leaves = node.leaves(program, MAX_DEPENDENCIES, &|_| false)?;
    let mut components: Vec<_> = leaves.into_iter().filter_map(component).collect();
    components.sort_unstable();
    Some(components)
}
