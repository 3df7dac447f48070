//! What a term still demands of the rest of a trace: "and" and "or" over obligations.

use super::instant::{Cause, Instant, NEVER, Origin};
use super::term::Term;
use std::collections::VecDeque;
use std::sync::Arc;

/// The origin of an obligation that time does not change.
pub(super) const TIMELESS: Instant = NEVER;
/// In the body of a family, it stands for each member's origin.
pub(super) const OWN: Instant = -NEVER;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Join {
    All,
    Any,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Residue {
    Known(bool, Cause),
    Owed(Obligation),
    /// At least two members, sorted. None is known or has the same join.
    Joined(Join, Vec<Residue>),
    /// Members that differ only in one origin, as their common body and their sorted origins.
    /// A letter does the same to all of them, so it costs as much as for one.
    Family(Join, Box<Residue>, Arc<VecDeque<Origin>>),
}

/// A temporal term from the next position on, with a window that counts from `origin`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Obligation {
    pub term: Term,
    /// Whether the window has started.
    pub is_open: bool,
    pub origin: Instant,
    pub cause: Cause,
}

impl Join {
    /// The join that a negation turns it into, if there is one.
    pub(super) fn negated_if(self, condition: bool) -> Join {
        if (self == Join::All) != condition { Join::All } else { Join::Any }
    }

    /// The value that one member forces on all.
    pub(super) fn deciding(self) -> bool {
        self == Join::Any
    }
}

impl Obligation {
    /// Of two open windows the older one closes first, so it is harder to meet and easier to
    /// outlast. No member of the family that they lie in is newer than `newest`.
    pub(super) fn implies(&self, other: &Obligation, newest: Instant) -> bool {
        let (older, newer) = if self.term.is_negated() { (other, self) } else { (self, other) };
        let latest = if older.origin == OWN { newest } else { older.origin };
        self == other
            || self.term == other.term && self.is_open && other.is_open && latest <= newer.origin
    }
}

impl Residue {
    pub(super) const fn known(truth: bool) -> Residue {
        Residue::Known(truth, Cause::NONE)
    }

    pub(super) fn take(&mut self) -> Residue {
        std::mem::replace(self, Residue::known(false))
    }

    pub(super) fn is(&self, truth: bool) -> bool {
        matches!(self, Residue::Known(known, _) if *known == truth)
    }

    /// Its truth if the trace ends here.
    pub(super) fn holds_now(&self) -> bool {
        match self {
            Residue::Known(truth, _) => *truth,
            Residue::Owed(obligation) => obligation.term.is_negated(),
            Residue::Joined(Join::All, members) => members.iter().all(Residue::holds_now),
            Residue::Joined(Join::Any, members) => members.iter().any(Residue::holds_now),
            Residue::Family(_, body, _) => body.holds_now(),
        }
    }

    pub(super) fn negated_if(self, condition: bool) -> Residue {
        match self {
            _ if !condition => self,
            Residue::Known(truth, _) => Residue::known(!truth),
            Residue::Owed(it) => Residue::Owed(Obligation { term: !it.term, ..it }),
            Residue::Joined(join, members) => {
                let mut members: Vec<_> =
                    members.into_iter().map(|it| it.negated_if(true)).collect();
                members.sort();
                Residue::Joined(join.negated_if(true), members)
            }
            Residue::Family(join, body, origins) => {
                Residue::Family(join.negated_if(true), Box::new(body.negated_if(true)), origins)
            }
        }
    }

    /// Its members, or its body.
    pub(super) fn parts(&self) -> &[Residue] {
        match self {
            Residue::Known(..) | Residue::Owed(_) => &[],
            Residue::Joined(_, members) => members,
            Residue::Family(_, body, _) => std::slice::from_ref(body),
        }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.parts().iter().map(Residue::size).sum::<usize>()
    }

    /// Its size with the origins of its families.
    pub(super) fn weight(&self) -> usize {
        let own = if let Residue::Family(_, _, origins) = self { origins.len() } else { 1 };
        own + self.parts().iter().map(Residue::weight).sum::<usize>()
    }

    pub(super) fn height(&self) -> usize {
        self.parts().iter().map(|part| part.height() + 1).max().unwrap_or(0)
    }

    /// Visits the obligations that lie in no family.
    pub(super) fn obligations(&self, visit: &mut dyn FnMut(&Obligation)) {
        match self {
            Residue::Owed(obligation) => visit(obligation),
            Residue::Joined(_, members) => members.iter().for_each(|it| it.obligations(visit)),
            Residue::Known(..) | Residue::Family(..) => {}
        }
    }

    /// Changes the obligations that lie in no family, in a way that keeps their order.
    pub(super) fn change(&mut self, change: &dyn Fn(&mut Obligation)) {
        match self {
            Residue::Owed(obligation) => change(obligation),
            Residue::Joined(_, members) => members.iter_mut().for_each(|it| it.change(change)),
            Residue::Known(..) | Residue::Family(..) => {}
        }
    }

    /// The same residue, owed because of an earlier position.
    pub(super) fn blamed_on(mut self, cause: Cause) -> Residue {
        if let Residue::Known(false, own) = &mut self {
            *own = own.earlier(cause);
        }
        self.change(&|it| it.cause = it.cause.earlier(cause));
        self
    }

    /// The member of a family with this body and this origin.
    pub(super) fn member(mut self, origin: Origin) -> Residue {
        self.change(&|it| it.origin = if it.origin == OWN { origin.instant } else { it.origin });
        self.blamed_on(origin.cause)
    }

    /// The earliest origin and the earliest cause of the obligations that lie in no family.
    pub(super) fn oldest(&self) -> Origin {
        let mut oldest = Origin { instant: TIMELESS, cause: Cause::NONE };
        self.obligations(&mut |it| {
            oldest = Origin {
                instant: oldest.instant.min(it.origin),
                cause: oldest.cause.earlier(it.cause),
            }
        });
        oldest
    }

    /// Whether a failure may name this position. It takes no time for the members of families.
    pub(super) fn may_name(&self, cause: Cause) -> bool {
        match self {
            Residue::Owed(obligation) => obligation.cause.is(cause),
            Residue::Family(..) => true,
            _ => self.parts().iter().any(|part| part.may_name(cause)),
        }
    }

    pub(super) fn causes(&self, found: &mut Vec<Cause>) {
        match self {
            Residue::Owed(obligation) => found.push(obligation.cause),
            Residue::Family(_, _, origins) => found.extend(origins.iter().map(|it| it.cause)),
            Residue::Known(..) | Residue::Joined(..) => {}
        }
        self.parts().iter().for_each(|part| part.causes(found));
    }

    /// Makes `now` instant 0.
    pub(super) fn rebase(&mut self, now: Instant) {
        match self {
            Residue::Owed(it) if it.origin != OWN && it.origin != TIMELESS => it.origin -= now,
            Residue::Known(..) | Residue::Owed(_) => {}
            Residue::Joined(_, members) => members.iter_mut().for_each(|it| it.rebase(now)),
            Residue::Family(_, body, origins) => {
                body.rebase(now);
                Arc::make_mut(origins).iter_mut().for_each(|it| it.instant -= now);
            }
        }
    }
}
