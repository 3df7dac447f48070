//! A model together with its properties.

use rvmt_lang::bip::Loaded;
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::Diagnostic;
use rvmt_lang::trace::Header;
use rvmt_spec::monitor::AnyProperty;
use std::path::{Path, PathBuf};

/// A model and the properties that watch it, with the text of both for a trace.
pub struct MonitoredModel<'a> {
    loaded: &'a Loaded,
    sources: Vec<PropertySource>,
    properties: Vec<AnyProperty>,
}

impl<'a> MonitoredModel<'a> {
    /// Reads the properties against the model.
    pub fn new(loaded: &'a Loaded, sources: Vec<PropertySource>) -> Result<Self, Diagnostic> {
        let properties = property::compile_any(&sources, &loaded.system)?;
        Ok(MonitoredModel { loaded, sources, properties })
    }

    /// The model.
    pub fn loaded(&self) -> &'a Loaded {
        self.loaded
    }

    /// The properties, in the order of their sources.
    pub fn properties(&self) -> &[AnyProperty] {
        &self.properties
    }

    pub(crate) fn header(&self) -> Header {
        Header::of(self.loaded, self.sources.clone())
    }
}

/// The folders of a model's files, in which its C++ is looked for.
pub fn folders(loaded: &Loaded) -> Vec<PathBuf> {
    loaded.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned).collect()
}
