//! Pictures of models and traces.

mod axis;
mod chrome;
mod dot;
mod excerpt;
mod graph;
mod lanes;
mod machines;
mod picture;
mod svg;
mod text;
mod unbounded;

pub use chrome::ChromeTrace;
pub use excerpt::{Excerpt, MAX_SVG_STEPS, default_range};
pub use graph::dot_any;
pub use unbounded::dot;
