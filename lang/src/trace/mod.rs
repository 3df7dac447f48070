//! Traces in rvmt's own format, witness files, and logs of the official BIP engine.

mod calls;
mod closing;
mod encode;
mod entry;
mod header;
mod json;
pub mod log;
mod mark;
mod names;
mod shape;
mod spelling;
mod value;
mod witness;
mod write;

pub use closing::{ClaimedError, ClaimedVerdict, Closing, Ending};
pub use entry::{Done, Entry, Fire, Line};
pub use header::{Header, HeaderError, RecordedModel, VERSION};
pub use mark::Mark;
pub use names::{Misfit, Names};
pub use shape::Shape;
pub use witness::write_witness_line;
pub use write::Writer;
