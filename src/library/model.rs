//! Loads models.

use super::{Error, on_large_stack};
use rvmt_impl::native::BuildOptions;
use rvmt_lang::bip::{self, CheckedModel, LoadOptions, Loaded};
use rvmt_lang::source::SourceFile;
use rvmt_spec::model::Arithmetic;
use std::fmt;
use std::path::{Path, PathBuf};

/// A checked BIP model with its root compound unfolded, ready for any number of runs.
pub struct Model {
    pub(super) loaded: Loaded,
    pub(super) include_dirs: Vec<PathBuf>,
}

/// Loads a [`Model`] with settings.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    root: Option<String>,
    include_dirs: Vec<PathBuf>,
    arithmetic: Arithmetic,
}

impl Model {
    /// Reads a `.bip` file, and the packages beside it that it uses.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::loader().load(path)
    }

    /// Reads the text of one BIP package.
    pub fn parse(text: &str) -> Result<Model, Error> {
        Model::loader().parse(text)
    }

    /// A way to load with a chosen root, more folders or the official arithmetic.
    pub fn loader() -> Loader {
        Loader::default()
    }

    /// What the reader accepted, though it is likely a mistake, each with its place.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.loaded.warnings.iter().map(ToString::to_string)
    }

    /// The names of the atomic components. A nested one is `outer.inner`.
    pub fn components(&self) -> impl Iterator<Item = &str> {
        self.loaded.system.components.iter().map(|component| component.name.as_str())
    }

    /// The model with its own C++ in place of built-in functions, and how to build that.
    pub(super) fn with_cpp(&self) -> Result<(Loaded, BuildOptions), Error> {
        let Loaded { system, sources, root, paths, .. } = &self.loaded;
        let checked = CheckedModel::of(sources.clone(), Some(root), system.arithmetic);
        let (mut checked, mut options) = (checked.map_err(Error::input)?, BuildOptions::default());
        (checked.paths, options.folders) = (paths.clone(), self.include_dirs.clone());
        let (checked, options) =
            rvmt_run::with_own_functions(checked, options).map_err(Error::input)?;
        Ok((checked.unfold().map_err(Error::input)?, options))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Model").field("root", &self.loaded.root).finish_non_exhaustive()
    }
}

impl Loader {
    /// Names the root compound, with its arguments if it has any: `Top`, or `Top(3)`.
    pub fn root(self, root: &str) -> Loader {
        Loader { root: Some(root.to_owned()), ..self }
    }

    /// Adds a folder in which to look for packages and C++ files.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Loader {
        self.include_dirs.push(folder.into());
        self
    }

    /// Computes as the official C++ back end does: an `int` has 32 bits and wraps, and a `float`
    /// may be infinite or NaN.
    pub fn official(self) -> Loader {
        Loader { arithmetic: Arithmetic::Official, ..self }
    }

    /// As [`Model::load`].
    pub fn load(self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let (Loader { root, include_dirs, arithmetic }, path) = (self, path.as_ref());
        let options = LoadOptions { root, include_dirs: include_dirs.clone() };
        let loaded =
            on_large_stack(|| bip::load_with(path, &options, arithmetic)).map_err(Error::input)?;
        Ok(Model { loaded, include_dirs })
    }

    /// As [`Model::parse`].
    pub fn parse(self, text: &str) -> Result<Model, Error> {
        let (sources, root) = (SourceFile::new("model.bip", text).into(), self.root.as_deref());
        let loaded = on_large_stack(|| bip::load_sources_with(sources, root, self.arithmetic));
        Ok(Model { loaded: loaded.map_err(Error::input)?, include_dirs: self.include_dirs })
    }
}
