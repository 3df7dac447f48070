//! Traces in rvmt's own format, witness files, and logs of the official BIP engine.

mod calls;
mod closing;
mod encode;
mod header;
mod json;
mod line;
pub mod log;
mod mark;
mod names;
mod shape;
mod spelling;
mod value;
mod witness;
mod write;

pub use crate::compat::trace::*;
pub use closing::{ClaimedError, ClaimedVerdict, Closing, Ending};
pub use header::{Header, HeaderError, RecordedModel, VERSION};
pub use line::{Done, Fire, Line, ResolvedLine};
pub use mark::Mark;
pub use names::{Misfit, Names};
pub use shape::Shape;
pub use witness::{write_witness_line, write_witness_line_at};
pub use write::Writer;
