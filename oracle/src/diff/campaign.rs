//! Many cases on all cores, up to the first that fails.

use super::cases::{Cases, Drawn};
use super::process::{Limits, TICK, TIMEOUT};
use super::tested::{Failed, Tested};
use super::{Case, Coverage, Difference, DifferenceKind, Error, Failure, Shard, Subject};
use crate::generate::{Features, seeded_runner};
use crate::workers::pool;
use proptest::strategy::{Strategy, ValueTree};
use rvmt_spec::model::Arithmetic;
use std::cell::Cell;
use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often a saved case on real threads is run before it counts as passing.
const THREADED_REPEATS: u64 = 2000;

/// The same for each smaller form of a case that failed.
const THREADED_TRIES: usize = 10;

/// How many cases for each thread may be under way or done before their turn.
const CASES_AHEAD: usize = 128;

/// How long cancelled work gets to clean up after itself.
const GRACE: Duration = Duration::from_millis(500);

/// Which cases to run. A seed and a number always give the same case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// The number of cases in all shards together.
    pub cases: u64,
    pub seed: u64,
    pub shard: Shard,
    /// What models may use. Each uses a random part of it.
    pub features: Features,
    /// The features that are in every such part.
    pub focus: Features,
    /// The steps of each run, if not drawn at random.
    pub steps: Option<u64>,
    /// The arithmetic of every case. By default some have the official one, if the subject takes it.
    pub arithmetic: Option<Arithmetic>,
    /// How many cases run at once.
    pub threads: NonZero<usize>,
    /// After this long, a run counts as hung.
    pub timeout: Duration,
    /// The most time to spend on shrinking.
    pub shrink_time: Duration,
}

/// What a campaign found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The cases that ran, the failing one included.
    pub cases: u64,
    /// Those among them whose trace could not be checked to its end.
    pub undecided: u64,
    pub coverage: Coverage,
    pub failure: Option<Failure>,
    pub interrupted: bool,
}

/// How far a campaign is. It is told whenever that changes, and many times a second in any case.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// This many cases have run.
    Cases(u64),
    /// One has failed, and has been shrunk to this size.
    Shrunk { components: usize, events: u64 },
}

/// A case, or why its text could not be read back, with that text.
type Made = Result<Case, (Difference, String)>;

impl Campaign {
    /// This many cases over the whole language, on all cores.
    pub fn new(cases: u64, seed: u64) -> Campaign {
        Campaign {
            cases,
            seed,
            shard: Shard::WHOLE,
            features: Features::all(),
            focus: Features::default(),
            steps: None,
            arithmetic: None,
            threads: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            timeout: TIMEOUT,
            shrink_time: Duration::from_secs(15),
        }
    }

    /// Runs the cases in order, and shrinks the first that fails. `progress` gets the number run.
    pub fn run(
        &self,
        subject: &Subject,
        interrupt: &AtomicBool,
        progress: &dyn Fn(u64),
    ) -> Result<Summary, Error> {
        let told = Cell::new(0);
        self.run_with(subject, interrupt, &|now| match now {
            Progress::Cases(count) if told.replace(count) != count => progress(count),
            _ => {}
        })
    }

    /// The same, with the progress of shrinking too.
    pub fn run_with(
        &self,
        subject: &Subject,
        interrupt: &AtomicBool,
        progress: &dyn Fn(Progress),
    ) -> Result<Summary, Error> {
        let mut cases = Cases::new(subject, self.features, self.focus);
        (cases.steps, cases.arithmetic) = (self.steps, self.arithmetic.or(cases.arithmetic));
        let (first, shard) = (fastrand::Rng::with_seed(self.seed).u64(..), self.shard);
        let seed = move |position| first.wrapping_add(shard.number(position));
        let drawn = cases.clone();
        let make = move |position| Case::of(tree(&drawn, seed(position)).current());
        let tester = Tester { campaign: self, subject, interrupt, progress };
        let (mut summary, found) = tester.search(shard.count(self.cases), Arc::new(make))?;
        let number = || shard.number(summary.cases - 1);
        summary.failure = match found {
            Some(Ok(failed)) => Some(Failure::new(
                number(),
                tester.shrink(*failed, cases, seed(summary.cases - 1))?,
            )?),
            Some(Err((difference, text))) => Some(Failure::of_text(number(), difference, text)),
            None => None,
        };
        Ok(summary)
    }

    /// Runs one case as it is, and often if it depends on the timing of real threads.
    pub fn repeat(
        &self,
        case: Case,
        subject: &Subject,
        interrupt: &AtomicBool,
    ) -> Result<Summary, Error> {
        let count = if case.settings.repeats_exactly() { 1 } else { THREADED_REPEATS };
        let tester = Tester { campaign: self, subject, interrupt, progress: &|_| {} };
        let (mut summary, found) = tester.search(count, Arc::new(move |_| Ok(case.clone())))?;
        if let Some(Ok(failed)) = found {
            summary.failure = Some(Failure::new(summary.cases, *failed)?);
        }
        Ok(summary)
    }
}

/// The case of a seed, with its smaller forms.
fn tree(cases: &Cases, seed: u64) -> impl ValueTree<Value = Drawn> + use<> {
    cases.new_tree(&mut seeded_runner(seed)).expect("no strategy here rejects a value")
}

struct Tester<'a> {
    campaign: &'a Campaign,
    subject: &'a Subject,
    interrupt: &'a AtomicBool,
    progress: &'a dyn Fn(Progress),
}

type Found = Result<Box<Failed>, (Difference, String)>;

impl Tester<'_> {
    /// Takes the results in order, whichever thread is faster.
    fn search(
        &self,
        count: u64,
        make: Arc<dyn Fn(u64) -> Made + Send + Sync>,
    ) -> Result<(Summary, Option<Found>), Error> {
        let limits = Limits::new(self.campaign.timeout);
        let pool = pool(count.min(self.campaign.threads.get() as u64) as usize)?;
        let mut started = (0..count).map(|position| {
            let (sender, result) = mpsc::sync_channel(1);
            let (make, subject, limits) = (make.clone(), self.subject.clone(), limits.clone());
            pool.spawn_fifo(move || {
                if !limits.is_cancelled() {
                    let _ = sender
                        .send(make(position).map(|case| subject.test(&case, &limits, &mut None)));
                }
            });
            result
        });
        let mut results: VecDeque<_> =
            started.by_ref().take(pool.current_num_threads() * CASES_AHEAD).collect();
        // Counting ticks leaves out the time in which the whole process was suspended.
        let (mut summary, mut waited) = (Summary::default(), Duration::ZERO);
        let found = loop {
            summary.interrupted = self.is_interrupted();
            let Some(next) = results.front().filter(|_| !summary.interrupted) else {
                break Ok(None);
            };
            let tested = match next.recv_timeout(TICK) {
                Ok(tested) => tested,
                Err(RecvTimeoutError::Timeout)
                    if self.subject.is_foreign() || waited + TICK < limits.timeout =>
                {
                    waited += TICK;
                    (self.progress)(Progress::Cases(summary.cases));
                    continue;
                }
                Err(_) => {
                    let hang = Difference::new(DifferenceKind::Hang, "the run does not return");
                    make(summary.cases).map(|case| Ok(Tested::Failed(Failed::bare(&case, hang))))
                }
            };
            (summary.cases, waited) = (summary.cases + 1, Duration::ZERO);
            (self.progress)(Progress::Cases(summary.cases));
            match tested {
                Ok(Ok(Tested::Passed(marks))) => summary.coverage.add(marks),
                Ok(Ok(Tested::Undecided)) => summary.undecided += 1,
                Ok(Ok(Tested::Failed(failed))) => break Ok(Some(Ok(failed))),
                Ok(Err(error)) => break Err(error),
                Err(unread) => break Ok(Some(Err(unread))),
            }
            results.pop_front();
            results.extend(started.next());
        };
        limits.cancel();
        results.iter().any(|it| matches!(it.recv_timeout(GRACE), Err(RecvTimeoutError::Timeout)));
        Ok((summary, found?))
    }

    /// The smallest form of a failure that is found in time.
    fn shrink(&self, mut best: Failed, cases: Cases, seed: u64) -> Result<Failed, Error> {
        // Each hang of a linked implementation would cost a thread for good.
        if best.difference.kind == DifferenceKind::Hang && !self.subject.is_foreign() {
            return Ok(best);
        }
        let (limits, (sender, smaller)) = (Limits::new(self.campaign.timeout), mpsc::channel());
        let (subject, kind, their_limits) =
            (self.subject.clone(), best.difference.kind, limits.clone());
        pool(1)?.spawn(move || {
            let (mut tree, mut folder) = (tree(&cases, seed), None);
            let mut has_more = tree.simplify();
            while has_more && !their_limits.is_cancelled() {
                let failed = Case::of(tree.current()).ok().and_then(|case| {
                    let tries = if case.settings.repeats_exactly() { 1 } else { THREADED_TRIES };
                    (0..tries).find_map(|_| match subject.test(&case, &their_limits, &mut folder) {
                        Ok(Tested::Failed(failed)) if failed.difference.kind == kind => {
                            Some(*failed)
                        }
                        _ => None,
                    })
                });
                has_more = match failed {
                    Some(failed) => sender.send(failed).is_ok() && tree.simplify(),
                    None => tree.complicate(),
                };
            }
            // The folder has to be gone before the campaign hears that shrinking is over.
            drop((folder, sender));
        });
        let began = Instant::now();
        loop {
            let components = best.case.system().components.len();
            (self.progress)(Progress::Shrunk { components, events: best.events() });
            if began.elapsed() >= self.campaign.shrink_time.max(TICK) || self.is_interrupted() {
                limits.cancel();
            }
            match smaller.recv_timeout(if limits.is_cancelled() { GRACE } else { TICK }) {
                Ok(failed) => best = failed,
                Err(RecvTimeoutError::Timeout) if !limits.is_cancelled() => {}
                Err(_) => return Ok(best),
            }
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}
