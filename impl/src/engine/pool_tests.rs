//! The pool and the real scheduler under shuttle, which chooses the interleavings and fails on a deadlock.

// The pool's own source is compiled a second time here, against shuttle's primitives.
#[allow(clippy::duplicate_mod)]
#[path = "pool.rs"]
mod pool;

mod sync {
    pub(super) use shuttle::hint::spin_loop;
    pub(super) use shuttle::sync::atomic::{AtomicUsize, Ordering};
    pub(super) use shuttle::sync::{Condvar, Mutex, MutexGuard};
    pub(super) use shuttle::thread::scope;

    pub(super) const LOCK_SPINS: usize = 1;
    pub(super) const IDLE_SPINS: usize = 2;

    pub(super) fn spawn<'s>(
        scope: &'s shuttle::thread::Scope<'s, '_>,
        body: impl FnOnce() + Send + 's,
    ) -> bool {
        scope.spawn(body);
        true
    }
}

use super::job::Job;
use super::pool::{Turn, Work};
use super::scheduler::{Fixed, Scheduler};
use super::{End, Engine, HandOff, Observer, Options, Ports, Report, Witness};
use rvmt_lang::property::{PropertySource, compile};
use rvmt_spec::id::{ComponentId, VarId};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::Observable;
use rvmt_spec::record::{Event, Moment};
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::sync::Barrier;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

const SCHEDULES: usize = 200;

/// Three counters that step alone or all together. `WORK` makes the scheduler hand a step off.
const COUNTERS: &str = "package counters
  port type Signal()
  connector type All(Signal a, Signal b, Signal c) define a b c end
  atom type Counter()
    data int n, share
    port Signal alone()
    export port Signal together()
    place here
    initial to here
    on alone from here to here provided (n < 4) do { n = n + 1; }
    on together from here to here provided (n < 4) do { WORK n = n + 1; }
  end
  compound type Top()
    component Counter a(), b(), c()
    connector All all(a.together, b.together, c.together)
  end
end";

/// The real scheduler, with a hook that runs on the thread of each task.
struct Checked<'p>(Scheduler<'p>);
type Hook = Arc<dyn Fn(u64) + Send + Sync>;

impl<'p> pool::Work for Checked<'p> {
    type Task = Job<'p>;
    type Fixed = (Arc<Fixed<'p>>, Hook);

    fn run((fixed, hook): &Self::Fixed, job: &mut Job) {
        hook(job.local.step);
        job.delay = std::time::Duration::ZERO;
        job.run(&fixed.world);
        // The scheduler then places every step alike on every run, as shuttle needs.
        job.took = std::time::Duration::from_micros(100);
    }

    fn advance(
        &mut self,
        fixed: &Self::Fixed,
        thread: usize,
        is_wanted: impl Fn() -> bool,
    ) -> pool::Turn<Job<'p>> {
        match self.0.advance(&fixed.0, thread, is_wanted) {
            Turn::Run(job) => pool::Turn::Run(job),
            Turn::Wait => pool::Turn::Wait,
            Turn::Finished => pool::Turn::Finished,
        }
    }

    fn complete(&mut self, fixed: &Self::Fixed, thread: usize, job: Job<'p>) {
        self.0.complete(&fixed.0, thread, job);
    }

    fn has_more(&mut self) -> bool {
        self.0.has_more()
    }

    fn expects_more_soon(&self) -> bool {
        self.0.expects_more_soon()
    }
}

/// Checks each witness against the counts that the interactions so far imply, and the backlog against the window.
#[derive(Default)]
struct Auditor {
    window: usize,
    expected: Vec<[i64; 3]>,
    delivered: usize,
    panics_at: Option<u64>,
    stops_at: Option<u64>,
}

impl Observer for Auditor {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        if let Event::Fire { interaction, .. } = event {
            let mut counts = self.expected.last().copied().unwrap_or_default();
            interaction.moves.iter().for_each(|step| counts[..][step.component] += 1);
            self.expected.push(counts);
            assert!(self.expected.len() - self.delivered <= self.window);
        }
        ControlFlow::Continue(())
    }

    fn witness(&mut self, witness: &Witness) -> ControlFlow<()> {
        if witness.step > 0 {
            let found = [0, 1, 2]
                .map(|index| witness.value(Observable::Variable(ComponentId(index), VarId(0))));
            assert_eq!(found, self.expected[self.delivered].map(|count| Some(Value::Int(count))));
            self.delivered += 1;
        }
        if self.panics_at == Some(witness.step) {
            resume_unwind(Box::new("the observer"));
        }
        if self.stops_at == Some(witness.step) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

#[derive(Clone)]
struct Scenario {
    model: String,
    invariant: &'static str,
    options: Options,
}

impl Scenario {
    fn new(work: &str, hand_off: HandOff, window: usize) -> Scenario {
        let options = Options { threads: 3, window, hand_off, record: true, ..Options::default() };
        Scenario {
            model: COUNTERS.replace("WORK", work),
            invariant: "a.n + b.n + c.n >= 0",
            options,
        }
    }

    /// Calls `check` under many schedules, with a function that does one run.
    fn explore(
        self,
        check: impl Fn(&dyn Fn(&mut Auditor, Hook) -> Report) + Send + Sync + 'static,
    ) {
        let system = rvmt_lang::bip::load_text(&self.model, None).expect("the model loads").system;
        let properties =
            compile(&[PropertySource::Invariant(self.invariant.into())], &system).expect("it fits");
        let body = Arc::new(move || {
            let engine = Engine::new(&system, &properties).expect("the property is small");
            let seed = shuttle::rand::RngCore::next_u64(&mut shuttle::rand::thread_rng());
            check(&|auditor, hook| {
                auditor.window = self.options.window;
                let options = Options { seed, ..self.options.clone() };
                let scheduler = engine
                    .scheduler(&options, Ports { observer: Some(auditor), ..Ports::default() });
                let fixed = (scheduler.fixed.clone(), hook);
                pool::run(Checked(scheduler), &fixed, options.threads).0.report()
            });
        });
        let mut config = shuttle::Config::default();
        (config.stack_size, config.silence_warnings) = (1 << 20, true);
        let again = body.clone();
        shuttle::Runner::new(RandomScheduler::new_from_seed(1, SCHEDULES), config.clone())
            .run(move || body());
        shuttle::Runner::new(PctScheduler::new_from_seed(1, 3, SCHEDULES), config)
            .run(move || again());
    }
}

fn yielding() -> Hook {
    Arc::new(|_| shuttle::thread::sleep(std::time::Duration::ZERO))
}

#[test]
fn every_step_is_handed_back_and_delivered_within_the_window() {
    for (hand_off, window) in [
        (HandOff::Always, 1),
        (HandOff::Always, 3),
        (HandOff::WhenItPays, 2),
        (HandOff::WhenItPays, 64),
    ] {
        Scenario::new("burn(1);", hand_off, window).explore(|run| {
            let mut auditor = Auditor::default();
            let report = run(&mut auditor, yielding());
            assert_eq!((report.end, report.steps), (End::Deadlock, auditor.delivered as u64));
            assert_eq!(auditor.expected.last(), Some(&[4; 3]));
        });
    }
}

/// The three steps of each interaction wait for each other, so one thread that is not woken deadlocks the run.
#[test]
fn a_thread_is_woken_for_every_waiting_step() {
    for (work, hand_off) in [("", HandOff::Always), ("usleep(0);", HandOff::WhenItPays)] {
        let mut scenario = Scenario::new(work, hand_off, 8);
        scenario.model = scenario.model.replace("(n < 4) do { n", "(false) do { n");
        scenario.explore(|run| {
            let meeting = Barrier::new(3);
            let report = run(&mut Auditor::default(), Arc::new(move |_| _ = meeting.wait()));
            assert_eq!((report.end, report.steps), (End::Deadlock, 4));
        });
    }
}

#[test]
fn every_way_to_end_stops_all_threads() {
    let plain = Scenario::new("", HandOff::Always, 4);
    let limited =
        Scenario { options: Options { steps: Some(3), ..plain.options.clone() }, ..plain.clone() };
    let violated = Scenario { invariant: "a.n + b.n + c.n < 3", ..plain.clone() };
    let failing = Scenario {
        model: plain.model.replace("n = n + 1;", "n = n + 1; share = 6 / (2 - n);"),
        ..plain.clone()
    };
    for (scenario, stops_at, end) in [
        (limited, None, End::Steps),
        (violated, None, End::Violation),
        (failing, None, End::Error),
        (plain, Some(1), End::Interrupted),
    ] {
        scenario.explore(move |run| {
            let mut auditor = Auditor { stops_at, ..Auditor::default() };
            let report = run(&mut auditor, yielding());
            assert_eq!(report.end, end);
            assert_eq!(
                auditor.delivered as u64,
                report.error.map_or(report.steps, |error| error.step - 1)
            );
        });
    }
}

#[test]
fn a_panic_on_any_thread_stops_the_others_and_reaches_the_caller() {
    for culprit in ["the task", "the observer"] {
        Scenario::new("", HandOff::Always, 4).explore(move |run| {
            let mut auditor = Auditor {
                panics_at: (culprit == "the observer").then_some(2),
                ..Auditor::default()
            };
            let hook = Arc::new(move |step| {
                if step == 2 && culprit == "the task" {
                    resume_unwind(Box::new(culprit));
                }
            });
            let panic = catch_unwind(AssertUnwindSafe(|| run(&mut auditor, hook)))
                .expect_err("the panic goes on");
            assert_eq!(panic.downcast_ref::<&str>(), Some(&culprit));
        });
    }
}

/// Its first task waits for its second, and it never asks for another thread.
#[derive(Default)]
struct Misjudged {
    turns: usize,
    completed: usize,
}

impl Work for Misjudged {
    type Task = ();
    type Fixed = std::sync::Barrier;

    fn run(both: &std::sync::Barrier, (): &mut ()) {
        both.wait();
    }

    fn advance(&mut self, _: &Self::Fixed, _: usize, _: impl Fn() -> bool) -> Turn<()> {
        self.turns += 1;
        match self.turns {
            1 => Turn::Wait,
            2 | 3 => Turn::Run(()),
            _ => Turn::Finished,
        }
    }

    fn complete(&mut self, _: &Self::Fixed, _: usize, (): ()) {
        self.completed += 1;
    }

    fn has_more(&mut self) -> bool {
        false
    }

    fn expects_more_soon(&self) -> bool {
        false
    }
}

/// This runs on real threads, since no wait times out under shuttle.
#[test]
fn a_sleeper_finds_work_that_was_left_to_a_task_that_does_not_end() {
    let work = super::pool::run(Misjudged::default(), &std::sync::Barrier::new(2), 2);
    assert_eq!(work.completed, 2);
}
