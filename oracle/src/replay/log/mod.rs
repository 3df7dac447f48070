//! Replays a log of the official BIP engine, state by state.

mod errors;
mod hints;
mod lines;
mod listing;
mod steps;
mod threads;
mod timing;

use super::backlog::Text;
use super::branch::Branch;
use super::state::{Replay, Stop};
use super::uses::lends_a_bound;
use super::wrong_model::{Mention, is_for_another_model};
use super::{Conformance, Doubt, Error, Fault};
use lines::Next;
use listing::{Listed, Listing};
use rvmt_lang::trace::Ending;
use rvmt_lang::trace::log::time::{instant_of, split_interval, time_lock_of};
use rvmt_lang::trace::log::{self, LogLine, Summary};
use rvmt_spec::semantics::{Failure, Inputs};

/// The engine that wrote a log, and how far it is with ending.
#[derive(Default)]
struct Engine {
    is_threaded: bool,
    has_reached_limit: bool,
    has_ended: bool,
    /// After it has reported a violation of timing constraints, those that it may name.
    violated: Option<Vec<String>>,
}

impl Replay<'_, '_, '_> {
    pub(super) fn log(&mut self) -> Result<(), Stop> {
        let is_threaded = lines::is_threaded(&mut self.input, &self.names);
        self.states(is_threaded).map_err(|stop| match stop {
            Stop::Decided(Conformance::Fault(fault))
                if is_threaded && hints::resumes(self.context.system) =>
            {
                excused(fault, "the multi-threaded engine lets others go on before a `resume`")
            }
            Stop::Decided(Conformance::Fault(fault)) => self.in_view_of_guesses(fault),
            other => other,
        })
    }

    fn states(&mut self, is_threaded: bool) -> Result<(), Stop> {
        let (initial, inputs) = self.context.initial(&Inputs::default());
        if let Err(failure @ Failure::MissingInput(..)) = &initial {
            return Err(self.lacks(failure));
        }
        self.open(inputs, initial)?;
        let engine = &mut Engine { is_threaded, ..Engine::default() };
        let mut listing: Option<Listing> = None;
        let mut has_begun = false;
        while let Some(text) = self.next_of_engine(engine, listing.as_ref())? {
            let line = match LogLine::parse(&text.text) {
                Some(LogLine::Other) => {
                    engine
                        .violated
                        .iter()
                        .try_for_each(|it| self.check_violated(it, text.text.trim_end()))?;
                    continue;
                }
                Some(line) => line,
                None => return Err(self.input.error(&text, "malformed line of a log").into()),
            };
            has_begun = true;
            let timed_text = self.context.is_timed.then_some(&*text.text);
            match (line, &mut listing) {
                (LogLine::Entry(number, entry), Some(open)) => {
                    let instants = timed_text.and_then(split_interval).map(|(_, it)| it);
                    let entry = Listed { line: self.line, number, text: entry.into(), instants };
                    match instants {
                        Some(it) if is_threaded && it.is_empty() => open.pass_over(&entry),
                        _ => open.push(entry).map_err(|it| self.input.error(&text, it))?,
                    }
                }
                (LogLine::Choice(number, entry), Some(open)) => {
                    self.refuse_another_model(open, entry, &text)?;
                    let choice =
                        Listed { line: self.line, number, text: entry.into(), instants: None };
                    self.choose(is_threaded, open, choice, timed_text.and_then(instant_of))?;
                    listing = None;
                }
                (_, Some(open)) => {
                    self.compare(is_threaded, open)?;
                    Err(Fault::new(self.line, "the choice of an entry", &text.text))?;
                }
                _ if engine.has_ended => {
                    Err(Fault::new(self.line, "the end of the log", &text.text))?
                }
                (LogLine::State(number, Summary::Limit), None)
                    if is_threaded && log::limit_of(&text.text) > Some(number) =>
                {
                    Err(Fault::new(self.line, "no stop before the limit", &text.text))?
                }
                (LogLine::State(number, summary), None) => {
                    listing = self.begin(engine, number, summary, &text.text)?
                }
                (LogLine::Error(message, _), None) if log::is_time_safety(message) => {
                    engine.violated = Some(self.by_either_engine(|it| it.violate_timing(message))?);
                    engine.has_ended = !is_threaded;
                }
                (LogLine::Error(message, kind), None) => {
                    self.error(message, kind)?;
                    engine.has_ended = !is_threaded;
                }
                (_, None) => Err(Fault::new(self.line, "the next state", &text.text))?,
            }
        }
        if let Some(open) = listing.filter(|it| !is_threaded || it.texts().next().is_some()) {
            self.compare(is_threaded, &open.cut_short())?;
        }
        if !has_begun {
            let error = self.input.diagnostic("the log lists no state");
            return Err(error.with_help("run the engine without --silent").into());
        }
        Ok(())
    }

    /// The next line of the engine, without the model's output.
    fn next_of_engine(
        &mut self,
        engine: &Engine,
        listing: Option<&Listing>,
    ) -> Result<Option<Text>, Stop> {
        loop {
            let line = match lines::next(&mut self.input, engine.is_threaded)? {
                Next::Line(line) => Some(line),
                Next::Mixed(mixed) => self.unmixed(mixed, listing)?,
                Next::Cut(number) => {
                    self.cut = Some(number);
                    return Ok(None);
                }
                Next::End => return Ok(None),
            };
            if let Some(line) = line {
                self.line = line.number;
                return Ok(Some(line));
            }
        }
    }

    /// Takes the first line of a state. Gives the listing that it opens, if any.
    fn begin(
        &mut self,
        engine: &mut Engine,
        number: u64,
        summary: Summary,
        text: &str,
    ) -> Result<Option<Listing>, Stop> {
        let (line, steps) = (self.line, self.steps());
        if number != steps {
            Err(Fault::new(line, format!("state #{steps}"), format!("state #{number}")))?;
        }
        let mut listing = Listing::new(line, summary);
        if summary == Summary::Deadlock {
            listing.time_lock = time_lock_of(text).map(str::to_owned);
        }
        match summary {
            Summary::Enabled { .. } if engine.is_threaded => return Ok(Some(listing)),
            // It stops without a look at the state, and then always speaks of a deadlock.
            Summary::Limit if engine.is_threaded => {
                engine.has_reached_limit = true;
                self.end.get_or_insert(Ending::Steps);
                return Ok(None);
            }
            Summary::Deadlock if engine.has_reached_limit => {
                engine.has_ended = true;
                return Ok(None);
            }
            _ => {}
        }
        match (self.context.is_timed, engine.is_threaded) {
            (true, true) => self.arrive_before(&listing),
            (true, false) => self.arrive(instant_of(text))?,
            (false, _) => {}
        }
        let context = &self.context;
        let goes_on = |branch: &Branch| match &branch.history.model_error {
            Some((_, error)) => {
                let error = context.describe(&Failure::Model(error.clone()));
                Err(Fault::new(line, error, format!("state #{number}")))
            }
            None => Ok(()),
        };
        self.branches.sift(self.branches.all.iter().map(goes_on).collect())?;
        if listing.has_entries() {
            return Ok(Some(listing));
        }
        self.compare(engine.is_threaded, &listing)?;
        self.end = Some(match summary {
            Summary::Limit => Ending::Steps,
            _ if listing.time_lock.is_some() => Ending::TimeLock,
            _ => Ending::Deadlock,
        });
        engine.has_ended = true;
        Ok(None)
    }

    /// A log is for another model if its first state names nothing of this one, and that is no slip.
    fn refuse_another_model(
        &mut self,
        listing: &Listing,
        chosen: &str,
        line: &Text,
    ) -> Result<(), Error> {
        if self.steps() > 0 {
            return Ok(());
        }
        let of_entry = |entry: &str| match log::origin_of(entry) {
            name if self.names.origin(name).is_some() => Mention::Known,
            name => Mention::Unknown(name.into()),
        };
        let of_line = |text: &str| match LogLine::parse(LogLine::engine_part(text)?)? {
            LogLine::Entry(_, entry) => Some(of_entry(entry)),
            _ => None,
        };
        let first_state = || listing.texts().chain([chosen]).map(of_entry);
        if first_state().any(|mention| matches!(mention, Mention::Known))
            || !is_for_another_model(&mut self.input, first_state(), of_line)
        {
            return Ok(());
        }
        let name = log::origin_of(chosen);
        Err(self
            .input
            .error(line, format!("the log is for another model: this one has no {name}")))?
    }

    /// A difference proves nothing once a call was taken to have had no effect, unless it is in a time
    /// alone and no call was handed a bound.
    fn in_view_of_guesses(&self, fault: Fault) -> Stop {
        let system = self.context.system;
        let unsaid = |it| format!("a log does not say what {} did", system.model.callee_name(it));
        match self.context.guessed.get().map(unsaid) {
            Some(unsaid) if !fault.is_of_time || lends_a_bound(system) => excused(fault, &unsaid),
            unsaid => {
                let hint = hints::likely_cause(system, &self.branches.all[0].history).or(unsaid);
                Fault { hint, ..fault }.into()
            }
        }
    }
}

fn excused(Fault { line, expected, found, .. }: Fault, excuse: &str) -> Stop {
    Doubt::new(line, format!("expected {expected}, found {found}; but {excuse}")).into()
}
