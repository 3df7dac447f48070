//! The names of values, as code sees them.

use super::table::Table;
use crate::bip::problem::Result;
use rvmt_spec::model::{Position, Type};

/// One reason why a name cannot be assigned.
pub(super) const CONST: &str = "it is `const`";

/// What the name of a value stands for.
#[derive(Clone, Copy)]
pub(super) struct Slot<R> {
    pub reference: R,
    pub ty: Type,
    /// Why it cannot be assigned.
    pub fixed: Option<&'static str>,
}

impl<R> Slot<R> {
    pub(super) fn map<S>(self, convert: impl FnOnce(R) -> S) -> Slot<S> {
        Slot { reference: convert(self.reference), ty: self.ty, fixed: self.fixed }
    }
}

pub(super) type Values<'s, R> = Table<'s, Slot<R>>;

/// The names that one piece of code can see, besides constants.
pub(super) trait Scope<R> {
    fn find(&self, name: &str, at: Position) -> Result<Option<Slot<R>>>;
    /// Candidates for a misspelt name.
    fn names(&self) -> Vec<&str>;
}

impl<R: Copy> Scope<R> for Values<'_, R> {
    fn find(&self, name: &str, _: Position) -> Result<Option<Slot<R>>> {
        Ok(Table::find(self, name))
    }

    fn names(&self) -> Vec<&str> {
        Table::names(self)
    }
}
