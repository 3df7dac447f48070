//! What a difference calls things.

use super::Comparison;
use crate::diff::Cause;
use itertools::Itertools;
use rvmt_lang::property::print_interval;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Standing;
use rvmt_spec::semantics::{Interaction, Move, Origin};
use rvmt_spec::timed::Interval;
use std::fmt::Display;

pub(super) fn or_none(value: Option<impl Display>) -> String {
    value.map_or_else(|| "none".into(), |value| value.to_string())
}

pub(super) fn when(instants: Option<Interval>) -> String {
    instants.map_or_else(|| "never".into(), |it| format!("in {}", print_interval(it)))
}

pub(super) fn verdicts(standings: &[Standing]) -> String {
    let mut each = standings.iter().map(|it| format!("{} since step {}", it.verdict, it.step));
    format!("[{}]", each.join(", "))
}

impl<'a> Comparison<'a> {
    pub(super) fn name(&self, component: ComponentId) -> &'a str {
        &self.case.system().components[component].name
    }

    pub(super) fn label(&self, origin: Option<Origin>) -> String {
        or_none(origin.map(|origin| self.case.system().origin_name(origin)))
    }

    pub(super) fn describe(&self, interaction: &Interaction) -> String {
        let system = self.case.system();
        let port = |step: &Move| {
            let port = &system.atom_type(step.component).ports[step.port(system)];
            format!("{}.{}", self.name(step.component), port.name)
        };
        let ports = interaction.moves.iter().map(port).join(" ");
        format!("{} ({ports})", system.origin_name(interaction.origin))
    }

    /// Where a β step leads.
    pub(super) fn outcome(
        &self,
        component: ComponentId,
        state: Option<(&Marking, &Vec<Value>)>,
    ) -> String {
        let Some((marking, vars)) = state else { return "an error".into() };
        let atom = self.case.system().atom_type(component);
        let places = marking.iter().map(|&place| atom.places[place].clone());
        let values =
            atom.variables.iter().zip(vars).map(|(it, value)| format!("{} = {value}", it.name));
        format!("({})", places.chain(values).join(", "))
    }

    pub(super) fn error(&self, error: &Option<(u64, Cause)>) -> String {
        let Some((step, cause)) = error else { return "no error".into() };
        let cause = match cause {
            Cause::Model(error) => {
                let (owner, at) =
                    (self.case.system().owner_name(error.owner), error.fault.position);
                format!("{} in {owner} at {}:{}", error.fault, at.line, at.column)
            }
            Cause::Monitor(id, error) => {
                format!("{error:?} in {}", self.case.any_properties()[*id].name)
            }
            Cause::Own(message) => message.clone(),
        };
        format!("`{cause}` at step {step}")
    }
}
