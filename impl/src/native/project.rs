//! All that goes into a build: the shim, the model's files, and the compiler with its flags.

use super::error::NativeError;
use super::shim::Shim;
use crate::indexed::IndexSet;
use rvmt_spec::model::NativeCode;
use std::env::{self, VarError};
use std::path::{self, Path, PathBuf};

/// What a build takes besides the model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Where the model's files and headers are looked for, in order.
    pub folders: Vec<PathBuf>,
    /// More sources and object files.
    pub files: Vec<PathBuf>,
    /// Options for compiling and linking, after those in `CXXFLAGS`.
    pub compile_flags: Vec<String>,
    /// Options for linking, after those in `LDFLAGS`.
    pub link_flags: Vec<String>,
}

/// Variables that name more folders of headers.
const HEADER_PATHS: [&str; 3] = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"];

/// Every path is absolute, so that the compiler takes none for an option.
#[derive(Hash)]
pub(super) struct Project {
    pub shim: Shim,
    pub sources: Vec<PathBuf>,
    pub objects: Vec<PathBuf>,
    /// Where headers are looked for, in order.
    pub folders: Vec<PathBuf>,
    /// The further folders of headers that flags and variables name.
    pub other_folders: Vec<PathBuf>,
    /// The files that the options for linking name, as a path or with `-l` in a `-L` folder.
    pub linked: Vec<PathBuf>,
    /// The program, and then its first arguments.
    pub compiler: Vec<String>,
    pub compile_flags: Vec<String>,
    pub link_flags: Vec<String>,
}

impl BuildOptions {
    /// The further folders of headers that flags and variables name.
    pub fn other_folders(&self) -> Result<Vec<PathBuf>, NativeError> {
        let flags = [words("CXXFLAGS")?, self.compile_flags.clone()].concat();
        let options = ["-I", "-iquote", "-isystem", "-idirafter"];
        let mut folders: Vec<_> =
            options.iter().flat_map(|option| values(&flags, option)).map(PathBuf::from).collect();
        for list in HEADER_PATHS.iter().filter_map(env::var_os) {
            folders.extend(env::split_paths(&list));
        }
        Ok(folders)
    }
}

impl Project {
    pub fn new(
        shim: Shim,
        code: &NativeCode,
        options: &BuildOptions,
    ) -> Result<Project, NativeError> {
        // The parent of a bare file name is the empty path.
        let folders =
            options.folders.iter().map(|folder| path::absolute(Path::new(".").join(folder)));
        let folders = distinct(folders.collect::<Result<Vec<_>, _>>()?);
        let named = code.sources.iter().chain(&code.objects).map(|name| find(name, &folders));
        let given = options.files.iter().map(|file| {
            settled(&path::absolute(file)?).ok_or_else(|| NativeError::NoFile(file.clone()))
        });
        let files = distinct(named.chain(given).collect::<Result<Vec<_>, _>>()?);
        let (objects, sources): (Vec<_>, Vec<_>) = files.into_iter().partition(|f| is_object(f));
        let beside_sources =
            sources.iter().filter_map(|source| source.parent().map(Path::to_owned));
        let mut compiler = words("CXX")?;
        if compiler.is_empty() {
            compiler.push("c++".to_owned());
        }
        let link_flags = [words("LDFLAGS")?, options.link_flags.clone()].concat();
        Ok(Project {
            shim,
            folders: distinct(folders.into_iter().chain(beside_sources).collect()),
            other_folders: options.other_folders()?,
            linked: linked(&link_flags),
            sources,
            objects,
            compiler,
            compile_flags: [words("CXXFLAGS")?, options.compile_flags.clone()].concat(),
            link_flags,
        })
    }

    pub fn has_flag(&self, start: &str) -> bool {
        self.compiler.iter().chain(&self.compile_flags).any(|flag| flag.starts_with(start))
    }
}

/// The values of an option, written as `-Ia` or as `-I a`.
fn values<'a>(flags: &'a [String], option: &'a str) -> impl Iterator<Item = &'a str> {
    flags.iter().enumerate().filter_map(move |(index, flag)| match flag.strip_prefix(option)? {
        "" => flags.get(index + 1).map(String::as_str),
        value => Some(value),
    })
}

fn linked(flags: &[String]) -> Vec<PathBuf> {
    let mut files: Vec<_> = flags.iter().map(PathBuf::from).collect();
    let search_path = env::var_os("LIBRARY_PATH").unwrap_or_default();
    for folder in values(flags, "-L").map(PathBuf::from).chain(env::split_paths(&search_path)) {
        for name in values(flags, "-l") {
            files.extend(["a", "so"].map(|end| folder.join(format!("lib{name}.{end}"))));
        }
    }
    files.retain(|file| file.is_file());
    files
}

fn find(name: &str, folders: &[PathBuf]) -> Result<PathBuf, NativeError> {
    let found = folders.iter().find_map(|folder| settled(&folder.join(name)));
    found.ok_or_else(|| NativeError::Missing { name: name.to_owned(), folders: folders.to_vec() })
}

/// The path of a file that exists, however it was reached.
fn settled(path: &Path) -> Option<PathBuf> {
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)).filter(|it| it.is_file())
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
