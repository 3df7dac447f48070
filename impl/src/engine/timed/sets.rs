//! The sets of a connector's ends that matter in time.
//!
//! An end that adds nothing to an interaction's constraint leaves the interaction without it no
//! instant. So a broadcast has about one set for each constraint that its offers can make together,
//! and not one for each choice of receivers.

use crate::bits::Bits;
use crate::indexed::IndexSet;
use crate::program::{EndSet, Program, TooMany, Wanted};
use crate::resolve::INTERACTION_LIMIT;
use crate::time::{Constraint, Span};
use rvmt_spec::id::ConnectorId;
use std::borrow::Cow;
use std::cmp::Reverse;

/// Storage that every connector reuses.
#[derive(Default)]
pub(super) struct Sets<'p> {
    /// The constraint of each offer with its end, in the order of the ends.
    pub offers: Vec<(usize, Constraint)>,
    together: IndexSet<Constraint>,
    found: Vec<Cow<'p, EndSet>>,
}

impl<'p> Sets<'p> {
    /// At least the wanted ones, the largest first.
    pub fn find(
        &mut self,
        program: &'p Program,
        (connector, wanted): (ConnectorId, Wanted),
        now: i128,
    ) -> Result<&[Cow<'p, EndSet>], TooMany> {
        let code = program.connector(connector);
        self.found.clear();
        let mut add = |ends: &Bits| {
            match code.sets(ends, wanted, INTERACTION_LIMIT)? {
                Cow::Borrowed(sets) => self.found.extend(sets.iter().map(Cow::Borrowed)),
                Cow::Owned(sets) => self.found.extend(sets.into_iter().map(Cow::Owned)),
            }
            if self.found.len() > INTERACTION_LIMIT { Err(TooMany) } else { Ok(()) }
        };
        if wanted == Wanted::All || code.is_rendezvous {
            add(&self.offers.iter().map(|&(end, _)| end).collect())?;
            return Ok(&self.found);
        }

        // An end that is in every interaction, and has one offer, is in every constraint.
        let mut least = Constraint { span: Span::since(now, false), ..Constraint::NONE };
        for offers in self.offers.chunk_by(|a, b| a.0 == b.0) {
            if let [(end, only)] = offers
                && code.needed.contains(*end)
            {
                least = least.and(only);
            }
        }
        self.together.clear();
        self.together.extend(Some(least).filter(|it| !it.span.is_empty()));
        for (_, offer) in &self.offers {
            for index in 0..self.together.len() {
                let both = self.together[index].and(offer);
                if both != self.together[index] && !both.span.is_empty() {
                    self.together.insert(both);
                }
            }
        }
        for all in &self.together {
            let keeping = self.offers.iter().filter(|(_, offer)| all.and(offer) == *all);
            let ends: Bits = keeping.map(|&(end, _)| end).collect();
            for named in program.rules_around(connector).low_sets(connector) {
                let mut named = named.clone();
                named.intersect(&ends);
                add(&named)?;
            }
            add(&ends)?;
        }
        self.found.sort_by(|a, b| {
            (Reverse(a.order.len()), &a.ends).cmp(&(Reverse(b.order.len()), &b.ends))
        });
        self.found.dedup_by(|a, b| a.ends == b.ends);
        Ok(&self.found)
    }
}
