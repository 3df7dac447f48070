//! Checks a transcript against the specification, entry by entry.

mod delivery;
mod draws;
mod ending;
mod events;
mod log;
mod offers;
mod reconstruction;
mod semantics;
mod time;
mod witness;
mod wording;

use super::coverage::{Mark, Marks};
use super::difference::require;
use super::host;
use super::{Case, Difference, Observation, Transcript};
use crate::priorities::read_by_rules;
use reconstruction::Reconstruction;
use rustc_hash::FxHashMap;
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Answer, Inputs, Origin};
use rvmt_spec::timed::{Interval, PartialState, as_partial};
use semantics::{Choice, Semantics};
use std::collections::BTreeSet;
use witness::Witness;

struct Comparison<'a> {
    case: &'a Case,
    transcript: &'a Transcript,
    semantics: Semantics<'a>,
    /// What the external functions give in any state.
    table: Vec<Answer>,
    /// What `rand` has given in the witness's last state.
    draws: Vec<Answer>,
    witness: Witness<'a>,
    /// What may fire in the witness's last state, once that has been asked for.
    choices: Option<Vec<Choice>>,
    /// The intervals of the next offer, and the instant of the next start.
    intervals: Option<&'a [Interval]>,
    instant: Option<Time>,
    bear_on_time: BTreeSet<ComponentId>,
    may_affect: FxHashMap<Origin, BTreeSet<ComponentId>>,
    partial: PartialState,
    reconstruction: Reconstruction<'a>,
    /// The busy components, each with its step.
    busy: FxHashMap<ComponentId, u64>,
    started: u64,
    /// The number of states delivered, the initial one included.
    delivered: u64,
    /// Whether the implementation has seen a step fail.
    saw_failure: bool,
    marks: Marks,
}

/// What the run covered, or its first difference and the number of entries that lead up to it.
///
/// `stopped_early` says that the scheduler ended the run, and not the implementation.
pub(super) fn compare(
    case: &Case,
    transcript: &Transcript,
    stopped_early: bool,
) -> Result<Marks, (Difference, usize)> {
    let mut comparison = Comparison::new(case, transcript).map_err(|difference| (difference, 0))?;
    for (position, entry) in transcript.entries.iter().enumerate() {
        let later = &transcript.entries[position + 1..];
        comparison.entry(entry, later).map_err(|difference| (difference, position + 1))?;
    }
    comparison
        .ending(stopped_early)
        .map_err(|difference| (difference, transcript.entries.len()))?;
    if transcript.is_own && !case.system().is_timed() {
        let checked = log::compare(case, &comparison.witness);
        comparison.marks.set(Mark::Logs, checked.map_err(|it| (it, transcript.entries.len()))?);
    }
    Ok(comparison.marks)
}

impl<'a> Comparison<'a> {
    fn new(case: &'a Case, transcript: &'a Transcript) -> Result<Comparison<'a>, Difference> {
        check_instrumented(case, &transcript.instrumented)?;
        let mut inputs = Inputs::default();
        for event in transcript.events() {
            if let Event::Init { component, outcomes } = event {
                inputs.components.insert(*component, outcomes.clone());
            }
        }
        let witness = Witness::start(case, &inputs)?;
        let partial = as_partial(&witness.state);
        let instrumented = if witness.failure.is_some() {
            const { &BTreeSet::new() }
        } else {
            &transcript.instrumented
        };
        Ok(Comparison {
            case,
            transcript,
            table: host::answers(&case.system().model),
            draws: Vec::new(),
            semantics: Semantics::of(case.system()),
            choices: None,
            intervals: None,
            instant: None,
            bear_on_time: time::bear_on_time(case.system()),
            may_affect: FxHashMap::default(),
            reconstruction: Reconstruction::new(instrumented, &partial.untimed),
            partial,
            busy: FxHashMap::default(),
            started: 0,
            delivered: 0,
            saw_failure: witness.failure.is_some(),
            witness,
            marks: Marks::of_case(case),
        })
    }

    fn entry(&mut self, entry: &'a Observation, later: &[Observation]) -> Result<(), Difference> {
        match entry {
            Observation::State(state) => self.state(state),
            Observation::Startable(offered) => {
                self.nothing_is_late().and_then(|()| self.offers(offered))
            }
            Observation::Draws(draws) => self.draws(draws),
            Observation::Instants(instants) => {
                self.intervals = Some(&instants.intervals);
                self.instants(instants)
            }
            Observation::Event(event) => self.event(event, later),
            Observation::Time(event) => self.time_event(event),
        }
    }

    /// Whether the implementation knows that it may start nothing more.
    fn must_stop(&self) -> bool {
        let is_known = |step: u64| step <= self.reconstruction.known;
        let shows_in_a_state = self.witness.failure.as_ref().filter(|(_, cause)| cause.is_global());
        self.saw_failure
            || self.started >= self.case.steps()
            || self.witness.violation().is_some_and(is_known)
            || shows_in_a_state.is_some_and(|(step, _)| is_known(*step))
    }

    fn is_window_full(&self) -> bool {
        self.started - self.reconstruction.known >= self.case.window()
    }
}

/// Besides what the case observes, only what the guards of priorities read may be instrumented.
fn check_instrumented(case: &Case, claimed: &BTreeSet<ComponentId>) -> Result<(), Difference> {
    let needed = case.instrumented();
    let mut allowed = read_by_rules(case.system());
    allowed.extend(&needed);
    require!(
        needed.is_subset(claimed) && claimed.is_subset(&allowed),
        Delivery,
        "it instruments {claimed:?}, where {needed:?} are needed"
    );
    Ok(())
}
