//! The scheduler: it starts interactions, takes finished steps back, and knows when the run is over.

mod local_steps;
mod start;
mod turns;

use super::agenda::{Agenda, Choice, Limits, Table};
use super::job::Job;
use super::notifier::Notifier;
use super::options::{HandOff, Options};
use super::reconstruction::Reconstruction;
use super::report::{Cause, End, Report, RunError};
use super::timing::{Load, Timing};
use crate::bits::Bits;
use crate::code::{Log, Machine, Slot, World};
use crate::program::{Pace, Program, State};
use crate::resolve::{Context, Plan};
use rvmt_spec::record::Event;
use rvmt_spec::semantics::{Answer, ModelError, Origin, Owner};
use std::collections::VecDeque;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// What every thread may use at any time.
pub(super) struct Fixed<'p> {
    pub table: Table<'p>,
    pub world: World<'p>,
}

pub(super) struct Scheduler<'p> {
    program: &'p Program<'p>,
    pub fixed: Arc<Fixed<'p>>,
    state: State,
    agenda: Agenda<'p>,
    pub reconstruction: Reconstruction<'p>,
    notifier: Notifier<'p>,
    timing: Timing,
    random: fastrand::Rng,
    threads: usize,
    pub cores: usize,
    keep_going: bool,

    started: u64,
    step_limit: u64,
    /// Set once the run is ending early: nothing more starts.
    is_stopping: bool,
    error: Option<RunError>,

    /// Handed off, and not yet taken by a thread.
    pub jobs: VecDeque<Job<'p>>,
    load: Load,

    // Storage that every step reuses.
    log: Log,
    plan: Plan<'p>,
    spare_slots: Vec<Vec<Slot>>,
}

impl<'p> Scheduler<'p> {
    /// A scheduler in the initial state.
    pub fn new(
        program: &'p Program,
        world: World<'p>,
        reconstruction: Reconstruction<'p>,
        notifier: Notifier<'p>,
        options: &Options,
    ) -> Self {
        let mut state = program.blank_state();
        let context = &mut Context { world: &world, state: &mut state, log: &mut Log::Refusing };
        let limits = if options.tight_limits { Limits::tight(options.seed) } else { Limits::USUAL };
        let table = Table::new(program, context, &limits);
        let mut scheduler = Scheduler {
            state,
            agenda: Agenda::new(&table),
            timing: Timing::new(program, options.hand_off),
            random: fastrand::Rng::with_seed(options.seed),
            threads: options.threads,
            cores: *CORES,
            keep_going: options.keep_going,
            started: 0,
            step_limit: options.steps.unwrap_or(u64::MAX),
            is_stopping: false,
            error: None,
            jobs: VecDeque::new(),
            load: Load::default(),
            log: Log::new(notifier.is_recording),
            plan: Plan::default(),
            spare_slots: Vec::new(),
            program,
            fixed: Arc::new(Fixed { table, world }),
            reconstruction,
            notifier,
        };
        scheduler.notifier.link.began = Instant::now();
        scheduler.initialise();
        scheduler
    }

    fn initialise(&mut self) {
        let program = self.program;
        for component in program.system.component_ids() {
            let frame = &mut self.state.slots[program.frame(component)];
            self.fixed.world.construct(&program.system.atom_type(component).variables, frame);
        }
        for component in program.system.component_ids() {
            let frame = &mut self.state.slots[program.frame(component)];
            let result = program.atom(component).initialise(&mut Machine {
                frame,
                world: &self.fixed.world,
                log: &mut self.log,
            });
            let outcomes = self.log.take_outcomes();
            if !outcomes.is_empty() {
                self.notifier.link.event(&Event::Init { component, outcomes });
            }
            match result {
                Ok(control) => {
                    let offers = program.atom(component).offers(&control);
                    let table = &self.fixed.table;
                    self.agenda.update(
                        table,
                        &table.participants[component],
                        &Bits::default(),
                        offers,
                    );
                    self.state.controls[component] = control;
                }
                Err(fault) => {
                    let error = ModelError { owner: Owner::Component(component), fault: *fault };
                    return self.fail(0, Cause::Model(error));
                }
            }
        }
        self.reconstruction.begin_with(&self.state);
        self.deliver();
    }

    /// More threads than components, or any beyond the first where no step is handed off, would only sleep.
    pub fn useful_threads(&self) -> usize {
        let mut transitions = self.program.atom_types.iter().flat_map(|atom| &atom.transitions);
        let hands_off = match self.timing.hand_off {
            HandOff::WhenItPays => transitions.any(|transition| transition.pace != Pace::Brief),
            other => other == HandOff::Always,
        };
        if hands_off { self.threads.min(self.program.components.len()).max(1) } else { 1 }
    }

    pub fn never_hand_off(&mut self) {
        self.timing.hand_off = HandOff::Never;
    }

    /// Whether anything may start now, if it is enabled.
    #[inline(always)]
    fn is_open(&mut self, world: &World) -> bool {
        self.is_stopping |= world.is_interrupted() | self.notifier.link.wants_to_stop;
        !self.is_stopping && self.started != self.step_limit && !self.reconstruction.is_full()
    }

    /// One of the interactions that may start now, each as likely as any other.
    #[inline(always)]
    fn draw(&mut self, fixed: &Fixed<'p>) -> Option<Choice> {
        if !self.is_open(&fixed.world) {
            return None;
        }
        let drawn =
            self.agenda.draw(&fixed.table, (&fixed.world, &mut self.state), &mut self.random);
        drawn.unwrap_or_else(|origin| self.give_up(origin))
    }

    /// All interactions that may start now.
    pub fn choices(&mut self, fixed: &Fixed<'p>) -> Vec<Choice> {
        if !self.is_open(&fixed.world) {
            return Vec::new();
        }
        let all = self.agenda.all(&fixed.table, (&fixed.world, &mut self.state));
        all.unwrap_or_else(|origin| self.give_up(origin))
    }

    pub fn view(&self) -> (&Program<'p>, &State) {
        (self.program, &self.state)
    }

    pub fn answers(&mut self) -> Vec<Answer> {
        self.agenda.memos().all_named(self.program.system)
    }

    /// Gives no choice, because an origin has too many interactions.
    #[cold]
    fn give_up<T: Default>(&mut self, origin: Origin) -> T {
        // A busy component counts as offering all that it might, so the excess may yet pass.
        if self.state.busy_count == 0 {
            self.fail(self.started + 1, Cause::TooManyInteractions(origin));
        }
        T::default()
    }

    #[inline(never)]
    fn can_start(&mut self) -> bool {
        self.draw(&Arc::clone(&self.fixed)).is_some()
    }

    /// Gives the monitors every state that has become known.
    #[inline(never)]
    fn deliver(&mut self) {
        let notifier = &mut self.notifier;
        if let Err(error) =
            self.reconstruction.deliver(&self.fixed.world, |it| notifier.link.witness(it))
        {
            self.fail(error.step, error.cause);
        }
        if self.reconstruction.is_violated() && !self.keep_going {
            self.stop();
        }
    }

    #[cold]
    fn fail(&mut self, step: u64, cause: Cause) {
        let error = RunError { step, cause };
        if self.error.as_ref().is_none_or(|known| error.order() < known.order()) {
            self.reconstruction.end_before(step);
            self.error = Some(error);
        }
        self.stop();
    }

    fn stop(&mut self) {
        self.is_stopping = true;
        self.fixed.world.hurry();
    }

    pub fn report(&mut self) -> Report {
        let is_stuck = !self.can_start() && self.state.busy_count == 0;
        let (standings, violations) = self.reconstruction.findings();
        let end = if !violations.is_empty() && !self.keep_going {
            End::Violation
        } else if self.error.is_some() {
            End::Error
        } else if self.started == self.step_limit {
            End::Steps
        } else if is_stuck && !self.is_stopping {
            End::Deadlock
        } else {
            End::Interrupted
        };
        let answers = match end {
            End::Deadlock => self.agenda.memos().all(self.program.system),
            _ => Vec::new(),
        };
        self.fixed.world.host.inspect(|host| host.flush());
        Report {
            steps: self.started,
            end,
            standings,
            error: self.error.clone(),
            violations,
            answers,
            elapsed: self.notifier.link.began.elapsed(),
        }
    }
}
