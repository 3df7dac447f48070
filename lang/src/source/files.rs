//! The files that a model was read from.

use super::Diagnostic;
use rvmt_spec::id::{FileId, Id};
use rvmt_spec::model::Position;
use serde::{Deserialize, Serialize};
use std::fmt::Display;
use std::sync::Arc;

/// A text, and what errors call it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    pub text: Arc<str>,
}

impl SourceFile {
    /// A file of this name and text.
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile { name: name.into(), text: text.into() }
    }
}

/// The files of a model, by [`FileId`]: the main one, then the packages that it uses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sources(Vec<SourceFile>);

impl Sources {
    /// All files, in the order of their ids.
    pub fn files(&self) -> &[SourceFile] {
        &self.0
    }

    /// The file with this id.
    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.0.get(file.index())
    }

    /// An error at a position, with its source line. It has no place if no file holds the position.
    pub fn diagnostic(&self, position: Position, message: impl Display) -> Diagnostic {
        self.place(Diagnostic::new(message), position)
    }

    pub(crate) fn place(&self, error: Diagnostic, at: Position) -> Diagnostic {
        let (Some(file), Some(index)) = (self.get(at.file), at.line.checked_sub(1)) else {
            return error;
        };
        let text = file.text.lines().nth(index as usize).unwrap_or_default();
        error.in_file(&file.name).on_line(at.line.into(), text, Some(at.column as usize))
    }
}

impl From<Vec<SourceFile>> for Sources {
    fn from(files: Vec<SourceFile>) -> Sources {
        Sources(files)
    }
}

impl From<SourceFile> for Sources {
    fn from(file: SourceFile) -> Sources {
        Sources(vec![file])
    }
}
