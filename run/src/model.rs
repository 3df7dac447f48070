//! A model together with its properties.

use rvmt_lang::bip::Loaded;
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::Diagnostic;
use rvmt_lang::trace::Header;
use rvmt_spec::monitor::Property;
use std::path::{Path, PathBuf};

/// A model and the properties that watch it, with the text of both for a trace.
pub struct MonitoredModel<'a> {
    loaded: &'a Loaded,
    sources: Vec<PropertySource>,
    properties: Vec<Property>,
}

impl<'a> MonitoredModel<'a> {
    /// Reads the properties against the model.
    pub fn new(loaded: &'a Loaded, sources: Vec<PropertySource>) -> Result<Self, Diagnostic> {
        Ok(MonitoredModel {
            properties: property::compile(&sources, &loaded.system)?,
            loaded,
            sources,
        })
    }

    /// The model.
    pub fn loaded(&self) -> &'a Loaded {
        self.loaded
    }

    /// The properties, in the order of their sources.
    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    pub(crate) fn header(&self) -> Header {
        Header::new(self.loaded.sources.clone(), &self.loaded.root, self.sources.clone())
    }
}

/// The folders of a model's files, in which its C++ is looked for.
pub fn folders(loaded: &Loaded) -> Vec<PathBuf> {
    loaded.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned).collect()
}
