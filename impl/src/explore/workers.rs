//! Spreads the next states of the queue over threads.

use super::context::Context;
use super::store::Store;
use super::worker::{Chunk, Worker};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

const STATES_PER_THREAD: usize = 1 << 13;
const CHUNKS_PER_THREAD: usize = 16;
/// About the most words of successors in one batch, if every label is enabled in every state.
const BATCH_WORDS: usize = 4 << 20;
/// A batch that looks shorter than this is not worth waking threads for.
const WORTH_SHARING: Duration = Duration::from_micros(200);
/// A batch is sized to take at most this long, so that progress shows and Ctrl-C is heard.
const LONGEST_BATCH: Duration = Duration::from_millis(200);
/// Code is run by recursion over its text, up to the readers' limit on nesting.
const STACK_BYTES: usize = 8 << 20;

pub struct Workers<'a> {
    context: &'a Context<'a>,
    threads: usize,
    /// Each is made when it is first needed, and so are the threads besides the caller's.
    workers: Vec<Worker<'a>>,
    pool: OnceCell<Option<ThreadPool>>,
    /// What one state took lately.
    pace: Duration,
}

impl<'a> Workers<'a> {
    pub fn new(context: &'a Context<'a>, threads: usize) -> Workers<'a> {
        // Far more threads than cores would only take address space, for as long as the pool lives.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (threads, workers) = (threads.clamp(1, 2 * cores), Vec::new());
        Workers { context, threads, workers, pool: OnceCell::new(), pace: LONGEST_BATCH }
    }

    /// Expands a batch from the front of the queue. The chunks are in order, up to one that halted.
    pub fn expand(&mut self, store: &Store, queue: Range<usize>) -> Vec<Chunk> {
        let words_per_state = self.context.layout.words() * self.context.labels.len().max(1);
        let in_time = LONGEST_BATCH.div_duration_f64(self.pace).max(1.0) as usize;
        let size = queue.len().min(self.threads * in_time.min(STATES_PER_THREAD));
        let size = size.min(BATCH_WORDS / words_per_state).max(1);
        let threads =
            if self.pace * size as u32 >= WORTH_SHARING { self.threads.min(size) } else { 1 };
        while self.workers.len() < threads {
            self.workers.push(Worker::new(self.context, store));
        }
        let began = Instant::now();
        let chunks = self.share(store, queue.start..queue.start + size, threads);
        self.pace = (began.elapsed() * threads as u32 / size as u32).max(Duration::from_nanos(1));
        chunks
    }

    /// A worker needs its states in ascending order, which a parallel iterator would not give it.
    fn share(&mut self, store: &Store, batch: Range<usize>, threads: usize) -> Vec<Chunk> {
        let length =
            batch.len().div_ceil(threads * CHUNKS_PER_THREAD).max(batch.len().min(64) / threads);
        let chunks: Vec<_> = batch.clone().step_by(length).map(|_| OnceLock::new()).collect();
        let (next, has_halted) = (AtomicUsize::new(0), AtomicBool::new(false));
        let work = |worker: &mut Worker| {
            while !has_halted.load(Relaxed) {
                let number = next.fetch_add(1, Relaxed);
                let Some(chunk) = chunks.get(number) else { break };
                let first = batch.start + number * length;
                let chunk = chunk
                    .get_or_init(|| worker.expand(store, first..batch.end.min(first + length)));
                has_halted.fetch_or(chunk.halt.is_some(), Relaxed);
            }
        };
        let (own, others) = self.workers[..threads].split_first_mut().expect("there is a thread");
        let pool = ThreadPoolBuilder::new().num_threads(self.threads - 1).stack_size(STACK_BYTES);
        if threads > 1
            && let Some(pool) = self.pool.get_or_init(|| pool.build().ok())
        {
            pool.in_place_scope(|scope| {
                others.iter_mut().for_each(|other| scope.spawn(|_| work(other)));
                work(own);
            });
        } else {
            // This is also the way on if the threads cannot be started.
            work(own);
        }
        chunks.into_iter().map_while(OnceLock::into_inner).collect()
    }
}
