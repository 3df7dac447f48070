//! Replays a log of the official BIP engine, state by state.

use super::backlog::Text;
use super::branch::{Branch, Start};
use super::listing::{Listed, Listing};
use super::refusal::lacks_answer;
use super::state::{Replay, Stop};
use super::wrong_model::{Mention, is_for_another_model};
use super::{Conformance, Doubt, Error, Fault};
use rvmt_lang::source::MAX_LINE_BYTES;
use rvmt_lang::trace::log::{self, LogLine, LoggedError, Summary};
use rvmt_lang::trace::{Ending, Mark};
use rvmt_spec::semantics::{Enabled, Failure, Inputs, global};
use std::sync::Arc;

impl Replay<'_, '_, '_> {
    pub(super) fn log(&mut self) -> Result<(), Stop> {
        self.states().map_err(|stop| self.in_view_of_guesses(stop))
    }

    fn states(&mut self) -> Result<(), Stop> {
        let initial = self.context.initial(&Inputs::default());
        if let Err(failure @ Failure::MissingInput(..)) = &initial {
            return Err(self.lacks(failure));
        }
        self.open(initial)?;
        let mut listing: Option<Listing> = None;
        let mut has_begun = false;
        while let Some(text) = self.next_of_engine()? {
            let line = match LogLine::parse(&text.text) {
                Some(LogLine::Other) => continue,
                Some(line) => line,
                None => return Err(self.input.error(&text, "malformed line of a log").into()),
            };
            has_begun = true;
            match (line, &mut listing) {
                (LogLine::Entry(number, entry), Some(open)) => {
                    open.push(self.line, number, entry).map_err(|it| self.input.error(&text, it))?
                }
                (LogLine::Choice(number, entry), Some(open)) => {
                    self.refuse_another_model(open, entry, &text)?;
                    self.choose(open, Listed { line: self.line, number, text: entry.into() })?;
                    listing = None;
                }
                (_, Some(open)) => {
                    self.compare(open)?;
                    Err(Fault::new(self.line, "the choice of an entry", &text.text))?;
                }
                _ if self.end.is_some() => {
                    Err(Fault::new(self.line, "the end of the log", &text.text))?
                }
                (LogLine::State(number, summary), None) => listing = self.begin(number, summary)?,
                (LogLine::Error(message, kind), None) => self.error(message, kind)?,
                (_, None) => Err(Fault::new(self.line, "the next state", &text.text))?,
            }
        }
        if let Some(open) = listing {
            self.compare(&open.cut_short())?;
        }
        if !has_begun {
            let error = self.input.diagnostic("the log lists no state");
            return Err(error.with_help("run the engine without --silent").into());
        }
        Ok(())
    }

    /// The next line of the engine, without the model's output.
    fn next_of_engine(&mut self) -> Result<Option<Text>, Error> {
        while let Some(mut line) = self.input.next()? {
            let Some(part) = LogLine::engine_part(&line.text) else { continue };
            let mut text = part.to_owned();
            let mut is_open = LogLine::continues(&text);
            while is_open
                && text.len() < MAX_LINE_BYTES
                && let Some(more) = self.input.next()?
            {
                if LogLine::engine_part(&more.text).is_some() {
                    self.input.put_back(more);
                    break;
                }
                is_open = !more.text.contains(";)") || LogLine::ends_in_data(&more.text);
                text.extend(["\n", &more.text]);
                line.terminated = more.terminated;
            }
            let is_last = !line.terminated || (is_open && self.input.is_at_end()?);
            if is_last && !LogLine::is_whole(&text) {
                self.cut = Some(line.number);
                break;
            }
            self.line = line.number;
            return Ok(Some(Text { text: text.into(), ..line }));
        }
        Ok(None)
    }

    /// Takes the first line of a state. Gives the listing that it opens, if any.
    fn begin(&mut self, number: u64, summary: Summary) -> Result<Option<Listing>, Stop> {
        let (context, line, steps) = (&self.context, self.line, self.steps());
        if number != steps {
            Err(Fault::new(line, format!("state #{steps}"), format!("state #{number}")))?;
        }
        let goes_on = |branch: &Branch| match &branch.history.model_error {
            Some((_, error)) => {
                let error = context.describe(&Failure::Model(error.clone()));
                Err(Fault::new(line, error, format!("state #{number}")))
            }
            None => Ok(()),
        };
        self.branches.sift(self.branches.all.iter().map(goes_on).collect())?;
        let listing = Listing::new(line, summary);
        self.end = match summary {
            Summary::Enabled { .. } => return Ok(Some(listing)),
            Summary::Deadlock => self.compare(&listing).map(|_| Some(Ending::Deadlock))?,
            Summary::Limit => self.compare(&listing).map(|_| Some(Ending::Steps))?,
        };
        Ok(None)
    }

    /// Keeps the branches that enable just what is listed. Gives what each enables, with its text.
    fn compare(&mut self, listing: &Listing) -> Result<Vec<Vec<(String, Enabled)>>, Stop> {
        let (context, system) = (&self.context, self.context.system);
        let hides_values = listing.texts().any(log::hides_values);
        let entry = if hides_values { log::entry_without_values } else { log::entry };
        let mut results = Vec::new();
        for branch in &self.branches.all {
            let state = &branch.history.settled;
            let enabled = global::enabled(system, state, &[]).into_iter();
            let printed: Vec<_> = enabled.map(|it| (entry(system, state, &it), it)).collect();
            let result = listing.compare(printed.iter().map(|(text, _)| &**text));
            if result.is_err()
                && let Some(input) =
                    printed.iter().find_map(|(_, it)| lacks_answer(context, branch, it))
            {
                return Err(undecided(listing.line, &input));
            }
            results.push(result.map(|()| printed));
        }
        Ok(self.branches.sift(results)?)
    }

    /// Follows every interaction that prints like the chosen entry.
    fn choose(&mut self, listing: &Listing, choice: Listed) -> Result<(), Stop> {
        let printed = self.compare(listing)?;
        listing.check_choice(&choice)?;
        let mut ways = Vec::new();
        for (branch, printed) in self.branches.all.iter().zip(printed) {
            let chosen = printed.into_iter().filter(|(text, _)| **text == *choice.text);
            ways.push(chosen.map(|(_, it)| self.take(branch, it)).collect::<Result<Vec<_>, _>>()?);
        }
        let (step, line) = (self.steps() + 1, self.line);
        let participants: Vec<_> = ways.iter().flatten().flat_map(Start::components).collect();
        if let Some(Start::Step(enabled, effects)) = ways[0].first() {
            let (origin, moment) = (enabled.interaction.origin, None);
            let ports = || effects.iter().map(|it| (it.component, it.port)).collect();
            self.delivery.mark(|| Mark::Fire { step, origin, ports: ports(), moment });
            for effect in effects {
                let at = || effect.after.as_ref().ok().map(|after| after.marking.clone());
                self.delivery.mark(|| Mark::Done { component: effect.component, at: at(), moment });
            }
        }
        self.delivery.progress(step);
        self.branches.fork(ways, |branch, start| {
            branch.start(&self.context, line, start);
            // The official engine finishes each step at once.
            branch.busy.clear();
        });
        self.branches.merge(participants);
        self.branches.bound(line);
        Ok(self.delivery.deliver(&mut self.branches.all)?)
    }

    fn take(&self, branch: &Branch, enabled: Enabled) -> Result<Start, Stop> {
        let effects = match self.context.take(&branch.history.settled, &enabled, None, |_| None) {
            Ok(effects) => effects,
            Err(failure @ Failure::Model(_)) => return Ok(Start::Fails(failure)),
            Err(failure) => return Err(self.lacks(&failure)),
        };
        let mut failures = effects.iter().filter_map(|effect| effect.after.as_ref().err());
        match failures.find(|failure| !matches!(failure, Failure::Model(_))) {
            Some(failure) => Err(self.lacks(failure)),
            None => Ok(Start::Step(enabled, effects.into_iter().map(Arc::new).collect())),
        }
    }

    fn error(&mut self, message: &str, kind: Option<LoggedError>) -> Result<(), Fault> {
        let (context, line) = (&self.context, self.line);
        let found = format!("the error \"{message}\"");
        let fails_so = |branch: &Branch| match &branch.history.model_error {
            Some(_) if kind.is_some_and(|it| branch.history.fault_kinds.contains(&it.kind())) => {
                Ok(())
            }
            Some((_, error)) => {
                Err(Fault::new(line, context.describe(&Failure::Model(error.clone())), &found))
            }
            None => Err(Fault::new(line, format!("state #{}", branch.history.steps), &found)),
        };
        self.branches.sift(self.branches.all.iter().map(fails_so).collect())?;
        self.end = Some(Ending::Error);
        Ok(())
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

    fn lacks(&self, failure: &Failure) -> Stop {
        undecided(self.line, &self.context.describe(failure))
    }

    /// A difference proves nothing once a call was taken to have had no effect.
    fn in_view_of_guesses(&self, stop: Stop) -> Stop {
        let (Stop::Decided(Conformance::Fault(fault)), Some(callee)) =
            (&stop, self.context.guessed.get())
        else {
            return stop;
        };
        let (Fault { line, expected, found }, name) =
            (fault, self.context.system.model.callee_name(callee));
        let reason =
            format!("expected {expected}, found {found}; but a log does not say what {name} did");
        Doubt::new(*line, reason).into()
    }
}

fn undecided(line: u64, input: &str) -> Stop {
    Doubt::new(line, format!("the run depends on {input}, which a log does not hold")).into()
}
