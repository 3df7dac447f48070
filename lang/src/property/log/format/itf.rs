//! The object around the states of a trace in the Informal Trace Format of Apalache and Quint.

use super::frame;
use crate::property::log::keys::{Keys, ROOT};
use crate::source::{Buffer, Diagnostic};

const MEMBERS: [&[u8]; 5] = [b"#meta", b"params", b"vars", b"states", b"loop"];

/// If the object at an offset is a trace, the offset after the `[` of its states.
/// It is a state instead if it has other members than a trace, or a property reads `states`.
pub(super) fn detect(
    buffer: &mut Buffer,
    mut at: usize,
    keys: &Keys,
) -> Result<Option<usize>, Diagnostic> {
    let (mut states, mut has_heading) = (None, false);
    while let Some((name, value)) = frame::member(buffer, at)? {
        if !MEMBERS.contains(&&*name) || keys.child(ROOT, "states").is_some() {
            break;
        } else if name == b"states" {
            states = (buffer.byte(value)? == Some(b'[')).then_some(value + 1);
        }
        has_heading |= name == b"#meta" || name == b"vars" && buffer.byte(value)? == Some(b'[');
        if has_heading && states.is_some() {
            return Ok(states);
        }
        let (comma, Some(b',')) = frame::after_value(buffer, value)? else { break };
        at = comma;
    }
    Ok(None)
}

/// The same offset in a text that is said to be a trace.
pub(super) fn states(buffer: &mut Buffer) -> Result<usize, Diagnostic> {
    let mut next = frame::after_blanks(buffer, 0)?;
    while let (at, Some(b'{' | b',')) = next
        && let Some((name, value)) = frame::member(buffer, at)?
    {
        if name == b"states" && buffer.byte(value)? == Some(b'[') {
            return Ok(value + 1);
        }
        next = frame::after_value(buffer, value)?;
    }
    Err(buffer.diagnostic("expected an ITF trace: an object with an array `states`"))
}

/// Uses what follows the `]` of the states, which must end the object and the text.
pub(super) fn finish(buffer: &mut Buffer) -> Result<(), Diagnostic> {
    let mut next = frame::after_blanks(buffer, 0)?;
    while let (at, Some(b',')) = next
        && let Some((_, value)) = frame::member(buffer, at)?
    {
        next = frame::after_value(buffer, value)?;
    }
    let (at, fault) = match next {
        (at, Some(b'}')) => {
            let (end, more) = frame::after_blanks(buffer, at + 1)?;
            (end, more.map(|_| "text follows the end of the trace"))
        }
        (at, Some(_)) => (at, Some("expected the `}` that ends the trace")),
        (_, None) => (0, Some("the trace is cut off before its closing `}`")),
    };
    buffer.use_bytes(at);
    fault.map_or(Ok(()), |fault| Err(buffer.diagnostic(fault)))
}
