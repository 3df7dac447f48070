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
use rvmt_spec::model::{Arithmetic, Model, Position};
use rvmt_spec::semantics::{ModelError, Owner};
use rvmt_spec::system::{System, instantiate_with};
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
    /// What was accepted, but is likely a mistake.
    pub warnings: Vec<Diagnostic>,
    float_divisions: Vec<Position>,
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
        let problem = Problem::new(error.fault.position, cause);
        problem.advised(&error.fault, &self.float_divisions).in_sources(&self.sources).to_string()
    }
}

/// Reads a model in BIP2 or BIP1, with the packages that it uses.
pub fn load(path: &Path, options: &LoadOptions) -> std::result::Result<Loaded, Diagnostic> {
    load_with(path, options, Arithmetic::Checked)
}

/// Like [`load`], with a chosen arithmetic.
pub fn load_with(
    path: &Path,
    options: &LoadOptions,
    arithmetic: Arithmetic,
) -> std::result::Result<Loaded, Diagnostic> {
    let (sources, paths) = find::read_model(path, &options.include_dirs)?;
    Ok(Loaded { paths, ..load_sources_with(sources, options.root.as_deref(), arithmetic)? })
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
    load_sources_with(sources, root, Arithmetic::Checked)
}

/// Like [`load_sources`], with a chosen arithmetic.
pub fn load_sources_with(
    sources: Sources,
    root: Option<&str>,
    arithmetic: Arithmetic,
) -> std::result::Result<Loaded, Diagnostic> {
    if sources.files().is_empty() {
        return Err(Diagnostic::new("the model has no source file"));
    }
    let place = |problem: Problem| {
        if problem.at.file != Root::FILE {
            return problem.in_sources(&sources);
        }
        let at = Position { file: FileId(0), ..problem.at };
        Sources::from(SourceFile::new("--root", root.unwrap_or_default())).place(problem.cause, at)
    };
    let Reading { system, root, warnings, float_divisions } =
        read_system(&sources, root, arithmetic).map_err(place)?;
    let warnings = warnings.into_iter().map(place).collect();
    Ok(Loaded { system, sources, root, paths: Vec::new(), warnings, float_divisions })
}

/// Reads the declarations of a text that uses no package. It needs no root.
pub fn read_model(text: &str) -> std::result::Result<Model, Diagnostic> {
    let sources: Sources = SourceFile::new("model.bip", text).into();
    let model = packages(&sources)
        .and_then(|packages| Ok(finished(check(&packages, Arithmetic::Checked)?.model, &packages)));
    model.map_err(|problem| problem.in_sources(&sources))
}

/// A system, with what the reader has learned beside it.
struct Reading {
    system: System,
    root: String,
    warnings: Vec<Problem>,
    float_divisions: Vec<Position>,
}

fn read_system(sources: &Sources, chosen: Option<&str>, arithmetic: Arithmetic) -> Result<Reading> {
    let packages = packages(sources)?;
    // After one `end` too many, what seems to be missing may stand in the ignored text.
    let ignored = packages.iter().find_map(|package| package.ignored_text.clone());
    unfold(&packages, chosen, arithmetic).map_err(|problem| match ignored {
        Some(ignored) if packages[0].compounds.is_empty() => ignored.help(problem.cause.message()),
        Some(Problem { at, cause }) if problem.cause.help().is_none() => {
            let file = &sources.files()[at.file].name;
            problem.help(format!("{file}:{}: {}", at.line, cause.message()))
        }
        _ => problem,
    })
}

fn unfold(packages: &[Package], chosen: Option<&str>, arithmetic: Arithmetic) -> Result<Reading> {
    let declared = packages[0].root.as_ref().filter(|_| chosen.is_none());
    let at_declaration = |problem: Problem| match declared {
        Some(declared) if problem.at.file == Root::FILE => Problem { at: declared.at, ..problem },
        _ => problem,
    };
    let mut checker = check(packages, arithmetic)?;
    let text = match chosen.or(declared.map(|root| &*root.text)) {
        Some(text) => text.to_owned(),
        None => checker.only_root()?,
    };
    let root = Root::parse(&text).map_err(at_declaration)?;
    let (root_type, arguments) = checker.root(&root).map_err(at_declaration)?;
    let model = finished(checker.model, packages);
    let float_divisions = checker.float_divisions;
    let system = instantiate_with(model, root_type, arguments, arithmetic)
        .map_err(|fault| Problem::of_fault(&fault, &float_divisions))?;
    let of_parser = packages.iter().filter_map(|package| package.ignored_text.clone());
    let warnings = of_parser.chain(checker.warnings.into_iter().map(at_declaration)).collect();
    Ok(Reading { system, root: text.clone(), warnings, float_divisions })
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
