//! Picks the engine's lines out of a log.

use crate::replay::backlog::Text;
use crate::replay::input::Input;
use rvmt_lang::source::{Diagnostic, MAX_LINE_BYTES};
use rvmt_lang::trace::Names;
use rvmt_lang::trace::log::LogLine;
use rvmt_lang::trace::log::time::split_interval;

/// The most lines of the model that are looked through for a word of the engine.
const LINES_OF_THE_MODEL: usize = 10_000;

/// What comes next in a log, without the model's output and the engine's prefix.
pub(super) enum Next {
    Line(Text),
    /// A line of the multi-threaded engine, up to its next. The model may have printed into it.
    Mixed(Text),
    /// The file ends within this line.
    Cut(u64),
    End,
}

/// Whether the log is a multi-threaded engine's. Only that gives times for its first entries and
/// none for its first state. It writes each of these words at once, so no output can split them.
pub(super) fn is_threaded(input: &mut Input, names: &Names) -> bool {
    let (mut has_entries, mut lines) = (false, 0);
    let found = input.scan(names, |Text { text, terminated, .. }| {
        has_entries |= *terminated && text.contains("] ROOT.");
        lines += usize::from(LogLine::engine_part(text).is_none());
        let has_time = text.contains("+INFTY") || text.contains(" at global time ");
        match text.contains(" and global time ") || lines > LINES_OF_THE_MODEL {
            true => Some(false),
            false => (has_time || text.contains("-> choose")).then_some(has_time),
        }
    });
    found.unwrap_or(!has_entries)
}

pub(super) fn next(input: &mut Input, is_threaded: bool) -> Result<Next, Diagnostic> {
    while let Some(mut line) = input.next()? {
        let Some(part) = LogLine::engine_part(&line.text) else { continue };
        let mut text = part.to_owned();
        let is_mixed = is_threaded && !is_intact(&text);
        let mut is_open = LogLine::continues(&text);
        while (is_open || is_mixed)
            && text.len() < MAX_LINE_BYTES
            && let Some(more) = input.next()?
        {
            if LogLine::engine_part(&more.text).is_some() {
                input.put_back(more);
                break;
            }
            is_open = !more.text.contains(";)") || LogLine::ends_in_data(&more.text);
            text.extend(["\n", &more.text]);
            line.terminated = more.terminated;
        }
        let is_last = !line.terminated || (is_open && !is_mixed && input.is_at_end()?);
        let line = Text { text: text.into(), ..line };
        return Ok(match is_mixed && line.text.contains('\n') {
            true => Next::Mixed(line),
            false if is_last && !LogLine::is_whole(&line.text) => Next::Cut(line.number),
            false => Next::Line(line),
        });
    }
    Ok(Next::End)
}

/// Whether a line of the multi-threaded engine ends as it should.
fn is_intact(part: &str) -> bool {
    match LogLine::parse(part) {
        Some(LogLine::Entry(..)) => {
            part.trim_end().ends_with("+INFTY ]") || split_interval(part).is_some()
        }
        _ => LogLine::is_whole(part),
    }
}

/// Whether `text` begins with `line`, once lines or the ends of lines are taken out of it.
pub(super) fn is_spread_over(line: &str, text: &str) -> bool {
    let line = line.as_bytes();
    // Any beginning of a piece may be the engine's, so every length up to this one can be reached.
    let mut reached = 0;
    for piece in text.split_inclusive('\n') {
        let after = |start: usize| {
            let piece = if start == 0 { piece.trim_start() } else { piece };
            start + line[start..].iter().zip(piece.bytes()).take_while(|(a, b)| *a == b).count()
        };
        reached = (0..=reached).map(after).max().unwrap_or(0);
        if reached == line.len() {
            return true;
        }
    }
    false
}
