//! The verbose log of the official BIP engine.
//!
//! ```text
//! [BIP ENGINE]: state #3 and global time 5ns: 1 interaction and 1 internal port:
//! [BIP ENGINE]:   [0] ROOT.link: a.p(x=4;) b.q() [ 5ns, +INFTY ]
//! [BIP ENGINE]:   [1] ROOT.b.tick [ 5ns, +INFTY ]
//! [BIP ENGINE]: -> choose [1] ROOT.b.tick at global time 6ns
//! ```

mod entry;
pub mod time;

pub(crate) use entry::port_name;
pub use entry::{entry, entry_without_values, hides_values};

use entry::ROOT;
use rvmt_spec::semantics::FaultKind;

const PREFIX: &str = "[BIP ENGINE]:";

/// What the engine says on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogLine<'a> {
    /// The state with this number begins.
    State(u64, Summary),
    /// An enabled entry with its number, without its time interval.
    Entry(usize, &'a str),
    /// The entry that fires.
    Choice(usize, &'a str),
    /// An error, with its kind if the specification has one like it.
    Error(&'a str, Option<LoggedError>),
    /// The banner or a dump of a state.
    Other,
}

/// What the engine says of a state as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// So many entries follow.
    Enabled { interactions: usize, internal_ports: usize },
    /// Nothing can fire. In a timed model that may be a time-lock.
    Deadlock,
    /// Something is enabled, but the run has reached its limit.
    Limit,
}

/// The errors that the engine reports in untimed models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoggedError {
    AmbiguousPort,
    AmbiguousInternal,
    PriorityCycle,
    UnsafeMarking,
}

impl<'a> LogLine<'a> {
    /// The engine's part of a line. The model's own output may stand before it, or alone.
    pub fn engine_part(line: &'a str) -> Option<&'a str> {
        line.split_once(PREFIX).map(|(_, part)| part.trim_start())
    }

    /// Whether the engine's part ends within a port's data, as it does when a string holds a newline.
    pub fn continues(part: &str) -> bool {
        let is_listing = part.starts_with('[') || part.starts_with("-> choose");
        is_listing && LogLine::ends_in_data(part)
    }

    /// Whether a text opens a port's datum that it does not close.
    pub fn ends_in_data(text: &str) -> bool {
        text.rfind('=') > text.rfind(";)")
    }

    /// Whether the engine's part of a last line, which has no newline, is certainly all there.
    pub fn is_whole(part: &str) -> bool {
        match LogLine::parse(part) {
            Some(LogLine::Entry(..)) => {
                part.ends_with(" ]") || time::split_interval(part).is_some()
            }
            Some(LogLine::Choice(..)) => part.trim_end().contains(" at global time "),
            Some(LogLine::State(..) | LogLine::Error(_, Some(_))) => true,
            Some(LogLine::Error(message, None)) => {
                broken_invariant(message).is_some()
                    || message.ends_with(':') && is_time_safety(message)
            }
            Some(LogLine::Other) | None => false,
        }
    }

    /// Reads the engine's part of a line, unless it is malformed.
    pub fn parse(part: &'a str) -> Option<LogLine<'a>> {
        let part = part.trim_end();
        if let Some(rest) = part.strip_prefix("state #") {
            let (head, summary) = rest.split_once(": ")?;
            let number = head.split(' ').next()?.parse().ok()?;
            Some(LogLine::State(number, Summary::parse(summary)?))
        } else if let Some(rest) = part.strip_prefix("-> choose") {
            let (number, text) = numbered(rest.trim_start())?;
            Some(LogLine::Choice(number, without_time(text, " at global time ")))
        } else if let Some(message) = part.strip_prefix("ERROR:") {
            Some(LogLine::Error(message.trim_start(), LoggedError::parse(message)))
        } else if part.starts_with('[') {
            let (number, text) = numbered(part)?;
            let entry = time::split_interval(text).map(|(entry, _)| entry);
            Some(LogLine::Entry(number, entry.unwrap_or_else(|| without_time(text, " ["))))
        } else {
            Some(LogLine::Other)
        }
    }
}

fn numbered(text: &str) -> Option<(usize, &str)> {
    let (number, rest) = text.strip_prefix('[')?.split_once(']')?;
    Some((number.parse().ok()?, rest.trim_start()))
}

/// Older engines print no times.
fn without_time<'a>(text: &'a str, start: &str) -> &'a str {
    let split = text.rsplit_once(start).filter(|_| !text.ends_with(')'));
    split.map_or(text, |(entry, _)| entry)
}

impl Summary {
    fn parse(text: &str) -> Option<Summary> {
        if text == "deadlock!" || text.starts_with("time-lock ") && text.ends_with('!') {
            return Some(Summary::Deadlock);
        }
        if text.starts_with("stop (") {
            return Some(Summary::Limit);
        }
        let (mut interactions, mut internal_ports) = (0, 0);
        for part in text.strip_suffix(':')?.split(" and ").filter(|part| !part.is_empty()) {
            let (count, noun) = part.split_once(' ')?;
            match noun.trim_end_matches('s') {
                "interaction" => interactions = count.parse().ok()?,
                "internal port" => internal_ports = count.parse().ok()?,
                _ => return None,
            }
        }
        Some(Summary::Enabled { interactions, internal_ports })
    }
}

impl LoggedError {
    fn parse(message: &str) -> Option<LoggedError> {
        let phrases = [
            ("choice between transitions", LoggedError::AmbiguousPort),
            ("choice between internal", LoggedError::AmbiguousInternal),
            ("cycle in priorities", LoggedError::PriorityCycle),
            ("is not 1-safe", LoggedError::UnsafeMarking),
        ];
        phrases.into_iter().find(|(phrase, _)| message.contains(phrase)).map(|(_, kind)| kind)
    }

    /// The same error in the specification.
    pub fn kind(self) -> FaultKind {
        match self {
            LoggedError::AmbiguousPort => FaultKind::AmbiguousPort,
            LoggedError::AmbiguousInternal => FaultKind::AmbiguousInternal,
            LoggedError::PriorityCycle => FaultKind::PriorityCycle,
            LoggedError::UnsafeMarking => FaultKind::UnsafeMarking,
        }
    }
}

/// The invariant that an error speaks of, and the last part of its component's name.
pub fn broken_invariant(message: &str) -> Option<(&str, &str)> {
    let names = message.strip_prefix("the invariant ")?.strip_suffix(" has been violated!")?;
    names.split_once(" of component ")
}

/// Whether an error says that the actions that take time could not end, or ended too late.
pub fn is_time_safety(message: &str) -> bool {
    message.contains(": violation of the following timing constraint")
}

/// The name in traces of the origin of an entry.
pub fn origin_of(entry: &str) -> &str {
    let path = entry.split(':').next().unwrap_or(entry);
    path.strip_prefix(ROOT).unwrap_or(path)
}

/// The limit that a line says the run has reached.
pub fn limit_of(line: &str) -> Option<u64> {
    line.split_once("(reached limit of ")?.1.split(' ').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Option<LogLine<'_>> {
        LogLine::parse(LogLine::engine_part(line)?)
    }

    #[test]
    fn times_and_model_output_are_left_out() {
        let entry = "ROOT.c: a.p(s=x [ y;)";
        for time in ["", " [ 5ns, +INFTY ]"] {
            let line = format!("hello[BIP ENGINE]:   [2] {entry}{time}");
            assert_eq!(read(&line), Some(LogLine::Entry(2, entry)));
        }
        let choice = "[BIP ENGINE]: -> choose [0] ROOT.b.tick at global time 6ns";
        assert_eq!(read(choice), Some(LogLine::Choice(0, "ROOT.b.tick")));
        let summary = Summary::Enabled { interactions: 1, internal_ports: 2 };
        let state = "[BIP ENGINE]: state #7: 1 interaction and 2 internal ports:";
        assert_eq!(read(state), Some(LogLine::State(7, summary)));
    }
}
