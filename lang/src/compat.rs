//! The paths of earlier releases. Each module here is merged into the one of its name.

pub mod trace {
    #[doc(hidden)]
    #[deprecated = "use `ResolvedLine`"]
    pub use crate::trace::ResolvedLine as Entry;
}
