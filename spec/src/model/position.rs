//! Where a construct stands in its source.

use crate::id::FileId;

/// A place in a source file. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

/// The position of a construct. All sites are equal, so layout never tells two models apart.
#[derive(Clone, Copy, Debug)]
pub struct Site(pub Position);

impl Site {
    /// The site of a construct that no file holds.
    pub const NOWHERE: Site = Site(Position { file: FileId(0), line: 0, column: 0 });
}

impl Default for Site {
    fn default() -> Site {
        Site::NOWHERE
    }
}

impl PartialEq for Site {
    fn eq(&self, _: &Site) -> bool {
        true
    }
}

impl Eq for Site {}
