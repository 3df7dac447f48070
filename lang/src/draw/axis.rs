//! The time axis above the lanes of a timed run.
//!
//! Events stand side by side however close their instants are. So a band with the instant spans
//! those that share it, and a line ties the band to its point on a ruler, which is to scale.

use super::svg::{Anchor, Layer, width_of};
use super::text::{FAINT, INK};
use crate::property::print_span;
use rvmt_spec::monitor::Time;

/// How far it moves the lanes down.
pub(super) const HEIGHT: i64 = 84;
pub(super) const RULER_Y: i64 = 62;
pub(super) const BANDS_Y: i64 = 108;

const BAND: &str = "#e8e2f5";
const TIE: &str = r##"stroke="#9c8cc4""##;
const GAP: i64 = 8;

/// The instants in the picture, in order, each with the left and right end of its band.
#[derive(Default)]
pub(super) struct Axis(Vec<(Time, i64, i64)>);

impl Axis {
    /// Where the bands end.
    pub(super) fn right(&self) -> i64 {
        self.0.last().map_or(0, |band| band.2)
    }

    /// Where an event at this instant may begin.
    pub(super) fn free(&self, time: Time) -> i64 {
        self.0.last().filter(|band| band.0 != time).map_or(0, |band| band.2 + GAP)
    }

    /// Takes the next event, which spans this much.
    pub(super) fn add(&mut self, time: Time, (left, right): (i64, i64)) {
        match self.0.last_mut() {
            Some(band) if band.0 == time => band.2 = band.2.max(right),
            _ => self.0.push((time, left, right.max(left + width_of(&print_span(time)) + 12))),
        }
    }

    pub(super) fn draw(&self, (left, right): (i64, i64), layer: &mut Layer) {
        let (Some(&(Time(first), ..)), Some(&(Time(last), ..))) = (self.0.first(), self.0.last())
        else {
            return;
        };
        // The labels of the outer ticks need room.
        let room = width_of(&print_span(Time(last))).max(width_of(&print_span(Time(first)))) + 24;
        let (start, length) = (left + room / 2, (right - left - room).max(1));
        let share = |time: i128| (time - first) as f64 / (last - first).max(1) as f64;
        let x = |time| start + (share(time) * length as f64).round() as i64;
        let ink = format!(r#"stroke="{FAINT}""#);
        layer.line((left, RULER_Y), (right, RULER_Y), &ink);
        for tick in ticks(first, last, length / room.max(80)) {
            layer.line((x(tick), RULER_Y - 5), (x(tick), RULER_Y), &ink);
            layer.text((x(tick), RULER_Y - 14), Anchor::Middle, FAINT, &print_span(Time(tick)));
        }
        for &(time, left, right) in &self.0 {
            let (text, point) = (print_span(time), (x(time.0), RULER_Y));
            layer.line(point, (point.0.clamp(left + 6, right - 6), BANDS_Y - 10), TIE);
            layer.bar((left, right), BANDS_Y, 3, BAND, &format!("at {text}"));
            layer.text((left + 6, BANDS_Y), Anchor::Start, INK, &text);
        }
    }
}

/// Round instants from `first` to `last`, with at most about `count` gaps between them.
fn ticks(first: i128, last: i128, count: i64) -> Vec<i128> {
    let least = (last - first) / i128::from(count.max(1));
    let powers = std::iter::successors(Some(1i128), |power| power.checked_mul(10));
    let mut steps = powers.flat_map(|power| [1, 2, 5].map(|digit| power.saturating_mul(digit)));
    let step = steps.find(|&step| step >= least).unwrap_or(i128::MAX);
    let round = (first / step..=last / step).map(|number| number * step);
    let round: Vec<_> = round.filter(|&tick| tick >= first).collect();
    if round.is_empty() { vec![first] } else { round }
}

#[test]
fn ticks_are_round_and_within_the_span() {
    assert_eq!(ticks(0, 10, 5), [0, 2, 4, 6, 8, 10]);
    assert_eq!(ticks(1_234, 4_321, 4), [2_000, 3_000, 4_000]);
    assert_eq!(ticks(7, 7, 9), [7]);
    assert_eq!(ticks(11, 18, 0), [11]);
    assert_eq!(ticks(0, 10i128.pow(36), 1), [0, 10i128.pow(36)]);
}
