//! All pieces of a formula, run side by side.

use super::group::{Group, Samples};
use super::limits::Limited;
use super::pieces::{NodeId, Pieces};
use super::plan::Plan;
use super::satisfaction::{Conjunction, Satisfaction};
use crate::indexed::IndexSet;
use rvmt_spec::id::Id;
use rvmt_spec::monitor::{Formula, Verdict};

/// How much may be built, in words of four bytes, before all but the present states are forgotten.
const CACHE_WORDS: usize = 4 << 20;

rvmt_spec::ids! {
    GroupId;
}

/// In sets of pieces, groups and events, bit `i` stands for all whose number is `i` modulo 64.
type Folded = u64;

#[derive(Clone)]
pub(in crate::monitor) struct Product {
    pieces: Pieces,
    samples: Samples,
    groups: Vec<Group>,
    group_of: Vec<GroupId>,
    /// The pieces that read each event.
    readers: [Folded; 64],
    is_negated: bool,
    now: Snapshot,
    conjunction: Conjunction,
    /// The pieces that the last letter moved. The others stay until one of their events changes.
    moved: Folded,
    cache_limit: usize,
    snapshots: IndexSet<Snapshot>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Snapshot {
    states: Vec<NodeId>,
    satisfactions: Vec<Satisfaction>,
    /// A final verdict, after which the rest does not matter.
    decided: Option<Verdict>,
}

impl Product {
    pub(in crate::monitor) fn new(formula: &Formula) -> Limited<Product> {
        let mut pieces = Pieces::new(Plan::new(formula)?);
        let plan = pieces.plan.clone();
        let groups = plan.groups.iter().map(|&term| Group::new(&mut pieces, term, false));
        let groups: Vec<Group> = groups.collect::<Limited<_>>()?;
        let members =
            |(id, group): (usize, &Group)| group.pieces.clone().map(move |_| GroupId::new(id));
        let mut readers = [0; 64];
        for piece in pieces.ids() {
            pieces
                .events(piece)
                .for_each(|event| readers[event as usize % 64] |= 1 << (piece.0 % 64));
        }
        let states = pieces.ids().map(|piece| pieces.start(piece)).collect();
        let mut product = Product {
            samples: Samples::new(&pieces),
            group_of: groups.iter().enumerate().flat_map(members).collect(),
            now: Snapshot {
                states,
                satisfactions: vec![Satisfaction::OPEN; groups.len()],
                decided: None,
            },
            conjunction: Conjunction::open(groups.len()),
            is_negated: plan.whole.is_negated(),
            moved: !0,
            cache_limit: 0,
            snapshots: IndexSet::default(),
            pieces,
            groups,
            readers,
        };
        product.forget();
        Ok(product)
    }

    /// The verdict after a letter, and whether the letter changed anything.
    #[inline(always)]
    pub(in crate::monitor) fn step(
        &mut self,
        letter: &[u64],
        changed: Folded,
    ) -> Limited<(Verdict, bool)> {
        if let Some(verdict) = self.now.decided {
            return Ok((verdict, false));
        }
        self.pieces.bdds.renew_allowance();
        let awake = members(changed, 64).fold(self.moved, |all, event| all | self.readers[event]);
        let (mut moved, mut unsure): (Folded, Folded) = (0, 0);
        for piece in members(awake, self.now.states.len()) {
            let old = self.now.states[piece];
            let new = match self.pieces.follow(old, letter) {
                Some(known) => known,
                None => self.pieces.build(old, letter)?,
            };
            self.now.states[piece] = new;
            moved |= u64::from(new != old) << (piece % 64);
            let group = self.group_of[piece];
            match self.samples.satisfaction(new) {
                Some(satisfaction) => self.set_satisfaction(group, satisfaction),
                None => unsure |= u64::from(new != old) << (group.0 % 64),
            }
        }
        self.moved = moved;
        for group in members(unsure, self.groups.len()).map(GroupId::new) {
            let (states, before) = (&self.now.states, self.now.satisfactions[group]);
            let satisfaction = self.groups[group].satisfaction(
                &mut self.pieces,
                &mut self.samples,
                states,
                before,
            )?;
            self.set_satisfaction(group, satisfaction);
        }
        if self.pieces.size() > self.cache_limit {
            self.forget();
        }
        let verdict = self.conjunction.satisfaction().verdict(self.is_negated);
        self.now.decided = verdict.is_final().then_some(verdict);
        Ok((verdict, moved != 0))
    }

    /// Whether each piece has the edges of its first state.
    pub(in crate::monitor) fn is_fresh(&mut self) -> bool {
        let (pieces, states) = (&mut self.pieces, &self.now.states);
        self.now.decided.is_none()
            && pieces.ids().all(|piece| {
                let start = pieces.start(piece);
                pieces.entry(start).is_ok_and(|first| pieces.entry(states[piece]) == Ok(first))
            })
    }

    pub(in crate::monitor) fn state(&mut self) -> u32 {
        self.cache_limit = usize::MAX;
        let ended = Snapshot { decided: self.now.decided, ..Snapshot::default() };
        let now = if ended.decided.is_some() { &ended } else { &self.now };
        let known = self.snapshots.get_index_of(now);
        known.unwrap_or_else(|| self.snapshots.insert_full(now.clone()).0) as u32
    }

    pub(in crate::monitor) fn set_state(&mut self, number: u32) {
        let Snapshot { states, satisfactions, decided } = &self.snapshots[number as usize];
        (self.now.decided, self.moved) = (*decided, !0);
        if decided.is_none() {
            self.now.states.copy_from_slice(states);
            for (old, new) in self.now.satisfactions.iter_mut().zip(satisfactions) {
                self.conjunction.replace(std::mem::replace(old, *new), *new);
            }
        }
    }

    #[inline]
    fn set_satisfaction(&mut self, group: GroupId, satisfaction: Satisfaction) {
        self.conjunction.replace(
            std::mem::replace(&mut self.now.satisfactions[group], satisfaction),
            satisfaction,
        );
    }

    #[cold]
    fn forget(&mut self) {
        let viable = self.groups.iter_mut().map(|group| &mut group.viable);
        self.pieces.keep_only(&mut self.now.states, viable);
        self.samples.forget_states();
        self.cache_limit = self.pieces.size() + CACHE_WORDS;
    }
}

/// The numbers below `count` that a folded set stands for.
#[inline]
fn members(set: Folded, count: usize) -> impl Iterator<Item = usize> {
    let below =
        move |base: usize| if count - base < 64 { set & ((1 << (count - base)) - 1) } else { set };
    let (mut base, mut rest) = (0, below(0));
    std::iter::from_fn(move || {
        while rest == 0 {
            base += 64;
            rest = (base < count).then(|| below(base))?;
        }
        let member = base + rest.trailing_zeros() as usize;
        rest &= rest - 1;
        Some(member)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rvmt_spec::id::EventId;

    #[test]
    fn forgetting_changes_no_verdict_and_bounds_the_memory() {
        let event = |id| Box::new(Formula::Event(EventId(id)));
        let later = |body| (0..12).fold(body, |inner, _| Box::new(Formula::Next(inner)));
        let since = Box::new(Formula::Since(event(1), later(event(2))));
        let often = |inner| Box::new(Formula::Always(Box::new(Formula::Eventually(inner))));
        let response = Formula::Implies(event(0), later(Box::new(Formula::Eventually(event(1)))));
        let formula = Formula::Or(Box::new(Formula::Always(Box::new(response))), often(since));
        let mut roomy = Product::new(&formula).unwrap();
        let (mut tight, mut random) = (roomy.clone(), fastrand::Rng::with_seed(1));
        let (limit, mut forgotten) = (tight.pieces.size() + 20_000, 0);
        for _ in 0..3000 {
            let (letter, size) = ([random.u64(..8)], tight.pieces.size());
            tight.cache_limit = limit;
            assert_eq!(tight.step(&letter, !0).unwrap().0, roomy.step(&letter, !0).unwrap().0);
            assert!(tight.pieces.size() <= limit);
            forgotten += usize::from(tight.pieces.size() < size);
        }
        assert!(forgotten > 10, "the cache was emptied only {forgotten} times");
    }
}
