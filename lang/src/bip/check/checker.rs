//! The state that all checks share.

use super::globals::Globals;
use super::interface::Interface;
use super::scope::Values;
use crate::bip::lexer::Dialect;
use crate::bip::limits::MAX_PARTS;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::Package;
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ExternTypeId, FieldId};
use rvmt_spec::model::{Arithmetic, Builtin, MemberType, Model, Position, Timing};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The types that an external type refines, directly or not.
pub(super) type Supertypes = FxHashSet<ExternTypeId>;
pub(super) type Fields<'s> = Values<'s, FieldId>;

/// The model so far, and what its names stand for.
pub(crate) struct Checker<'s> {
    pub model: Model,
    pub timing: Timing,
    pub warnings: Vec<Problem>,
    /// Where a `float` is divided, which fails only in the checked arithmetic.
    pub float_divisions: Vec<Position>,
    /// The first call of each built-in function.
    pub builtin_calls: BTreeMap<Builtin, Position>,
    /// Whether a constant or an argument calls something that needs native code.
    pub calls_at_load: bool,
    /// The built-in functions that give way to the model's C++.
    pub(super) own: &'s [Builtin],
    pub(super) arithmetic: Arithmetic,
    pub(super) globals: Globals<'s>,
    /// That of the package in hand.
    pub(super) dialect: Dialect,
    /// These lists run parallel to those of the model.
    pub(super) supertypes: Vec<Supertypes>,
    pub(super) fields: Vec<Rc<Fields<'s>>>,
    pub(super) atoms: Vec<Interface<'s>>,
    pub(super) compounds: Vec<Interface<'s>>,
    /// The work done so far beyond that in proportion to the text.
    work: u64,
}

impl<'s> Checker<'s> {
    pub(super) fn new(
        packages: &'s [Package<'s>],
        arithmetic: Arithmetic,
        own: &'s [Builtin],
    ) -> Result<Self> {
        Ok(Checker {
            model: Model { name: packages[0].name.to_string(), ..Model::default() },
            timing: Timing::new(),
            warnings: Vec::new(),
            float_divisions: Vec::new(),
            builtin_calls: BTreeMap::new(),
            calls_at_load: false,
            own,
            arithmetic,
            globals: Globals::new(packages)?,
            dialect: packages[0].dialect,
            supertypes: Vec::new(),
            fields: Vec::new(),
            atoms: Vec::new(),
            compounds: Vec::new(),
            work: 0,
        })
    }

    pub(super) fn interface(&self, member_type: MemberType) -> &Interface<'s> {
        match member_type {
            MemberType::Atom(id) => &self.atoms[id],
            MemberType::Compound(id) => &self.compounds[id],
        }
    }

    /// Counts work that the length of the text does not bound.
    pub(super) fn spend(&mut self, work: u64, at: Position) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > 2 * MAX_PARTS {
            let cause =
                format!("checking the model takes more than the limit of {} steps", 2 * MAX_PARTS);
            return Err(Problem::new(at, cause));
        }
        Ok(())
    }
}

/// "1 port", "2 ports".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
