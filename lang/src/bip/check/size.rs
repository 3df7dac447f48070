//! How large a type is once it is unfolded. This is known, and limited, before any instance exists.

use super::checker::Checker;
use super::interface::{Reach, Size};
use crate::bip::limits::{MAX_HIERARCHY, MAX_INSTANCES, MAX_NAME_BYTES, MAX_PARTS};
use crate::bip::parser::Name;
use crate::bip::problem::Result;
use rvmt_spec::model::{AtomType, CompoundType, Expr, Side};

impl Reach {
    pub(super) const ATOM: Reach = Reach { steps: 1, depth: 0 };

    /// That of a connector or an export over these ports.
    pub(super) fn over(ports: impl Iterator<Item = Reach>, name: &Name) -> Result<Reach> {
        let reach = ports.fold(Reach::ATOM, |sum, port| Reach {
            steps: sum.steps.saturating_add(port.steps),
            depth: sum.depth.max(port.depth + 1),
        });
        within(name, reach.depth as u64, MAX_HIERARCHY as u64, "levels of connectors and exports")?;
        within(name, reach.steps, MAX_PARTS, "ports").map(|()| reach)
    }
}

impl Size {
    pub(super) fn of_atom(atom: &AtomType) -> Size {
        let parts = atom.parameters.len() + atom.variables.len() + atom.ports.len();
        Size { atoms: 1, parts: (parts + atom.initial_marking.len()) as u64, ..Size::default() }
    }
}

impl Checker<'_> {
    /// The size of a compound type whose connectors and exports reach this many ports.
    pub(super) fn size_of(
        &self,
        compound: &CompoundType,
        reached: u64,
        name: &Name,
    ) -> Result<Size> {
        let mut size = Size { parts: reached + own_parts(compound) as u64, ..Size::default() };
        for member in &compound.members {
            let inner = self.interface(member.member_type).size;
            size.atoms += inner.atoms;
            size.instances += inner.instances + 1;
            size.name_bytes = size.name_bytes.saturating_add(
                inner.name_bytes + (inner.instances + 1) * (member.name.len() as u64 + 1),
            );
            size.parts += inner.parts;
            size.depth = size.depth.max(inner.depth + 1);
        }
        for link in &compound.links {
            size.instances += 1;
            size.name_bytes = size.name_bytes.saturating_add(link.name.len() as u64);
            size.parts += self.model.connector_types[link.connector_type].variables.len() as u64;
        }
        within(name, size.depth as u64, MAX_HIERARCHY as u64, "levels of compounds")?;
        within(name, size.instances, MAX_INSTANCES, "components and connectors")?;
        within(name, size.parts, MAX_PARTS, "variables, ports and rules")?;
        within(name, size.name_bytes, MAX_NAME_BYTES, "bytes of names").map(|()| size)
    }
}

/// What each instance copies or evaluates of its compound type.
fn own_parts(compound: &CompoundType) -> usize {
    let arguments = compound.members.iter().flat_map(|member| &member.arguments);
    let rules = compound.priorities.iter().map(|rule| {
        let ends = |side: &Side<_>| if let Side::One(_, ends) = side { ends.len() } else { 1 };
        let guard = rule.guard.iter().flat_map(Expr::parts).count();
        rule.name.len() / 8 + 2 * (ends(&rule.low) + ends(&rule.high) + guard)
    });
    arguments.flat_map(Expr::parts).count() + rules.sum::<usize>() + compound.data_exports.len()
}

fn within(name: &Name, count: u64, limit: u64, what: &str) -> Result<()> {
    if count > limit {
        return Err(
            name.problem(format!("`{name}` unfolds to more than the limit of {limit} {what}"))
        );
    }
    Ok(())
}
