//! Sets and nested maps of numbers, stored once each.
//!
//! A map's shape depends only on its content, so equal maps have equal ids, and maps that differ
//! little share most of their memory. The states of a long hidden chain, each of which reaches one
//! block more than the next, then cost log n each instead of n.

use super::interner::Interner;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A map from numbers to maps. A set maps each member to the empty map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Map(pub u32);

pub const EMPTY: Map = Map(0);

const LEAF_ENTRIES: usize = 16;
const DIGIT_BITS: u32 = 3;
const CHILDREN: usize = 1 << DIGIT_BITS;

/// A key, scrambled so that its leading digits spread evenly, and its value.
type Pair = [u32; 2];
type Pairs = SmallVec<[Pair; 4 * LEAF_ENTRIES]>;

pub struct Maps {
    /// A leaf is its sorted entries. A branch is its children and its depth, an odd number of words.
    nodes: Interner<u32>,
    unions: FxHashMap<(Map, Map), Map>,
}

/// A union in the making.
#[derive(Default)]
pub struct Union {
    entries: Vec<Pair>,
    branches: Vec<Map>,
}

impl Union {
    pub fn add_entry(&mut self, key: u32, value: Map) {
        // An odd factor maps distinct keys to distinct ones.
        self.entries.push([key.wrapping_mul(0x9E37_79B1), value.0]);
    }

    pub fn add_map(&mut self, maps: &Maps, map: Map) {
        match maps.leaf(map) {
            Some(entries) => self.entries.extend(entries),
            None => self.branches.push(map),
        }
    }

    /// The union of all that was added since the last call.
    pub fn finish(&mut self, maps: &mut Maps) -> Map {
        let large = self.branches.drain(..).fold(EMPTY, |all, map| maps.union(all, map, 0));
        let distinct = maps.normalise(&mut self.entries);
        let map = maps.insert(large, &self.entries[..distinct], 0);
        self.entries.clear();
        map
    }
}

impl Maps {
    pub fn new() -> Maps {
        let mut nodes = Interner::default();
        nodes.intern(&[]);
        Maps { nodes, unions: FxHashMap::default() }
    }

    /// The words in use.
    pub fn size(&self) -> usize {
        self.nodes.size()
    }

    fn leaf(&self, map: Map) -> Option<&[Pair]> {
        let (entries, odd) = self.nodes.get(map.0).as_chunks();
        odd.is_empty().then_some(entries)
    }

    fn child(&self, branch: Map, digit: usize) -> Map {
        Map(self.nodes.get(branch.0)[digit])
    }

    fn branch(&mut self, depth: u32, mut child: impl FnMut(&mut Maps, usize) -> Map) -> Map {
        let mut words = [depth; CHILDREN + 1];
        (0..CHILDREN).for_each(|digit| words[digit] = child(self, digit).0);
        Map(self.nodes.intern(&words))
    }

    fn union(&mut self, one: Map, other: Map, depth: u32) -> Map {
        let (one, other) = (one.min(other), one.max(other));
        if one == other || one == EMPTY {
            return other;
        }
        for (small, large) in [(one, other), (other, one)] {
            if let Some(entries) = self.leaf(small) {
                let entries = Pairs::from_slice(entries);
                return self.insert(large, &entries, depth);
            }
        }
        if let Some(&known) = self.unions.get(&(one, other)) {
            return known;
        }
        let union = self.branch(depth, |maps, digit| {
            maps.union(maps.child(one, digit), maps.child(other, digit), depth + 1)
        });
        self.unions.insert((one, other), union);
        union
    }

    /// Adds entries whose keys are sorted and distinct.
    fn insert(&mut self, map: Map, entries: &[Pair], depth: u32) -> Map {
        if entries.is_empty() {
            return map;
        }
        if map == EMPTY && entries.len() <= LEAF_ENTRIES {
            return Map(self.nodes.intern(entries.as_flattened()));
        }
        if let Some(old) = self.leaf(map).filter(|_| map != EMPTY) {
            let mut all = Pairs::from_slice(old);
            all.extend_from_slice(entries);
            let distinct = self.normalise(&mut all);
            return self.insert(EMPTY, &all[..distinct], depth);
        }
        let digit_of =
            |[key, _]: &Pair| (key << (depth * DIGIT_BITS) >> (32 - DIGIT_BITS)) as usize;
        let mut rest = entries;
        self.branch(depth, |maps, digit| {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|entry| digit_of(entry) == digit));
            let child = if map == EMPTY { EMPTY } else { maps.child(map, digit) };
            maps.insert(child, own, depth + 1)
        })
    }

    /// Moves one entry for each key to the front, in order, and tells how many there are.
    fn normalise(&mut self, entries: &mut [Pair]) -> usize {
        entries.sort_unstable_by_key(|&[key, _]| key);
        let mut distinct = 0;
        for index in 0..entries.len() {
            let [key, value] = entries[index];
            match entries[..distinct].last_mut() {
                Some([last, united]) if *last == key => {
                    *united = self.union(Map(*united), Map(value), 0).0;
                }
                _ => {
                    entries[distinct] = [key, value];
                    distinct += 1;
                }
            }
        }
        distinct
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::{BTreeSet, HashMap};

    #[test]
    fn ids_are_equal_exactly_when_contents_are() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut maps, mut union) = (Maps::new(), Union::default());
        let mut built = vec![(EMPTY, BTreeSet::new())];
        let mut contents = HashMap::new();
        for _ in 0..600 {
            let (key, member) = (random.u32(..24), random.u32(..60));
            union.add_entry(member, EMPTY);
            let single = union.finish(&mut maps);
            union.add_entry(key, single);
            let mut content = BTreeSet::from([(key, member)]);
            for _ in 0..2 {
                let (map, part) = &built[random.usize(..built.len())];
                union.add_map(&maps, *map);
                content.extend(part);
            }
            let map = union.finish(&mut maps);
            assert_eq!(map, entry_by_entry(&mut maps, &content));
            assert_eq!(contents.entry(map).or_insert_with(|| content.clone()), &content);
            built.push((map, content));
        }
        assert!(built.iter().any(|(map, _)| maps.leaf(*map).is_none()), "some map has branches");
    }

    fn entry_by_entry(maps: &mut Maps, content: &BTreeSet<(u32, u32)>) -> Map {
        let (mut outer, mut inner) = (Union::default(), Union::default());
        for &(key, member) in content {
            inner.add_entry(member, EMPTY);
            outer.add_entry(key, inner.finish(maps));
        }
        outer.finish(maps)
    }
}
