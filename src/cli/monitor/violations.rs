//! The violations that `--json` lists at the end. There may be millions, so they wait in a file.

use crate::cli::status::Refusal;
use std::io::{self, BufWriter, Seek, Write};
use tempfile::SpooledTempFile;

/// So many bytes need no file.
const IN_MEMORY: usize = 4 << 20;

/// The items of the list, with commas between them.
pub struct Violations {
    items: BufWriter<SpooledTempFile>,
    is_empty: bool,
}

impl Violations {
    pub fn new() -> Violations {
        Violations { items: BufWriter::new(SpooledTempFile::new(IN_MEMORY)), is_empty: true }
    }

    /// The monitor's name and the key are in JSON.
    pub fn add(&mut self, monitor: &str, key: &str, step: u64) -> Result<(), Refusal> {
        let comma = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        write!(self.items, "{comma}{}", entry(monitor, key, step)).map_err(cannot_keep)
    }

    /// The items, from the first.
    pub fn into_items(self) -> Result<SpooledTempFile, Refusal> {
        let mut items = self.items.into_inner().map_err(|it| cannot_keep(it.into_error()))?;
        items.rewind().map(|()| items).map_err(cannot_keep)
    }
}

/// An item of `violations` or of `waiting`.
pub fn entry(monitor: &str, key: &str, step: u64) -> String {
    format!("{{\"monitor\":{monitor},\"key\":{key},\"step\":{step}}}")
}

fn cannot_keep(error: io::Error) -> Refusal {
    Refusal::new(format!("cannot keep the violations in a temporary file: {error}"))
}
