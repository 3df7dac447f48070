//! The initial state, and paths through the store as counterexamples.

use super::context::Context;
use super::expander::{Expander, Sight};
use super::firing::{Arrival, Firing};
use super::layout::Layout;
use super::monitor_cache::MonitorCache;
use super::search::Place;
use super::steps::StepId;
use super::store::Store;
use super::{Counterexample, Label, Refusal};
use crate::engine::Cause;
use rvmt_spec::id::{Id, MonitorId};
use rvmt_spec::monitor::Verdict;
use rvmt_spec::semantics::{ModelError, Origin, Owner};

pub enum Beginning {
    /// The packed state, and each monitor's verdict on it.
    State(Layout, Vec<u64>, Vec<Verdict>),
    Failure(Counterexample),
}

/// Every component's first local state has the number 0.
pub fn begin(context: &Context) -> Result<Beginning, Refusal> {
    let mut firing = Firing::new(context);
    firing.initialise()?;
    let mut story =
        Counterexample { cause: first_fault(&firing.arrivals), ..Counterexample::default() };
    while story.cause.is_none() {
        let layout = Layout::new(&context.counts());
        let (mut packed, mut monitors) =
            (vec![0; layout.words()], MonitorCache::new(context, &layout));
        // After an overflow the counts are higher.
        let Ok(checked) = monitors.step(&layout, &mut packed, None) else { continue };
        story.cause = checked.err();
        if story.cause.is_none() {
            let verdicts = monitors.news.iter().map(|&(_, verdict)| verdict).collect();
            return Ok(Beginning::State(layout, packed, verdicts));
        }
    }
    Ok(Beginning::Failure(story))
}

fn first_fault(arrivals: &[Arrival]) -> Option<Cause> {
    arrivals.iter().find_map(|arrival| {
        let fault = *arrival.settled.clone().err()?;
        Some(Cause::Model(ModelError { owner: Owner::Component(arrival.component), fault }))
    })
}

pub struct Narrator<'a> {
    expander: Expander<'a>,
    store: &'a Store,
    /// The state at the end of the last run that was told.
    packed: Vec<u64>,
}

impl<'a> Narrator<'a> {
    pub fn new(context: &'a Context<'a>, layout: &Layout, store: &'a Store) -> Narrator<'a> {
        Narrator { expander: Expander::new(context, layout), store, packed: Vec::new() }
    }

    pub fn violation(
        &mut self,
        place: Place,
        monitor: MonitorId,
    ) -> Result<Counterexample, Refusal> {
        let story = self.run_to(place)?;
        let Expander { layout, monitors, .. } = &mut self.expander;
        let values = monitors.values(layout, &self.packed, story.origins().last(), monitor);
        Ok(Counterexample { values, ..story })
    }

    pub fn deadlock(&mut self, place: Place) -> Result<Counterexample, Refusal> {
        let mut story = self.run_to(place)?;
        let Expander { context, layout, steps, .. } = &mut self.expander;
        steps.firing.enter(layout, self.store.get(place.0));
        for &label in &context.labels {
            let Label::Interaction(origin) = label else { continue };
            steps.firing.resolve(origin)?;
            let is_new = |answer: &_| !story.answers.contains(answer);
            let answers: Vec<_> = steps.firing.answers().into_iter().filter(is_new).collect();
            story.answers.extend(answers);
        }
        Ok(story)
    }

    /// The interactions on the way to a place. Its β steps need no telling: whatever may start in a
    /// partial state may start once all components have finished.
    pub fn run_to(&mut self, (last, step): Place) -> Result<Counterexample, Refusal> {
        let (mut story, mut final_start) = (Counterexample::default(), None);
        let path = self.store.path_to(last);
        let on_the_way: Vec<StepId> =
            path.windows(2).map(|pair| self.step_between(pair[0], pair[1])).collect();
        for (&source, step) in path.iter().zip(on_the_way.into_iter().chain(step)) {
            if let Label::Interaction(origin) = self.expander.context.labels[step.label] {
                story.choices.push((origin, step.choice));
                final_start = Some((source, origin, step.choice));
            }
        }
        self.packed = self.store.get(final_start.map_or(0, |(source, ..)| source)).to_vec();
        if let Some((_, origin, choice)) = final_start {
            story.cause = self.take(origin, choice)?;
        }
        Ok(story)
    }

    fn step_between(&mut self, source: usize, target: usize) -> StepId {
        let (mut targets, mut steps) = (Vec::new(), Vec::new());
        let see = |step, sight| steps.extend((sight == Sight::Target).then_some(step));
        assert!(self.expander.expand(self.store.get(source), &mut targets, see).is_ok());
        let wanted = self.store.get(target);
        let position = targets.chunks(wanted.len()).position(|state| state == wanted);
        steps[position.expect("a state is a successor of its parent")]
    }

    /// Moves `packed` on by an interaction, or tells why that fails.
    fn take(&mut self, origin: Origin, choice: u32) -> Result<Option<Cause>, Refusal> {
        let Expander { layout, steps, .. } = &mut self.expander;
        steps.firing.enter(layout, &self.packed);
        steps.firing.resolve(origin)?;
        steps.firing.select(choice as usize);
        Ok(match steps.firing.fire()? {
            Err(error) => Some(Cause::Model(*error)),
            Ok(()) => first_fault(&steps.firing.arrivals).or_else(|| self.step_monitors(origin)),
        })
    }

    /// The search has taken this step already, so its numbers fit.
    fn step_monitors(&mut self, origin: Origin) -> Option<Cause> {
        let Expander { context, layout, steps, monitors } = &mut self.expander;
        for arrival in &steps.firing.arrivals {
            layout.field(arrival.component.index()).set(&mut self.packed, arrival.next?.0).ok()?;
        }
        let relevant_to = context.monitors.relevant_to(context.program, origin, &steps.firing.plan);
        monitors.step(layout, &mut self.packed, Some((origin, &relevant_to))).ok()?.err()
    }
}
