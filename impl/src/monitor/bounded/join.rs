//! Builds residues in their normal form: flat, sorted, without redundant members, and with like
//! members gathered in families.
//!
//! An obligation and its negation are never compared, so none of this changes a verdict. `newest` is
//! the newest origin of the family whose body is being built.

use super::instant::{Cause, Instant, Origin};
use super::residue::{Join, OWN, Obligation, Residue, TIMELESS};
use std::collections::VecDeque;
use std::sync::Arc;

type Origins = Arc<VecDeque<Origin>>;

/// The join of two. It allocates nothing if one is known.
pub(super) fn pair(join: Join, a: Residue, b: Residue, newest: Instant) -> Residue {
    match (a, b) {
        (Residue::Known(a, first), Residue::Known(b, second)) if a == b => {
            Residue::Known(a, first.earlier(second))
        }
        (known @ Residue::Known(..), other) | (other, known @ Residue::Known(..)) => {
            if known.is(join.deciding()) { known } else { other }
        }
        (a, b) => joined(join, vec![a, b], newest),
    }
}

pub(super) fn joined(join: Join, mut members: Vec<Residue>, newest: Instant) -> Residue {
    let cause_of = |truth: bool| {
        let causes = members.iter().filter_map(|member| match member {
            Residue::Known(known, cause) if *known == truth => Some(*cause),
            _ => None,
        });
        causes.reduce(Cause::earlier)
    };
    if let Some(cause) = cause_of(join.deciding()) {
        return Residue::Known(join.deciding(), cause);
    }
    let cause = cause_of(!join.deciding()).unwrap_or(Cause::NONE);
    members.retain(|member| !matches!(member, Residue::Known(..)));
    tidy(join, &mut members, newest);
    if may_gather(join, &members) {
        members = gather(join, members, newest);
        tidy(join, &mut members, newest);
    }
    match members.len() {
        0 => Residue::Known(!join.deciding(), cause),
        1 => members.remove(0),
        _ => Residue::Joined(join, members),
    }
}

/// The join of the members with this body and these origins.
pub(super) fn family(join: Join, body: Residue, origins: Origins, newest: Instant) -> Residue {
    let (first, last) = (origins[0], origins[origins.len() - 1]);
    // Whether a member with an older origin may be the weaker one, and whether the stronger.
    let (mut weaker, mut stronger) = (false, false);
    body.obligations(&mut |it| {
        weaker |= it.origin == OWN && (!it.is_open || it.term.is_negated());
        stronger |= it.origin == OWN && (!it.is_open || !it.term.is_negated());
    });
    match body {
        _ if !weaker && !stronger || origins.len() == 1 => body.member(first),
        _ if weaker != stronger => {
            body.member(if stronger == (join == Join::All) { first } else { last })
        }
        // What all members share goes beside the family, so that a newcomer's body can match.
        Residue::Joined(inner, members) if inner == join && !members.iter().all(has_own) => {
            let (own, shared): (Vec<_>, Vec<_>) = members.into_iter().partition(has_own);
            let body = joined(join, own, last.instant);
            let shared = shared.into_iter().map(|member| member.blamed_on(first.cause));
            joined(join, shared.chain([family(join, body, origins, newest)]).collect(), newest)
        }
        _ => Residue::Family(join, Box::new(body), origins),
    }
}

fn has_own(residue: &Residue) -> bool {
    residue.oldest().instant == OWN
}

/// Flattens and sorts, and drops each member that its neighbour makes redundant.
fn tidy(join: Join, members: &mut Vec<Residue>, newest: Instant) {
    let is_nested = |it: &mut Residue| matches!(it, Residue::Joined(inner, _) if *inner == join);
    for nested in members.extract_if(.., is_nested).collect::<Vec<_>>() {
        if let Residue::Joined(_, inner) = nested {
            members.extend(inner);
        }
    }
    members.sort();
    let covers = |a: &Obligation, b: &Obligation| match join {
        Join::All => a.implies(b, newest),
        Join::Any => b.implies(a, newest),
    };
    members.dedup_by(|next, kept| {
        let is_redundant = match (&*kept, &*next) {
            _ if kept == next => return keep_older(kept, next),
            (Residue::Owed(a), Residue::Owed(b)) => [covers(b, a), covers(a, b)],
            _ => [false, false],
        };
        if is_redundant[0] {
            std::mem::swap(kept, next);
        }
        is_redundant.contains(&true)
    });
}

/// Of two equal members, the one with the earlier cause stays.
fn keep_older(kept: &mut Residue, other: &mut Residue) -> bool {
    let cause = kept.oldest().cause;
    if !cause.earlier(other.oldest().cause).is(cause) {
        std::mem::swap(kept, other);
    }
    true
}

fn may_gather(join: Join, members: &[Residue]) -> bool {
    let is_timed = |member: &&Residue| match member {
        Residue::Family(inner, ..) => *inner == join,
        _ => ![OWN, TIMELESS].contains(&member.oldest().instant),
    };
    members.iter().filter(is_timed).nth(1).is_some()
}

/// Makes one family of the members that differ only in their oldest origin.
fn gather(join: Join, members: Vec<Residue>, newest: Instant) -> Vec<Residue> {
    let (mut gathered, mut families) = (Vec::new(), Vec::new());
    for mut member in members {
        let oldest = member.oldest();
        match member {
            Residue::Family(inner, body, origins) if inner == join => {
                families.push((*body, Ok(origins)))
            }
            _ if [OWN, TIMELESS].contains(&oldest.instant) => gathered.push(member),
            _ => {
                member.change(&|it| {
                    it.origin = if it.origin == oldest.instant { OWN } else { it.origin };
                    it.cause = Cause::NONE;
                });
                families.push((member, Err(oldest)));
            }
        }
    }
    families.sort_by(|a, b| a.0.cmp(&b.0));
    let mut families = families.into_iter().peekable();
    while let Some((body, mut origins)) = families.next() {
        while let Some((_, more)) = families.next_if(|next| next.0 == body) {
            origins = Ok(merged(origins, more));
        }
        gathered.push(match origins {
            Ok(origins) => family(join, body, origins, newest),
            Err(only) => body.member(only),
        });
    }
    gathered
}

/// A queue of origins, or a single one that needs no queue yet.
type Several = Result<Origins, Origin>;

/// Moves the fewer origins to the more. They usually belong at one end.
fn merged(a: Several, b: Several) -> Origins {
    let count = |it: &Several| it.as_ref().map_or(1, |origins| origins.len());
    let (more, fewer) = if count(&a) >= count(&b) { (a, b) } else { (b, a) };
    let mut origins = more.unwrap_or_else(|only| Arc::new([only].into()));
    let queue = Arc::make_mut(&mut origins);
    let insert = |origin: &Origin| {
        let is_last = queue.back().is_some_and(|last| last < origin);
        if let Err(index) = if is_last { Err(queue.len()) } else { queue.binary_search(origin) } {
            queue.insert(index, *origin);
        }
    };
    match &fewer {
        Ok(fewer) => fewer.iter().for_each(insert),
        Err(only) => [only].into_iter().for_each(insert),
    }
    origins
}
