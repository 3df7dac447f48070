//! Spreads independent jobs over threads.

use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::io;
use std::sync::{Mutex, PoisonError};

/// The evaluator recurses over nested expressions.
const STACK_BYTES: usize = 32 << 20;

/// Threads for jobs that all return. Without any, the caller does the jobs.
pub(crate) struct Workers(Option<ThreadPool>);

/// Dropping it does not wait for its threads, so one that hangs in an engine is left behind.
/// A job that was spawned and panics just gives no result.
pub(crate) fn pool(threads: usize) -> io::Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.max(1)).stack_size(STACK_BYTES);
    pool.panic_handler(drop).build().map_err(io::Error::other)
}

impl Workers {
    pub fn new(threads: usize) -> Workers {
        Workers((threads > 1).then(|| pool(threads).ok()).flatten())
    }

    pub fn threads(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// `job(0)` up to `job(count - 1)`, in that order.
    pub fn map<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
        self.for_each(count, &|index| {
            *results[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(job(index));
        });
        results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
    }

    /// It is not generic, so that rayon's code is compiled once.
    fn for_each(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        match &self.0 {
            Some(pool) if count > 1 => {
                pool.install(|| (0..count).into_par_iter().with_max_len(1).for_each(job))
            }
            _ => (0..count).for_each(job),
        }
    }
}
