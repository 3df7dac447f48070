//! Lets a model's time follow the real one.
//!
//! A step that was waited for is dated at the start of its interval, and not at the moment of waking,
//! so a periodic model does not drift. The engine may be that late by a tolerance.

use crate::time::Span;
use std::time::{Duration, Instant};

pub(super) struct WallClock {
    began: Instant,
    tolerance: i128,
    /// The instant at which there is something to do next.
    pub wake_at: Option<i128>,
    /// The most by which a step has followed its instant.
    lateness: i128,
}

/// The real time is beyond all intervals. This one ended last.
pub(super) struct Late(pub usize);

impl WallClock {
    /// A clock that starts now.
    pub fn new(tolerance: Duration) -> WallClock {
        let tolerance = tolerance.as_nanos() as i128;
        WallClock { began: Instant::now(), tolerance, wake_at: None, lateness: 0 }
    }

    fn read(&self) -> i128 {
        self.began.elapsed().as_nanos() as i128
    }

    /// How long there is nothing to do, if that has an end.
    pub fn pause(&self) -> Option<Duration> {
        self.wake_at.map(|at| duration(at - self.read()))
    }

    pub fn lateness(&self) -> Duration {
        duration(self.lateness)
    }

    /// One of the spans that have begun, by position, and an instant in it. If there is none yet, it
    /// sets `wake_at`. `now` is the model's time, and nothing is waited for beyond `until`.
    pub fn choose(
        &mut self,
        spans: &[Span],
        (now, until): (i128, i128),
        random: &mut fastrand::Rng,
    ) -> Result<Option<(usize, i128)>, Late> {
        self.choose_at(self.read(), spans, (now, until), random)
    }

    fn choose_at(
        &mut self,
        real: i128,
        spans: &[Span],
        (now, until): (i128, i128),
        random: &mut fastrand::Rng,
    ) -> Result<Option<(usize, i128)>, Late> {
        let earliest = real - self.tolerance;
        let left = || spans.iter().enumerate().filter(|(_, span)| span.to.last() >= earliest);
        let Some(first_end) = left().map(|(_, span)| span.to.last()).min() else {
            let last = (0..spans.len()).max_by_key(|&index| spans[index].to);
            return last.map_or(Ok(None), |index| Err(Late(index)));
        };
        // Catching up skips no interval that is still within the tolerance.
        let latest = real.min(first_end);
        let begun: Vec<_> = left().filter(|(_, span)| span.from.first() <= latest).collect();
        let Some((index, span)) = random.choice(begun) else {
            let next = left().min_by_key(|(_, span)| span.from);
            let next = next.map(|(index, span)| (index, span.from.first()));
            self.wake_at = next.filter(|_| real <= until).map(|(_, at)| at.min(until + 1));
            return Ok(next.filter(|_| real > until));
        };
        let first = span.from.first();
        let at = if first > now && first >= earliest {
            first
        } else {
            latest.min(until.max(first).max(earliest))
        };
        self.lateness = self.lateness.max(real - at);
        Ok(Some((index, at)))
    }
}

fn duration(nanoseconds: i128) -> Duration {
    Duration::from_nanos(nanoseconds.clamp(0, u64::MAX.into()) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Edge;

    type Chosen = Result<Option<(usize, i128)>, usize>;

    /// The choice among closed spans at a real time, with a tolerance of 10, and when to wake.
    fn choice(real: i128, now: i128, spans: &[(i128, i128)]) -> (Chosen, Option<i128>) {
        let mut clock = WallClock::new(Duration::from_nanos(10));
        let spans: Vec<_> =
            spans.iter().map(|&(from, to)| Span::between(from, Edge::at(to))).collect();
        let chosen = clock.choose_at(real, &spans, (now, 1000), &mut fastrand::Rng::with_seed(0));
        (chosen.map_err(|Late(index)| index), clock.wake_at)
    }

    #[test]
    fn it_sleeps_until_the_first_interval_and_dates_a_step_at_its_start() {
        assert_eq!(choice(40, 0, &[(200, 300), (100, 100)]), (Ok(None), Some(100)));
        assert_eq!(choice(107, 0, &[(200, 300), (100, 100)]), (Ok(Some((1, 100))), None));
        assert_eq!(choice(107, 0, &[(105, 300), (100, 100)]), (Ok(Some((1, 100))), None));
    }

    #[test]
    fn after_a_long_action_it_goes_on_from_the_real_time() {
        assert_eq!(choice(250, 0, &[(200, 300), (100, 100)]), (Ok(Some((0, 250))), None));
        assert_eq!(choice(310, 0, &[(200, 300), (100, 100)]), (Ok(Some((0, 300))), None));
        assert_eq!(choice(311, 0, &[(200, 300), (100, 100)]), (Err(0), None));
    }

    #[test]
    fn it_waits_no_longer_than_the_run_lasts() {
        assert_eq!(choice(40, 0, &[(5000, 5000)]), (Ok(None), Some(1001)));
        assert_eq!(choice(1001, 0, &[(5000, 5000)]), (Ok(Some((0, 5000))), None));
    }
}
