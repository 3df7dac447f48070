//! A run in the Chrome trace format, for Perfetto.

use super::text::places;
use crate::property::print_span;
use crate::trace::Mark;
use rvmt_spec::id::{ComponentId, Id, PortId};
use rvmt_spec::monitor::{AnyProperty, Standing, Time};
use rvmt_spec::record::{Moment, TimeEvent};
use rvmt_spec::system::System;
use serde_json::{Value as Json, json};
use std::io::{self, Write};
use std::ops::{Range, RangeInclusive};

/// The first tracks. Those of the monitors follow, and then those of the components.
/// In a timed system that of the instants comes before them all.
const INSTANTS: usize = 0;
const INTERACTIONS: usize = 1;
const KNOWN_STATES: usize = 2;
const FIRST_MONITOR: usize = 3;

/// Streams a range of steps. An event without a time comes a microsecond after the one before.
///
/// A timed system is shown in model time. Its steps take none, so a component's track also has a
/// slice for each wait, and a further track tells which steps share an instant.
pub struct ChromeTrace<'a, W> {
    out: W,
    system: &'a System,
    range: RangeInclusive<u64>,
    is_timed: bool,
    nanoseconds: i128,
    /// The last step that has started, and the instant of the next.
    started: u64,
    next: Option<Time>,
    /// The last instant at which a step started, with the first and the last such step.
    instant: Option<(i128, u64, u64)>,
    /// Since when, and where, each component of a timed system waits.
    waiting: Vec<Option<(i128, String)>>,
    /// The start, the step and the port of each component that is busy in the range.
    busy: Vec<Option<(i128, u64, PortId)>>,
    /// The start of each monitor's verdict.
    verdicts: Vec<Option<(i128, Standing)>>,
    /// The first failure to write. Nothing is written after it.
    written: io::Result<()>,
}

impl<'a, W: Write> ChromeTrace<'a, W> {
    /// Starts the file, and names its tracks.
    pub fn of(
        mut out: W,
        system: &'a System,
        properties: &[AnyProperty],
        range: RangeInclusive<u64>,
    ) -> Self {
        let process = json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": system.model.name}});
        let written = write!(out, "{{\"traceEvents\":[\n{process}");
        let (busy, verdicts) = (vec![None; system.components.len()], vec![None; properties.len()]);
        let mut trace = ChromeTrace {
            out,
            system,
            range,
            is_timed: system.is_timed(),
            nanoseconds: 0,
            started: 0,
            next: None,
            instant: None,
            waiting: vec![None; system.components.len()],
            busy,
            verdicts,
            written,
        };
        let names = ["interactions", "state known"]
            .into_iter()
            .chain(properties.iter().map(|it| &*it.name));
        let tracks =
            (INTERACTIONS..).zip(names.chain(system.components.iter().map(|it| &*it.name)));
        for (track, name) in tracks.chain(system.is_timed().then_some((INSTANTS, "instants"))) {
            trace.write(track, json!({"ph": "M", "name": "thread_name", "args": {"name": name}}));
            trace.write(
                track,
                json!({"ph": "M", "name": "thread_sort_index", "args": {"sort_index": track}}),
            );
        }
        trace
    }

    /// Takes the next mark of the run.
    pub fn add(&mut self, mark: Mark) {
        if let Mark::Fire { step, .. } = mark {
            self.started = step;
        }
        match mark {
            Mark::Fire { step, origin, ports, moment } if self.range.contains(&step) => {
                match self.next.take() {
                    Some(time) => self.start_at(time, step),
                    None => self.advance(moment),
                }
                self.instant(INTERACTIONS, &self.system.origin_name(origin), step);
                for (component, port) in ports {
                    self.close_wait(component);
                    self.busy[component] = Some((self.nanoseconds, step, port));
                }
            }
            Mark::Done { component, at, moment } if self.busy[component].is_some() => {
                let at = at.map(|at| places(self.system.atom_type(component), &at));
                match self.busy[component].filter(|_| self.is_timed) {
                    Some((start, ..)) => self.waiting[component] = at.clone().map(|at| (start, at)),
                    None => self.advance(moment),
                }
                self.close(component, at.map_or(json!({"failed": true}), |at| json!({"at": at})));
            }
            Mark::Known { step, standings } if self.range.contains(&step) => {
                self.instant(KNOWN_STATES, &format!("state {step}"), step);
                for (monitor, &standing) in (0..self.verdicts.len()).zip(&*standings) {
                    if self.verdicts[monitor].is_none_or(|(_, shown)| shown != standing) {
                        self.close_verdict(monitor);
                        self.verdicts[monitor] = Some((self.nanoseconds, standing));
                    }
                }
            }
            _ => {}
        }
    }

    /// Takes the next event of a timed run's time.
    pub fn add_time(&mut self, event: &TimeEvent) {
        match *event {
            TimeEvent::Start(time) => self.next = Some(time),
            TimeEvent::Resume(time, _) => self.add_after_step("resume", time),
            _ => {}
        }
    }

    /// Takes the time-lock in which the run ends.
    pub fn add_time_lock(&mut self, time: Time) {
        self.add_after_step("time-lock", time);
    }

    fn add_after_step(&mut self, name: &str, time: Time) {
        if self.range.contains(&self.started) {
            self.nanoseconds = time.0;
            self.instant(INTERACTIONS, name, self.started);
        }
    }

    /// Ends the file, and tells whether all of it was written.
    pub fn finish(mut self) -> io::Result<()> {
        self.advance(None);
        for component in self.system.component_ids() {
            self.close(component, json!({"still busy": true}));
            self.close_wait(component);
        }
        self.close_instant();
        (0..self.verdicts.len()).for_each(|monitor| self.close_verdict(monitor));
        self.written.and_then(|()| self.out.write_all(b"\n]}\n"))
    }

    /// Threads may report their times out of order, and slices must not overlap.
    fn advance(&mut self, moment: Option<Moment>) {
        let now = self.nanoseconds;
        self.nanoseconds = moment.map_or(now + 1000, |it| now.max(it.nanoseconds.into()));
    }

    fn start_at(&mut self, Time(time): Time, step: u64) {
        self.nanoseconds = time;
        match &mut self.instant {
            Some((at, _, last)) if *at == time => *last = step,
            _ => {
                self.close_instant();
                self.instant = Some((time, step, step));
            }
        }
    }

    fn close_instant(&mut self) {
        let Some((at, first, last)) = self.instant.take() else { return };
        let steps = if first == last {
            format!("step {first}")
        } else {
            format!("steps {first} to {last}")
        };
        let name = format!("{}: {steps}", print_span(Time(at)));
        self.slice(INSTANTS, &name, at..self.nanoseconds, json!({"step": first}));
    }

    fn close_wait(&mut self, component: ComponentId) {
        if let Some((start, at)) = self.waiting[component].take() {
            self.slice(
                self.track(component),
                &format!("at {at}"),
                start..self.nanoseconds,
                json!({}),
            );
        }
    }

    fn track(&self, component: ComponentId) -> usize {
        FIRST_MONITOR + self.verdicts.len() + component.index()
    }

    fn close(&mut self, component: ComponentId, mut args: Json) {
        let Some((start, step, port)) = self.busy[component].take() else { return };
        args["step"] = step.into();
        let name = &self.system.atom_type(component).ports[port].name;
        let end = if self.is_timed { start } else { self.nanoseconds };
        self.slice(self.track(component), name, start..end, args);
    }

    fn close_verdict(&mut self, monitor: usize) {
        if let Some((start, Standing { verdict, step })) = self.verdicts[monitor].take() {
            self.slice(
                FIRST_MONITOR + monitor,
                &verdict.to_string(),
                start..self.nanoseconds,
                json!({"step": step}),
            );
        }
    }

    fn slice(&mut self, track: usize, name: &str, span: Range<i128>, args: Json) {
        let (ts, dur) = (microseconds(span.start), microseconds(span.end - span.start));
        self.write(track, json!({"ph": "X", "name": name, "ts": ts, "dur": dur, "args": args}));
    }

    fn instant(&mut self, track: usize, name: &str, step: u64) {
        let ts = microseconds(self.nanoseconds);
        self.write(
            track,
            json!({"ph": "i", "s": "t", "name": name, "ts": ts, "args": {"step": step}}),
        );
    }

    fn write(&mut self, track: usize, mut event: Json) {
        (event["pid"], event["tid"]) = (1.into(), track.into());
        if self.written.is_ok() {
            self.written = write!(self.out, ",\n{event}");
        }
    }
}

fn microseconds(nanoseconds: i128) -> f64 {
    nanoseconds as f64 / 1000.0
}
