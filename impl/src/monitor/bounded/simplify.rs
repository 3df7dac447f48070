//! Keeps a residue from growing with the trace. `a U b` with operands that look ahead becomes
//! b₀ ∨ (a₀ ∧ (b₁ ∨ (a₁ ∧ ⋯))), two levels deeper at each position.

use super::instant::NEVER;
use super::join::{family, joined};
use super::residue::{Join, Residue};
use crate::monitor::ltl::TooLarge;

/// A residue of twice this height has its lower part multiplied out.
const LEVELS: usize = 16;
/// Functions on residues recurse.
const MAX_HEIGHT: usize = 256;
/// The most members that multiplying out may give.
const MAX_MEMBERS: usize = 1 << 18;
/// Some hundreds of megabytes.
const MAX_WEIGHT: usize = 8_000_000;

pub(super) fn simplified(residue: Residue) -> Result<Residue, TooLarge> {
    if residue.weight() > MAX_WEIGHT {
        return Err(TooLarge);
    }
    if residue.height() < 3 {
        return Ok(residue);
    }
    let residue = in_context(&residue, &mut Vec::new()).unwrap_or(residue);
    if residue.height() <= 2 * LEVELS {
        return Ok(residue);
    }
    Some(lowered(residue, LEVELS)?).filter(|it| it.height() <= MAX_HEIGHT).ok_or(TooLarge)
}

/// a ∧ f(a) = a ∧ f(true) and a ∨ f(a) = a ∨ f(false). `None` if nothing changes.
fn in_context<'a>(
    residue: &'a Residue,
    around: &mut Vec<(Join, &'a [Residue])>,
) -> Option<Residue> {
    match residue {
        Residue::Known(..) | Residue::Owed(_) => None,
        // The origins of a body mean nothing outside it.
        Residue::Family(join, body, origins) => {
            Some(family(*join, in_context(body, &mut Vec::new())?, origins.clone(), NEVER))
        }
        Residue::Joined(join, members) => {
            let mut changed: Option<Vec<Residue>> = None;
            for (index, member) in members.iter().enumerate() {
                let decided = around.iter().find(|(outer, others)| covers(*outer, others, member));
                let new =
                    decided.map(|(outer, _)| Residue::known(!outer.deciding())).or_else(|| {
                        around.push((*join, members));
                        let new = in_context(member, around);
                        around.pop();
                        new
                    });
                if let Some(new) = new {
                    changed.get_or_insert_with(|| members.clone())[index] = new;
                }
            }
            Some(joined(*join, changed?, NEVER))
        }
    }
}

/// Whether `residue` would add nothing to these sorted members.
fn covers(join: Join, members: &[Residue], residue: &Residue) -> bool {
    let Err(index) = members.binary_search(residue) else { return true };
    members[index.saturating_sub(1)..].iter().take(2).any(|member| match (join, member, residue) {
        (Join::All, Residue::Owed(a), Residue::Owed(b)) => a.implies(b, NEVER),
        (Join::Any, Residue::Owed(a), Residue::Owed(b)) => b.implies(a, NEVER),
        _ => false,
    })
}

/// Leaves the top `levels` as they are, and multiplies out what is too tall below them.
fn lowered(residue: Residue, levels: usize) -> Result<Residue, TooLarge> {
    Ok(match residue {
        _ if residue.height() <= levels + LEVELS => residue,
        Residue::Family(join, body, origins) => {
            family(join, lowered(*body, levels.saturating_sub(1))?, origins, NEVER)
        }
        Residue::Joined(join, members) if levels > 0 => {
            let members = members.into_iter().map(|member| lowered(member, levels - 1));
            joined(join, members.collect::<Result<_, _>>()?, NEVER)
        }
        Residue::Joined(join, mut open) => {
            let mut members = Vec::new();
            while let Some(member) = open.pop() {
                match multiplied_out(&member) {
                    Some(products) => open.extend(products),
                    None => members.push(member),
                }
                if members.len() + open.len() > MAX_MEMBERS {
                    return Err(TooLarge);
                }
            }
            joined(join, members, NEVER)
        }
        Residue::Known(..) | Residue::Owed(_) => residue,
    })
}

/// a ∧ (b ∨ c) as a ∧ b and a ∧ c, or the other way round, if b ∨ c is too tall.
fn multiplied_out(residue: &Residue) -> Option<Vec<Residue>> {
    let Residue::Joined(join, members) = residue else { return None };
    let is_tall = |it: &Residue| matches!(it, Residue::Joined(..)) && it.height() >= LEVELS - 1;
    let tall = members.iter().position(is_tall)?;
    let product = |factor: &Residue| {
        let members = members.iter().enumerate();
        let members = members.map(|(index, it)| if index == tall { factor } else { it });
        joined(*join, members.cloned().collect(), NEVER)
    };
    Some(members[tall].parts().iter().map(product).collect())
}
