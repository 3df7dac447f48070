//! Tells the observer, if there is one, what happens.

use super::observer::Observer;
use super::reconstruction::Witness;
use crate::code::Log;
use crate::program::{Program, State};
use crate::resolve::Plan;
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::record::{Event, Moment};
use rvmt_spec::semantics::{Answer, Interaction, Origin};
use std::time::Instant;

pub(super) struct Notifier<'a> {
    observer: Option<&'a mut dyn Observer>,
    pub is_recording: bool,
    pub reads_witness: bool,
    reads_moments: bool,
    pub wants_to_stop: bool,
    /// The thread that holds the scheduler.
    pub thread: u32,
    pub began: Instant,
    // Events are used again, so that recording allocates nothing: one for all interactions, and
    // one for each place of each atom type.
    fire: Option<Box<Event>>,
    done: Vec<Vec<Option<Box<Event>>>>,
}

impl<'a> Notifier<'a> {
    pub fn new(program: &Program, observer: Option<&'a mut dyn Observer>, record: bool) -> Self {
        Notifier {
            is_recording: record && observer.is_some(),
            reads_witness: observer.as_ref().is_some_and(|it| it.reads_witness()),
            reads_moments: observer.as_ref().is_some_and(|it| it.reads_moments()),
            observer,
            wants_to_stop: false,
            thread: 0,
            began: Instant::now(),
            fire: None,
            done: program.atom_types.iter().map(|atom| vec![None; atom.exits.len()]).collect(),
        }
    }

    #[inline(always)]
    pub fn event(&mut self, event: &Event) {
        let nanoseconds = if self.reads_moments { self.began.elapsed().as_nanos() } else { 0 };
        let moment = Moment { thread: self.thread, nanoseconds: nanoseconds as u64 };
        if let Some(observer) = &mut self.observer {
            self.wants_to_stop |= observer.event(event, moment).is_break();
        }
    }

    /// An interaction has started. `log` has the calls of its `down` actions.
    #[inline(never)]
    pub fn fire(
        &mut self,
        (program, state): (&Program, &State),
        (origin, plan): (Origin, &Plan),
        given: Vec<Answer>,
        log: &mut Log,
    ) {
        let mut event = self.fire.take().unwrap_or_else(|| {
            let interaction = Interaction { origin, moves: Vec::new(), via: Vec::new() };
            Box::new(Event::Fire { interaction, answers: Vec::new(), outcomes: Vec::new() })
        });
        if let Event::Fire { interaction, answers, outcomes } = &mut *event {
            interaction.origin = origin;
            plan.describe(program, state, interaction);
            if given.len() | answers.len() != 0 {
                *answers = given;
            }
            log.move_outcomes(outcomes);
        }
        self.event(&event);
        self.fire = Some(event);
    }

    /// A component has finished a step. `log` has its calls.
    #[inline(never)]
    pub fn done(&mut self, program: &Program, state: &State, id: ComponentId, log: &mut Log) {
        let (instance, control) = (program.components[id], &state.controls[id]);
        let atom = &program.atom_types[instance.atom_type];
        let slots = &state.slots[instance.base.index()..][..atom.variable_count];
        let kept = self.done[instance.atom_type][control.place].take();
        let mut event = kept.filter(|_| atom.is_automaton).unwrap_or_else(|| {
            let (marking, vars) =
                (atom.marking(control), slots.iter().map(|it| it.value()).collect());
            Box::new(Event::Done { component: id, marking, vars, outcomes: Vec::new() })
        });
        if let Event::Done { component, vars, outcomes, .. } = &mut *event {
            *component = id;
            vars.iter_mut().zip(slots).for_each(|(value, slot)| *value = slot.value());
            log.move_outcomes(outcomes);
        }
        self.event(&event);
        self.done[instance.atom_type][control.place] = Some(event);
    }

    #[inline]
    pub fn witness(&mut self, witness: &Witness) {
        if let Some(observer) = &mut self.observer {
            self.wants_to_stop |= observer.witness(witness).is_break();
        }
    }
}
