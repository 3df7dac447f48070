//! Checks a `resume` line.

use super::branch::Branch;
use super::refusal::unanswered;
use super::report::Allowed;
use super::step::Context;
use super::timing::{check_deadline, check_order, resume_guards, resuming};
use super::{Doubt, Fault};
use rvmt_lang::property::{print_interval, print_span};
use rvmt_spec::monitor::Time;
use rvmt_spec::semantics::Answer;
use rvmt_spec::timed;

impl Branch {
    /// Whether the actions that take time may end at this instant, as in [`timed::partial::resumption`].
    pub(super) fn allows_resume(
        &self,
        context: &Context,
        line: u64,
        at: Time,
        answers: &[Answer],
    ) -> Allowed {
        let (system, history) = (context.system, &self.history);
        check_order(history, line, at)?;
        let Some(state) = history.timed().filter(|_| history.model_error.is_none()) else {
            return Ok(None);
        };
        let lacks = |input: String| {
            let reason = format!("the resumption depends on {input}, which the trace lacks");
            Ok(Some(Doubt::new(line, reason)))
        };
        if let Some(&unknown) = self.unknown.get_min() {
            return lacks(format!("an external result of {}", context.name(unknown)));
        }
        let found = format!("a resumption at {}", print_span(at));
        let Some(instants) = timed::global::resumption(system, &state, answers) else {
            return Err(Fault::new(line, "no resumption, as no action has yet to end", found));
        };
        if let Some((busy, _)) = resuming(history).find(|(it, _)| self.busy.contains_key(it)) {
            let expected = format!(r#"the "done" line of {} first"#, context.name(busy));
            return Err(Fault::new(line, expected, found));
        }
        if instants.as_ref().is_ok_and(|it| it.contains(at)) {
            return Ok(None);
        }
        let outlook = timed::global::outlook(system, &state, answers);
        if let Some(input) = unanswered(context, self, &outlook) {
            return lacks(input);
        }
        let instants = instants.map_err(|it| Fault::new(line, context.describe(&it), &found))?;
        if resume_guards(history).contains(at) {
            check_deadline(context, &outlook, line, at, &found)?;
        }
        Err(Fault::new(line, format!("a resumption in {}", print_interval(instants)), found))
    }

    /// Notes the error of actions that cannot end, which an engine meets as it goes on from here.
    pub(super) fn try_to_resume(&mut self, context: &Context, answers: &[Answer]) {
        let history = &mut self.history;
        let state =
            history.timed().filter(|_| history.is_complete() && history.model_error.is_none());
        if let Some(Err(failure)) =
            state.and_then(|it| timed::global::resumption(context.system, &it, answers))
        {
            history.fail_to_resume(failure);
        }
    }
}
