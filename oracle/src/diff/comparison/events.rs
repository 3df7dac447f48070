//! Each event has to be a step of the partial-state semantics.

use super::Comparison;
use super::semantics::Choice;
use super::wording::when;
use crate::diff::coverage::Mark;
use crate::diff::difference::require;
use crate::diff::host::REFUSAL;
use crate::diff::{Difference, DifferenceKind, Observation};
use rvmt_lang::property::print_span;
use rvmt_spec::id::ComponentId;
use rvmt_spec::model::{Marking, Value};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::partial::Label;
use rvmt_spec::semantics::{Answer, Enabled, Inputs, Interaction, Outcome};

impl Comparison<'_> {
    pub(super) fn event(&mut self, event: &Event, later: &[Observation]) -> Result<(), Difference> {
        let (Event::Init { outcomes, .. }
        | Event::Fire { outcomes, .. }
        | Event::Done { outcomes, .. }
        | Event::Failed { outcomes, .. }) = event;
        for message in outcomes.iter().filter_map(|outcome| outcome.effect.as_ref().err()) {
            require!(message.ends_with(REFUSAL), ExternalCall, "{message}");
        }
        self.marks.set(Mark::ExternalCalls, !outcomes.is_empty());
        match event {
            Event::Init { .. } => Ok(()),
            Event::Fire { interaction, answers, outcomes } => {
                self.nothing_is_late()?;
                self.may_start(interaction)?;
                self.fire(interaction, answers, &inputs(interaction, outcomes, later))
            }
            Event::Done { component, marking, vars, .. } => {
                self.finish(*component, Some((marking, vars)))
            }
            Event::Failed { component, .. } => self.finish(*component, None),
        }
    }

    fn may_start(&self, interaction: &Interaction) -> Result<(), Difference> {
        let name = || self.describe(interaction);
        require!(!self.must_stop(), IllegalEvent, "{} starts after the run had to stop", name());
        let has_meaning = self.witness.failure.is_none();
        require!(
            !has_meaning || !self.is_window_full(),
            IllegalEvent,
            "{} overruns the window",
            name()
        );
        require!(self.is_ready(interaction), IllegalEvent, "{} has a busy participant", name());
        Ok(())
    }

    fn fire(
        &mut self,
        interaction: &Interaction,
        answers: &[Answer],
        inputs: &Inputs,
    ) -> Result<(), Difference> {
        let at = self.take_instant()?;
        self.started += 1;
        self.marks.set(Mark::Overlap, !self.busy.is_empty());
        self.marks.set(Mark::Answers, !answers.is_empty());
        if self.witness.failure.is_none() {
            let enabled = self.find(interaction, at, answers, inputs)?;
            self.witness.step(&enabled, at, inputs)?;
            self.choices = None;
            let Ok(next) = self.semantics.start(&self.partial, &enabled, at, inputs) else {
                self.saw_failure = true;
                return Ok(());
            };
            self.partial = next;
            self.reconstruction
                .step(&Label::Interaction(enabled.interaction), &self.partial.untimed);
        }
        self.draws.clear();
        self.busy.extend(interaction.moves.iter().map(|step| (step.component, self.started)));
        Ok(())
    }

    /// The interaction as it is enabled in the settled state, going by the answers that came with it.
    fn find(
        &mut self,
        interaction: &Interaction,
        at: Time,
        answers: &[Answer],
        inputs: &Inputs,
    ) -> Result<Enabled, Difference> {
        self.last_draws(answers)?;
        let known = self.answers();
        // Merged ports can give the same moves twice, with other intervals.
        let best = |choices: &[Choice]| {
            let same = choices.iter().filter(|(it, _)| it.interaction == *interaction);
            same.min_by_key(|(_, instants)| !instants.contains(at)).cloned()
        };
        let given = |answers| {
            best(&self.semantics.choices(&self.witness.state, answers, Some(interaction.origin)))
        };
        let found = self.choices.as_deref().map_or_else(|| given(&known), best);
        let name = || self.describe(interaction);
        let (found, instants) = found.ok_or_else(|| {
            let message = format!("{} is not enabled and maximal in the settled state", name());
            Difference::new(DifferenceKind::IllegalEvent, message)
        })?;
        require!(
            instants.contains(at),
            IllegalEvent,
            "{} starts at {}, and may do so {}",
            name(),
            print_span(at),
            when(Some(instants))
        );
        // An `up` that fails spares the engine the calls of the others, so only the effect counts.
        let effect = |it: &Enabled| self.semantics.start(&self.partial, it, at, inputs);
        let replays = known.is_empty()
            || given(answers).is_some_and(|(it, instants)| {
                instants.contains(at) && effect(&it) == effect(&found)
            });
        require!(
            replays,
            ExternalCall,
            "{} comes without all the answers that it rests on",
            name()
        );
        self.cover_instant(at, instants);
        Ok(found)
    }

    /// A β step, which ended in this state or failed.
    fn finish(
        &mut self,
        component: ComponentId,
        claimed: Option<(&Marking, &Vec<Value>)>,
    ) -> Result<(), Difference> {
        let name = self.name(component);
        let not_busy =
            || Difference::new(DifferenceKind::IllegalEvent, format!("{name} is not busy"));
        let step = self.busy.remove(&component).ok_or_else(not_busy)?;
        // Participants that never leave the scheduler finish in one go with their interaction.
        if step < self.started {
            self.nothing_is_late()?;
        }
        self.marks.set(Mark::OutOfOrder, self.busy.values().any(|&other| other < step));
        self.saw_failure |= claimed.is_none();
        if !self.witness.has_meaning(step) {
            return Ok(());
        }
        let next = self.semantics.beta(&self.partial, component).ok_or_else(not_busy)?;
        let reached =
            next.as_ref().map(|next| next.untimed[component].ready().expect("β makes it ready"));
        let expected = reached.map(|ready| (&ready.marking, &ready.vars));
        require!(
            claimed == expected.ok(),
            IllegalEvent,
            "in step {step} {name} reaches {}, and not {}",
            self.outcome(component, claimed),
            self.outcome(component, expected.ok())
        );
        if let Ok(next) = next {
            self.partial = next;
            self.reconstruction.step(&Label::Beta(component), &self.partial.untimed);
        }
        Ok(())
    }
}

/// The outcomes of a step's calls. Those of a participant come with its β step, later.
fn inputs(interaction: &Interaction, down: &[Outcome], later: &[Observation]) -> Inputs {
    let outcomes_of = |participant| {
        later.iter().filter_map(Observation::event).find_map(|event| match event {
            Event::Done { component, outcomes, .. } | Event::Failed { component, outcomes } => {
                (*component == participant).then_some(outcomes)
            }
            _ => None,
        })
    };
    let mut inputs = Inputs { down: down.to_vec(), ..Inputs::default() };
    for step in &interaction.moves {
        if let Some(outcomes) = outcomes_of(step.component).filter(|it| !it.is_empty()) {
            inputs.components.insert(step.component, outcomes.clone());
        }
    }
    inputs
}
