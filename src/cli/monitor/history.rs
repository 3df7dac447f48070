//! What `--json` must remember of a monitor until the end, in little memory.

use rvmt_spec::monitor::{Standing, Verdict};
use std::iter;

/// In their own order.
pub const VERDICTS: [Verdict; 4] =
    [Verdict::False, Verdict::CurrentlyFalse, Verdict::CurrentlyTrue, Verdict::True];

/// The verdict on each record, and the violations.
#[derive(Default)]
pub struct History {
    /// Two bits for each record before the last change, which are 0 for `false`.
    earlier: Vec<u8>,
    last: Option<Standing>,
    /// The keys of the violations, one after the other.
    keys: String,
    /// The step of each, and the end of its key.
    violations: Vec<(u64, usize)>,
}

impl History {
    /// Notes the first verdict, or one that differs from the last.
    pub fn change(&mut self, standing: Standing) {
        let (verdict, from, to) = (self.verdict(), self.since(), standing.step as usize);
        // The byte that is begun is filled to its end, and mended at the next change.
        let (filled, kept) = (verdict as u8 * 0b0101_0101, (1 << (from % 4 * 2)) - 1);
        if let Some(begun) = self.earlier.get_mut(from / 4) {
            *begun = *begun & kept | filled & !kept;
        }
        self.earlier.resize(to.div_ceil(4), filled);
        self.last = Some(standing);
    }

    /// Nothing is violated before a monitor has read a record.
    pub fn verdict_on(&self, step: usize) -> Verdict {
        match step < self.since() {
            true => VERDICTS[usize::from(self.earlier[step / 4] >> (step % 4 * 2) & 3)],
            false => self.verdict(),
        }
    }

    /// The step from which the verdict stays.
    pub fn since(&self) -> usize {
        self.last.map_or(0, |last| last.step as usize)
    }

    pub fn add_violation(&mut self, step: u64, key: &str) {
        self.keys.push_str(key);
        self.violations.push((step, self.keys.len()));
    }

    /// The step and the key of each, in the order of the steps.
    pub fn violations(&self) -> impl Iterator<Item = (u64, &str)> {
        let starts = iter::once(0).chain(self.violations.iter().map(|&(_, end)| end));
        self.violations
            .iter()
            .zip(starts)
            .map(|(&(step, end), start)| (step, &self.keys[start..end]))
    }

    fn verdict(&self) -> Verdict {
        self.last.map_or(Verdict::CurrentlyTrue, |last| last.verdict)
    }
}

#[test]
fn a_history_gives_back_every_verdict() {
    let (mut history, mut expected) = (History::default(), vec![Verdict::CurrentlyTrue; 3]);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let verdict = VERDICTS[random.usize(..4)];
        history.change(Standing { verdict, step: expected.len() as u64 });
        expected.extend(iter::repeat_n(verdict, random.usize(1..10)));
    }
    assert_eq!(Vec::from_iter((0..expected.len()).map(|step| history.verdict_on(step))), expected);
}
