//! Calls from BIP1, which declares no functions, to those of its headers.

use super::checker::Checker;
use super::globals::{Global, Space};
use crate::bip::lexer::Dialect;
use crate::bip::problem::{Problem, Result};
use crate::cpp::{CType, Outline};
use itertools::Itertools;
use rvmt_spec::id::FunctionId;
use rvmt_spec::model::{FunctionParameter, Position, Type};

/// The functions of `<math.h>` that are most often part of a larger expression.
const MATHEMATICAL: [&str; 20] = [
    "acos", "asin", "atan", "atan2", "cbrt", "ceil", "cos", "exp", "fabs", "floor", "fmod",
    "hypot", "log", "log10", "log2", "pow", "round", "sin", "sqrt", "tan",
];

/// The same for the functions of the C library that give a whole number.
const WHOLE: [&str; 8] =
    ["atoi", "clock", "getchar", "getpid", "random", "strcmp", "strlen", "time"];

/// What becomes of a call's result.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Dropped,
    As(Type),
    InExpression,
}

impl<'s> Checker<'s> {
    fn headers(&self) -> impl Iterator<Item = &'s Outline<'s>> + use<'s> {
        self.globals.packages.iter().flat_map(|package| &package.headers).map(|it| &it.0)
    }

    /// The basic type of which a header makes this name an alias.
    pub(super) fn alias(&self, name: &str) -> Option<Type> {
        self.headers().flat_map(|header| &header.types).find_map(|&(alias, ty)| match ty {
            CType::Basic(ty) if alias == name => Some(ty),
            _ => None,
        })
    }

    /// Whether the package in hand is BIP1, and a header declares this function or includes a file.
    pub(super) fn is_of_header(&self, name: &str) -> bool {
        self.dialect == Dialect::Bip1
            && self
                .headers()
                .any(|it| !it.includes.is_empty() || it.functions.iter().any(|it| it.name == name))
    }

    pub(super) fn unknown_variable(&self, name: &str, known: &[&str], at: Position) -> Problem {
        let unknown = Problem::new(at, format!("unknown variable `{name}`"));
        if !self.headers().any(|header| header.mentions(name)) {
            return unknown.suggest(name, known);
        }
        unknown.help(format!(
            "reach the header's `{name}` through a function: the model can name only constants that \
             are literals, since components would share a global variable without an interaction"
        ))
    }

    /// Declares a function as this call uses it. C++ then converts the arguments and the result.
    pub(super) fn declare_as_called(
        &mut self,
        name: &'s str,
        given: &[Type],
        result: Option<Type>,
        at: Position,
    ) -> Result<FunctionId> {
        let parameters =
            given.iter().map(|&ty| FunctionParameter { ty, constant: false }).collect();
        self.add_function(name, parameters, result, at)
    }

    /// The result that a header gives a function, or else the one that its call needs.
    pub(super) fn result_in_header(
        &self,
        name: &str,
        given: &[Type],
        used: Use,
        at: Position,
    ) -> Result<Option<Type>> {
        let resolved = |ty: CType<'s>| match ty {
            CType::Basic(ty) => Some(ty),
            CType::Named(name) => {
                self.alias(name).or(match self.globals.find(Space::Types, name, at) {
                    Ok(Some(Global::DataType(id))) => Some(Type::Extern(id)),
                    _ => None,
                })
            }
            CType::Void | CType::Unknown => None,
        };
        let namesakes =
            self.headers().flat_map(|header| &header.functions).filter(|it| it.name == name);
        let closest = namesakes.max_set_by_key(|function| {
            let pairs = function.parameters.iter().zip(given);
            let alike = pairs.filter(|&(&ty, &given)| resolved(ty) == Some(given)).count();
            (function.parameters.len() == given.len(), alike)
        });
        let declared = closest.iter().map(|function| function.result).all_equal_value().ok();
        match (declared.and_then(resolved), used) {
            (Some(ty), _) => Ok(Some(ty)),
            _ if declared == Some(CType::Void) => Ok(None),
            (None, Use::Dropped) => Ok(None),
            (None, Use::As(ty)) => Ok(Some(ty)),
            _ if MATHEMATICAL.contains(&name) => Ok(Some(Type::Float)),
            _ if WHOLE.contains(&name) => Ok(Some(Type::Int)),
            _ => {
                Err(Problem::new(at, format!("the header does not show what type `{name}` gives"))
                    .help("declare the function there, or assign its result to a variable first"))
            }
        }
    }
}
