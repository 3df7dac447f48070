//! Tells a text's encoding from its first bytes.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::borrow::Cow;
use std::io::{self, Cursor, Read};

/// The input without its byte-order mark, and in UTF-8 if it was in UTF-16.
pub(super) fn transcoded<'a>(
    mut input: Box<dyn Read + 'a>,
    unpacks_gzip: bool,
) -> io::Result<Box<dyn Read + 'a>> {
    let mut head = Vec::new();
    // A pipe may hold no more than one short line for now.
    while head.len() < 4
        && !head.contains(&b'\n')
        && input.by_ref().take(1).read_to_end(&mut head)? > 0
    {}
    let (mark, utf16): (usize, Option<&'static Encoding>) = match head[..] {
        [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] | [1..=255, 0, 0, 0] | [0, 0, 0, 1..=255] => {
            return Err(io::Error::other("it is in UTF-32 or not text; save it as UTF-8"));
        }
        [0x1F, 0x8B, ..] if unpacks_gzip => {
            let packed = Cursor::new(head).chain(input);
            return transcoded(Box::new(Gzip(MultiGzDecoder::new(Box::new(packed)))), false);
        }
        // gzip, zstd, xz and bzip2.
        [0x1F, 0x8B, ..]
        | [0x28, 0xB5, 0x2F, 0xFD]
        | [0xFD, b'7', b'z', b'X']
        | [b'B', b'Z', b'h', b'1'..=b'9'] => {
            return Err(io::Error::other("it is compressed; unpack it first"));
        }
        [b'P', b'K', 3, 4] => {
            return Err(io::Error::other("it is a zip archive or a workbook, not text"));
        }
        [0xEF, 0xBB, 0xBF, ..] => (3, None),
        [0xFF, 0xFE, ..] => (2, Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => (2, Some(UTF_16BE)),
        [1..=127, 0, ..] => (0, Some(UTF_16LE)),
        [0, 1..=127, ..] => (0, Some(UTF_16BE)),
        _ => (0, None),
    };
    let whole = Cursor::new(head.split_off(mark)).chain(input);
    Ok(match utf16 {
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(whole)),
        None => Box::new(whole),
    })
}

/// The unpacked bytes. The decoder's own errors do not say that they are about gzip.
struct Gzip<'a>(MultiGzDecoder<Box<dyn Read + 'a>>);

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        self.0.read(buffer).map_err(|error| match error.kind() {
            UnexpectedEof => io::Error::new(InvalidData, "the gzip data are cut off"),
            InvalidInput => {
                io::Error::new(InvalidData, format!("the gzip data are damaged: {error}"))
            }
            _ => error,
        })
    }
}

/// A line that is not UTF-8 is taken as Latin-1, in its Windows form.
pub(crate) fn decoded(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
}
