//! A trace as lanes. Events keep their order from left to right, each as far left as labels allow.

use super::axis::{self, Axis};
use super::excerpt::{Excerpt, Item};
use super::svg::{Anchor, Layer, width_of};
use super::text::{ALARM, FAINT, INK, VERDICT_COLOURS, places, shortened};
use crate::trace::Mark;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::model::Marking;
use rvmt_spec::monitor::{AnyProperty, Standing, Time, Verdict};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::System;

/// In a larger system, a component that does nothing in the picture gets no lane.
const MAX_IDLE_LANES: usize = 24;
const NAME_CHARACTERS: usize = 36;

pub(super) const MARGIN: i64 = 16;
const LANE_HEIGHT: i64 = 36;
const EVENT_GAP: i64 = 16;
pub(super) const STEP_NUMBERS_Y: i64 = 50;
pub(super) const INTERACTIONS_Y: i64 = 66;
const FIRST_LANE_Y: i64 = 100;

pub(super) const KNOWN: &str = "state known";
const RELEASE: &str = r##"stroke="#8793a0" stroke-dasharray="2 3""##;
pub(super) const BUSY: &str = "#bcd9f5";
const VIOLATING: &str = "#f6c6c2";
const STATE: &str = "#dde3ea";

pub(super) struct Lane {
    pub y: i64,
    /// Where its last label ends.
    pub free: i64,
    /// The left end, the step and the port of the bar that is open.
    busy: Option<(i64, u64, PortId)>,
}

pub(super) struct Lanes<'a> {
    pub system: &'a System,
    /// The components that have a lane, from the top down.
    pub shown: Vec<ComponentId>,
    pub lanes: FxHashMap<ComponentId, Lane>,
    /// The steps at which a verdict becomes `false`.
    violations: FxHashSet<u64>,
    /// Where each monitor's band begins, and what it shows.
    pub bands: Vec<(i64, Standing)>,
    pub left: i64,
    /// The room for the time axis.
    pub top: i64,
    pub axis: Axis,
    pub known_y: i64,
    /// The last event, and where the last labels of interactions and of states end.
    at: (i64, i64),
    pub interactions_free: i64,
    pub known_free: i64,
    pub back: Layer,
    pub bars: Layer,
    pub front: Layer,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(excerpt: &Excerpt, system: &'a System, properties: &[AnyProperty]) -> Self {
        let mut is_shown = vec![system.components.len() <= MAX_IDLE_LANES; system.components.len()];
        excerpt.busy.keys().for_each(|&component| is_shown[component] = true);
        let mut violations = FxHashSet::default();
        for item in &excerpt.items {
            let Item::Mark(mark, _) = item else { continue };
            match mark {
                Mark::Fire { ports, .. } => ports.iter().for_each(|port| is_shown[port.0] = true),
                Mark::Known { standings, .. } => violations.extend(
                    standings.iter().filter(|it| it.verdict == Verdict::False).map(|it| it.step),
                ),
                Mark::Done { .. } => {}
            }
        }
        let shown: Vec<_> = system.component_ids().filter(|&it| is_shown[it]).collect();
        let names = shown.iter().map(|&it| &*system.components[it].name);
        let names = names.chain(properties.iter().map(|it| &*it.name)).chain([KNOWN]);
        let left = 2 * MARGIN + names.map(|it| width_of(&label(it))).max().unwrap_or(0);
        let top = if system.is_timed() { axis::HEIGHT } else { 0 };
        let heights = (0..).map(|row| top + FIRST_LANE_Y + row * LANE_HEIGHT);
        let lane = |(component, y)| (component, Lane { y, free: left, busy: None });
        let (back, bars, front) = Default::default();
        Lanes {
            system,
            known_y: top + FIRST_LANE_Y + shown.len() as i64 * LANE_HEIGHT + 10,
            lanes: shown.iter().copied().zip(heights).map(lane).collect(),
            shown,
            violations,
            bands: Vec::new(),
            left,
            top,
            axis: Axis::default(),
            at: (left, top + FIRST_LANE_Y),
            interactions_free: left,
            known_free: left,
            back,
            bars,
            front,
        }
    }

    pub(super) fn begin(&mut self, excerpt: &Excerpt) {
        for component in self.shown.clone() {
            let atom = self.system.atom_type(component);
            let rests_at_first = atom.transitions.iter().all(|it| it.port.is_some());
            let initial = rests_at_first.then_some(&atom.initial_marking);
            match (excerpt.busy.get(&component), excerpt.places.get(&component).or(initial)) {
                (Some(&(step, port)), _) => self.open_bar(component, self.left, step, port),
                (None, Some(marking)) => {
                    self.rest(component, self.left, &places(atom, marking), FAINT)
                }
                (None, None) => {}
            }
        }
        if let Some((step, standings)) = &excerpt.known {
            self.known(*step, 1, standings);
        }
    }

    pub(super) fn fire(
        &mut self,
        step: u64,
        origin: Origin,
        ports: &[(ComponentId, PortId)],
        time: Option<Time>,
    ) {
        let (name, number) = (label(&self.system.origin_name(origin)), step.to_string());
        let half = width_of(&name).max(width_of(&number)) / 2 + 3;
        let free = ports.iter().map(|(component, _)| self.lanes[component].free + 6);
        let x = self.place(free.max().unwrap_or(0), half, time);
        let colour = if self.violations.contains(&step) { ALARM } else { INK };
        let y = self.top + INTERACTIONS_Y;
        let mut bottom = y + 16;
        for &(component, port) in ports {
            self.open_bar(component, x, step, port);
            self.front.dot((x, self.lanes[&component].y), colour);
            bottom = bottom.max(self.lanes[&component].y);
        }
        let style = format!(r#"stroke="{colour}" stroke-width="1.2""#);
        self.back.line((x, y + 10), (x, bottom), &style);
        self.front.text((x, self.top + STEP_NUMBERS_Y), Anchor::Middle, FAINT, &number);
        self.front.text((x, y), Anchor::Middle, colour, &name);
        self.at = (x, bottom);
    }

    /// An event of the whole system's time, as a line across all lanes.
    pub(super) fn event_of_all(&mut self, name: &str, time: Time, colour: &str) {
        let free = self.lanes.values().map(|lane| lane.free + 10).max().unwrap_or(0);
        let (x, y) =
            (self.place(free, width_of(name) / 2 + 3, Some(time)), self.top + INTERACTIONS_Y);
        let style = format!(r#"stroke="{colour}" stroke-width="2" stroke-dasharray="6 3""#);
        self.at = (x, self.known_y - 24);
        self.back.line((x, y + 10), self.at, &style);
        self.front.text((x, y), Anchor::Middle, colour, name);
    }

    /// Takes the first spot from `free` on for an event whose label reaches `half` to each side.
    fn place(&mut self, free: i64, half: i64, time: Option<Time>) -> i64 {
        let left = self.interactions_free.max(time.map_or(0, |time| self.axis.free(time)));
        let x = free.max(self.at.0 + EVENT_GAP).max(left + half);
        if let Some(time) = time {
            self.axis.add(time, (x - half, x + half));
        }
        self.interactions_free = x + half;
        x
    }

    fn open_bar(&mut self, component: ComponentId, x: i64, step: u64, port: PortId) {
        let name = label(&self.system.atom_type(component).ports[port].name);
        let Some(lane) = self.lanes.get_mut(&component) else { return };
        (lane.busy, lane.free) = (Some((x, step, port)), x + width_of(&name) + 12);
        self.front.text((x + 8, lane.y), Anchor::Start, INK, &name);
    }

    pub(super) fn close_bar(&mut self, component: ComponentId, right: i64, state: &str) {
        let Some(lane) = self.lanes.get_mut(&component) else { return };
        let Some((left, step, port)) = lane.busy.take() else { return };
        let port = self.system.origin_name(Origin::Port(component, port));
        self.bars.bar(
            (left, right),
            lane.y,
            3,
            if self.violations.contains(&step) { VIOLATING } else { BUSY },
            &format!("step {step}: {port}{state}"),
        );
    }

    pub(super) fn done(&mut self, component: ComponentId, at: Option<&Marking>) {
        let Some(&Lane { y, free, .. }) = self.lanes.get(&component) else { return };
        let x = free.max(self.at.0 + EVENT_GAP);
        self.close_bar(component, x, "");
        match at {
            Some(at) => {
                self.rest(component, x, &places(self.system.atom_type(component), at), FAINT)
            }
            None => self.rest(component, x, "failed", ALARM),
        }
        self.at = (x, y);
    }

    /// Says where a component waits.
    fn rest(&mut self, component: ComponentId, x: i64, text: &str, colour: &str) {
        let (text, Some(lane)) = (label(text), self.lanes.get_mut(&component)) else { return };
        self.front.backed_text((x + 4, lane.y - 9), colour, &text);
        lane.free = x + width_of(&text);
    }

    /// So many states, from `first` on, became known at the last event.
    pub(super) fn known(&mut self, first: u64, count: u64, standings: &[Standing]) {
        let last = first + count - 1;
        let text = if count == 1 { first.to_string() } else { format!("{first}-{last}") };
        let half = width_of(&text) / 2 + 7;
        let x = self.at.0.max(self.known_free + half);
        if self.at.0 > self.left {
            let bend = (self.at.0, self.known_y - 24);
            self.back.line(self.at, bend, RELEASE);
            self.back.line(bend, (x, self.known_y - 10), RELEASE);
        }
        let (fill, ink) = match self.violations.contains(&first) {
            true => (ALARM, "#fff"),
            false => (STATE, INK),
        };
        self.bars.bar(
            (x - half, x + half),
            self.known_y,
            10,
            fill,
            &format!("state {text} is known"),
        );
        self.front.text((x, self.known_y), Anchor::Middle, ink, &text);
        for (monitor, &standing) in standings.iter().enumerate() {
            match self.bands.get(monitor) {
                None => self.bands.push((x - half, standing)),
                Some(&(_, shown)) if shown == standing => {}
                Some(_) => {
                    self.close_band(monitor, x - 1);
                    self.bands[monitor] = (x, standing);
                }
            }
        }
        self.known_free = x + half + 2;
    }

    pub(super) fn band_y(&self, monitor: usize) -> i64 {
        self.known_y + (monitor as i64 + 1) * (LANE_HEIGHT - 6)
    }

    pub(super) fn close_band(&mut self, monitor: usize, right: i64) {
        let ((left, standing), y) = (self.bands[monitor], self.band_y(monitor));
        let (fill, ink) = VERDICT_COLOURS[standing.verdict as usize].1;
        let texts = [band_text(standing), standing.verdict.to_string()];
        self.bars.bar((left, right), y, 2, fill, &texts[0]);
        if let Some(text) = texts.iter().find(|text| left + width_of(text) + 6 <= right) {
            self.front.text((left + 6, y), Anchor::Start, ink, text);
        }
    }
}

pub(super) fn label(name: &str) -> String {
    shortened(name, NAME_CHARACTERS)
}

pub(super) fn band_text(Standing { verdict, step }: Standing) -> String {
    format!("{verdict} from step {step}")
}
