//! Tells the observer, if there is one, what happens.

use super::observer::Observer;
use super::reconstruction::Witness;
use crate::code::{Log, Memos, Slot};
use crate::program::{AtomCode, Control, Program, State};
use crate::resolve::Plan;
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use rvmt_spec::semantics::{Answer, Origin};
use std::time::Instant;

pub(super) struct Notifier<'a> {
    pub link: Link<'a>,
    pub is_recording: bool,
    pub reads_witness: bool,
    // Events are used again, so that recording allocates nothing: one for all interactions, and
    // one for each place of each atom type.
    fire: Option<Event>,
    done: Vec<Vec<Option<Event>>>,
    /// Those of the interaction that has been announced.
    announced: Vec<Answer>,
}

/// The way to the observer.
pub(super) struct Link<'a> {
    observer: Option<&'a mut dyn Observer>,
    reads_moments: bool,
    pub wants_to_stop: bool,
    /// The thread that holds the scheduler.
    pub thread: u32,
    pub began: Instant,
}

impl Link<'_> {
    #[inline(always)]
    pub fn event(&mut self, event: &Event) {
        let nanoseconds = if self.reads_moments { self.began.elapsed().as_nanos() } else { 0 };
        let moment = Moment { thread: self.thread, nanoseconds: nanoseconds as u64 };
        if let Some(observer) = &mut self.observer {
            self.wants_to_stop |= observer.event(event, moment).is_break();
        }
    }

    pub fn time(&mut self, event: &TimeEvent) {
        if let Some(observer) = &mut self.observer {
            self.wants_to_stop |= observer.time(event).is_break();
        }
    }

    #[inline]
    pub fn witness(&mut self, witness: &Witness) {
        if let Some(observer) = &mut self.observer {
            self.wants_to_stop |= observer.witness(witness).is_break();
        }
    }
}

impl<'a> Notifier<'a> {
    pub fn new(program: &Program, observer: Option<&'a mut dyn Observer>, record: bool) -> Self {
        let is_recording = record && observer.is_some();
        let reads_moments = observer.as_ref().is_some_and(|it| it.reads_moments());
        let recorded_types = program.atom_types.iter().filter(|_| is_recording);
        Notifier {
            is_recording,
            reads_witness: observer.as_ref().is_some_and(|it| it.reads_witness()),
            link: Link {
                observer,
                reads_moments,
                wants_to_stop: false,
                thread: 0,
                began: Instant::now(),
            },
            fire: None,
            announced: Vec::new(),
            done: recorded_types.map(|atom| vec![None; atom.exits.len()]).collect(),
        }
    }

    /// An interaction of a timed system is about to start, in a state with these calls.
    pub fn announce(&mut self, at: i128, answers: Vec<Answer>) {
        self.announced = answers;
        self.link.time(&TimeEvent::Start(Time(at)));
    }

    /// An interaction has started. `asked` has the calls of its guards, and `log` those of `down`.
    #[inline(never)]
    pub fn fire(
        &mut self,
        (program, state): (&Program, &State),
        (origin, plan): (Origin, &Plan),
        asked: Option<&Memos>,
        log: &mut Log,
    ) {
        let event = self.fire.get_or_insert_with(|| {
            let interaction = plan.interaction(program, state, origin);
            Event::Fire { interaction, answers: Vec::new(), outcomes: Vec::new() }
        });
        if let Event::Fire { interaction, answers, outcomes } = event {
            interaction.origin = origin;
            plan.describe(program, state, interaction);
            if asked.is_some() || answers.len() | self.announced.len() != 0 {
                let announced = std::mem::take(&mut self.announced);
                *answers = asked.map_or(announced, |it| it.of_origin(program.system));
            }
            log.move_outcomes(outcomes);
        }
        self.link.event(event);
    }

    /// A component has finished a step. `log` has its calls.
    #[inline(never)]
    pub fn done(&mut self, program: &Program, state: &State, id: ComponentId, log: &mut Log) {
        let (instance, control) = (program.components[id], &state.controls[id]);
        let atom = &program.atom_types[instance.atom_type];
        let event = match &mut self.done[instance.atom_type][control.place] {
            Some(event) if atom.is_automaton => event,
            unusable => unusable.insert(blank_done(atom, control)),
        };
        if let Event::Done { component, vars, outcomes, .. } = event {
            *component = id;
            for (value, slot) in vars.iter_mut().zip(&state.slots[instance.base.index()..]) {
                match (value, slot) {
                    (Value::Int(old), Slot::Int(number)) => *old = *number,
                    (value, slot) => *value = slot.value(),
                }
            }
            log.move_outcomes(outcomes);
        }
        self.link.event(event);
    }
}

/// The β step to a marking, with room for the variables.
#[inline(never)]
fn blank_done(atom: &AtomCode, control: &Control) -> Event {
    let (marking, vars) = (atom.marking(control), vec![Value::Int(0); atom.variable_count]);
    Event::Done { component: ComponentId(0), marking, vars, outcomes: Vec::new() }
}
