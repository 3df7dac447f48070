//! Parses a model's files, each in its dialect.

use super::lexer::Dialect;
use super::parse;
use super::parser::Parser;
use super::problem::Result;
use super::syntax::Package;
use crate::bip1;
use crate::source::Sources;
use rvmt_spec::id::with_ids;
use rvmt_spec::model::Model;

/// The checked model, with what its dialect adds.
pub(super) fn finished(model: Model, packages: &[Package]) -> Model {
    match packages[0].dialect {
        Dialect::Bip1 => bip1::with_top_connectors(model),
        Dialect::Bip2 => model,
    }
}

pub(super) fn packages(sources: &Sources) -> Result<Vec<Package<'_>>> {
    let (mut packages, mut tokens_read) = (Vec::<Package>::new(), 0);
    for (id, file) in with_ids(sources.files()) {
        let mut parser = Parser::new(&file.text, id);
        parser.tokens_read = tokens_read;
        let start = parser;
        let known_bip1 = packages.first().is_some_and(|main| main.dialect == Dialect::Bip1);
        let bip2 = (!known_bip1 && !parser.sees("model")).then(|| parse::package(&mut parser));
        packages.push(match bip2 {
            Some(Ok(package)) => package,
            Some(Err(problem)) if !bip1::has_its_marks(start) => return Err(problem),
            _ => {
                parser = start;
                bip1::package(&mut parser)?
            }
        });
        tokens_read = parser.tokens_read;
    }
    Ok(packages)
}
