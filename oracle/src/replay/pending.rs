//! A busy component, and the β step that it owes.

use super::effect::Effect;
use super::report::Allowed;
use super::step::Context;
use super::{Doubt, Fault};
use rvmt_lang::trace::Done;
use rvmt_run::explanation::places;
use rvmt_spec::id::{VarId, with_ids};
use rvmt_spec::model::{Float, Marking, Value};
use rvmt_spec::monitor::Standing;
use rvmt_spec::semantics::{Failure, Ready};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Pending {
    /// The step in which it takes part, and the line of that.
    pub step: u64,
    pub line: u64,
    /// The verdicts before that step: the last that RGT can give while it is busy.
    pub standings: Arc<[Standing]>,
    pub owes: Owes,
}

#[derive(Clone)]
pub(super) enum Owes {
    /// Exactly this step.
    Step(Arc<Effect>),
    /// Some step. The specification cannot say which.
    Anything,
    /// Some step or none: it is not known to have taken part.
    Perhaps,
    /// Nothing: it has failed, and is never ready again.
    Failed,
}

impl Pending {
    /// Whether the component is certainly not ready.
    pub(super) fn blocks(&self) -> bool {
        !matches!(self.owes, Owes::Perhaps)
    }

    /// Whether the same lines can follow both.
    pub(super) fn agrees(&self, other: &Pending) -> bool {
        let owes_the_same = match (&self.owes, &other.owes) {
            (Owes::Step(a), Owes::Step(b)) => {
                (&a.before, &a.after) == (&b.before, &b.after)
                    && (a.after.is_ok() || a.busy == b.busy)
            }
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        owes_the_same && (self.step, &self.standings) == (other.step, &other.standings)
    }

    /// Checks a `done` or `failed` line against the step that is owed. It may pass with a doubt.
    pub(super) fn check(&self, context: &Context, line: u64, done: &Done) -> Allowed {
        let name = context.name(done.component);
        let effect = match &self.owes {
            Owes::Step(effect) => effect,
            Owes::Anything | Owes::Perhaps => return Ok(None),
            Owes::Failed => {
                return Err(Fault::new(
                    line,
                    format!("no step of {name}, which has failed"),
                    "one",
                ));
            }
        };
        let after = match done.calls == effect.calls {
            true => effect.after.clone(),
            false => {
                let (time, calls) = (effect.busy_time.as_deref(), done.calls.as_deref());
                context.finish(done.component, &effect.busy, time, calls).map(|(after, _)| after)
            }
        };
        match &after {
            Ok(after) if done.failed => {
                let at = places(context.system, done.component, &after.marking);
                return Err(Fault::new(line, format!("{name} at {at}"), "that it failed"));
            }
            Ok(after) => compare(context, line, done, &effect.before, after)?,
            Err(Failure::Model(_)) if done.failed => {}
            Err(failure @ Failure::Model(_)) => {
                return Err(Fault::new(line, context.describe(failure), format!("{name} done")));
            }
            Err(failure @ Failure::UnusedInput(..)) => {
                return Err(Fault::new(line, "no further call", context.describe(failure)));
            }
            Err(failure) if done.calls.is_some() => {
                return Err(Fault::new(line, context.describe(failure), "none, or another call"));
            }
            Err(failure) => {
                compare_places(context, line, done, certain_marking(context, effect).as_ref())?;
                let reason = format!("the line lacks {}", context.describe(failure));
                return Ok(Some(Doubt::new(line, reason)));
            }
        }
        let unread =
            || Doubt::new(self.line, format!("the calls of {name} could not be read ahead"));
        Ok((after != effect.after).then(unread))
    }
}

/// Where a step ends whatever its calls return, if no internal transition can follow it.
fn certain_marking(context: &Context, effect: &Effect) -> Option<Marking> {
    let transitions = &context.system.atom_type(effect.component).transitions;
    let taken = &transitions[effect.busy.transition];
    let marking = &(&effect.busy.marking - &taken.from) | &taken.to;
    let may_go_on = transitions.iter().any(|it| it.port.is_none() && it.from.is_subset(&marking));
    (!may_go_on).then_some(marking)
}

fn compare_places(
    context: &Context,
    line: u64,
    done: &Done,
    expected: Option<&Marking>,
) -> Result<(), Fault> {
    let at = |marking| {
        let places = places(context.system, done.component, marking);
        format!("{} at {places}", context.name(done.component))
    };
    match (expected, &done.at) {
        (Some(expected), Some(found)) if expected != found => {
            Err(Fault::new(line, at(expected), at(found)))
        }
        _ => Ok(()),
    }
}

fn compare(
    context: &Context,
    line: u64,
    done: &Done,
    before: &Ready,
    after: &Ready,
) -> Result<(), Fault> {
    compare_places(context, line, done, Some(&after.marking))?;
    let mut given: Vec<Option<&Value>> = vec![None; after.vars.len()];
    done.vars.iter().for_each(|(variable, value)| given[*variable] = Some(value));
    // A clock moves with no assignment, so one that is left out says nothing.
    for clock in &context.system.atom_timing(done.component).clocks {
        given[clock.variable].get_or_insert(&after.vars[clock.variable]);
    }
    for (variable, expected) in with_ids::<VarId, _>(&after.vars) {
        let found = given[variable].unwrap_or(&before.vars[variable]);
        if !is_same(expected, found) {
            let name = &context.system.atom_type(done.component).variables[variable].name;
            let path = format!("{}.{name}", context.name(done.component));
            let note = if given[variable].is_none() { " (left out, so unchanged)" } else { "" };
            let found = format!("{path} = {found}{note}");
            return Err(Fault::new(line, format!("{path} = {expected}"), found));
        }
    }
    Ok(())
}

/// Text need not keep the sign of a zero or the bits of a NaN.
fn is_same(expected: &Value, found: &Value) -> bool {
    match (expected, found) {
        (Value::Float(Float(a)), Value::Float(Float(b))) => a == b || (a.is_nan() && b.is_nan()),
        _ => expected == found,
    }
}
