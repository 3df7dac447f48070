//! Finds the built-in functions of which a model's C++ has its own.

use super::ctype::CType;
use super::outline::{Outline, Prototype};
use crate::source::read_text;
use rustc_hash::FxHashSet;
use rvmt_spec::model::{Builtin, Model};
use std::path::{Path, PathBuf};

struct Text {
    /// Embedded code has none.
    path: Option<PathBuf>,
    code: String,
    /// Whether the model's calls see it. If not, it is a source or a header of one.
    is_included: bool,
}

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
    let outlines: Vec<_> = texts.iter().map(|text| Outline::of(&text.code)).collect();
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
        texts.iter().zip(&outlines).find_map(|(Text { path, code, is_included }, outline)| {
            let functions = outline.functions.iter().filter(is_rival);
            let functions = functions.filter(|it| *is_included || it.is_linked).map(|it| it.name);
            let macros =
                outline.constants.iter().filter(|it| *is_included && it.1 == CType::Unknown);
            let mut names = functions.chain(macros.map(|it| it.0));
            let found = names.find(|it| it.strip_prefix("const_").unwrap_or(it) == name)?;
            let before = &code[..found.as_ptr().addr() - code.as_ptr().addr()];
            let line = 1 + before.matches('\n').count();
            let in_file = |path: &PathBuf| format!("{}:{line}", path.display());
            Some(path.as_ref().map_or("its header".to_owned(), in_file))
        })
    };
    Builtin::NAMES.iter().filter_map(|&(builtin, name)| Some((builtin, place(name)?))).collect()
}

/// A file that cannot be read is left to the compiler.
fn texts(model: &Model, folders: &[PathBuf], extra: &[PathBuf]) -> Vec<Text> {
    let find = |name: &str, beside: Option<&Path>, folders: &[PathBuf]| {
        let folders = beside.into_iter().chain(folders.iter().map(|folder| &**folder));
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    };
    let mut sources: Vec<_> =
        model.native.sources.iter().filter_map(|name| find(name, None, folders)).collect();
    sources.extend(extra.iter().filter(|path| path.is_file()).cloned());
    let beside = sources.iter().filter_map(|source| source.parent().map(Path::to_owned));
    let folders: Vec<_> = folders.iter().cloned().chain(beside).collect();
    let included = |text: &str, beside: Option<&Path>| -> Vec<_> {
        Outline::of(text).includes.iter().filter_map(|name| find(name, beside, &folders)).collect()
    };
    let mut headers: Vec<_> =
        model.native.includes.iter().filter_map(|name| find(name, None, &folders)).collect();
    headers.extend(model.native.embedded.iter().flat_map(|text| included(text, None)));

    let embedded = |code: &String| Text { path: None, code: code.clone(), is_included: true };
    let mut texts: Vec<_> = model.native.embedded.iter().map(embedded).collect();
    let mut seen = FxHashSet::default();
    for (mut open, is_included) in [(headers, true), (sources, false)] {
        while let Some(path) = open.pop() {
            if path.canonicalize().is_ok_and(|it| seen.insert(it))
                && let Ok(code) = read_text(&path)
            {
                open.extend(included(&code, path.parent()));
                texts.push(Text { path: Some(path), code, is_included });
            }
        }
    }
    texts
}
