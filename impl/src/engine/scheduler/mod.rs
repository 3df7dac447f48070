//! The scheduler: it starts interactions, takes finished steps back, and knows when the run is over.

mod ending;
mod in_time;
mod local_steps;
mod start;
mod turns;

use super::agenda::{Agenda, Choice, Limits, Table};
use super::job::Job;
use super::notifier::Notifier;
use super::options::{HandOff, Options};
use super::reconstruction::Reconstruction;
use super::report::{Cause, RunError};
use super::timed::{Change, TimedAgenda};
use super::timing::{Load, Timing};
use super::wall_clock::WallClock;
use crate::bits::Bits;
use crate::code::{Log, Machine, Memos, Slot, World};
use crate::program::{Pace, Program, State};
use crate::resolve::{Context, Plan};
use in_time::Timekeeper;
use rvmt_spec::id::Id;
use rvmt_spec::monitor::Time;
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
    /// In a timed system its agenda takes the place of the other.
    timekeeper: Option<Box<Timekeeper<'p>>>,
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
        let timekeeper = program.system.is_timed().then(|| {
            let atoms = program.system.component_ids().map(|it| program.atom(it));
            context.state.times = atoms.map(|atom| atom.blank_time()).collect();
            let combines_all = options.tight_limits && options.seed.is_multiple_of(3);
            Box::new(Timekeeper {
                agenda: TimedAgenda::new(program, context, combines_all),
                wall_clock: options.real_time.map(WallClock::new),
                until: options.until.map_or(i128::MAX - 1, |until| until.0),
                end: None,
            })
        });
        let mut scheduler = Scheduler {
            state,
            timekeeper,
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
            let atom = program.atom(component);
            let machine = &mut Machine { frame, world: &self.fixed.world, log: &mut self.log };
            let result = match self.state.times.get_mut(component.index()) {
                Some(time) => atom.initialise_in_time(time, machine),
                None => atom.initialise(machine),
            };
            let outcomes = self.log.take_outcomes();
            if !outcomes.is_empty() {
                self.notifier.link.event(&Event::Init { component, outcomes });
            }
            match result {
                Ok(control) => self.state.controls[component] = control,
                Err(fault) => {
                    let error = ModelError { owner: Owner::Component(component), fault: *fault };
                    return self.fail(0, Cause::Model(error));
                }
            }
            if let Some(keeper) = &mut self.timekeeper {
                keeper.agenda.update(&self.state, component, Change::All);
            } else {
                let (table, offers) =
                    (&self.fixed.table, atom.offers(&self.state.controls[component]));
                self.agenda.update(table, &table.participants[component], &Bits::default(), offers);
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
        let system = self.program.system;
        self.memos().all_named(system)
    }

    fn memos(&mut self) -> &mut Memos {
        match &mut self.timekeeper {
            Some(keeper) => keeper.agenda.memos(),
            None => self.agenda.memos(),
        }
    }

    /// The model's time, if it has one.
    pub fn now(&self) -> Option<Time> {
        self.timekeeper.as_ref().map(|keeper| Time(keeper.agenda.now()))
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
        let fixed = Arc::clone(&self.fixed);
        let in_time = self.in_time(|it, keeper| it.next_move(&fixed, keeper).is_some());
        in_time.unwrap_or_else(|| self.draw(&fixed).is_some())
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
}
