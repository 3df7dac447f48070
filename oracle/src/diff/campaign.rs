//! Many cases on all cores, up to the first that fails.

use super::process::{Limits, TICK};
use super::settings::Settings;
use super::shrink::shrink;
use super::tested::{Failed, Tested};
use super::{Case, Coverage, Difference, DifferenceKind, Error, Failure, Shard, Subject};
use crate::generate::{Feature, Features};
use crate::workers::pool;
use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often a saved case on real threads is run before it counts as passing.
const THREADED_REPEATS: u64 = 2000;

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
            threads: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            timeout: Duration::from_secs(10),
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
        let (plan, for_whom) = (self.clone(), subject.clone());
        let make = move |position| plan.case(plan.shard.number(position), &for_whom);
        let tester = Tester { campaign: self, subject, interrupt };
        let (mut summary, found) =
            tester.search(self.shard.count(self.cases), Arc::new(make), progress)?;
        let number = || self.shard.number(summary.cases - 1);
        summary.failure = match found {
            Some(Ok(failed)) => Some(Failure::new(number(), tester.shrink(*failed)?)?),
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
        let tester = Tester { campaign: self, subject, interrupt };
        let (mut summary, found) =
            tester.search(count, Arc::new(move |_| Ok(case.clone())), &|_| {})?;
        if let Some(Ok(failed)) = found {
            summary.failure = Some(Failure::new(summary.cases, *failed)?);
        }
        Ok(summary)
    }

    fn case(&self, number: u64, subject: &Subject) -> Made {
        let seed = fastrand::Rng::with_seed(self.seed).u64(..).wrapping_add(number);
        let foreign = match subject {
            Subject::Foreign(foreign) => foreign,
            Subject::Linked(linked) => {
                let features =
                    self.features.without((!linked.takes_bounds()).then_some(Feature::Bounds));
                return Case::generate(seed, (features, self.focus), self.steps);
            }
        };
        // Another program has neither the tester's external functions nor its monitors.
        let features = self.features.without([Feature::Externs, Feature::Monitors]);
        let features = features.without(foreign.prints_its_trace().then_some(Feature::Printf));
        let case = Case::generate(seed, (features, self.focus), self.steps)?;
        Ok(case.with_settings(Settings::plain(case.settings.seed, case.steps().max(1))))
    }
}

struct Tester<'a> {
    campaign: &'a Campaign,
    subject: &'a Subject,
    interrupt: &'a AtomicBool,
}

type Found = Result<Box<Failed>, (Difference, String)>;

impl Tester<'_> {
    /// Takes the results in order, whichever thread is faster.
    fn search(
        &self,
        count: u64,
        make: Arc<dyn Fn(u64) -> Made + Send + Sync>,
        progress: &dyn Fn(u64),
    ) -> Result<(Summary, Option<Found>), Error> {
        let limits = Limits::new(self.campaign.timeout);
        let pool = pool(count.min(self.campaign.threads.get() as u64) as usize)?;
        let mut started = (0..count).map(|position| {
            let (sender, result) = mpsc::sync_channel(1);
            let (make, subject, limits) = (make.clone(), self.subject.clone(), limits.clone());
            pool.spawn_fifo(move || {
                if !limits.is_cancelled() {
                    let _ = sender.send(make(position).map(|case| subject.test(&case, &limits)));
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
                    continue;
                }
                Err(_) => {
                    let hang = Difference::new(DifferenceKind::Hang, "the run does not return");
                    make(summary.cases).map(|case| Ok(Tested::Failed(Failed::bare(&case, hang))))
                }
            };
            (summary.cases, waited) = (summary.cases + 1, Duration::ZERO);
            progress(summary.cases);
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
    fn shrink(&self, mut best: Failed) -> Result<Failed, Error> {
        // Each hang of a linked implementation would cost a thread for good.
        if best.difference.kind == DifferenceKind::Hang && !self.subject.is_foreign() {
            return Ok(best);
        }
        let (limits, (sender, smaller)) = (Limits::new(self.campaign.timeout), mpsc::channel());
        let (subject, features) = (self.subject.clone(), self.campaign.features);
        let (failed, their_limits) = (best.clone(), limits.clone());
        pool(1)?.spawn(move || {
            shrink(&subject, features, failed, &their_limits, &|it| drop(sender.send(it.clone())))
        });
        let began = Instant::now();
        loop {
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
