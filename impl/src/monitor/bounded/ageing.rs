//! What passing time does to a residue: it opens and closes windows.

use super::instant::{Instant, NEVER};
use super::join::{family, joined};
use super::residue::{OWN, Obligation, Residue, TIMELESS};
use super::term::Terms;
use std::sync::Arc;

/// How long after its origin an obligation's window opens, or has closed.
fn delay(obligation: &Obligation, terms: &Terms) -> Instant {
    let window = terms.window(obligation.term);
    if obligation.is_open { window.to + 1 } else { window.from }
}

/// The least [`delay`] of the obligations that count from the origins of a family.
fn own_delay(body: &Residue, terms: &Terms) -> Instant {
    let mut least = NEVER;
    body.obligations(&mut |it| {
        least = least.min(if it.origin == OWN { delay(it, terms) } else { NEVER })
    });
    least
}

/// The next instant at which a window opens or closes.
pub(super) fn next_change(residue: &Residue, terms: &Terms) -> Instant {
    let own = match residue {
        Residue::Owed(it) if it.origin != OWN && it.origin != TIMELESS => {
            it.origin + delay(it, terms)
        }
        Residue::Family(_, body, origins) => origins[0].instant + own_delay(body, terms),
        _ => NEVER,
    };
    residue.parts().iter().map(|part| next_change(part, terms)).fold(own, Instant::min)
}

/// The residue with its windows opened and closed up to `now`.
pub(super) fn aged(residue: Residue, terms: &Terms, now: Instant, newest: Instant) -> Residue {
    match residue {
        Residue::Owed(it) if it.origin != OWN && it.origin != TIMELESS => {
            let window = terms.window(it.term);
            let is_open = it.origin + window.from <= now;
            let origin = if is_open && window.is_endless() { TIMELESS } else { it.origin };
            match window.end(it.origin) < now {
                true => Residue::Known(it.term.is_negated(), it.cause),
                false => Residue::Owed(Obligation { is_open, origin, ..it }),
            }
        }
        Residue::Known(..) | Residue::Owed(_) => residue,
        Residue::Joined(join, mut members) => {
            for member in members.iter_mut().filter(|member| next_change(member, terms) <= now) {
                *member = aged(member.take(), terms, now, newest);
            }
            joined(join, members, newest)
        }
        Residue::Family(join, body, mut origins) => {
            let (delay, mut members) = (own_delay(&body, terms), Vec::new());
            while let Some(&first) = origins.front().filter(|first| first.instant + delay <= now) {
                Arc::make_mut(&mut origins).pop_front();
                members.push(aged(body.clone().member(first), terms, now, newest));
            }
            if let Some(last) = origins.back().map(|last| last.instant) {
                members.push(family(join, aged(*body, terms, now, last), origins, newest));
            }
            joined(join, members, newest)
        }
    }
}
