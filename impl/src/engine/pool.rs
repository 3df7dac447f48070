//! The threads. They take turns at one shared piece of work, and leave it to run its long tasks.
//!
//! No wake-up is lost, because a thread waits only if a task is running or another thread is on its
//! way to the lock, and a thread that leaves work behind wakes the next.

use super::sync::{
    AtomicUsize, Condvar, IDLE_SPINS, LOCK_SPINS, Mutex, MutexGuard, Ordering, scope, spawn,
    spin_loop,
};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;
use std::time::Duration;

/// Work may be left to a thread whose task should end soon. If it does not, a sleeper finds the work.
const LONGEST_SLEEP: Duration = Duration::from_millis(100);

/// What the threads share. One of them holds it at a time.
pub(super) trait Work: Send {
    type Task;
    /// What never changes, so that a task can use it without holding the work.
    type Fixed: Sync;

    fn run(fixed: &Self::Fixed, task: &mut Self::Task);

    /// Works until it has a task or has to wait. It may also give way when `is_wanted` says that another thread wants its turn.
    fn advance(
        &mut self,
        fixed: &Self::Fixed,
        thread: usize,
        is_wanted: impl Fn() -> bool,
    ) -> Turn<Self::Task>;

    fn complete(&mut self, fixed: &Self::Fixed, thread: usize, task: Self::Task);

    /// Whether another thread should come, because there is something to do.
    fn has_more(&mut self) -> bool;

    /// Whether there will probably be more so soon that an idle thread should stay awake.
    fn expects_more_soon(&self) -> bool;

    /// How long until there is more even if no task ends.
    fn pause(&self) -> Option<Duration> {
        None
    }
}

/// How a thread's turn ends.
pub(super) enum Turn<T> {
    Run(T),
    /// Until a task or a pause ends, or the thread that wanted its turn has had it.
    Wait,
    Finished,
}

struct Pool<'f, W: Work> {
    fixed: &'f W::Fixed,
    shared: Mutex<Shared<W>>,
    wake_up: Condvar,
    /// The threads that are on their way to the lock.
    arriving: Alone<AtomicUsize>,
    /// Counts the calls to the thread that waits awake.
    calls: Alone<AtomicUsize>,
}

/// On a cache line of its own.
#[repr(align(128))]
struct Alone<T>(T);

struct Shared<W> {
    work: W,
    sleepers: usize,
    has_spinner: bool,
    is_over: bool,
    panic: Option<Box<dyn Any + Send>>,
}

type Held<'a, W> = MutexGuard<'a, Shared<W>>;

/// Does the work on this thread and `threads - 1` more. A panic on any stops all, and goes on here.
pub(super) fn run<W: Work>(work: W, fixed: &W::Fixed, threads: usize) -> W {
    let pool = Pool {
        fixed,
        shared: Mutex::new(Shared {
            work,
            sleepers: 0,
            has_spinner: false,
            is_over: false,
            panic: None,
        }),
        wake_up: Condvar::new(),
        arriving: Alone(AtomicUsize::new(0)),
        calls: Alone(AtomicUsize::new(0)),
    };
    scope(|scope| {
        let pool = &pool;
        for thread in 1..threads {
            // Fewer threads give the same results, only later.
            if !spawn(scope, move || pool.serve(thread)) {
                break;
            }
        }
        pool.serve(0);
    });
    let shared = pool.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    shared.panic.map_or(shared.work, |panic| resume_unwind(panic))
}

impl<W: Work> Pool<'_, W> {
    fn serve(&self, thread: usize) {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.take_turns(thread)));
        // This thread stays on its way for good, so that whoever has the turn gives it up.
        self.arriving.0.fetch_add(1, Ordering::Relaxed);
        let mut held = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        held.is_over = true;
        held.panic = held.panic.take().or(outcome.err());
        self.calls.0.fetch_add(1, Ordering::Relaxed);
        self.wake_up.notify_all();
    }

    fn take_turns(&self, thread: usize) {
        let mut held = self.arrive();
        let mut spun_in_vain = false;
        while let Some(shared) = held.as_mut().filter(|shared| !shared.is_over) {
            let turn = shared
                .work
                .advance(self.fixed, thread, || self.arriving.0.load(Ordering::Relaxed) > 0);
            let may_spin = !std::mem::take(&mut spun_in_vain) && !shared.has_spinner;
            held = held.and_then(|held| match turn {
                Turn::Run(task) => self.run_task(held, thread, task),
                Turn::Wait if may_spin && held.work.expects_more_soon() => {
                    self.spin(held, &mut spun_in_vain)
                }
                Turn::Wait => self.sleep(held),
                Turn::Finished => None,
            });
        }
    }

    fn run_task<'a>(
        &'a self,
        mut held: Held<'a, W>,
        thread: usize,
        mut task: W::Task,
    ) -> Option<Held<'a, W>> {
        let has_spinner = held.has_spinner;
        let leaves_work = (has_spinner || held.sleepers > 0) && held.work.has_more();
        drop(held);
        if leaves_work && has_spinner {
            self.calls.0.fetch_add(1, Ordering::Relaxed);
        } else if leaves_work {
            self.wake_up.notify_one();
        }
        W::run(self.fixed, &mut task);
        let mut held = self.arrive()?;
        held.work.complete(self.fixed, thread, task);
        Some(held)
    }

    fn spin<'a>(&'a self, mut held: Held<'a, W>, in_vain: &mut bool) -> Option<Held<'a, W>> {
        held.has_spinner = true;
        let calls = self.calls.0.load(Ordering::Relaxed);
        drop(held);
        *in_vain = (0..IDLE_SPINS).all(|_| {
            spin_loop();
            self.calls.0.load(Ordering::Relaxed) == calls
        });
        let mut held = self.arrive()?;
        held.has_spinner = false;
        Some(held)
    }

    fn sleep<'a>(&'a self, mut held: Held<'a, W>) -> Option<Held<'a, W>> {
        held.sleepers += 1;
        let longest = held.work.pause().map_or(LONGEST_SLEEP, |pause| pause.min(LONGEST_SLEEP));
        let (mut held, _) = self.wake_up.wait_timeout(held, longest).ok()?;
        held.sleepers -= 1;
        Some(held)
    }

    /// Asks for a turn. There is none if a thread panicked during its own, which may have left the work half done.
    fn arrive(&self) -> Option<Held<'_, W>> {
        if let Ok(held) = self.shared.try_lock() {
            return Some(held);
        }
        self.arriving.0.fetch_add(1, Ordering::Relaxed);
        let spun = (0..LOCK_SPINS).find_map(|_| {
            spin_loop();
            self.shared.try_lock().ok()
        });
        let held = spun.or_else(|| self.shared.lock().ok());
        self.arriving.0.fetch_sub(1, Ordering::Relaxed);
        held
    }
}
