//! The paper's source-to-source transformation (Section 6.1): a model that monitors itself.
//!
//! `plan` decides what to observe. Then the observed atoms get a β port, the RGT atom and one
//! atom for each monitor are built, and all of them are connected in the root.

mod atom;
mod calls;
mod compound;
mod draft;
mod error;
mod field;
mod monitor;
mod package;
mod plan;
mod prune;
mod reach;
mod relevance;
mod rgt;
mod root;

pub use draft::PREFIX;
pub use error::Unsupported;

use crate::TimedPart;
use package::Package;
use plan::Plan;
use rvmt_spec::id::Id;
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::system::{System, instantiate_with};
use std::num::NonZeroUsize;

/// A monitored system. Its root has the name and the arguments of the original's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Monitored {
    pub system: System,
    /// The components that report their state.
    pub instrumented: Vec<String>,
    /// The interactions that the original lacks. With these hidden, the two are weakly bisimilar.
    pub added: Vec<String>,
    /// The interactions that became connectors of the root, by their old and new names.
    pub renamed: Vec<(String, String)>,
}

/// Like [`instrument_any`], for properties without bounds.
pub fn instrument(
    system: &System,
    properties: &[Property],
    window: NonZeroUsize,
) -> Result<Monitored, Unsupported> {
    instrument_any(system, &AnyProperty::all_of(properties), window)
}

/// The system with its monitors, in which at most `window` steps wait for their global state.
/// Without a property it is the system as it is, and only then may it be timed.
pub fn instrument_any(
    system: &System,
    properties: &[AnyProperty],
    window: NonZeroUsize,
) -> Result<Monitored, Unsupported> {
    if properties.is_empty() {
        let (instrumented, added, renamed) = Default::default();
        return Ok(Monitored { system: system.clone(), instrumented, added, renamed });
    }
    if let Some(part) = TimedPart::first(system) {
        return Err(Unsupported::Timed(part));
    }
    let plan = Plan::new(system, properties)?;
    let mut package = Package::new(system.model.clone(), system.timing.clone());
    let unfolded = compound::rebuild(&plan, &mut package);
    let rgt = rgt::build(&plan, window.get(), &mut package);
    let monitors = monitor::build_all(&plan, &mut package);
    let root::Root { compound, added, renamed } =
        root::connect(&plan, &mut package, unfolded, &rgt, &monitors);
    package.model.compound_types.push(compound);
    let instrumented = plan.observed.keys().map(|&i| system.components[i].name.clone()).collect();
    let Package { mut model, mut timing, .. } = package;
    prune::unused_types(&mut model, &mut timing);
    let root = Id::new(model.compound_types.len() - 1);
    let arguments = system.compounds.last().map_or(Vec::new(), |root| root.arguments.clone());
    let system = instantiate_with(model, root, arguments, system.arithmetic)
        .expect("its arguments are the original's")
        .with_timing(timing);
    Ok(Monitored { system, instrumented, added, renamed })
}
