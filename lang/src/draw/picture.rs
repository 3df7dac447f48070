//! The whole picture of a trace: its lanes, and the title, the names and the legend around them.

use super::axis::{BANDS_Y, RULER_Y};
use super::excerpt::{Excerpt, Item};
use super::lanes::{BUSY, INTERACTIONS_Y, KNOWN, Lanes, MARGIN, STEP_NUMBERS_Y, band_text, label};
use super::svg::{Anchor, document, width_of};
use super::text::{ALARM, FAINT, INK, VERDICT_COLOURS, shortened};
use crate::trace::Mark;
use rvmt_spec::monitor::AnyProperty;
use rvmt_spec::system::System;

const RULE: &str = r##"stroke="#d5dbe1""##;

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
        let same_verdicts = |a: &Item, b: &Item| match (a, b) {
            (
                Item::Mark(Mark::Known { standings: a, .. }, _),
                Item::Mark(Mark::Known { standings: b, .. }, _),
            ) => a == b,
            _ => false,
        };
        for items in self.items.chunk_by(same_verdicts) {
            match &items[0] {
                Item::Mark(Mark::Fire { step, origin, ports, .. }, time) => {
                    lanes.fire(*step, *origin, ports, *time)
                }
                Item::Mark(Mark::Done { component, at, .. }, _) => {
                    lanes.done(*component, at.as_ref())
                }
                Item::Resume(time) => lanes.event_of_all("resume", *time, FAINT),
                Item::TimeLock(time) => lanes.event_of_all("time-lock", *time, ALARM),
                Item::Mark(Mark::Known { step, standings }, _) => {
                    lanes.known(*step, items.len() as u64, standings)
                }
            }
        }
        let title = lanes.title(self, steps);
        lanes.end(properties, &title, note)
    }
}

impl Lanes<'_> {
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
        let labels = self
            .lanes
            .values()
            .map(|lane| lane.free + 8)
            .chain(last_bands)
            .chain([self.axis.right()]);
        let right = labels.fold(self.interactions_free.max(self.known_free) + 8, i64::max);
        (0..self.bands.len()).for_each(|monitor| self.close_band(monitor, right));
        let mut rows = vec![
            (self.top + STEP_NUMBERS_Y, "step", FAINT),
            (self.top + INTERACTIONS_Y, "interaction", FAINT),
        ];
        if self.system.is_timed() {
            self.axis.draw((self.left, right), &mut self.back);
            rows.extend([(RULER_Y, "time", FAINT), (BANDS_Y, "instant", FAINT)]);
        }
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
