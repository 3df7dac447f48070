//! Finds the built-in functions of which a model's C++ has its own.

use super::outline::{CType, Outline, Prototype};
use crate::source::read_text;
use rustc_hash::FxHashSet;
use rvmt_spec::model::{Builtin, Model};
use std::path::{Path, PathBuf};

/// Each such function, with the file and the line that first declare it.
///
/// It reads the model's embedded code, its includes and sources, the `extra` sources, and the headers
/// that these include, as far as they lie in `folders` or beside a source.
pub(crate) fn own_builtins(
    model: &Model,
    folders: &[PathBuf],
    extra: &[PathBuf],
) -> Vec<(Builtin, String)> {
    let texts = texts(model, folders, extra);
    let outlines: Vec<_> = texts.iter().map(|(_, text)| Outline::of(text)).collect();
    let opened: FxHashSet<_> = outlines.iter().flat_map(|outline| &outline.opened).collect();
    let classes =
        outlines.iter().flat_map(|outline| &outline.types).filter(|it| it.1 == CType::Unknown);
    let classes: FxHashSet<_> =
        classes.map(|it| it.0).chain(model.extern_types.iter().map(|ty| &*ty.name)).collect();
    // An overload for a class does not stand for the function on numbers.
    let is_rival = |function: &&Prototype| {
        let is_class = |ty: &CType| matches!(ty, CType::Named(name) if classes.contains(name));
        function.namespace.is_none_or(|it| opened.contains(&it))
            && !function.parameters.iter().any(is_class)
    };
    let place = |name: &str| {
        texts.iter().zip(&outlines).find_map(|((path, text), outline)| {
            let functions = outline.functions.iter().filter(is_rival).map(|function| function.name);
            let mut names = functions
                .chain(outline.constants.iter().filter(|it| it.1 == CType::Unknown).map(|it| it.0));
            let found = names.find(|it| it.strip_prefix("const_").unwrap_or(it) == name)?;
            let line =
                1 + text[..found.as_ptr().addr() - text.as_ptr().addr()].matches('\n').count();
            Some(
                path.as_ref()
                    .map_or("its header".to_owned(), |path| format!("{}:{line}", path.display())),
            )
        })
    };
    Builtin::NAMES.iter().filter_map(|&(builtin, name)| Some((builtin, place(name)?))).collect()
}

/// A file that cannot be read is left to the compiler. Embedded code has no path.
fn texts(model: &Model, folders: &[PathBuf], extra: &[PathBuf]) -> Vec<(Option<PathBuf>, String)> {
    let find = |name: &str, beside: Option<&Path>, folders: &[PathBuf]| {
        let folders = beside.into_iter().chain(folders.iter().map(|folder| &**folder));
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    };
    let mut open: Vec<_> =
        model.native.sources.iter().filter_map(|name| find(name, None, folders)).collect();
    open.extend(extra.iter().filter(|path| path.is_file()).cloned());
    let beside = open.iter().filter_map(|source| source.parent().map(Path::to_owned));
    let folders: Vec<_> = folders.iter().cloned().chain(beside).collect();
    let included = |text: &str, beside: Option<&Path>| -> Vec<_> {
        Outline::of(text).includes.iter().filter_map(|name| find(name, beside, &folders)).collect()
    };
    open.extend(model.native.includes.iter().filter_map(|name| find(name, None, &folders)));
    open.extend(model.native.embedded.iter().flat_map(|text| included(text, None)));

    let mut texts: Vec<_> = model.native.embedded.iter().map(|text| (None, text.clone())).collect();
    let mut seen = FxHashSet::default();
    while let Some(path) = open.pop() {
        if path.canonicalize().is_ok_and(|it| seen.insert(it))
            && let Ok(text) = read_text(&path)
        {
            open.extend(included(&text, path.parent()));
            texts.push((Some(path), text));
        }
    }
    texts
}
