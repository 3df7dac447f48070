//! Which sources a step has made out of date.

use super::source::{Kind, SourceId, Sources};
use crate::bits::Bits;
use rvmt_spec::id::{ComponentId, Id};

/// How much of a component may have changed, besides its offers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Change {
    Nothing,
    Data,
    /// Also its constraints, or whether it is busy.
    All,
}

pub(super) struct Stale {
    /// What each component offers, or may offer.
    pub offers: Vec<Bits>,
    /// For each source, twice the number of its offers that are not made, plus 1 if it is listed below.
    marks: Vec<u32>,
    singles: Vec<SourceId>,
    combined: Vec<SourceId>,
}

impl Stale {
    /// For a system in which nothing is offered yet.
    pub fn new(sources: &Sources) -> Stale {
        let mark = |kind: &Kind| match kind {
            Kind::Single(single) => 2 * single.plan.parts.len() as u32,
            Kind::Combined(_) => 0,
        };
        Stale {
            offers: vec![Bits::default(); sources.first_offers.len()],
            marks: sources.all.iter().map(|source| mark(&source.kind)).collect(),
            singles: Vec::new(),
            combined: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn update(
        &mut self,
        sources: &Sources,
        component: ComponentId,
        offers: &Bits,
        change: Change,
    ) {
        let (marks, singles) = (&mut self.marks[..], &mut self.singles);
        let first = sources.first_offers[component];
        let mut outdate = |id: SourceId, mark: &mut u32| {
            if *mark == 0 {
                *mark = 1;
                singles.push(id);
            }
        };
        self.offers[component].differences(
            offers,
            #[inline(always)]
            |offer, comes| {
                for &id in sources.needing.get(first + offer) {
                    let mark = &mut marks[id];
                    *mark -= if comes { 2 } else { 0 };
                    outdate(id, mark);
                    *mark += if comes { 0 } else { 2 };
                }
            },
        );
        let reached = match change {
            Change::Nothing => &[],
            Change::Data => sources.reading.get(component.index()),
            Change::All => sources.involving.get(component.index()),
        };
        for &id in reached {
            outdate(id, &mut marks[id]);
        }
        self.offers[component].clone_from(offers);
        self.add_combined(sources.above.get(component.index()));
    }

    #[inline(always)]
    pub fn add_combined(&mut self, sources: &[SourceId]) {
        for &id in sources {
            if std::mem::replace(&mut self.marks[id], 1) == 0 {
                self.combined.push(id);
            }
        }
    }

    /// A single source, and whether all its offers are made.
    #[inline(always)]
    pub fn take_single(&mut self) -> Option<(SourceId, bool)> {
        let id = self.singles.pop()?;
        self.marks[id] -= 1;
        Some((id, self.marks[id] == 0))
    }

    pub fn has_combined(&self) -> bool {
        !self.combined.is_empty()
    }

    /// Puts the combined ones in the order in which they are taken. A connector comes after those
    /// below it, and after all of the compounds below it.
    pub fn sort_combined(&mut self) {
        self.combined.sort_unstable_by(|a, b| b.cmp(a));
    }

    pub fn take_combined(&mut self) -> Option<SourceId> {
        self.combined.pop().inspect(|&id| self.marks[id] = 0)
    }
}
