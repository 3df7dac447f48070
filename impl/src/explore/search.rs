//! The sequential half of the search: numbers new states in order, counts, and decides when to stop.

use super::context::{Context, Halt};
use super::expander::StepResult;
use super::firing::Firing;
use super::monitor_cache::MonitorCache;
use super::options::Options;
use super::paths::{PathEnd, Paths};
use super::report::{Counterexample, End, MonitorReport, Refusal, Report, Totals};
use super::space::Space;
use super::store::{MAX_STATES, Store, hash};
use super::worker::{Chunk, Note};
use super::workers::Workers;
use crate::engine::Cause;
use rvmt_spec::id::{MonitorId, with_ids};
use rvmt_spec::monitor::Verdict;
use std::ops::ControlFlow;

/// Hears the totals so far, many times a second, and may end the search.
pub type Progress<'a> = &'a mut dyn FnMut(&Totals) -> ControlFlow<()>;

/// How many new states are looked up together.
const PREFETCHED: usize = 256;

pub struct Search<'s> {
    options: &'s Options,
    /// If given, the search ends once it has a counterexample for each of this report's.
    goals: Option<&'s Report>,
    store: Store,
    /// The first state that has not been expanded.
    next: usize,
    /// The first state that lies at `totals.depth`.
    deepest: usize,
    totals: Totals,
    deadlock: Option<PathEnd>,
    error: Option<PathEnd>,
    /// For each monitor, its lowest verdict and the first path to it.
    worst: Vec<(Verdict, PathEnd)>,
}

impl<'s> Search<'s> {
    pub fn run<'a>(
        mut context: Context<'a>,
        options: &'s Options,
        goals: Option<&'s Report>,
        progress: Progress,
    ) -> Result<Space<'a>, Refusal> {
        let mut search = Search {
            options,
            goals,
            store: Store::new(1),
            next: 0,
            deepest: 0,
            totals: Totals::default(),
            deadlock: None,
            error: None,
            worst: Vec::new(),
        };
        let report = match search.begin(&mut context)? {
            None => {
                let end = search.proceed(&mut context, progress)?;
                search.report(&context, end)?
            }
            cause => Report {
                totals: Totals { errors: 1, ..Totals::default() },
                end: End::Complete,
                deadlock: None,
                error: Some(Counterexample { cause, ..Counterexample::default() }),
                monitors: vec![MonitorReport::default(); context.monitors.len()],
            },
        };
        Ok(Space { report, context, store: search.store })
    }

    /// Stores the initial state, or tells why there is none.
    fn begin(&mut self, context: &mut Context) -> Result<Option<Cause>, Refusal> {
        let mut firing = Firing::new(context);
        firing.initialise()?;
        if let Some(cause) = firing.first_fault() {
            return Ok(Some(cause));
        }
        loop {
            context.layout.widen(&context.counts());
            // Every component's first local state has the number 0.
            let mut initial = vec![0; context.layout.words()];
            let mut monitors = MonitorCache::new(context);
            // After an overflow the counts are higher.
            let Ok(checked) = monitors.step(&mut initial, None) else { continue };
            if checked.is_ok() {
                self.store = Store::new(initial.len());
                let free = self.store.probe(&initial, hash(&initial)).expect_err("it is empty");
                self.store.insert(&initial, hash(&initial), free, 0);
                self.totals.states = 1;
                self.worst
                    .extend(monitors.changes.iter().map(|&(_, verdict)| (verdict, (0, None))));
            }
            return Ok(checked.err());
        }
    }

    fn proceed(&mut self, context: &mut Context, progress: Progress) -> Result<End, Refusal> {
        loop {
            match self.proceed_in_layout(context, progress) {
                Ok(end) => return Ok(end),
                Err(Halt::Refused(refusal)) => return Err(refusal),
                Err(Halt::Overflow) if self.widen(context) => {}
                Err(_) => return Ok(End::MaxMemory),
            }
        }
    }

    fn proceed_in_layout(&mut self, context: &Context, progress: Progress) -> Result<End, Halt> {
        let mut workers = Workers::new(context, self.options.threads);
        while self.next < self.store.len() {
            if self.has_enough() {
                return Ok(End::Violation);
            }
            if progress(&self.totals).is_break() {
                return Ok(End::Interrupted);
            }
            for chunk in workers.expand(&self.store, self.next..self.store.len()) {
                if let Err(end) = self.merge(context, &chunk) {
                    return Ok(end);
                }
                chunk.halt.map_or(Ok(()), Err)?;
            }
        }
        Ok(End::Complete)
    }

    fn has_enough(&self) -> bool {
        let mut violated = self.worst.iter().map(|&(verdict, _)| verdict == Verdict::False);
        match self.goals {
            None => !self.options.keep_going && !self.worst.is_empty() && violated.all(|is| is),
            Some(goals) => {
                self.deadlock.is_some() >= goals.deadlock.is_some()
                    && self.error.is_some() >= goals.error.is_some()
                    && violated
                        .zip(&goals.monitors)
                        .all(|(is, goal)| is >= goal.violation.is_some())
            }
        }
    }

    fn fits(&self, context: &Context, more: usize, words: usize) -> bool {
        self.store.bytes_with(more, words) + context.local_bytes() <= self.options.max_bytes
    }

    /// Makes room for the numbers given out so far, if there is memory for that.
    fn widen(&mut self, context: &mut Context) -> bool {
        let mut layout = context.layout.clone();
        layout.widen(&context.counts());
        let fits =
            self.fits(context, 0, layout.words()) && self.store.widen(layout.words()).is_ok();
        if fits {
            context.layout = layout;
        }
        fits
    }

    /// Takes in a chunk of the next states, one state at a time, as a sequential search would.
    fn merge(&mut self, context: &Context, chunk: &Chunk) -> Result<(), End> {
        let (words, more) = (context.layout.words(), chunk.hashes.len());
        if !self.fits(context, more, words) || self.store.reserve(more).is_err() {
            return Err(End::MaxMemory);
        }
        let mut fresh = chunk.fresh.chunks_exact(words).zip(&chunk.hashes).enumerate();
        let mut notes = chunk.notes.iter().peekable();
        for source in &chunk.sources {
            let mut has_finding = source.is_deadlock;
            if source.is_deadlock {
                self.totals.deadlocks += 1;
                self.deadlock.get_or_insert((self.next, None));
            }
            while let Some(note) = notes.next_if(|note| note.source == self.next) {
                self.take_note(note);
                has_finding = true;
            }
            for (index, (state, &hash)) in fresh.by_ref().take(source.fresh as usize) {
                if index % PREFETCHED == 0 {
                    self.store.prefetch(&chunk.hashes[index..more.min(index + PREFETCHED)]);
                }
                self.add(state, hash)?;
            }
            self.totals.transitions += u64::from(source.transitions);
            self.next += 1;
            if has_finding && self.has_enough() && self.next < self.store.len() {
                return Err(End::Violation);
            }
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, state: &[u64], hash: u32) -> Result<(), End> {
        let Err(position) = self.store.probe(state, hash) else { return Ok(()) };
        if self.store.len() >= self.options.max_states.min(MAX_STATES) {
            return Err(End::MaxStates);
        }
        if self.next >= self.deepest {
            self.deepest = self.store.len();
            self.totals.depth += 1;
        }
        self.store.insert(state, hash, position, self.next);
        self.totals.states += 1;
        Ok(())
    }

    fn take_note(&mut self, note: &Note) {
        let path = (note.source, Some(note.step));
        match note.result {
            StepResult::Failure => {
                self.totals.errors += 1;
                self.error.get_or_insert(path);
            }
            StepResult::Verdict(monitor, verdict) if verdict < self.worst[monitor].0 => {
                self.worst[monitor] = (verdict, path);
            }
            StepResult::Verdict(..) | StepResult::Target => {}
        }
    }

    fn report(&self, context: &Context, end: End) -> Result<Report, Refusal> {
        let mut paths = Paths::new(context, &self.store);
        let monitor = |(id, &(worst, path)): (MonitorId, &(Verdict, PathEnd))| {
            let violation = (worst == Verdict::False).then(|| paths.violation(path, id));
            Ok(MonitorReport { worst: Some(worst), violation: violation.transpose()? })
        };
        Ok(Report {
            totals: self.totals,
            end,
            monitors: with_ids(&self.worst).map(monitor).collect::<Result<_, _>>()?,
            deadlock: self.deadlock.map(|path| paths.deadlock(path)).transpose()?,
            error: self.error.map(|path| paths.run_to(path)).transpose()?,
        })
    }
}
