//! Draws long traces in which steps pile up behind a busy component, and then finish out of order.

use super::Stopped;
use super::instance::Subject;
use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::partial::Label;
use rvmt_spec::semantics::{Interaction, as_global};
use rvmt_spec::transform::Step;
use rvmt_spec::witness::PartialTrace;

/// The most steps for which one component is kept busy.
const LONGEST_WAIT: usize = 16;

pub(super) struct Drawing<'a> {
    pub subject: Subject<'a>,
    pub sigma: PartialTrace,
    /// The trace ends after this many steps, or in a deadlock.
    pub length: usize,
    pub rng: &'a mut fastrand::Rng,
}

impl Drawing<'_> {
    pub fn random(mut self) -> Result<PartialTrace, Stopped> {
        loop {
            let mut slow = None;
            for _ in 0..self.rng.usize(1..=LONGEST_WAIT) {
                let busy = self.subject.system.component_ids();
                let busy: Vec<_> =
                    busy.filter(|&i| self.sigma.last()[i].ready().is_none()).collect();
                slow = slow.or_else(|| self.rng.choice(busy));
                let starts = self.rng.bool();
                let rank = |label: &Label| match *label {
                    Label::Beta(i) if Some(i) == slow => 0,
                    _ => 1 + usize::from(matches!(label, Label::Interaction(_)) == starts),
                };
                if !self.step(&rank)? {
                    return Ok(self.sigma);
                }
            }
            if self.rng.bool() {
                self.finish_newest_first()?;
            }
        }
    }

    /// The trace that takes these steps, after which an interaction can overlap another, starts
    /// one, and lets it overtake.
    pub fn overtaking(mut self, lead: &[Step<Interaction>]) -> Result<PartialTrace, Stopped> {
        for step in lead {
            self.step(&|label| usize::from(Step::from(label.clone()) == *step))?;
        }
        self.step(&|label| usize::from(matches!(label, Label::Interaction(_))))?;
        self.finish_newest_first()?;
        Ok(self.sigma)
    }

    fn finish_newest_first(&mut self) -> Result<(), Stopped> {
        let so_far = self.sigma.clone();
        let interactions = so_far.interactions();
        let newness = |i: ComponentId| interactions.iter().rposition(|a| a.involves(i));
        let rank = |label: &Label| match *label {
            Label::Beta(i) => newness(i).map_or(0, |position| position + 1),
            Label::Interaction(_) => 0,
        };
        while as_global(self.sigma.last()).is_none() && self.step(&rank)? {}
        Ok(())
    }

    /// Takes any step of the highest rank, and says whether there was one.
    fn step(&mut self, rank: &dyn Fn(&Label) -> usize) -> Result<bool, Stopped> {
        if self.sigma.steps.len() >= self.length {
            return Ok(false);
        }
        let mut steps = self.subject.steps(&self.sigma)?;
        self.rng.shuffle(&mut steps);
        let Some((label, q)) = steps.into_iter().max_by_key(|(label, _)| rank(label)) else {
            return Ok(false);
        };
        self.sigma = self.sigma.then(label, q);
        Ok(true)
    }
}
