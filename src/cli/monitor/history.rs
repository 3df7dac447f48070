//! A monitor's verdict on each record, which `--json` lists at the end.

use rvmt_spec::monitor::{Standing, Verdict};

/// In their own order.
pub const VERDICTS: [Verdict; 4] =
    [Verdict::False, Verdict::CurrentlyFalse, Verdict::CurrentlyTrue, Verdict::True];

#[derive(Default)]
pub struct History {
    /// Two bits for each record before the last change, which are 0 for `false`.
    earlier: Vec<u8>,
    last: Option<Standing>,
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

    /// A step after this one up to which, exclusively, the verdict stays the same.
    pub fn same_until(&self, step: usize) -> usize {
        if step >= self.since() {
            return usize::MAX;
        }
        let filled = self.verdict_on(step) as u8 * 0b0101_0101;
        let here = (self.earlier[step / 4] ^ filled) >> (step % 4 * 2);
        let end = match here {
            0 => {
                4 * (step / 4
                    + self.earlier[step / 4 + 1..]
                        .iter()
                        .take(64)
                        .take_while(|&&it| it == filled)
                        .count()
                    + 1)
            }
            _ => step + here.trailing_zeros() as usize / 2,
        };
        end.min(self.since())
    }

    /// The step from which the verdict stays.
    fn since(&self) -> usize {
        self.last.map_or(0, |last| last.step as usize)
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
        expected.extend(std::iter::repeat_n(verdict, random.usize(1..10)));
    }
    assert_eq!(Vec::from_iter((0..expected.len()).map(|step| history.verdict_on(step))), expected);
    for (step, verdict) in expected.iter().enumerate() {
        let run = &expected[step..history.same_until(step).min(expected.len())];
        assert!(!run.is_empty() && run.iter().all(|other| other == verdict));
    }
}
