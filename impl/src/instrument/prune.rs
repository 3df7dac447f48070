//! Drops the types that the root, which is the last compound type, does not need.

use crate::bits::Bits;
use rvmt_spec::id::{AtomTypeId, Id};
use rvmt_spec::model::{MemberType, Model, Timing};
use std::mem::take;

/// Among them are those that instrumented types have replaced.
pub(super) fn unused_types(model: &mut Model, timing: &mut Timing) {
    let [mut atoms, mut connectors, mut compounds]: [Bits; 3] = Default::default();
    compounds.insert(model.compound_types.len() - 1);
    // A compound type refers only to earlier ones.
    for (index, compound) in model.compound_types.iter().enumerate().rev() {
        if compounds.contains(index) {
            for link in &compound.links {
                connectors.insert(link.connector_type.index());
            }
            for member in &compound.members {
                match member.member_type {
                    MemberType::Atom(id) => atoms.insert(id.index()),
                    MemberType::Compound(id) => compounds.insert(id.index()),
                };
            }
        }
    }
    timing.retain(|id, _| atoms.contains(id.index()));
    let atoms = keep(&mut model.atom_types, &atoms);
    *timing = take(timing).into_iter().map(|(id, it)| (AtomTypeId(atoms[id]), it)).collect();
    let connectors = keep(&mut model.connector_types, &connectors);
    let compounds = keep(&mut model.compound_types, &compounds);
    for compound in &mut model.compound_types {
        for link in &mut compound.links {
            link.connector_type.0 = connectors[link.connector_type];
        }
        for member in &mut compound.members {
            match &mut member.member_type {
                MemberType::Atom(id) => id.0 = atoms[*id],
                MemberType::Compound(id) => id.0 = compounds[*id],
            }
        }
    }
}

/// Keeps the used items, and gives the new position for each old one.
fn keep<T>(list: &mut Vec<T>, used: &Bits) -> Vec<u32> {
    let mut positions = vec![0; list.len()];
    used.iter().zip(0..).for_each(|(old, new)| positions[old] = new);
    let mut old = 0..;
    list.retain(|_| old.next().is_some_and(|old| used.contains(old)));
    positions
}
