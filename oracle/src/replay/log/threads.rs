//! What only the multi-threaded engine's logs need.
//!
//! It prints a step while it holds all that the step reads, so the steps form a run in the order of
//! the log. But its threads go on for a moment after the limit or an error, and the model's actions
//! print while the engine does.

use super::lines::is_spread_over;
use super::listing::Listing;
use crate::replay::backlog::Text;
use crate::replay::branch::{Branch, Start};
use crate::replay::state::{Replay, Stop};
use crate::replay::{Doubt, Fault};
use rvmt_lang::trace::{Ending, Shape, log};
use rvmt_spec::semantics::{Failure, Origin, Owner, global, may_affect};

impl Replay<'_, '_, '_> {
    /// What a listing is about: the connector of its first entry, or the internal ports of that atom.
    pub(super) fn scope(&self, listing: &Listing) -> Vec<Origin> {
        let first = listing.texts().next().and_then(|it| self.names.origin(log::origin_of(it)));
        let Some(Origin::Port(atom, _)) = first else { return first.into_iter().collect() };
        let origins = self.context.offers.origins().iter().copied();
        origins.filter(|it| matches!(*it, Origin::Port(holder, _) if holder == atom)).collect()
    }

    /// A step that may depend on one that has failed, and so cannot be checked. The engine must
    /// come to report the error, and until then a component that has failed does nothing.
    pub(super) fn after_failure(
        &self,
        branch: &Branch,
        origin: Origin,
    ) -> Result<Option<Start>, Fault> {
        let (system, history) = (self.context.system, &branch.history);
        let Some((step, error)) = &history.model_error else { return Ok(None) };
        let failed = match error.owner {
            Owner::Component(component) if history.reached.is_some() => Some(component),
            _ => None,
        };
        let is_affected = may_affect(system, origin).iter().any(|it| branch.unknown.contains(it));
        if failed.is_some() && !is_affected {
            return Ok(None);
        }
        let shape = Shape::of(system, origin);
        let components: Vec<_> = shape.ports.iter().map(|&(component, _)| component).collect();
        let mut doubt = None;
        if self.end != Some(Ending::Error) {
            let error = self.context.describe(&Failure::Model(error.clone()));
            if shape.fixed_components && failed.is_some_and(|it| components.contains(&it)) {
                return Err(Fault::new(self.line, error, system.origin_name(origin)));
            }
            let reason = format!("step {step} ends in {error}, which the log does not report");
            doubt = Some(Doubt::new(self.line, reason));
        }
        Ok(Some(Start::Unchecked { components, certain: false, doubt }))
    }

    /// The line that the model has printed into, if any. Its pieces cannot be told from the model's
    /// output, so they are matched against the lines that could stand here.
    pub(super) fn unmixed(
        &mut self,
        mixed: Text,
        listing: Option<&Listing>,
    ) -> Result<Option<Text>, Stop> {
        if let Some(start) = mixed.text.find("ERROR: ") {
            return Ok(Some(Text { text: mixed.text[start..].into(), ..mixed }));
        }
        if listing.is_none() && !mixed.text.contains("state #") {
            return Ok(None);
        }
        let fitting = self.possible_lines(listing).filter(|it| is_spread_over(it, &mixed.text));
        // Its times are lost, and a timed model needs them.
        let fitting = fitting.filter(|it| !self.context.is_timed || it.starts_with("state #"));
        match fitting.max_by_key(String::len) {
            Some(line) if line.ends_with("time ") => {
                Ok(Some(Text { text: format!("{line}0").into(), ..mixed }))
            }
            Some(line) => Ok(Some(Text { text: line.into(), ..mixed })),
            None if self.input.is_at_end()? => {
                self.cut = Some(mixed.number);
                Ok(None)
            }
            None => {
                let reason = "the model has printed into this line, and no right one can be made \
                              out in it; run the engine with --threads 1";
                Err(Doubt::new(mixed.number, reason))?
            }
        }
    }

    /// Each of them up to its first time.
    fn possible_lines(&self, listing: Option<&Listing>) -> impl Iterator<Item = String> + use<> {
        let (system, steps) = (self.context.system, self.steps());
        let mut entries = Vec::new();
        for branch in self.branches.all.iter().filter(|it| it.history.reached.is_some()) {
            let state = &branch.history.settled;
            for enabled in global::enabled(system, state, &[]) {
                let ways = [log::entry, log::entry_without_values];
                entries.extend(ways.map(|entry| entry(system, state, &enabled)));
            }
        }
        let mut lines = Vec::new();
        if let Some(listing) = listing {
            let next = listing.texts().count();
            lines.extend(entries.iter().map(|entry| format!("[{next}] {entry} [")));
            let choice = |(number, entry)| format!("-> choose [{number}] {entry} at global time ");
            lines.extend(listing.texts().enumerate().map(choice));
        } else {
            lines.push(format!("state #{steps}: stop ("));
            for count in 1..=entries.len() {
                let plural = if count > 1 { "s" } else { "" };
                let state = |noun| format!("state #{steps}: {count} {noun}{plural}:");
                lines.extend(["interaction", "internal port"].map(state));
            }
        }
        lines.into_iter()
    }
}
