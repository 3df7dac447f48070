//! From files to a system.

use super::check::check;
use super::checked::CheckedModel;
use super::loaded::{LoadOptions, Loaded};
use super::packages::{finished, packages};
use super::problem::Problem;
use crate::source::{Diagnostic, SourceFile, Sources};
use rvmt_spec::model::{Arithmetic, Model};
use std::path::Path;

/// Reads a model in BIP2 or BIP1, with the packages that it uses.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Loaded, Diagnostic> {
    load_with(path, options, Arithmetic::Checked)
}

/// Like [`load`], with a chosen arithmetic.
pub fn load_with(
    path: &Path,
    options: &LoadOptions,
    arithmetic: Arithmetic,
) -> Result<Loaded, Diagnostic> {
    let mut checked = CheckedModel::read(path, options, arithmetic)?;
    checked.warn_of_own_builtins(&options.include_dirs);
    checked.unfold()
}

/// Reads a model that is one text and uses no package.
pub fn load_text(text: &str, root: Option<&str>) -> Result<Loaded, Diagnostic> {
    load_sources(SourceFile::new("model.bip", text).into(), root)
}

/// Reads a model whose files are all given, the main one first. It opens no file.
pub fn load_sources(sources: Sources, root: Option<&str>) -> Result<Loaded, Diagnostic> {
    load_sources_with(sources, root, Arithmetic::Checked)
}

/// Like [`load_sources`], with a chosen arithmetic.
pub fn load_sources_with(
    sources: Sources,
    root: Option<&str>,
    arithmetic: Arithmetic,
) -> Result<Loaded, Diagnostic> {
    CheckedModel::of(sources, root, arithmetic)?.unfold()
}

/// Reads the declarations of a text that uses no package. It needs no root. Clocks, urgency,
/// `resume` and invariants are refused, since a [`Model`] does not hold them.
pub fn read_model(text: &str) -> Result<Model, Diagnostic> {
    let sources: Sources = SourceFile::new("model.bip", text).into();
    let model = packages(&sources).and_then(|packages| {
        let checked = check(&packages, Arithmetic::Checked, &[])?;
        let Some(&id) = checked.timing.keys().next() else {
            return Ok(finished(checked.model, &packages));
        };
        let atom = &checked.model.atom_types[id];
        let cause = format!("atom type `{}` uses timed BIP, which only a system holds", atom.name);
        Err(Problem::new(atom.site.0, cause).help("read it with `load_text`"))
    });
    model.map_err(|problem| problem.in_sources(&sources))
}
