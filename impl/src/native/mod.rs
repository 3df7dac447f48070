//! Runs a model's external functions and types from their C++ sources.
//!
//! [`Native::load`] writes a shim that gives each function a C interface, builds it together with
//! the model's sources into a shared library, and loads that. Nothing else here runs a compiler.

mod build;
mod cache;
mod compiler;
mod diversion;
mod error;
mod findings;
mod foreign;
mod interface;
mod project;
mod shim;
mod usage;

pub use diversion::Diversion;
pub use error::NativeError;
pub use foreign::{Escape, Native};
pub use project::BuildOptions;

use cache::Cache;
use project::Project;
use rvmt_spec::id::{CompoundTypeId, FunctionId};
use rvmt_spec::model::{Arithmetic, Function, Model};
use rvmt_spec::system::System;
use std::collections::BTreeSet;
use std::path::PathBuf;
use usage::Usage;

/// The first function that the system can call and that is not built in.
pub fn needed(system: &System) -> Option<&Function> {
    called(system).first().map(|&function| &system.model.functions[function])
}

/// Every function that the system can call and that is not built in.
pub fn called(system: &System) -> BTreeSet<FunctionId> {
    called_within(&system.model, root_of(system))
}

/// The same for an instance of `root` that is yet to be unfolded.
pub fn called_within(model: &Model, root: CompoundTypeId) -> BTreeSet<FunctionId> {
    let is_external = |&function: &FunctionId| model.functions[function].builtin.is_none();
    Usage::of(model, root).functions().filter(is_external).collect()
}

fn root_of(system: &System) -> CompoundTypeId {
    system.compounds.last().expect("a system has a root").compound_type
}

impl Native {
    /// Builds and loads the C++ that the model's `@cpp` annotations name, or takes it from the cache.
    ///
    /// Files are looked for in `model_folders`, and then in `include_dirs`.
    pub fn load(
        system: &System,
        model_folders: &[PathBuf],
        include_dirs: &[PathBuf],
    ) -> Result<Native, NativeError> {
        Native::load_for(system, &called(system), model_folders, include_dirs)
    }

    /// As [`Native::load`], for a host that provides all functions but `functions` itself.
    pub fn load_for(
        system: &System,
        functions: &BTreeSet<FunctionId>,
        model_folders: &[PathBuf],
        include_dirs: &[PathBuf],
    ) -> Result<Native, NativeError> {
        let options = BuildOptions {
            folders: [model_folders, include_dirs].concat(),
            ..BuildOptions::default()
        };
        Native::load_with(system, functions, &options)
    }

    /// As [`Native::load_for`], with all options of a build.
    pub fn load_with(
        system: &System,
        functions: &BTreeSet<FunctionId>,
        options: &BuildOptions,
    ) -> Result<Native, NativeError> {
        Native::build(&system.model, root_of(system), system.arithmetic, functions, options)
    }

    /// As [`Native::load_with`], for an instance of `root` that is yet to be unfolded.
    pub fn build(
        model: &Model,
        root: CompoundTypeId,
        arithmetic: Arithmetic,
        functions: &BTreeSet<FunctionId>,
        options: &BuildOptions,
    ) -> Result<Native, NativeError> {
        let usage = Usage::of(model, root).narrowed(model, functions);
        let shim = shim::Shim::new(model, &usage, arithmetic == Arithmetic::Official)?;
        let project = Project::new(shim, &model.native, options)?;
        let cache = Cache::open();
        let build_folder = cache.build_folder()?;
        let library = match cache.get(&project) {
            Some(library) => library,
            None => {
                let built = build::build(&project, build_folder.path())?;
                cache.put(&project, &built);
                (built.code, built.findings)
            }
        };
        Native::open(library, build_folder.path(), model, &usage)
    }
}
