//! All that goes into a build: the shim, the model's files, and the compiler with its flags.

use super::error::NativeError;
use super::shim::Shim;
use crate::indexed::IndexSet;
use rvmt_spec::model::NativeCode;
use std::env::{self, VarError};
use std::path::{self, Path, PathBuf};

/// Every path is absolute, so that the compiler takes none for an option.
pub(super) struct Project {
    pub shim: Shim,
    pub sources: Vec<PathBuf>,
    pub objects: Vec<PathBuf>,
    /// Where headers are looked for, in order.
    pub folders: Vec<PathBuf>,
    /// The program, and then its first arguments.
    pub compiler: Vec<String>,
    pub compile_flags: Vec<String>,
    pub link_flags: Vec<String>,
}

impl Project {
    pub fn new<'a>(
        shim: Shim,
        code: &NativeCode,
        folders: impl Iterator<Item = &'a PathBuf>,
    ) -> Result<Project, NativeError> {
        // The parent of a bare file name is the empty path.
        let folders = folders.map(|folder| path::absolute(Path::new(".").join(folder)));
        let folders = distinct(folders.collect::<Result<Vec<_>, _>>()?);
        let files = code.sources.iter().chain(&code.objects).map(|name| find(name, &folders));
        let files = distinct(files.collect::<Result<Vec<_>, _>>()?);
        let (objects, sources): (Vec<_>, Vec<_>) = files.into_iter().partition(|f| is_object(f));
        let beside_sources =
            sources.iter().filter_map(|source| source.parent().map(Path::to_owned));
        let mut compiler = words("CXX")?;
        if compiler.is_empty() {
            compiler.push("c++".to_owned());
        }
        Ok(Project {
            shim,
            folders: distinct(folders.into_iter().chain(beside_sources).collect()),
            sources,
            objects,
            compiler,
            compile_flags: words("CXXFLAGS")?,
            link_flags: words("LDFLAGS")?,
        })
    }
}

fn find(name: &str, folders: &[PathBuf]) -> Result<PathBuf, NativeError> {
    let mut candidates = folders.iter().map(|folder| folder.join(name));
    // Two packages may reach one file by different paths.
    let found = candidates
        .find(|path| path.is_file())
        .and_then(|path| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)));
    found.ok_or_else(|| NativeError::Missing { name: name.to_owned(), folders: folders.to_vec() })
}

fn is_object(file: &Path) -> bool {
    file.extension().is_some_and(|end| ["o", "obj", "a", "so", "dylib"].iter().any(|o| end == *o))
}

pub(super) fn distinct(paths: Vec<PathBuf>) -> Vec<PathBuf> {
    IndexSet::from_iter(paths).into_iter().collect()
}

/// An environment variable split as a shell would, unless all of it is the path of a file.
fn words(variable: &'static str) -> Result<Vec<String>, NativeError> {
    match env::var(variable) {
        Ok(path) if Path::new(&path).is_file() => Ok(vec![path]),
        Ok(text) => shlex::split(&text).ok_or(NativeError::Environment(variable)),
        Err(VarError::NotPresent) => Ok(Vec::new()),
        Err(VarError::NotUnicode(_)) => Err(NativeError::Environment(variable)),
    }
}
