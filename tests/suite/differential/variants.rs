//! The paper's algorithms as printed, and priorities that ignore busy components, are all caught.

use super::{assert_repeats, campaign, run};
use rvmt_lang::trace::Ending;
use rvmt_oracle::diff::{
    Case, Delivered, DifferenceKind, Implementation, Observation, Order, Scheduler, Subject,
    Transcript,
};
use rvmt_oracle::generate::{Feature, Features};
use rvmt_spec::id::{ComponentId, Id, PortId};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::Observable;
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Enabled, Inputs, Local, Origin, PartialState, Ready, global, partial};
use std::collections::VecDeque;
use std::sync::Arc;

/// An engine with the paper's reconstructor, and perhaps one flaw.
#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Sound,
    /// `new` copies the stored state of every component outside the interaction, even a busy one.
    AlgorithmOne,
    /// The oldest tuple may leave through the port of any complete tuple.
    DefinitionTen,
    /// Priorities take a busy component to offer nothing.
    BlindPriorities,
}

/// A component's state, with the last port that it fired.
type Stored = (Arc<Ready>, Option<PortId>);

struct Tuple {
    origin: Option<Origin>,
    states: Vec<Option<Stored>>,
}

struct Run<'a> {
    variant: Variant,
    case: &'a Case,
    state: PartialState,
    stored: Vec<Stored>,
    tuples: VecDeque<Tuple>,
    transcript: Transcript,
}

impl Implementation for Variant {
    fn run(&self, case: &Case, scheduler: &mut Scheduler) -> Transcript {
        let state = partial::initial(case.system(), &Inputs::default()).unwrap();
        let stored = state.iter().map(|local| (local.ready().unwrap().clone(), None)).collect();
        let (tuples, transcript) = (VecDeque::new(), Transcript::new(case));
        let mut run = Run { variant: *self, case, state, stored, tuples, transcript };
        run.new_tuple(None, |_| false);
        loop {
            run.deliver();
            let startable = run.startable();
            let interactions: Vec<_> = startable.iter().map(|it| it.interaction.clone()).collect();
            let busy: Vec<_> =
                case.system().component_ids().filter(|&id| run.is_busy(id)).collect();
            match scheduler.next(&interactions, &busy) {
                Some(Order::Start(position)) => run.start(&startable[position]),
                Some(Order::Finish(component)) => run.finish(component),
                None => break,
            }
        }
        let is_at_limit = run.transcript.steps == case.steps();
        run.transcript.end = if is_at_limit { Ending::Steps } else { Ending::Deadlock };
        run.transcript
    }
}

impl Run<'_> {
    fn is_busy(&self, component: ComponentId) -> bool {
        self.state[component].ready().is_none()
    }

    fn startable(&self) -> Vec<Enabled> {
        let system = self.case.system();
        if self.transcript.steps == self.case.steps()
            || self.tuples.len() as u64 >= self.case.window()
        {
            return Vec::new();
        }
        if self.variant != Variant::BlindPriorities {
            return partial::startable(system, &self.state, &[]);
        }
        let as_it_seems = |(local, (last, _)): (&Local, &Stored)| {
            let silent = || Arc::new(Ready { offered: Vec::new(), ..Ready::clone(last) });
            local.ready().cloned().unwrap_or_else(silent)
        };
        global::enabled(
            system,
            &self.state.iter().zip(&self.stored).map(as_it_seems).collect(),
            &[],
        )
    }

    fn start(&mut self, enabled: &Enabled) {
        let interaction = enabled.interaction.clone();
        self.state =
            partial::start(self.case.system(), &self.state, enabled, &Inputs::default()).unwrap();
        self.new_tuple(Some(interaction.origin), |component| interaction.involves(component));
        self.transcript.steps += 1;
        let event = Event::Fire { interaction, answers: Vec::new(), outcomes: Vec::new() };
        self.transcript.entries.push(Observation::Event(event));
    }

    /// Algorithm 1.
    fn new_tuple(&mut self, origin: Option<Origin>, takes_part: impl Fn(ComponentId) -> bool) {
        let is_unknown = |id| match self.variant {
            Variant::AlgorithmOne => takes_part(id),
            _ => self.is_busy(id),
        };
        let is_awaited = |id| is_unknown(id) && self.transcript.instrumented.contains(&id);
        let ids = self.case.system().component_ids();
        let states = ids.map(|id| (!is_awaited(id)).then(|| self.stored[id].clone())).collect();
        self.tuples.push_back(Tuple { origin, states });
    }

    /// Algorithm 2.
    fn finish(&mut self, component: ComponentId) {
        let system = self.case.system();
        let Local::Busy(busy) = &self.state[component] else { panic!("it is not busy") };
        let port = system.atom_type(component).transitions[busy.transition].port;
        self.state = partial::beta(system, &self.state, component).unwrap().unwrap();
        let ready = self.state[component].ready().unwrap().clone();
        let (marking, vars) = (ready.marking.clone(), ready.vars.clone());
        self.stored[component] = (ready, port);
        for tuple in &mut self.tuples {
            tuple.states[component.index()].get_or_insert(self.stored[component].clone());
        }
        let event = Event::Done { component, marking, vars, outcomes: Vec::new() };
        self.transcript.entries.push(Observation::Event(event));
    }

    /// Algorithms 3 and 4.
    fn deliver(&mut self) {
        let is_complete = |tuple: &Tuple| tuple.states.iter().all(Option::is_some);
        while self.tuples.front().is_some_and(is_complete) {
            let step = self.transcript.steps + 1 - self.tuples.len() as u64;
            let port = match self.variant {
                Variant::DefinitionTen => self.tuples.iter().rposition(is_complete).unwrap(),
                _ => 0,
            };
            let origin = self.tuples[port].origin;
            let states: Vec<Stored> =
                self.tuples.pop_front().unwrap().states.into_iter().flatten().collect();
            let value = |observable| match observable {
                Observable::Variable(id, variable) => states[id].0.vars[variable].clone(),
                Observable::At(id, place) => Value::Bool(states[id].0.marking.contains(&place)),
                Observable::LastPort(id, port) => Value::Bool(states[id].1 == Some(port)),
                Observable::Fired(asked) => Value::Bool(origin == Some(asked)),
            };
            let values = self.case.observables().into_iter().map(value).map(Some).collect();
            let state = Delivered { step, origin, standings: Vec::new(), values };
            self.transcript.entries.push(Observation::State(state));
        }
    }
}

/// Without broadcasts, so that it is priorities that a blind engine gets wrong.
fn features() -> Features {
    Features::official().without([Feature::Triggers, Feature::Wide])
}

fn assert_is_caught_and_shrunk(variant: Variant, kind: DifferenceKind) {
    for seed in 1..=3 {
        let (mut campaign, subject) = (campaign(300, seed), Subject::linked(variant));
        campaign.features = features();
        let failure = run(&campaign, &subject).failure.expect("the flaw is caught");
        assert_eq!(failure.difference.kind, kind, "{}", failure.difference);
        let size = (failure.components, failure.events);
        assert!(size.0 <= 3 && size.1 <= 10, "seed {seed} leaves {size:?}:\n{}", failure.model);
        assert_repeats(&campaign, &subject, failure);
    }
}

#[test]
fn the_sound_variant_passes() {
    let mut campaign = campaign(100, 1);
    campaign.features = features();
    assert_eq!(
        run(&campaign, &Subject::linked(Variant::Sound)).failure.map(|it| it.difference),
        None
    );
}

#[test]
fn algorithm_one_as_printed_is_caught() {
    assert_is_caught_and_shrunk(Variant::AlgorithmOne, DifferenceKind::State);
}

#[test]
fn definition_ten_as_printed_is_caught() {
    assert_is_caught_and_shrunk(Variant::DefinitionTen, DifferenceKind::State);
}

#[test]
fn priorities_that_ignore_busy_components_are_caught() {
    assert_is_caught_and_shrunk(Variant::BlindPriorities, DifferenceKind::IllegalEvent);
}
