//! Says why an interaction cannot start. This runs once, so it may look at the whole system.

use super::Fault;
use super::attempt::Attempt;
use super::branch::{Branch, Start};
use super::step::Context;
use super::timing::mistimed;
use crate::priorities::without_rules;
use itertools::Itertools;
use rvmt_run::explanation::{places, some_of};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::semantics::{Enabled, Move, Origin, global};
use rvmt_spec::system::System;
use rvmt_spec::timed::Outlook;

/// The most names in a list.
const SHOWN: usize = 8;

impl Attempt<'_> {
    /// The fault of a line that describes nothing enabled and maximal, unless that may be only
    /// for want of an answer to a guard's call.
    pub(super) fn refuse(&self) -> Result<Vec<Start>, Fault> {
        let (system, fire, settled) =
            (self.context.system, self.fire, &self.branch.history.settled);
        let (ports, certain) = self.ports();
        if certain {
            self.check_ready(ports.iter().map(|&(component, _)| component))?;
        }
        let outlook = self.branch.history.outlook(system, &fire.answers);
        if let Some(outlook) = &outlook {
            if let Some(input) = unanswered(self.context, self.branch, outlook) {
                return self.unchecked(Some(input));
            }
            mistimed(self.context, &self.branch.history, outlook, self.line, fire)?;
        }
        let enabled = match &outlook {
            Some(outlook) => outlook.choices().into_iter().map(|(it, _)| it.clone()).collect(),
            None => global::enabled(system, settled, &fire.answers),
        };
        let idle = ports.iter().into_group_map_by(|(component, _)| *component).into_iter().sorted();
        let mut idle = idle.filter_map(|(component, ports)| self.idle(component, &ports));
        let reason = match idle.next().filter(|_| certain) {
            Some(reason) => reason,
            None if outlook.is_some() => {
                "no instant is left at which it is enabled and maximal".to_owned()
            }
            None => match self.lacking_above() {
                Some(input) => return self.unchecked(Some(input)),
                None => self.outranked(),
            },
        };
        let found = format!("{}, but {reason}", system.origin_name(fire.origin));
        let expected = match outlook {
            Some(it) if enabled.is_empty() && !it.deadlines.is_empty() => "a time-lock".to_owned(),
            _ => startable(system, self.branch, &enabled),
        };
        Err(Fault::new(self.line, expected, found))
    }

    /// Says so if a component offers none of these ports.
    fn idle(&self, component: ComponentId, ports: &[&(ComponentId, PortId)]) -> Option<String> {
        let (atom, ready) =
            (self.context.system.atom_type(component), &self.branch.history.settled[component]);
        let is_offered =
            |port| ready.offered.iter().any(|&it| atom.transitions[it].port == Some(port));
        (!ports.iter().any(|(_, port)| is_offered(*port))).then(|| {
            let names = ports.iter().map(|(_, port)| &atom.ports[*port].name).join(" or ");
            let at = places(self.context.system, component, &ready.marking);
            format!("{} does not offer {names} at {at}", self.context.name(component))
        })
    }

    /// An unanswered call that may be all that stands in the way: a guard that lacks an answer
    /// counts as true, and the line would be right if it were false.
    fn lacking_above(&self) -> Option<String> {
        let (fire, settled) = (self.fire, &self.branch.history.settled);
        let (mut system, mut first) = (self.context.system.clone(), None);
        loop {
            let enabled = global::enabled(&system, settled, &fire.answers);
            if enabled.iter().any(|it| fire.describes(&system, &it.interaction)) {
                return first;
            }
            let mut is_unchanged = true;
            for enabled in &enabled {
                let Origin::Connector(connector) = enabled.interaction.origin else { continue };
                let Some(input) = lacks_answer(self.context, self.branch, enabled) else {
                    continue;
                };
                if enabled.interaction.origin == fire.origin {
                    return Some(input);
                }
                system.connectors[connector].ports.clear();
                (first, is_unchanged) = (first.or(Some(input)), false);
            }
            if is_unchanged {
                return None;
            }
        }
    }

    /// The reason, going by what the origin would offer if no priority rule applied.
    fn outranked(&self) -> String {
        let (system, fire, settled) =
            (self.context.system, self.fire, &self.branch.history.settled);
        let unruled =
            global::enabled_at(&without_rules(system), settled, &fire.answers, fire.origin);
        if unruled.iter().any(|it| fire.describes(system, &it.interaction)) {
            return "an interaction of higher priority is enabled".to_owned();
        }
        let ports = |enabled: &Enabled| {
            let moves = enabled.interaction.moves.iter();
            let name = |it: &Move| {
                let port = system.origin_name(Origin::Port(it.component, it.port(system)));
                match fire.transitions.is_empty() {
                    true => port,
                    false => format!("{port} (transition {})", it.transition.0),
                }
            };
            moves.map(name).join(" ")
        };
        match unruled.iter().map(ports).unique().collect_vec() {
            ways if ways.is_empty() => "it is not enabled".to_owned(),
            ways => format!("it is enabled and maximal only on {}", some_of(&ways, SHOWN, " or ")),
        }
    }
}

/// Names the call if an interaction counts as enabled only because a guard's call has no answer.
pub(super) fn lacks_answer(
    context: &Context,
    branch: &Branch,
    enabled: &Enabled,
) -> Option<String> {
    branch.history.missing_answer(context.system, enabled).map(|it| context.describe(&it))
}

/// The same for any interaction of a timed state. It may set a deadline for all others.
pub(super) fn unanswered(context: &Context, branch: &Branch, outlook: &Outlook) -> Option<String> {
    outlook.prospects.iter().find_map(|it| lacks_answer(context, branch, &it.enabled))
}

/// What may start, as a noun phrase.
fn startable(system: &System, branch: &Branch, enabled: &[Enabled]) -> String {
    let is_ready = |it: &&Enabled| {
        it.interaction.moves.iter().all(|m| !branch.busy.contains_key(&m.component))
    };
    match origin_names(system, enabled.iter().filter(is_ready)) {
        _ if enabled.is_empty() => "a deadlock".to_owned(),
        None => "a step of a busy component".to_owned(),
        Some(names) => format!("an interaction that may start ({names})"),
    }
}

pub(super) fn origin_names<'a>(
    system: &System,
    enabled: impl Iterator<Item = &'a Enabled>,
) -> Option<String> {
    let origins = enabled.map(|it| it.interaction.origin).dedup();
    let names = origins.map(|origin| system.origin_name(origin)).collect_vec();
    (!names.is_empty()).then(|| some_of(&names, SHOWN, ", "))
}
