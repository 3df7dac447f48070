//! Resolves names and checks types. What comes out keeps every promise that [`Model`] makes.

mod arithmetic;
mod atom;
mod call;
mod checker;
mod clocks;
mod code;
mod compound;
mod connector;
mod declarations;
mod globals;
mod header;
mod initialize;
mod interface;
mod link;
mod mixing;
mod names;
mod order;
mod printf;
mod root;
mod scope;
mod size;
mod table;
mod timing;

pub(super) use root::{Root, root_candidates};

use super::problem::Result;
use super::syntax::Package;
use checker::Checker;
use itertools::Itertools;
use rvmt_spec::model::{Arithmetic, Builtin, NativeCode};

/// Checks the packages of a model. The first is the main one. The built-in functions in `own` give
/// way to the model's C++.
pub(super) fn check<'s>(
    packages: &'s [Package<'s>],
    arithmetic: Arithmetic,
    own: &'s [Builtin],
) -> Result<Checker<'s>> {
    let mut checker = Checker::new(packages, arithmetic, own)?;
    for index in checker.globals.package_order()? {
        checker.globals.current = index;
        checker.package(&packages[index])?;
    }
    let NativeCode { includes, sources, objects, .. } = &mut checker.model.native;
    for files in [includes, sources, objects] {
        *files = files.drain(..).unique().collect();
    }
    Ok(checker)
}

impl<'s> Checker<'s> {
    fn package(&mut self, package: &'s Package<'s>) -> Result<()> {
        self.dialect = package.dialect;
        self.model.native.includes.extend_from_slice(&package.native.includes);
        self.model.native.sources.extend_from_slice(&package.native.sources);
        self.model.native.objects.extend_from_slice(&package.native.objects);
        self.model.native.embedded.extend_from_slice(&package.native.embedded);
        self.extern_types(&package.extern_types)?;
        package.functions.iter().try_for_each(|function| self.function(function))?;
        self.constants(&package.constants)?;
        if let Some(plain) = &package.plain_port {
            self.plain_port_type(plain)?;
        }
        package.port_types.iter().try_for_each(|port_type| self.port_type(port_type))?;
        package.atoms.iter().try_for_each(|atom| self.atom(atom))?;
        package.connectors.iter().try_for_each(|connector| self.connector(connector))?;
        self.compounds(&package.compounds)
    }
}
