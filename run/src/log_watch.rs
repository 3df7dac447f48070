//! One property as it reads a log.

use rvmt_impl::monitor::keyed::Keyed;
use rvmt_impl::monitor::{LogError, LogEvents, SharedMachine, TooLarge};
use rvmt_lang::property::{Log, LogOptions, Parsed, Reading};
use rvmt_spec::id::VarId;
use rvmt_spec::monitor::{Clock, Observe, Standing, Verdict};

/// The monitor of `rvmt monitor`. `R` is what the caller keeps of a record to explain a violation.
pub struct LogWatch<'a, R> {
    /// One for each key, or a single one. They hold the violations, and what still waits.
    pub instances: Keyed<R>,
    index: usize,
    observe: Observe,
    has_key: bool,
    events: LogEvents<'a>,
}

impl<'a, R> LogWatch<'a, R> {
    /// For the property that [`Log::open`] gave at this index, with these options.
    pub fn new(
        index: usize,
        Parsed { property, per, .. }: &'a Parsed<VarId>,
        log: &Log,
        options: &LogOptions,
    ) -> Result<Self, TooLarge> {
        let has_key = per.is_some();
        let clock = if options.time.is_some() { Clock::Time } else { Clock::Steps };
        let compile = if has_key { SharedMachine::new } else { SharedMachine::single };
        let machine = compile(&property.logic, property.events.len(), clock)?;
        Ok(LogWatch {
            instances: if has_key { Keyed::per_key(machine) } else { Keyed::single(machine) },
            index,
            observe: property.observe,
            has_key,
            events: LogEvents::new(property, log.values().len()),
        })
    }

    /// As [`Keyed::with_idle_keys`].
    #[must_use]
    pub fn with_idle_keys(self, count: usize) -> Self {
        LogWatch { instances: self.instances.with_idle_keys(count), ..self }
    }

    /// What it reads of the log.
    #[inline]
    pub fn reading<'l, 'b>(&self, log: &'l Log<'b>) -> Reading<'l, 'b> {
        log.reading(self.index)
    }

    /// The worst verdict and the step at which it last changed, once it has observed a record.
    pub fn standing(&self) -> Option<Standing> {
        self.instances.standing().filter(|_| self.instances.has_read())
    }

    /// Reads the log's last record, and gives the verdict. `record` is called if that may matter.
    #[inline]
    pub fn step(
        &mut self,
        step: u64,
        log: &Log,
        record: impl FnOnce() -> R,
    ) -> Result<Option<Verdict>, LogError> {
        let before = self.instances.standing().map(|standing| standing.verdict);
        if !self.has_key && before.is_some_and(Verdict::is_final) {
            return Ok(before);
        }
        let reading = self.reading(log);
        self.events.change(reading.changed());
        let is_observed = self.observe == Observe::Every
            || !self.has_key && before.is_none()
            || self.events.reads_any(reading.assigned());
        if let Some(key) = reading.key().filter(|_| is_observed) {
            let letter = self.events.letter(reading.values())?;
            return Ok(Some(self.instances.read(step, log.time(), key, letter, record)?));
        } else if let Some(time) = log.time() {
            self.instances.pass(step, time)?;
        }
        Ok(self.standing().map(|standing| standing.verdict))
    }
}
