//! Why a model's C++ cannot be loaded.

use std::io;
use std::path::PathBuf;

/// Why a model's C++ cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NativeError {
    /// A name from the model cannot stand in C++ as what it is meant to be.
    #[error("{name:?} is not the name of a C++ {kind}")]
    Name {
        /// `type`, `function` or `header`.
        kind: &'static str,
        /// The name as the model gives it.
        name: String,
    },
    /// A source or object file is in none of the folders.
    #[error(
        "cannot find {name:?}, which a @cpp annotation names; looked in {}; add its folder with -I",
        listed(folders)
    )]
    Missing {
        /// The name as the model gives it.
        name: String,
        /// Where it was looked for.
        folders: Vec<PathBuf>,
    },
    /// A file that the options add to the build does not exist.
    #[error("cannot find {}, which is to be built with the model's C++", .0.display())]
    NoFile(PathBuf),
    /// An environment variable cannot be split into words.
    #[error("the environment variable {0} has an unclosed quote or is not UTF-8")]
    Environment(&'static str),
    /// The compiler did not start.
    #[error("cannot run the C++ compiler `{program}`: {cause}; install one, or name it in CXX")]
    NoCompiler {
        /// The command that was tried.
        program: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The compiler refused a file, with this message.
    #[error("the model's C++ does not compile:\n{0}")]
    Compile(String),
    /// The linker failed, with this message.
    #[error(
        "the model's C++ does not link; is each definition in a file that @cpp(src=\"...\") or --source names, or in a --library?\n{0}"
    )]
    Link(String),
    /// The system's loader refused the library, with this message.
    #[error("cannot load the model's C++: {0}")]
    Load(String),
    /// The files of the build cannot be written or read.
    #[error("cannot write the files for building the model's C++: {0}")]
    Io(#[from] io::Error),
}

fn listed(folders: &[PathBuf]) -> String {
    let names: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
    if names.is_empty() { "no folder".to_owned() } else { names.join(", ") }
}
