//! A system, and what it was read from.

use super::problem::Problem;
use crate::property::print_span;
use crate::source::{Diagnostic, Sources};
use rvmt_spec::model::{Builtin, Position, Value};
use rvmt_spec::semantics::{ModelError, Owner};
use rvmt_spec::system::System;
use rvmt_spec::timed::{Deadline, DeadlineCause};
use std::path::PathBuf;

/// How to load a model.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// `Top`, `package.Top` or `Top(3)`. It is needed when several compound types could be the root.
    pub root: Option<String>,
    /// Where `use` looks for packages, after the model's own folder.
    pub include_dirs: Vec<PathBuf>,
}

/// A system, and what it was read from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub system: System,
    pub sources: Sources,
    /// The root, in a form that [`load_sources`](super::load_sources) takes.
    pub root: String,
    /// The path of each source, if they were read from files.
    pub paths: Vec<PathBuf>,
    /// What was accepted, but is likely a mistake.
    pub warnings: Vec<Diagnostic>,
    /// The built-in functions that gave way to the model's C++.
    pub(crate) own: Vec<Builtin>,
    /// The results of the calls that its constants and arguments made, in order.
    pub(crate) results: Vec<Value>,
    pub(super) float_divisions: Vec<Position>,
}

impl Loaded {
    /// A model error with its owner, its cause, its position and the source line.
    pub fn describe(&self, error: &ModelError) -> String {
        let kind = match error.owner {
            Owner::Component(_) => "component",
            Owner::Connector(_) => "connector",
            Owner::Compound(_) => "compound",
        };
        let cause = format!("in {kind} `{}`: {}", self.system.owner_name(error.owner), error.fault);
        let problem = Problem::new(error.fault.position, cause);
        problem.advised(&error.fault, &self.float_divisions).in_sources(&self.sources).to_string()
    }

    /// A deadline with its component, its cause, its instant, its position and the source line.
    pub fn describe_deadline(&self, deadline: &Deadline) -> String {
        let cause = match &deadline.cause {
            DeadlineCause::Invariant(name) => format!("the invariant `{name}` stops time"),
            DeadlineCause::Urgent(origin) => {
                format!("the interaction `{}` has its deadline", self.system.origin_name(*origin))
            }
            _ => "its `resume` has its deadline".into(),
        };
        let component = &self.system.components[deadline.component].name;
        let (side, at) = (if deadline.is_open { "just before" } else { "at" }, deadline.at);
        let message = format!("in component `{component}`: {cause} {side} {}", print_span(at));
        self.sources.diagnostic(deadline.position, message).to_string()
    }
}
