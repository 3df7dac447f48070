//! The root: the compound type that the system is an instance of.

use super::checker::Checker;
use super::code::as_constant;
use super::scope::Values;
use crate::bip::expression::Expression;
use crate::bip::parser::Parser;
use crate::bip::problem::{Problem, Result};
use crate::bip::syntax::Instance;
use itertools::Itertools;
use rvmt_spec::id::{CompoundTypeId, FileId, with_ids};
use rvmt_spec::model::{CompoundType, Constant, MemberType, Model};

/// `Top`, `pkg.Top` or `Top(3)`.
pub(crate) struct Root<'a>(Instance<'a, Expression<'a>>);

impl<'a> Root<'a> {
    /// Positions are in a file that no model has.
    pub(crate) const FILE: FileId = FileId(u32::MAX);

    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        let mut parser = Parser::new(text, Self::FILE);
        let ty = parser.path("a compound type")?;
        let arguments = parser.optional_brackets(Parser::expression)?;
        parser.expect_end("arguments in brackets")?;
        Ok(Root(Instance { name: ty.clone(), ty, arguments }))
    }
}

/// The compound types that no other holds. Those with parameters count only if all have some.
pub(crate) fn root_candidates(model: &Model, from: usize) -> Vec<CompoundTypeId> {
    let mut is_held = vec![false; model.compound_types.len()];
    for member in model.compound_types.iter().flat_map(|compound| &compound.members) {
        if let MemberType::Compound(id) = member.member_type {
            is_held[id] = true;
        }
    }
    let free = with_ids::<CompoundTypeId, _>(&model.compound_types)
        .skip(from)
        .filter(|&(id, _)| !is_held[id]);
    let free = free.min_set_by_key(|(_, compound)| !compound.parameters.is_empty());
    free.into_iter().map(|(id, _)| id).collect()
}

impl<'s> Checker<'s> {
    /// The name of the only compound type of the main package that can be the root.
    pub(crate) fn only_root(&self) -> Result<String> {
        let main = &self.globals.packages[0];
        let first = self.model.compound_types.len() - main.compounds.len();
        let candidates = root_candidates(&self.model, first);
        let candidates: Vec<_> =
            candidates.iter().map(|&id| &self.model.compound_types[id]).collect();
        match candidates[..] {
            [] => Err(main.name.problem(format!("`{}` has no compound type to run", main.name))),
            [only] if only.parameters.is_empty() => Ok(only.name.clone()),
            [CompoundType { name, parameters, site, .. }] => {
                let parameters = parameters.iter().map(|parameter| &parameter.name).join(", ");
                let help = format!("give them as in --root '{name}({parameters})'");
                Err(Problem::new(site.0, format!("the root `{name}` needs arguments")).help(help))
            }
            _ => {
                let names = candidates.iter().map(|compound| &compound.name).join(", ");
                let cause = format!("several compound types could be the root: {names}");
                Err(main.name.problem(cause).help("choose one with --root NAME"))
            }
        }
    }

    /// The root's type. Its arguments may name constants, so they become the model's last constants.
    pub(crate) fn root(&mut self, root: &'s Root<'s>) -> Result<CompoundTypeId> {
        let (member_type, arguments) = self.instance(&root.0, &Values::new("constant"))?;
        let MemberType::Compound(id) = member_type else {
            let cause =
                format!("the root must be a compound type, but `{}` is an atom type", root.0.ty);
            return Err(root.0.ty.problem(cause));
        };
        let Model { constants, compound_types, .. } = &mut self.model;
        let parameters = compound_types[id].parameters.iter().zip(arguments);
        constants.extend(parameters.map(|(typed, value)| Constant {
            name: String::new(),
            ty: typed.ty,
            value: as_constant(&value),
        }));
        Ok(id)
    }
}
