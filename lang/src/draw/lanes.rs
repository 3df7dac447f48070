//! A trace as lanes. Events keep their order from left to right, each as far left as labels allow.

use super::excerpt::Excerpt;
use super::svg::{Anchor, Layer, document, width_of};
use super::text::{ALARM, FAINT, INK, VERDICT_COLOURS, places, shortened};
use crate::trace::Mark;
use rustc_hash::{FxHashMap, FxHashSet};
use rvmt_spec::id::{ComponentId, PortId};
use rvmt_spec::model::Marking;
use rvmt_spec::monitor::{AnyProperty, Standing, Verdict};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::System;

/// In a larger system, a component that does nothing in the picture gets no lane.
const MAX_IDLE_LANES: usize = 24;
const NAME_CHARACTERS: usize = 36;

const MARGIN: i64 = 16;
const LANE_HEIGHT: i64 = 36;
const EVENT_GAP: i64 = 16;
const STEP_NUMBERS_Y: i64 = 50;
const INTERACTIONS_Y: i64 = 66;
const FIRST_LANE_Y: i64 = 100;

const KNOWN: &str = "state known";
const RULE: &str = r##"stroke="#d5dbe1""##;
const RELEASE: &str = r##"stroke="#8793a0" stroke-dasharray="2 3""##;
const BUSY: &str = "#bcd9f5";
const VIOLATING: &str = "#f6c6c2";
const STATE: &str = "#dde3ea";

struct Lane {
    y: i64,
    /// Where its last label ends.
    free: i64,
    /// The left end, the step and the port of the bar that is open.
    busy: Option<(i64, u64, PortId)>,
}

struct Lanes<'a> {
    system: &'a System,
    /// The components that have a lane, from the top down.
    shown: Vec<ComponentId>,
    lanes: FxHashMap<ComponentId, Lane>,
    /// The steps at which a verdict becomes `false`.
    violations: FxHashSet<u64>,
    /// Where each monitor's band begins, and what it shows.
    bands: Vec<(i64, Standing)>,
    left: i64,
    known_y: i64,
    /// The last event, and where the last labels of interactions and of states end.
    at: (i64, i64),
    interactions_free: i64,
    known_free: i64,
    back: Layer,
    bars: Layer,
    front: Layer,
}

impl Excerpt {
    /// One lane for each component, then the known states and the verdicts. The run has `steps`
    /// in all, and a `note` says what went wrong in it.
    pub fn svg_any(
        &self,
        system: &System,
        properties: &[AnyProperty],
        steps: u64,
        note: Option<&str>,
    ) -> String {
        let mut lanes = Lanes::new(self, system, properties);
        lanes.begin(self);
        let same_verdicts = |a: &Mark, b: &Mark| match (a, b) {
            (Mark::Known { standings: a, .. }, Mark::Known { standings: b, .. }) => a == b,
            _ => false,
        };
        for marks in self.marks.chunk_by(same_verdicts) {
            match &marks[0] {
                Mark::Fire { step, origin, ports, .. } => lanes.fire(*step, *origin, ports),
                Mark::Done { component, at, .. } => lanes.done(*component, at.as_ref()),
                Mark::Known { step, standings } => {
                    lanes.known(*step, marks.len() as u64, standings)
                }
            }
        }
        let title = lanes.title(self, steps);
        lanes.end(properties, &title, note)
    }
}

impl<'a> Lanes<'a> {
    fn new(excerpt: &Excerpt, system: &'a System, properties: &[AnyProperty]) -> Self {
        let mut is_shown = vec![system.components.len() <= MAX_IDLE_LANES; system.components.len()];
        excerpt.busy.keys().for_each(|&component| is_shown[component] = true);
        let mut violations = FxHashSet::default();
        for mark in &excerpt.marks {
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
        let heights = (0..).map(|row| FIRST_LANE_Y + row * LANE_HEIGHT);
        let lane = |(component, y)| (component, Lane { y, free: left, busy: None });
        let (back, bars, front) = Default::default();
        Lanes {
            system,
            known_y: FIRST_LANE_Y + shown.len() as i64 * LANE_HEIGHT + 10,
            lanes: shown.iter().copied().zip(heights).map(lane).collect(),
            shown,
            violations,
            bands: Vec::new(),
            left,
            at: (left, FIRST_LANE_Y),
            interactions_free: left,
            known_free: left,
            back,
            bars,
            front,
        }
    }

    fn begin(&mut self, excerpt: &Excerpt) {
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

    fn fire(&mut self, step: u64, origin: Origin, ports: &[(ComponentId, PortId)]) {
        let (name, number) = (label(&self.system.origin_name(origin)), step.to_string());
        let half = width_of(&name).max(width_of(&number)) / 2 + 3;
        let free = ports.iter().map(|(component, _)| self.lanes[component].free + 6);
        let x = free.fold((self.at.0 + EVENT_GAP).max(self.interactions_free + half), i64::max);
        let colour = if self.violations.contains(&step) { ALARM } else { INK };
        let mut bottom = INTERACTIONS_Y + 16;
        for &(component, port) in ports {
            self.open_bar(component, x, step, port);
            self.front.dot((x, self.lanes[&component].y), colour);
            bottom = bottom.max(self.lanes[&component].y);
        }
        let style = format!(r#"stroke="{colour}" stroke-width="1.2""#);
        self.back.line((x, INTERACTIONS_Y + 10), (x, bottom), &style);
        self.front.text((x, STEP_NUMBERS_Y), Anchor::Middle, FAINT, &number);
        self.front.text((x, INTERACTIONS_Y), Anchor::Middle, colour, &name);
        (self.at, self.interactions_free) = ((x, bottom), x + half);
    }

    fn open_bar(&mut self, component: ComponentId, x: i64, step: u64, port: PortId) {
        let name = label(&self.system.atom_type(component).ports[port].name);
        let Some(lane) = self.lanes.get_mut(&component) else { return };
        (lane.busy, lane.free) = (Some((x, step, port)), x + width_of(&name) + 12);
        self.front.text((x + 8, lane.y), Anchor::Start, INK, &name);
    }

    fn close_bar(&mut self, component: ComponentId, right: i64, state: &str) {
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

    fn done(&mut self, component: ComponentId, at: Option<&Marking>) {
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
    fn known(&mut self, first: u64, count: u64, standings: &[Standing]) {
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

    fn band_y(&self, monitor: usize) -> i64 {
        self.known_y + (monitor as i64 + 1) * (LANE_HEIGHT - 6)
    }

    fn close_band(&mut self, monitor: usize, right: i64) {
        let ((left, standing), y) = (self.bands[monitor], self.band_y(monitor));
        let (fill, ink) = VERDICT_COLOURS[standing.verdict as usize].1;
        let texts = [band_text(standing), standing.verdict.to_string()];
        self.bars.bar((left, right), y, 2, fill, &texts[0]);
        if let Some(text) = texts.iter().find(|text| left + width_of(text) + 6 <= right) {
            self.front.text((left + 6, y), Anchor::Start, ink, text);
        }
    }

    fn title(&self, excerpt: &Excerpt, steps: u64) -> String {
        let (first, last) = (excerpt.range.start(), excerpt.range.end());
        let part = match steps {
            0 => "no steps".to_owned(),
            _ => format!("steps {first} to {last} of {steps}"),
        };
        let idle = match self.system.components.len() - self.lanes.len() {
            0 => String::new(),
            idle => format!(", without {idle} idle components"),
        };
        format!("{}: {part}{idle}", label(&self.system.model.name))
    }

    fn end(mut self, properties: &[AnyProperty], title: &str, note: Option<&str>) -> String {
        let last_bands = self.bands.iter().map(|&(left, it)| left + width_of(&band_text(it)) + 6);
        let labels = self.lanes.values().map(|lane| lane.free + 8).chain(last_bands);
        let right = labels.fold(self.interactions_free.max(self.known_free) + 8, i64::max);
        (0..self.bands.len()).for_each(|monitor| self.close_band(monitor, right));
        let mut rows =
            vec![(STEP_NUMBERS_Y, "step", FAINT), (INTERACTIONS_Y, "interaction", FAINT)];
        for component in self.shown.clone() {
            let y = self.lanes[&component].y;
            self.close_bar(component, right, ", still busy");
            self.back.line((self.left, y), (right, y), RULE);
            rows.push((y, &self.system.components[component].name, INK));
        }
        self.back.line((self.left, self.known_y), (right, self.known_y), RULE);
        rows.push((self.known_y, KNOWN, FAINT));
        rows.extend(
            properties.iter().enumerate().map(|(row, it)| (self.band_y(row), &*it.name, INK)),
        );
        for (y, name, colour) in rows {
            self.front.text((self.left - MARGIN, y), Anchor::End, colour, &label(name));
        }
        self.front.text((MARGIN, 22), Anchor::Start, INK, title);
        let mut y = self.band_y(properties.len()) + 8;
        let mut width =
            right.max(self.legend(y, !properties.is_empty())).max(MARGIN + width_of(title));
        if let Some(note) = note.map(|note| shortened(note, 200)) {
            y += 28;
            self.front.text((MARGIN, y), Anchor::Start, ALARM, &note);
            width = width.max(MARGIN + width_of(&note));
        }
        document((width + MARGIN, y + 10 + MARGIN), title, [self.back, self.bars, self.front])
    }

    /// Gives where it ends.
    fn legend(&mut self, y: i64, has_verdicts: bool) -> i64 {
        let verdicts = VERDICT_COLOURS.map(|(verdict, (fill, _))| (verdict.to_string(), fill));
        let busy = ("busy with a step".to_owned(), BUSY);
        let mut x = self.left;
        for (text, fill) in [busy].into_iter().chain(verdicts.into_iter().filter(|_| has_verdicts))
        {
            self.back.line((x, y), (x + 18, y), &format!(r#"stroke="{fill}" stroke-width="10""#));
            self.front.text((x + 24, y), Anchor::Start, FAINT, &text);
            x += 36 + width_of(&text);
        }
        x
    }
}

fn label(name: &str) -> String {
    shortened(name, NAME_CHARACTERS)
}

fn band_text(Standing { verdict, step }: Standing) -> String {
    format!("{verdict} from step {step}")
}
