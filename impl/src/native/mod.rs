//! Runs a model's external functions and types from their C++ sources.
//!
//! [`Native::load`] writes a shim that gives each function a C interface, builds it together with
//! the model's sources into a shared library, and loads that. Nothing else here runs a compiler.

mod build;
mod cache;
mod error;
mod foreign;
mod project;
mod shim;
mod usage;

pub use error::NativeError;
pub use foreign::{Diversion, Native};

use cache::Cache;
use project::Project;
use rvmt_spec::id::FunctionId;
use rvmt_spec::model::Function;
use rvmt_spec::system::System;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The first function that the system can call and that is not built in.
pub fn needed(system: &System) -> Option<&Function> {
    called(system).first().map(|&function| &system.model.functions[function])
}

/// Every function that the system can call and that is not built in.
pub fn called(system: &System) -> BTreeSet<FunctionId> {
    let is_external = |&function: &FunctionId| system.model.functions[function].builtin.is_none();
    usage::Usage::of(system).functions().filter(is_external).collect()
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
        let model = &system.model;
        let usage = usage::Usage::with_functions(system, functions);
        let shim = shim::Shim::new(model, &usage)?;
        let project = Project::new(shim, &model.native, model_folders.iter().chain(include_dirs))?;
        let cache = Cache::open();
        let build_folder = cache.build_folder()?;
        let code = match cache.get(&project) {
            Some(code) => code,
            None => {
                let built = build::build(&project, build_folder.path())?;
                cache.put(&project, &built);
                built.code
            }
        };
        Native::open(&code, build_folder.path(), model)
    }
}
