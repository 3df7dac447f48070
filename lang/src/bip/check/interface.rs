//! What is known of a component type from outside.

use super::table::Table;
use rvmt_spec::id::{DataExportId, ExportId, PortTypeId, VarId};
use rvmt_spec::model::Type;

/// What a compound sees of a component type.
pub(super) struct Interface<'s> {
    pub ports: Table<'s, (ExportId, (PortTypeId, Reach))>,
    pub data: Table<'s, (Datum, Type)>,
    pub size: Size,
    /// For each member, how many atoms come before it.
    pub first_atoms: Vec<u64>,
}

impl Default for Interface<'_> {
    fn default() -> Self {
        let (ports, data) = (Table::new("exported port"), Table::new("exported variable"));
        Interface { ports, data, size: Size::default(), first_atoms: Vec::new() }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Datum {
    Variable(VarId),
    Export(DataExportId),
}

/// What one instance of a component type unfolds to.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub atoms: u64,
    /// Those within it, without itself.
    pub instances: u64,
    pub name_bytes: u64,
    pub parts: u64,
    pub depth: usize,
}

/// How far it is from a port down to the atoms behind it.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    /// The steps on all the ways down.
    pub steps: u64,
    pub depth: usize,
}
