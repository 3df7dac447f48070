//! Reading text, and saying what is wrong with it. Every reader goes through here.

mod buffer;
mod diagnostic;
mod encoding;
mod files;
mod lines;

pub(crate) use buffer::Buffer;
pub use buffer::{MAX_LINE_BYTES, MAX_TEXT_BYTES};
pub use diagnostic::{Diagnostic, suggest};
pub(crate) use encoding::decoded;
pub use files::{SourceFile, Sources};
pub use lines::{Line, Lines, read_text};
