//! Checks the entries of one state of a log, and takes the chosen one.

use super::listing::{Listed, Listing};
use super::timing::check_instant;
use crate::replay::Doubt;
use crate::replay::branch::{Branch, Start};
use crate::replay::offers::Offer;
use crate::replay::refusal::{lacks_answer, unanswered};
use crate::replay::state::{Replay, Stop};
use rustc_hash::FxHashMap;
use rvmt_lang::trace::{Mark, log};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::Failure;
use std::ops::Bound::Unbounded;
use std::rc::Rc;

/// How a branch fits a listing.
pub(super) enum Fit {
    /// It has these offers, by origin.
    Offers(Vec<Rc<[Rc<Offer>]>>),
    Unchecked(Start),
}

impl Replay<'_, '_, '_> {
    /// Keeps the branches that enable just what is listed.
    pub(super) fn compare(
        &mut self,
        is_threaded: bool,
        listing: &Listing,
    ) -> Result<Vec<Fit>, Stop> {
        self.by_either_engine(|replay| replay.fit(is_threaded, listing))
    }

    fn fit(&mut self, is_threaded: bool, listing: &Listing) -> Result<Vec<Fit>, Stop> {
        let (context, system) = (&self.context, self.context.system);
        let scope = (is_threaded && listing.has_entries()).then(|| self.scope(listing));
        let origins = scope.as_deref().unwrap_or(context.offers.origins());
        let hides_values = listing.texts().any(log::hides_values);
        // Branches with the very same offers are compared once. Each address is kept in use.
        let mut compared = FxHashMap::default();
        let mut results = Vec::new();
        for branch in &self.branches.all {
            let unchecked = scope.iter().flatten().next().map(|&it| self.after_failure(branch, it));
            if let Some(result) = unchecked.and_then(Result::transpose) {
                results.push(result.map(Fit::Unchecked));
                continue;
            }
            let state = &branch.history.settled;
            let outlook = self.outlook(&branch.history);
            let is_in_scope = |origin| scope.as_ref().is_none_or(|it| it.contains(&origin));
            let offers: Vec<_> = match &outlook {
                Some(outlook) => vec![Offer::all_of(outlook, is_in_scope)],
                None => origins.iter().map(|&it| context.offers.at(state, &[], it)).collect(),
            };
            let addresses: Vec<_> = offers.iter().map(|it| it.as_ptr()).collect();
            let (result, lacking, _) = compared.entry(addresses).or_insert_with(|| {
                let all = || offers.iter().flat_map(|offers| &**offers);
                let entries = all().map(|it| (it.entry(system, state, hides_values), it.instants));
                let result =
                    listing.compare(entries, outlook.as_ref().map_or(Unbounded, |it| it.wait().to));
                let lacking = || match &outlook {
                    Some(outlook) => unanswered(context, branch, outlook),
                    None => all().find_map(|it| lacks_answer(context, branch, &it.enabled)),
                };
                let lacking = result.is_err().then(lacking).flatten();
                (result, lacking, offers.clone())
            });
            if let Some(input) = lacking {
                return Err(undecided(listing.line, input));
            }
            results.push(result.clone().map(|()| Fit::Offers(offers)));
        }
        Ok(self.branches.sift(results)?)
    }

    /// Follows every interaction that prints like the chosen entry.
    pub(super) fn choose(
        &mut self,
        is_threaded: bool,
        listing: &Listing,
        choice: Listed,
        at: Option<Time>,
    ) -> Result<(), Stop> {
        if is_threaded && self.context.is_timed {
            self.arrive_before(listing);
        }
        let fits = self.compare(is_threaded, listing)?;
        let chosen = listing.chosen(&choice)?.entry();
        check_instant(self.line, chosen, at)?;
        let hides_values = listing.texts().any(log::hides_values);
        let mut ways = Vec::new();
        for (branch, fit) in self.branches.all.iter().zip(fits) {
            let (system, state) = (self.context.system, &branch.history.settled);
            ways.push(match fit {
                Fit::Offers(offers) => (offers.iter().flat_map(|offers| &**offers))
                    .filter(|offer| {
                        (offer.entry(system, state, hides_values), offer.instants) == chosen
                    })
                    .map(|offer| self.take(branch, offer, at))
                    .collect::<Result<_, _>>()?,
                Fit::Unchecked(start) => vec![start],
            });
        }
        let participants: Vec<_> = ways.iter().flatten().flat_map(Start::components).collect();
        if let Some(Start::Step(offer, effects)) = ways[0].first() {
            let (step, origin) = (self.steps() + 1, offer.enabled.interaction.origin);
            let ports = || effects.iter().map(|it| (it.component, it.port)).collect();
            self.delivery.mark_time(at.map(TimeEvent::Start));
            self.delivery.mark(|| Mark::Fire { step, origin, ports: ports(), moment: None });
            self.delivery.mark_ends(ways[0].first(), None);
        }
        self.fork(ways, at, None, Branch::take_whole);
        self.branches.merge(participants);
        self.branches.bound(self.line);
        Ok(self.delivery.deliver(&mut self.branches.all)?)
    }

    fn take(&self, branch: &Branch, offer: &Rc<Offer>, at: Option<Time>) -> Result<Start, Stop> {
        let when = branch.history.clocks.as_ref().zip(at);
        let effects = match self.context.take(&branch.history.settled, when, offer, None, |_| None)
        {
            Ok(effects) => effects,
            Err(failure @ Failure::Model(_)) => return Ok(Start::Fails(offer.clone(), failure)),
            Err(failure) => return Err(self.lacks(&failure)),
        };
        let mut failures = effects.iter().filter_map(|effect| effect.after.as_ref().err());
        match failures.find(|failure| !matches!(failure, Failure::Model(_))) {
            Some(failure) => Err(self.lacks(failure)),
            None => Ok(Start::Step(offer.clone(), effects)),
        }
    }

    pub(super) fn lacks(&self, failure: &Failure) -> Stop {
        undecided(self.line, &self.context.describe(failure))
    }
}

fn undecided(line: u64, input: &str) -> Stop {
    Doubt::new(line, format!("the run depends on {input}, which a log does not hold")).into()
}
