//! Replays a trace in rvmt's own format, line by line.

use super::attempt::Attempt;
use super::branch::{Branch, Start};
use super::choices_only::gives_only_choices;
use super::claims::{Claims, Monitors, claims_last_state};
use super::pending::Owes;
use super::state::{Replay, Stop};
use super::wrong_model::{Mention, is_for_another_model};
use super::{Doubt, Fault};
use rustc_hash::FxHashMap;
use rvmt_lang::trace::{Closing, Done, Fire, Header, Line, Mark, ResolvedLine};
use rvmt_spec::id::ComponentId;
use rvmt_spec::record::{Moment, TimeEvent};
use rvmt_spec::semantics::{Failure, Inputs, Owner};

/// With more branches than this, each participant's next `done` is read early to thin them out.
const BRANCHES_BEFORE_LOOKING_AHEAD: usize = 32;

/// What a line says.
enum Entry {
    Line(ResolvedLine, Option<Moment>),
    Time(TimeEvent),
}

impl Replay<'_, '_, '_> {
    pub(super) fn trace(&mut self, header: &Header) -> Result<(), Stop> {
        self.choices_only = gives_only_choices(&mut self.input, self.context.system, &self.names);
        let mut next = self.initialise()?;
        while let Some(entry) = next {
            if self.end.is_some() {
                Err(Fault::new(self.line, "nothing after the closing line", "another line"))?;
            }
            match entry {
                Entry::Line(ResolvedLine::Fire(fire), moment) => self.fire(&fire, moment)?,
                Entry::Line(ResolvedLine::Done(done), moment) => self.done(&done, moment)?,
                Entry::Line(ResolvedLine::End(closing), _) => self.close(header, &closing)?,
                Entry::Time(event) => self.resume_line(&event)?,
                Entry::Line(ResolvedLine::Init(..), _) => {
                    let expected = r#""init" only once and before any step"#;
                    Err(Fault::new(self.line, expected, "it here"))?;
                }
            }
            self.delivery.deliver(&mut self.branches.all)?;
            next = self.next()?;
        }
        Ok(())
    }

    fn next(&mut self) -> Result<Option<Entry>, Stop> {
        let Some(text) = self.input.next_filled()? else { return Ok(None) };
        let line = match Line::parse(&text.text) {
            Ok(line) => line,
            Err(error) if !text.terminated && is_cut(&text.text, &error) => {
                self.cut = Some(text.number);
                return Ok(None);
            }
            Err(error) => return Err(self.input.malformed(&text, &error).into()),
        };
        self.line = text.number;
        let entry = match line.resume(&self.names) {
            Some(event) => event.map(Entry::Time),
            None => line.resolve(&self.names).map(|it| Entry::Line(it, line.moment())),
        };
        match entry {
            Ok(entry) => Ok(Some(entry)),
            Err(misfit) if self.is_for_another_model(&line) => {
                Err(self.input.error(&text, format!("the trace is for another model: {misfit}")))?
            }
            Err(misfit) => Err(Fault::new(self.line, misfit.expected, misfit.found))?,
        }
    }

    /// Whether a line that does not fit the model shows, with those after it, that none would.
    fn is_for_another_model(&mut self, line: &Line) -> bool {
        let steps = self.steps();
        let Some(name) = line.unknown_name(&self.names) else { return false };
        let so_far = [Some(Mention::Unknown(name.into())), (steps > 0).then_some(Mention::Known)];
        let mention = |text: &str| {
            let line = Line::parse(text)
                .ok()
                .filter(|it| !it.is_closing() && it.resume(&self.names).is_none())?;
            let unknown = line.unknown_name(&self.names);
            Some(unknown.map_or(Mention::Known, |name| Mention::Unknown(name.into())))
        };
        self.delivery.options.other_model
            && steps <= 1
            && is_for_another_model(&mut self.input, so_far.into_iter().flatten(), mention)
    }

    /// Reads the `init` lines and starts the first branch. Gives the line after them.
    fn initialise(&mut self) -> Result<Option<Entry>, Stop> {
        let (mut inputs, mut lines) = (Inputs::default(), FxHashMap::default());
        let next = loop {
            match self.next() {
                Ok(Some(Entry::Line(ResolvedLine::Init(component, calls), _)))
                    if !inputs.components.contains_key(&component) =>
                {
                    inputs.components.insert(component, calls);
                    lines.insert(Owner::Component(component), self.line);
                }
                other => break other,
            }
        };
        let (initial, inputs) = self.context.initial(&inputs);
        let mut doubt = None;
        if let Err(failure @ (Failure::MissingInput(owner, _) | Failure::UnusedInput(owner, _))) =
            &initial
        {
            let what = self.context.describe(failure);
            match (lines.get(owner), failure) {
                (Some(&line), Failure::UnusedInput(..)) => {
                    Err(Fault::new(line, "no further call", what))?
                }
                (Some(&line), _) => Err(Fault::new(line, what, "none, or another call"))?,
                (None, _) => {
                    doubt =
                        Some(format!("the initial state depends on {what}, which the trace lacks"))
                }
            }
        }
        self.open(inputs, initial)?;
        self.branches.all[0].note(doubt.map(|reason| Doubt::new(self.line, reason)));
        next
    }

    fn fire(&mut self, fire: &Fire, moment: Option<Moment>) -> Result<(), Stop> {
        let (context, line) = (&self.context, self.line);
        let attempt = |branch| Attempt { context, branch, line, fire };
        let mut foresee = |component| match self.choices_only {
            true => None,
            false => self.input.next_done(component, &self.names)?.calls,
        };
        let mut ways: Vec<_> =
            self.branches.all.iter().map(|it| attempt(it).ways(&mut foresee)).collect();
        if ways.iter().flatten().all(Vec::is_empty) {
            let fault = ways.iter().find_map(|ways| ways.as_ref().err());
            ways[0] =
                Ok(fault.cloned().map_or_else(|| attempt(&self.branches.all[0]).refuse(), Err)?);
        }
        let ways: Vec<Vec<Start>> = ways.into_iter().map(Result::unwrap_or_default).collect();
        let step = self.steps() + 1;
        let participants: Vec<_> = ways.iter().flatten().flat_map(Start::components).collect();
        self.delivery.mark_time(fire.time.map(TimeEvent::Start));
        self.delivery.mark(|| {
            let ports = match ways.iter().flatten().next() {
                Some(Start::Step(_, effects)) => {
                    effects.iter().map(|it| (it.component, it.port)).collect()
                }
                Some(Start::Unchecked { certain: true, .. }) => {
                    attempt(&self.branches.all[0]).ports().0
                }
                _ => Vec::new(),
            };
            Mark::Fire { step, origin: fire.origin, ports, moment }
        });
        if self.choices_only {
            self.delivery.mark_ends(ways.iter().flatten().next(), moment);
            self.fork(ways, fire.time, Some(fire), Branch::take_whole);
        } else {
            self.fork(ways, fire.time, Some(fire), Branch::start);
            if self.branches.all.len() > BRANCHES_BEFORE_LOOKING_AHEAD {
                self.thin_out(participants.clone());
            }
        }
        self.branches.merge(participants);
        self.branches.bound(line);
        Ok(())
    }

    /// Drops the branches that a later `done` of one of these components is going to refute.
    fn thin_out(&mut self, mut participants: Vec<ComponentId>) {
        participants.sort();
        participants.dedup();
        for done in participants.into_iter().filter_map(|it| self.input.next_done(it, &self.names))
        {
            let survives = |branch: &Branch| {
                let pending = branch.busy.get(&done.component);
                pending.is_none_or(|pending| pending.check(&self.context, 0, &done).is_ok())
            };
            if self.branches.all.iter().any(survives) {
                self.branches.all.retain(survives);
            }
        }
    }

    fn done(&mut self, done: &Done, moment: Option<Moment>) -> Result<(), Fault> {
        let allowed = self.branches.all.iter().map(|it| it.allows(&self.context, self.line, done));
        let doubts = self.branches.sift(allowed.collect())?;
        self.delivery.mark(|| {
            let owed = match self.branches.all[0].busy.get(&done.component).map(|it| &it.owes) {
                Some(Owes::Step(effect)) => effect.after.as_ref().ok().map(|it| it.marking.clone()),
                _ => None,
            };
            let at = (!done.failed).then(|| done.at.clone().or(owed).unwrap_or_default());
            Mark::Done { component: done.component, at, moment }
        });
        self.branches.all.iter_mut().zip(doubts).for_each(|(it, doubt)| it.finish(done, doubt));
        self.branches.merge([done.component]);
        Ok(())
    }

    fn resume_line(&mut self, event: &TimeEvent) -> Result<(), Fault> {
        let TimeEvent::Resume(at, ref answers) = *event else { return Ok(()) };
        let allows = |branch: &Branch| branch.allows_resume(&self.context, self.line, at, answers);
        let doubts = self.branches.sift(self.branches.all.iter().map(allows).collect())?;
        self.branches.all.iter_mut().zip(doubts).for_each(|(branch, doubt)| branch.note(doubt));
        self.resume(vec![Some(at); self.branches.all.len()], answers);
        Ok(())
    }

    fn close(&mut self, header: &Header, closing: &Closing) -> Result<(), Fault> {
        let monitors = match (header.monitors.is_empty(), self.delivery.options.other_monitors) {
            (true, _) => Monitors::Unstated,
            (false, true) => Monitors::Replaced,
            (false, false) => Monitors::Recorded,
        };
        let (context, line) = (&self.context, self.line);
        for branch in self.branches.all.iter_mut().filter(|_| claims_last_state(closing)) {
            branch.try_to_resume(context, &closing.answers);
        }
        let check = |branch| Claims { context, branch, monitors, line, closing }.check();
        let doubts = self.branches.sift(self.branches.all.iter().map(check).collect())?;
        self.branches.all.iter_mut().zip(doubts).for_each(|(branch, doubt)| branch.note(doubt));
        (self.end, self.last_answers) = (Some(closing.end), closing.answers.clone());
        Ok(())
    }
}

/// Whether a last line without a newline is the beginning of a JSON object, and no more.
fn is_cut(text: &str, error: &serde_json::Error) -> bool {
    let whole = serde_json::from_str::<serde::de::IgnoredAny>(text.trim_end_matches('\0'));
    error.is_eof() || (text.trim_start().starts_with('{') && whole.is_err_and(|it| it.is_eof()))
}
