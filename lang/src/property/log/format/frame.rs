//! Finds where JSON values end in a stream, without parsing them.

use crate::source::{Buffer, Diagnostic, MAX_LINE_BYTES};

type Result<T> = std::result::Result<T, Diagnostic>;

/// The first byte from an offset on that is no blank, with its own offset.
pub(super) fn after_blanks(buffer: &mut Buffer, mut at: usize) -> Result<(usize, Option<u8>)> {
    while let Some(b' ' | b'\t' | b'\n' | b'\r') = buffer.byte(at)? {
        at += 1;
    }
    Ok((at, buffer.byte(at)?))
}

/// The offset after the value that starts at `start`. If the value is malformed, this lies after
/// the first sign of that or at the end of the text, so that parsing up to it shows the fault.
pub(super) fn value_end(buffer: &mut Buffer, start: usize) -> Result<usize> {
    let (mut at, mut depth, mut before) = (start, 0_usize, b':');
    while let Some(byte) = buffer.byte(at)? {
        at += 1;
        match byte {
            b',' | b'}' | b']' if depth == 0 => return Ok(at - 1),
            b' ' | b'\t' | b'\n' | b'\r' => continue,
            b'{' | b'[' if !matches!(before, b':' | b',' | b'[') => break,
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b'"' if !close_string(buffer, &mut at)? => break,
            _ => {}
        }
        if depth == 0 && matches!(byte, b'}' | b']' | b'"') {
            break;
        } else if at - start >= MAX_LINE_BYTES {
            let limit = MAX_LINE_BYTES >> 20;
            return Err(
                buffer.diagnostic(format!("this value is larger than the limit of {limit} MiB"))
            );
        }
        before = byte;
    }
    Ok(at)
}

/// Moves past the rest of a string, and says whether it is closed on its line.
fn close_string(buffer: &mut Buffer, at: &mut usize) -> Result<bool> {
    while let Some(byte) = buffer.byte(*at)? {
        *at += 1;
        match byte {
            b'"' => return Ok(true),
            b'\n' | b'\r' => break,
            b'\\' => *at += usize::from(buffer.byte(*at)?.is_some()),
            _ => {}
        }
    }
    Ok(false)
}

/// The name of the member after the `{` or `,` at an offset, and the offset of its value.
pub(super) fn member(buffer: &mut Buffer, at: usize) -> Result<Option<(Vec<u8>, usize)>> {
    let (start, Some(b'"')) = after_blanks(buffer, at + 1)? else { return Ok(None) };
    let end = value_end(buffer, start)?;
    let (colon, Some(b':')) = after_blanks(buffer, end)? else { return Ok(None) };
    let name = buffer.unused()[start + 1..end].strip_suffix(b"\"").unwrap_or_default().to_vec();
    Ok(Some((name, after_blanks(buffer, colon + 1)?.0)))
}

/// The first byte after the value at an offset that is no blank, with its own offset.
pub(super) fn after_value(buffer: &mut Buffer, at: usize) -> Result<(usize, Option<u8>)> {
    let end = value_end(buffer, at)?;
    after_blanks(buffer, end)
}

/// Uses the blanks before the next byte.
pub(super) fn skip_blanks(buffer: &mut Buffer) -> Result<Option<u8>> {
    let (at, next) = after_blanks(buffer, 0)?;
    // The end of a text is on its last line, not after it.
    buffer.use_bytes(if next.is_some() { at } else { 0 });
    Ok(next)
}

/// Whether an object that its line leaves open goes on below, rather than being cut short.
pub(super) fn goes_on(buffer: &mut Buffer, line_length: usize) -> Result<bool> {
    let (at, next) = after_blanks(buffer, line_length)?;
    let is_indented = matches!(buffer.unused()[..at].last(), Some(b' ' | b'\t'));
    Ok(next.is_some_and(|next| is_indented || b"\"},]".contains(&next)))
}
