//! The ways in which a branch allows a `fire` line.

use super::branch::{Branch, Start};
use super::offers::Offer;
use super::step::Context;
use super::timing::check_order;
use super::{Doubt, Fault};
use itertools::Itertools;
use rvmt_lang::trace::{Fire, Shape};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::semantics::{Failure, Outcome, may_affect};
use std::rc::Rc;

/// A `fire` line before one branch.
pub(super) struct Attempt<'a> {
    pub context: &'a Context<'a>,
    pub branch: &'a Branch,
    pub line: u64,
    pub fire: &'a Fire,
}

impl Attempt<'_> {
    /// An interaction may start when its participants are ready, and it is enabled and maximal in
    /// the settled state. There is no way and no fault if it is not enabled or not maximal.
    pub(super) fn ways(
        &self,
        mut foresee: impl FnMut(ComponentId) -> Option<Vec<Outcome>>,
    ) -> Result<Vec<Start>, Fault> {
        let (system, history, fire) = (self.context.system, &self.branch.history, self.fire);
        fire.time.map_or(Ok(()), |at| check_order(history, self.line, at))?;
        if history.model_error.is_some() || history.reached.is_none() {
            return self.unchecked(None);
        }
        if let Some(unknown) = self.depends_on_unknown() {
            let name = self.context.name(unknown);
            return self.unchecked(Some(format!("an external result of {name}")));
        }
        let offers = history.offers(self.context, &fire.answers, fire.origin);
        let described = offers.iter().filter(|it| {
            fire.describes(system, &it.enabled.interaction)
                && it.instants.zip(fire.time).is_none_or(|(instants, at)| instants.contains(at))
        });
        let (mut ways, mut fault) = (Vec::new(), None);
        for offer in described {
            match self.take(offer, &mut foresee) {
                Ok(more) => ways.extend(more),
                Err(cause) => fault = fault.or(Some(cause)),
            }
        }
        fault.filter(|_| ways.is_empty()).map_or(Ok(ways), Err)
    }

    fn take(
        &self,
        offer: &Rc<Offer>,
        foresee: impl FnMut(ComponentId) -> Option<Vec<Outcome>>,
    ) -> Result<Vec<Start>, Fault> {
        self.check_ready(offer.enabled.interaction.moves.iter().map(|step| step.component))?;
        let (context, history) = (self.context, &self.branch.history);
        let when = history.clocks.as_ref().zip(self.fire.time);
        match context.take(&history.settled, when, offer, self.fire.calls.as_deref(), foresee) {
            Ok(effects) => Ok(vec![Start::Step(offer.clone(), effects)]),
            Err(failure @ Failure::Model(_)) => Ok(vec![Start::Fails(offer.clone(), failure)]),
            Err(failure @ Failure::UnusedInput(..)) => {
                Err(Fault::new(self.line, "no further call", context.describe(&failure)))
            }
            Err(failure) => self.unchecked(Some(context.describe(&failure))),
        }
    }

    fn depends_on_unknown(&self) -> Option<ComponentId> {
        let unknown = Some(&self.branch.unknown).filter(|unknown| !unknown.is_empty())?;
        if self.context.is_timed {
            // Any component may set a deadline.
            return unknown.get_min().copied();
        }
        may_affect(self.context.system, self.fire.origin)
            .into_iter()
            .find(|it| unknown.contains(it))
    }

    /// Checks only that the participants are ready. `lacking` names an input that is the reason.
    pub(super) fn unchecked(&self, lacking: Option<String>) -> Result<Vec<Start>, Fault> {
        let (ports, certain) = self.ports();
        let components = ports.into_iter().map(|(component, _)| component).dedup().collect_vec();
        if certain {
            self.check_ready(components.iter().copied())?;
        }
        let name = || self.context.system.origin_name(self.fire.origin);
        let reason = |input| format!("{} depends on {input}, which the trace lacks", name());
        let doubt = lacking.map(|input| Doubt::new(self.line, reason(input)));
        Ok(vec![Start::Unchecked { components, certain, doubt }])
    }

    /// The ports that may take part, and whether all their components do.
    pub(super) fn ports(&self) -> (Vec<(ComponentId, PortId)>, bool) {
        let shape = Shape::of(self.context.system, self.fire.origin);
        match &self.fire.ports {
            Some(named) => (named.clone(), true),
            None => (shape.ports, shape.fixed_components),
        }
    }

    pub(super) fn check_ready(
        &self,
        mut participants: impl Iterator<Item = ComponentId>,
    ) -> Result<(), Fault> {
        let busy = |it| Some((it, self.branch.busy.get(&it).filter(|pending| pending.blocks())?));
        let Some((component, pending)) = participants.find_map(busy) else { return Ok(()) };
        let (origin, name) =
            (self.context.system.origin_name(self.fire.origin), self.context.name(component));
        Err(Fault::new(
            self.line,
            "an interaction whose participants are ready",
            format!("{origin}, while {name} is busy since line {}", pending.line),
        ))
    }
}
