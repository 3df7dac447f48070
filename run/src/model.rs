//! A model together with its properties.

use rvmt_lang::bip::Loaded;
use rvmt_lang::property::{self, PropertySource};
use rvmt_lang::source::Diagnostic;
use rvmt_lang::trace::Header;
use rvmt_spec::monitor::{AnyProperty, Property};
use std::path::{Path, PathBuf};

/// A model and the properties that watch it, with the text of both for a trace.
pub struct MonitoredModel<'a> {
    loaded: &'a Loaded,
    sources: Vec<PropertySource>,
    properties: Vec<AnyProperty>,
    unbounded: Vec<Property>,
}

impl<'a> MonitoredModel<'a> {
    /// Reads the properties against the model. Bounds count observed steps.
    pub fn of(loaded: &'a Loaded, sources: Vec<PropertySource>) -> Result<Self, Diagnostic> {
        let properties = property::compile_any(&sources, &loaded.system)?;
        let unbounded = properties.iter().cloned().map_while(AnyProperty::into_unbounded).collect();
        Ok(MonitoredModel { loaded, sources, properties, unbounded })
    }

    /// Like [`MonitoredModel::of`], but it refuses bounds.
    pub fn new(loaded: &'a Loaded, sources: Vec<PropertySource>) -> Result<Self, Diagnostic> {
        let unbounded = property::compile(&sources, &loaded.system)?;
        Ok(MonitoredModel {
            loaded,
            sources,
            properties: AnyProperty::all_of(&unbounded),
            unbounded,
        })
    }

    /// The model.
    pub fn loaded(&self) -> &'a Loaded {
        self.loaded
    }

    /// The properties, in the order of their sources.
    pub fn any_properties(&self) -> &[AnyProperty] {
        &self.properties
    }

    /// The properties before the first that has bounds: all, after [`MonitoredModel::new`].
    pub fn properties(&self) -> &[Property] {
        &self.unbounded
    }

    pub(crate) fn header(&self) -> Header {
        Header::new(self.loaded.sources.clone(), &self.loaded.root, self.sources.clone())
    }
}

/// The folders of a model's files, in which its C++ is looked for.
pub fn folders(loaded: &Loaded) -> Vec<PathBuf> {
    loaded.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned).collect()
}
