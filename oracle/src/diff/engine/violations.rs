//! The engine's explanation of each violation has to agree with the states that it delivered.

use crate::diff::{Case, Delivered, Observation, Transcript};
use itertools::Itertools;
use rvmt_impl::engine::{RecentStep, Violation};
use rvmt_run::Explanation;
use rvmt_spec::id::{MonitorId, with_ids};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{Observable, Verdict};

struct States<'a> {
    case: &'a Case,
    observables: Vec<Observable>,
    states: Vec<&'a Delivered>,
}

pub(super) fn are_right(case: &Case, transcript: &Transcript, violations: &[Violation]) -> bool {
    let violated = with_ids::<MonitorId, _>(&transcript.standings)
        .filter(|(_, standing)| standing.verdict == Verdict::False)
        .map(|(monitor, standing)| (standing.step, monitor));
    if !violated.sorted().eq(violations.iter().map(|it| (it.step, it.monitor))) {
        return false;
    }
    violations.iter().all(|violation| {
        let reads: Vec<_> =
            case.any_properties()[violation.monitor].reads().into_iter().copied().collect();
        States::of(case, transcript).confirm(violation, &reads)
    })
}

impl<'a> States<'a> {
    fn of(case: &'a Case, transcript: &'a Transcript) -> States<'a> {
        let states = transcript.entries.iter().filter_map(|entry| match entry {
            Observation::State(state) => Some(state),
            _ => None,
        });
        States { case, observables: case.observables(), states: states.collect() }
    }

    fn value(&self, step: u64, read: Observable) -> Option<&Value> {
        let position = self.observables.binary_search(&read).ok()?;
        self.states.get(step as usize)?.values[position].as_ref()
    }

    fn confirm(&self, violation: &Violation, reads: &[Observable]) -> bool {
        let Violation { step, values, recent, .. } = violation;
        let given = values.iter().sorted().map(|(read, value)| (*read, Some(value)));
        let first = step.saturating_sub(Explanation::STEPS as u64) + 1;
        given.eq(reads.iter().map(|&read| (read, self.value(*step, read))))
            && recent.iter().map(|it| it.step).eq(first..=*step)
            && recent.iter().all(|it| self.confirm_step(it, reads))
    }

    fn confirm_step(&self, recent: &RecentStep, reads: &[Observable]) -> bool {
        let RecentStep { step, origin, changes, .. } = recent;
        let around = |&read| (read, self.value(step - 1, read), self.value(*step, read));
        let changed = reads.iter().map(around).filter(|(_, before, after)| before != after);
        let given = changes.iter().map(|it| (it.observable, Some(&it.before), Some(&it.after)));
        // A clock is listed if the step set it, with a value before that no state shows.
        let (clocks, given): (Vec<_>, Vec<_>) =
            given.partition(|it| self.case.runs_with_time(it.0));
        self.states[*step as usize].origin == Some(*origin)
            && changed.filter(|it| !self.case.runs_with_time(it.0)).eq(given)
            && clocks
                .iter()
                .all(|&(read, before, after)| after == self.value(*step, read) && before != after)
    }
}
