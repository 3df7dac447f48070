//! From files to a system.

use super::check::{Root, check};
use super::lexer::Dialect;
use super::parser::Parser;
use super::problem::{Problem, Result};
use super::syntax::Package;
use super::{find, parse};
use crate::bip1;
use crate::source::{Diagnostic, SourceFile, Sources};
use rvmt_spec::id::{FileId, with_ids};
use rvmt_spec::model::{Model, Position};
use rvmt_spec::semantics::{ModelError, Owner};
use rvmt_spec::system::{System, instantiate};
use std::path::{Path, PathBuf};

/// How to load a model.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// `Top`, `package.Top` or `Top(3)`. It is needed when several compound types could be the root.
    pub root: Option<String>,
    /// Where `use` looks for packages, after the model's own folder.
    pub include_dirs: Vec<PathBuf>,
}

/// A system, and what it was read from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub system: System,
    pub sources: Sources,
    /// The root, in a form that [`load_sources`] takes.
    pub root: String,
    /// The path of each source, if they were read from files.
    pub paths: Vec<PathBuf>,
}

impl Loaded {
    /// A model error with its owner, its cause, its position and the source line.
    pub fn describe(&self, error: &ModelError) -> String {
        let kind = match error.owner {
            Owner::Component(_) => "component",
            Owner::Connector(_) => "connector",
            Owner::Compound(_) => "compound",
        };
        let cause = format!("in {kind} `{}`: {}", self.system.owner_name(error.owner), error.fault);
        self.sources.diagnostic(error.fault.position, cause).to_string()
    }
}

/// Reads a model in BIP2 or BIP1, with the packages that it uses.
pub fn load(path: &Path, options: &LoadOptions) -> std::result::Result<Loaded, Diagnostic> {
    let (sources, paths) = find::read_model(path, &options.include_dirs)?;
    Ok(Loaded { paths, ..load_sources(sources, options.root.as_deref())? })
}

/// Reads a model that is one text and uses no package.
pub fn load_text(text: &str, root: Option<&str>) -> std::result::Result<Loaded, Diagnostic> {
    load_sources(SourceFile::new("model.bip", text).into(), root)
}

/// Reads a model whose files are all given, the main one first. It opens no file.
pub fn load_sources(
    sources: Sources,
    root: Option<&str>,
) -> std::result::Result<Loaded, Diagnostic> {
    if sources.files().is_empty() {
        return Err(Diagnostic::new("the model has no source file"));
    }
    match read_system(&sources, root) {
        Ok((system, root)) => Ok(Loaded { system, sources, root, paths: Vec::new() }),
        Err(problem) if problem.at.file == Root::FILE => {
            let at = Position { file: FileId(0), ..problem.at };
            Err(Sources::from(SourceFile::new("--root", root.unwrap_or_default()))
                .place(problem.cause, at))
        }
        Err(problem) => Err(problem.in_sources(&sources)),
    }
}

/// Reads the declarations of a text that uses no package. It needs no root.
pub fn read_model(text: &str) -> std::result::Result<Model, Diagnostic> {
    let sources: Sources = SourceFile::new("model.bip", text).into();
    let model =
        packages(&sources).and_then(|packages| Ok(finished(check(&packages)?.model, &packages)));
    model.map_err(|problem| problem.in_sources(&sources))
}

fn read_system(sources: &Sources, chosen: Option<&str>) -> Result<(System, String)> {
    let packages = packages(sources)?;
    let declared = packages[0].root.as_ref().filter(|_| chosen.is_none());
    let at_declaration = |problem: Problem| match declared {
        Some(declared) if problem.at.file == Root::FILE => Problem { at: declared.at, ..problem },
        _ => problem,
    };
    let mut checker = check(&packages)?;
    let text = match chosen.or(declared.map(|root| &*root.text)) {
        Some(text) => text.to_owned(),
        None => checker.only_root()?,
    };
    let root = Root::parse(&text).map_err(at_declaration)?;
    let (root_type, arguments) = checker.root(&root).map_err(at_declaration)?;
    let model = finished(checker.model, &packages);
    Ok((instantiate(model, root_type, arguments)?, text.clone()))
}

fn finished(model: Model, packages: &[Package]) -> Model {
    match packages[0].dialect {
        Dialect::Bip1 => bip1::with_top_connectors(model),
        Dialect::Bip2 => model,
    }
}

fn packages(sources: &Sources) -> Result<Vec<Package<'_>>> {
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
