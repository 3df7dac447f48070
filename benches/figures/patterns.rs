//! The ten patterns of Ulus's Timescales benchmark (RV 2019) in their past form, and logs for them.
//!
//! A log is a series of episodes that satisfy its pattern, and then one whose last line violates it.

use fastrand::Rng;
use std::io::{self, Write};

pub struct Pattern {
    /// `A` and `B` stand for the lower and the upper bound, and a first `?` for [`BETWEEN`].
    condition: &'static str,
    /// Stretches of equal lines, each as the atoms that hold in it. In upper case an atom is random.
    episode: &'static [(&'static str, Length)],
    violation: &'static [(&'static str, Length)],
}

/// The number of lines in a stretch.
#[derive(Clone, Copy)]
enum Length {
    One,
    /// The upper bound, less this.
    Bound(usize),
    /// From the lower bound to just below the upper.
    Within,
    /// Anything below the upper bound.
    Below,
}

use Length::{Below, Bound, One, Within};

/// With `?` for a condition: it holds at each `r` that closes a scope which a `q` opened.
const BETWEEN: &str = "({r} && !{q} && once {q}) -> (?)";

pub const PATTERNS: [Pattern; 10] = [
    // Absence after q, before r, and between them.
    Pattern {
        condition: "(once[:B] {q}) -> ((not {p}) since {q})",
        episode: &[("q", One), ("", Bound(0)), ("P", Bound(0))],
        violation: &[("q", One), ("", Bound(1)), ("p", One)],
    },
    Pattern {
        condition: "{r} -> (historically[:B] (not {p}))",
        episode: &[("P", Bound(0)), ("", Bound(0)), ("r", One)],
        violation: &[("p", One), ("", Bound(1)), ("r", One)],
    },
    Pattern {
        condition: "?(not {p}) since[A:B] {q}",
        episode: &[("q", One), ("", Within), ("r", One), ("P", One)],
        violation: &[("q", One), ("", Within), ("pr", One)],
    },
    // Universality, likewise.
    Pattern {
        condition: "(once[:B] {q}) -> ({p} since {q})",
        episode: &[("pq", One), ("p", Bound(0)), ("P", Bound(0))],
        violation: &[("pq", One), ("p", Bound(1)), ("", One)],
    },
    Pattern {
        condition: "{r} -> (historically[:B] {p})",
        episode: &[("P", Bound(0)), ("p", Bound(0)), ("pr", One)],
        violation: &[("", One), ("p", Bound(1)), ("pr", One)],
    },
    Pattern {
        condition: "?{p} since[A:B] {q}",
        episode: &[("pq", One), ("p", Within), ("pr", One), ("P", One)],
        violation: &[("pq", One), ("p", Bound(0)), ("pr", One)],
    },
    // Recurrence, throughout and between q and r.
    Pattern {
        condition: "once[:B] {p}",
        episode: &[("p", One), ("", Below)],
        violation: &[("p", One), ("", Bound(0)), ("", One)],
    },
    Pattern {
        condition: "?(once[:B] ({p} or {q})) since {q}",
        episode: &[
            ("q", One),
            ("", Below),
            ("p", One),
            ("", Below),
            ("p", One),
            ("", Below),
            ("r", One),
            ("", Below),
        ],
        violation: &[("q", One), ("", Bound(0)), ("r", One)],
    },
    // Response, likewise.
    Pattern {
        condition: "({s} -> once[A:B] {p}) and not ((not {s}) since[B:] {p})",
        episode: &[("p", One), ("", Within), ("s", One)],
        violation: &[("p", One), ("", Bound(0))],
    },
    Pattern {
        condition: "?(({s} -> once[A:B] {p}) and not ((not {s}) since[B:] {p})) since {q}",
        episode: &[
            ("q", One),
            ("p", One),
            ("", Within),
            ("s", One),
            ("p", One),
            ("", Within),
            ("s", One),
            ("r", One),
        ],
        violation: &[("q", One), ("p", One), ("", Bound(0)), ("r", One)],
    },
];

impl Pattern {
    /// What must hold at every position. Both rvmt and Reelay read it.
    pub fn condition(&self, bound: usize) -> String {
        let scoped = self.condition.strip_prefix('?').map(|inner| BETWEEN.replace('?', inner));
        let condition = scoped.as_deref().unwrap_or(self.condition);
        condition.replace('A', &lower(bound).to_string()).replace('B', &bound.to_string())
    }

    /// Writes a log of at least `lines` lines, spaced as the benchmark's are, and gives their number.
    pub fn write_log(&self, out: &mut dyn Write, bound: usize, lines: usize) -> io::Result<usize> {
        let condition = self.condition(bound);
        let atoms: Vec<char> =
            "qpsr".chars().filter(|it| condition.contains(&format!("{{{it}}}"))).collect();
        let (mut random, mut time, mut is_last) = (Rng::with_seed(1), 0, false);
        while !is_last {
            is_last = time >= lines;
            for &(holding, length) in if is_last { self.violation } else { self.episode } {
                let count = match length {
                    One => 1,
                    Bound(less) => bound - less,
                    Within => random.usize(lower(bound)..bound),
                    Below => random.usize(..bound),
                };
                for _ in 0..count {
                    write!(out, "{{\"time\": {time}")?;
                    for &atom in &atoms {
                        let is_random = holding.contains(atom.to_ascii_uppercase());
                        write!(
                            out,
                            ", \"{atom}\": {}",
                            holding.contains(atom) || is_random && random.bool()
                        )?;
                    }
                    writeln!(out, "}}")?;
                    time += 1;
                }
            }
        }
        Ok(time)
    }
}

fn lower(bound: usize) -> usize {
    bound * 3 / 10
}
