//! Reads one conversion of a format: `%[position$][flags][width][.precision][length]letter`.

use crate::code::Slot;

/// The most that a format may write as a width or a precision, and the most that `*` gives.
const MOST_WRITTEN: i64 = 9999;
const MOST_PASSED: u64 = 1 << 20;

const LENGTHS: [&str; 9] = ["hh", "h", "ll", "l", "L", "q", "j", "z", "t"];

pub(super) struct Conversion<'a> {
    /// That of its value, from 1, unless it takes the next.
    pub position: Option<usize>,
    pub flags: &'a str,
    pub is_left: bool,
    pub width: usize,
    pub precision: Option<usize>,
    pub length: &'a str,
    pub letter: char,
}

/// The arguments after the format.
pub(super) struct Values<'a> {
    all: &'a [Slot],
    taken: usize,
}

impl<'a> Values<'a> {
    pub fn new(all: &'a [Slot]) -> Self {
        Values { all, taken: 0 }
    }

    pub fn take(&mut self, position: Option<usize>) -> Option<&'a Slot> {
        self.taken += usize::from(position.is_none());
        self.all.get(position.unwrap_or(self.taken).checked_sub(1)?)
    }
}

impl<'a> Conversion<'a> {
    /// Reads what follows a `%`, and takes the values that `*` stands for.
    pub fn read(rest: &mut &'a str, values: &mut Values) -> Option<Conversion<'a>> {
        let position = position(rest);
        let flags = take_while(rest, |symbol| "-+ #0'".contains(symbol));
        let width = amount(rest, values)?;
        let precision = if eat(rest, ".") { amount(rest, values)? } else { -1 };
        let length = LENGTHS.into_iter().find(|length| eat(rest, length)).unwrap_or_default();
        let letter = rest.chars().next()?;
        *rest = &rest[letter.len_utf8()..];
        let bounded = |amount: i64| amount.unsigned_abs().min(MOST_PASSED) as usize;
        Some(Conversion {
            position,
            flags,
            is_left: flags.contains('-') || width < 0,
            width: bounded(width),
            precision: (precision >= 0).then(|| bounded(precision)),
            length,
            letter,
        })
    }
}

/// An `int`, or a `bool` as C passes it.
pub(super) fn whole(value: &Slot) -> Option<i64> {
    match *value {
        Slot::Int(number) => Some(number),
        Slot::Bool(truth) => Some(truth.into()),
        _ => None,
    }
}

/// A width or a precision. None at all is 0.
fn amount(rest: &mut &str, values: &mut Values) -> Option<i64> {
    if eat(rest, "*") {
        return whole(values.take(position(rest))?);
    }
    match take_while(rest, |symbol| symbol.is_ascii_digit()) {
        "" => Some(0),
        digits => digits.parse().ok().filter(|&it| it <= MOST_WRITTEN),
    }
}

fn position(rest: &mut &str) -> Option<usize> {
    let mut after = *rest;
    let position = take_while(&mut after, |symbol| symbol.is_ascii_digit()).parse().ok()?;
    *rest = after.strip_prefix('$')?;
    Some(position)
}

fn eat(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn take_while<'a>(rest: &mut &'a str, fits: fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|symbol| !fits(symbol)).unwrap_or(rest.len()));
    taken
}
