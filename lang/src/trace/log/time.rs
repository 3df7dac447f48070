//! Instants and intervals in a log: `8s500ms`, and `] 5s, +INFTY ]` with an open start.

use rvmt_spec::monitor::Time;
use rvmt_spec::timed::Interval;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

const UNITS: [(&str, i128); 7] = [
    ("day", 86_400_000_000_000),
    ("hr", 3_600_000_000_000),
    ("min", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// An instant as the engine prints it.
pub fn print_instant(instant: Time) -> String {
    let (mut text, mut rest) =
        (String::from(if instant.0 < 0 { "-" } else { "" }), instant.0.abs());
    for (unit, size) in UNITS {
        if rest >= size {
            text += &format!("{}{unit}", rest / size);
            rest %= size;
        }
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// An interval as the engine prints it.
pub fn print_interval(Interval { from, to }: Interval) -> String {
    let end = |end, infinity: &str, [closed, open]: [char; 2]| match end {
        Included(instant) => (closed, print_instant(instant)),
        Excluded(instant) => (open, print_instant(instant)),
        Unbounded => (closed, infinity.to_owned()),
    };
    let ((left, from), (right, to)) =
        (end(from, "-INFTY", ['[', ']']), end(to, "+INFTY", [']', '[']));
    format!("{left} {from}, {to} {right}")
}

/// What the engine says of a state in which nothing can fire, if time has this end there.
pub fn print_time_lock(end: Bound<Time>) -> Option<String> {
    match end {
        Included(instant) => Some(format!("time-lock at {}", print_instant(instant))),
        Excluded(instant) => Some(format!("time-lock right before {}", print_instant(instant))),
        Unbounded => None,
    }
}

/// The same words in a state's line.
pub fn time_lock_of(line: &str) -> Option<&str> {
    line[line.find("time-lock ")?..].trim_end().strip_suffix('!')
}

/// The global time that a state, a choice or an error gives.
pub fn instant_of(line: &str) -> Option<Time> {
    read_instant(line.rsplit_once(" global time ")?.1.split([':', ' ']).next()?.trim_end())
}

/// The text before the interval with which a line ends, and that interval.
pub fn split_interval(line: &str) -> Option<(&str, Interval)> {
    let mut words = line.trim_end().rsplitn(5, ' ');
    let [right, to, from, left, before] = std::array::from_fn(|_| words.next());
    let end = |text: &str, infinity: &str, is_open: bool| match text == infinity {
        true if !is_open => Some(Unbounded),
        _ => read_instant(text).map(if is_open { Excluded } else { Included }),
    };
    let is_bracket = |word: &&str| matches!(*word, "[" | "]");
    let from = end(from?.strip_suffix(',')?, "-INFTY", left.filter(is_bracket)? == "]")?;
    Some((before?, Interval { from, to: end(to?, "+INFTY", right.filter(is_bracket)? == "[")? }))
}

fn read_instant(text: &str) -> Option<Time> {
    let (sign, mut rest) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let mut nanoseconds = 0;
    for (unit, size) in UNITS {
        let digits = rest.find(|it: char| !it.is_ascii_digit()).unwrap_or(rest.len());
        if let Some(after) = rest[digits..].strip_prefix(unit) {
            nanoseconds += i128::from(rest[..digits].parse::<u64>().ok()?) * size;
            rest = after;
        }
    }
    (text == "0" || rest.is_empty() && text.len() > 1).then_some(Time(sign * nanoseconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_read_back_as_they_print() {
        let texts =
            ["[ 0, +INFTY ]", "] 1day2hr3min4s5ms6us7ns, 2day1ms [", "[ -INFTY, -1min5ns ]"];
        for text in texts {
            let line = format!("a.p(s=[ x;) {text}");
            let (entry, interval) = split_interval(&line).unwrap();
            assert_eq!((entry, &*print_interval(interval)), ("a.p(s=[ x;)", text));
        }
        assert_eq!(instant_of("state #1 and global time 2min5ms: 1"), Some(Time(120_005_000_000)));
        for bad in ["", "-", "s", "5", "1ms1s", "1s1", "1.5s", "99999999999999999999s"] {
            assert_eq!(read_instant(bad), None, "{bad}");
        }
    }
}
