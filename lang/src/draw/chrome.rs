//! A run in the Chrome trace format, for Perfetto.

use super::text::places;
use crate::trace::Mark;
use rvmt_spec::id::{ComponentId, Id, PortId};
use rvmt_spec::monitor::{AnyProperty, Standing};
use rvmt_spec::record::Moment;
use rvmt_spec::system::System;
use serde_json::{Value as Json, json};
use std::io::{self, Write};
use std::ops::RangeInclusive;

/// The first tracks. Those of the monitors follow, and then those of the components.
const INTERACTIONS: usize = 1;
const KNOWN_STATES: usize = 2;
const FIRST_MONITOR: usize = 3;

/// Streams a range of steps. An event without a time comes a microsecond after the one before.
pub struct ChromeTrace<'a, W> {
    out: W,
    system: &'a System,
    range: RangeInclusive<u64>,
    nanoseconds: u64,
    /// The start, the step and the port of each component that is busy in the range.
    busy: Vec<Option<(u64, u64, PortId)>>,
    /// The start of each monitor's verdict.
    verdicts: Vec<Option<(u64, Standing)>>,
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
        let mut trace = ChromeTrace { out, system, range, nanoseconds: 0, busy, verdicts, written };
        let names = ["interactions", "state known"]
            .into_iter()
            .chain(properties.iter().map(|it| &*it.name));
        for (track, name) in
            (INTERACTIONS..).zip(names.chain(system.components.iter().map(|it| &*it.name)))
        {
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
        match mark {
            Mark::Fire { step, origin, ports, moment } if self.range.contains(&step) => {
                self.advance(moment);
                self.instant(INTERACTIONS, &self.system.origin_name(origin), step);
                for (component, port) in ports {
                    self.busy[component] = Some((self.nanoseconds, step, port));
                }
            }
            Mark::Done { component, at, moment } if self.busy[component].is_some() => {
                self.advance(moment);
                let at = at.map(|at| places(self.system.atom_type(component), &at));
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

    /// Ends the file, and tells whether all of it was written.
    pub fn finish(mut self) -> io::Result<()> {
        self.advance(None);
        for component in self.system.component_ids() {
            self.close(component, json!({"still busy": true}));
        }
        (0..self.verdicts.len()).for_each(|monitor| self.close_verdict(monitor));
        self.written.and_then(|()| self.out.write_all(b"\n]}\n"))
    }

    /// Threads may report their times out of order, and slices must not overlap.
    fn advance(&mut self, moment: Option<Moment>) {
        let now = self.nanoseconds;
        self.nanoseconds = moment.map_or(now.saturating_add(1000), |it| it.nanoseconds.max(now));
    }

    fn close(&mut self, component: ComponentId, mut args: Json) {
        let Some((start, step, port)) = self.busy[component].take() else { return };
        args["step"] = step.into();
        let name = &self.system.atom_type(component).ports[port].name;
        self.slice(FIRST_MONITOR + self.verdicts.len() + component.index(), name, start, args);
    }

    fn close_verdict(&mut self, monitor: usize) {
        if let Some((start, Standing { verdict, step })) = self.verdicts[monitor].take() {
            self.slice(FIRST_MONITOR + monitor, &verdict.to_string(), start, json!({"step": step}));
        }
    }

    fn slice(&mut self, track: usize, name: &str, start: u64, args: Json) {
        let (ts, dur) = (microseconds(start), microseconds(self.nanoseconds - start));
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

fn microseconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1000.0
}
