//! An engine with one flaw. Its run is that of rvmt's engine, with the offers and the data that
//! the flaw changes, so it is right about monitors, errors and external calls.
//!
//! The run means nothing after the first change, which is where the tester stops.

use super::flaw::{Flaw, Scene};
use rvmt_lang::trace::Ending;
use rvmt_oracle::diff::{Case, Implementation, Observation, OwnEngine, Scheduler, Transcript};
use rvmt_oracle::generate::Features;
use rvmt_spec::id::ComponentId;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Failure, Inputs, Interaction, Outcome, global, partial, transfer};
use rvmt_spec::system::System;
use std::collections::{BTreeMap, VecDeque};

pub struct Flawed(pub Option<Flaw>);

impl Implementation for Flawed {
    fn features(&self) -> Features {
        OwnEngine.features()
    }

    fn takes_official_arithmetic(&self) -> bool {
        true
    }

    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        let mut transcript = OwnEngine.run(case, scheduler);
        self.rewrite(case, &mut transcript);
        transcript
    }
}

impl Flawed {
    fn distort(&self, scene: Scene) -> System {
        self.0.map_or_else(|| scene.system.clone(), |flaw| flaw.distort(scene))
    }

    /// Follows the run up to its end, or to a step that fails.
    fn rewrite(&self, case: &Case, transcript: &mut Transcript) -> Option<()> {
        let (system, mut initial) = (case.system(), Inputs::default());
        let mut calls = BTreeMap::<ComponentId, VecDeque<Vec<Outcome>>>::new();
        let mut known = transcript.answers.clone();
        for entry in &transcript.entries {
            let Observation::Event(event) = entry else { continue };
            match event.clone() {
                Event::Init { component, outcomes } => {
                    initial.components.insert(component, outcomes);
                }
                Event::Fire { answers, .. } => known.extend(answers),
                Event::Done { component, outcomes, .. } | Event::Failed { component, outcomes } => {
                    calls.entry(component).or_default().push_back(outcomes);
                }
            }
        }
        let mut state = partial::initial(system, &initial).ok()?;
        let (mut started, mut delivered) = (0, 0);
        for entry in &mut transcript.entries {
            let settled = &partial::settle(system, &state).ok()?;
            let scene = Scene { system, partial: &state, settled, answers: &known };
            match entry {
                Observation::State(_) => delivered += 1,
                Observation::Startable(offered) => {
                    let is_over = started == transcript.steps
                        && matches!(
                            transcript.end,
                            Ending::Steps | Ending::Violation | Ending::Error
                        );
                    if !is_over && started + 1 < delivered + case.window() {
                        self.change_offers(scene, offered);
                    }
                }
                Observation::Event(Event::Fire { interaction, answers, outcomes }) => {
                    let seen = self.distort(scene);
                    let enabled = global::enabled_at(&seen, settled, answers, interaction.origin);
                    let enabled = enabled.iter().find(|it| it.interaction == *interaction)?;
                    let mut inputs = Inputs { down: outcomes.clone(), ..Inputs::default() };
                    for step in &interaction.moves {
                        let outcomes = calls.get_mut(&step.component)?.pop_front()?;
                        inputs.components.insert(step.component, outcomes);
                    }
                    state = partial::start(&seen, &state, enabled, &inputs).ok()?;
                    started += 1;
                }
                Observation::Event(Event::Done { component, marking, vars, .. }) => {
                    state = partial::beta(system, &state, *component)?.ok()?;
                    let ready = state[*component].ready()?;
                    (*marking, *vars) = (ready.marking.clone(), ready.vars.clone());
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Changes nothing where the run does not tell the result of a call.
    fn change_offers(&self, scene: Scene, offered: &mut Vec<Interaction>) -> Option<()> {
        let Scene { system, partial, settled, answers } = scene;
        let enabled = |system: &System| -> Option<Vec<Interaction>> {
            let all = global::enabled(system, settled, answers).into_iter();
            all.map(|it| match transfer(system, &it, |id| &settled[id], &Inputs::default()) {
                Err(Failure::MissingInput(..)) => None,
                _ => Some(it.interaction),
            })
            .collect()
        };
        let seen = Some(self.distort(scene)).filter(|seen| seen != system)?;
        let (right, wrong) = (enabled(system)?, enabled(&seen)?);
        let is_ready = |it: &Interaction| {
            it.moves.iter().all(|step| partial[step.component].ready().is_some())
        };
        offered.retain(|it| wrong.contains(it) || !right.contains(it));
        offered.extend(wrong.into_iter().filter(|it| !right.contains(it) && is_ready(it)));
        Some(())
    }
}
