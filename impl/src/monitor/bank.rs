//! The monitors of one trace. An event is evaluated again only when an input of it has changed.

use super::machine::Machine;
use crate::bits::Bits;
use crate::lists::Lists;
use rvmt_spec::id::{EventId, Id, MonitorId, with_ids};
use rvmt_spec::monitor::{MonitorError, Observe, Property, Standing, Time, Verdict};

/// Its user numbers the inputs, says which of them a step changes, and evaluates the events.
pub(crate) struct MonitorBank {
    monitors: Vec<Monitor>,
    /// Empty before the first state.
    standings: Vec<Standing>,
    /// For each input, the events that read it.
    readers: Lists<(MonitorId, EventId)>,
    any_selective: bool,
    /// Whether every monitor is idle.
    is_idle: bool,
    /// The verdicts that the step in hand changes, held back until every monitor has read it.
    news: Vec<(MonitorId, Verdict)>,
}

struct Monitor {
    machine: Machine,
    event_count: usize,
    /// The events that have to be evaluated again, one bit each, in the words of a letter.
    stale: Box<[u64]>,
    /// Whether it reads only relevant steps.
    is_selective: bool,
    /// Whether no event is stale and the machine is settled, so that a step would change nothing.
    is_idle: bool,
}

impl MonitorBank {
    /// The monitors before the first state. `input_of` gives numbers below `input_count`.
    pub fn new<R, L>(
        properties: &[Property<R, L>],
        machines: Vec<Machine>,
        input_count: usize,
        input_of: &dyn Fn(&R) -> usize,
    ) -> MonitorBank {
        let (mut monitors, mut readers) = (Vec::new(), Vec::new());
        let mut last_reader = vec![None; input_count];
        for (id, (property, machine)) in with_ids(properties.iter().zip(machines)) {
            for (event, named) in with_ids(&property.events) {
                for input in named.condition.reads().map(input_of) {
                    if last_reader[input].replace((id, event)) != Some((id, event)) {
                        readers.push((input, (id, event)));
                    }
                }
            }
            monitors.push(Monitor::new(machine, property.events.len(), property.observe));
        }
        MonitorBank {
            standings: Vec::new(),
            readers: Lists::new(input_count, readers),
            any_selective: monitors.iter().any(|monitor| monitor.is_selective),
            is_idle: false,
            news: Vec::new(),
            monitors,
        }
    }

    /// One for each monitor, once they have read a state.
    #[inline(always)]
    pub fn standings(&self) -> &[Standing] {
        &self.standings
    }

    /// Whether a step would change nothing.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Whether some monitor reads only relevant steps. If none does, nobody need work out relevance.
    #[inline(always)]
    pub fn any_selective(&self) -> bool {
        self.any_selective
    }

    /// Adds the monitors to which a step is relevant if it may assign this input.
    pub fn add_readers(&self, input: usize, relevant_to: &mut Bits) {
        for (monitor, _) in self.readers.get(input) {
            relevant_to.insert(monitor.index());
        }
    }

    /// Notes that an input has a new value.
    #[inline(always)]
    pub fn change(&mut self, input: usize) {
        for &(monitor, event) in self.readers.get(input) {
            self.monitors[monitor].mark_stale(event);
            self.is_idle = false;
        }
    }

    /// Gives the instant of the next step.
    pub fn set_now(&mut self, now: Time) {
        self.monitors.iter_mut().for_each(|monitor| monitor.machine.set_now(now));
    }

    /// Lets the monitors read the state of a step, and says whether a verdict became final.
    /// After an error the standings are those before the step.
    #[inline(always)]
    pub fn step<E: From<MonitorError>>(
        &mut self,
        step: u64,
        relevant_to: &Bits,
        mut evaluate: impl FnMut(MonitorId, EventId) -> Result<bool, E>,
    ) -> Result<bool, (MonitorId, E)> {
        if self.is_idle {
            return Ok(false);
        }
        let mut is_idle = true;
        for (index, monitor) in self.monitors.iter_mut().enumerate() {
            let (id, before) = (MonitorId(index as u32), self.standings.get(index));
            let before = before.map(|standing| standing.verdict);
            if monitor.is_idle || before.is_some_and(Verdict::is_final) {
                continue;
            }
            if !monitor.is_selective || before.is_none() || relevant_to.contains(index) {
                match monitor.read(|event| evaluate(id, event)) {
                    Ok(verdict) if Some(verdict) == before => {}
                    Ok(verdict) => self.news.push((id, verdict)),
                    Err(error) => {
                        self.news.clear();
                        return Err((id, error));
                    }
                }
            } else if let Some(verdict) = monitor.machine.pass().filter(|&it| Some(it) != before) {
                self.news.push((id, verdict));
            }
            is_idle &= monitor.is_idle;
        }
        self.is_idle = is_idle;
        Ok(!self.news.is_empty() && self.publish(step))
    }

    fn publish(&mut self, step: u64) -> bool {
        let mut any_final = false;
        for (monitor, verdict) in self.news.drain(..) {
            let standing = Standing { verdict, step };
            match self.standings.get_mut(monitor.index()) {
                Some(before) => *before = standing,
                None => self.standings.push(standing),
            }
            any_final |= verdict.is_final();
        }
        any_final
    }

    /// The [`Machine::state`] of a monitor.
    pub fn state(&mut self, monitor: MonitorId) -> u32 {
        self.monitors[monitor].machine.state()
    }

    /// For a search, which follows many traces: puts one monitor in a state that it had before, and
    /// gives its verdict on one more step. The standings take no part in this.
    pub fn step_from(
        &mut self,
        monitor: MonitorId,
        state: u32,
        evaluate: impl FnMut(EventId) -> Result<bool, MonitorError>,
    ) -> Result<Verdict, MonitorError> {
        let monitor = &mut self.monitors[monitor];
        monitor.machine.set_state(state);
        monitor.mark_all_stale();
        monitor.read(evaluate)
    }
}

impl Monitor {
    fn new(machine: Machine, event_count: usize, observe: Observe) -> Monitor {
        let stale = vec![0; event_count.div_ceil(64)].into();
        let is_selective = observe == Observe::Relevant;
        let mut monitor = Monitor { machine, event_count, stale, is_selective, is_idle: false };
        monitor.mark_all_stale();
        monitor
    }

    #[inline(always)]
    fn mark_stale(&mut self, event: EventId) {
        self.stale[event.index() / 64] |= 1 << (event.0 % 64);
        self.is_idle = false;
    }

    fn mark_all_stale(&mut self) {
        (0..self.event_count).for_each(|event| self.mark_stale(EventId::new(event)));
    }

    /// Events are evaluated in order, so that the first to fail is the one reported.
    #[inline(always)]
    fn read<E: From<MonitorError>>(
        &mut self,
        mut evaluate: impl FnMut(EventId) -> Result<bool, E>,
    ) -> Result<Verdict, E> {
        for (word, stale) in self.stale.iter_mut().enumerate() {
            while *stale != 0 {
                let event = EventId(word as u32 * 64 + stale.trailing_zeros());
                self.machine.set_event(event, evaluate(event)?);
                *stale &= *stale - 1;
            }
        }
        let verdict = self.machine.read_letter()?;
        self.is_idle = self.machine.is_settled();
        Ok(verdict)
    }
}
