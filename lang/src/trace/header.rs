//! The first line of a trace.

use super::{json, value};
use crate::bip::operators::builtin_named;
use crate::bip::{CheckedModel, Loaded};
use crate::property::PropertySource;
use crate::source::{Diagnostic, Sources};
use rvmt_spec::model::{Arithmetic, Callee, Type};
use rvmt_spec::system::System;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

/// The version of the format, for a system without time.
pub const VERSION: u64 = 1;

/// The version of a trace with the official arithmetic, or with a model that rests on its C++. A reader
/// of version 1 would pass over those fields and find faults that are none, so it has to refuse the trace.
const EXTENDED: f64 = 1.1;
/// The version of the trace of a timed system. It may have all the fields of the others.
const TIMED: u64 = 2;
const OFFICIAL: &str = "official";

const FORMAT: &str = "rvmt-trace";

/// What a trace says about its run. The default says nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// The seed of the run.
    #[serde(default, deserialize_with = "json::if_it_fits")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// The number of threads.
    #[serde(default, deserialize_with = "json::if_it_fits")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threads: Option<usize>,
    /// The most steps that could wait to be reconstructed.
    #[serde(default, deserialize_with = "json::if_it_fits")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<u64>,
    /// The arithmetic of a trace that has been read. A [`Writer`](super::Writer) takes that of its system.
    #[serde(skip)]
    pub arithmetic: Arithmetic,
    /// Whether a trace that has been read has the version of timed systems.
    #[serde(skip)]
    pub is_timed: bool,
    /// Fields that have no bearing on replay.
    #[serde(flatten)]
    pub extra: Map<String, Json>,
    /// The properties that watched the run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub monitors: Vec<PropertySource>,
    /// The model that ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<RecordedModel>,
}

/// A model's text, with what its C++ added while it was loaded.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedModel {
    /// The root compound, with its arguments.
    pub root: Option<String>,
    /// Its files, the main one first.
    pub sources: Sources,
    /// The built-in functions that gave way to the model's C++.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    own: Vec<String>,
    /// The results of the calls that its constants and arguments made, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    results: Vec<Json>,
}

impl RecordedModel {
    /// Whether loading it took anything from its C++.
    pub fn rests_on_native_code(&self) -> bool {
        !self.own.is_empty() || !self.results.is_empty()
    }

    /// Loads it, with another root if one is given. It needs no native code.
    pub fn load(&self, root: Option<&str>, arithmetic: Arithmetic) -> Result<Loaded, Diagnostic> {
        self.unfold(CheckedModel::of(
            self.sources.clone(),
            root.or(self.root.as_deref()),
            arithmetic,
        )?)
    }

    /// Unfolds a model with what the C++ gave this one.
    pub fn unfold(&self, checked: CheckedModel) -> Result<Loaded, Diagnostic> {
        let builtin = |name: &String| {
            builtin_named(name).ok_or_else(|| {
                Diagnostic::new(format!("`own` names `{name}`, which is not built in"))
            })
        };
        let own: Vec<_> = self.own.iter().map(builtin).collect::<Result<_, _>>()?;
        let mut results = self.results.iter();
        checked.with_own(&own)?.unfold_with(&mut |model, callee, _| {
            let ty = match callee {
                Callee::Declared(function) => model.functions[function].result,
                Callee::Builtin(_) => Some(Type::Int),
            };
            let result = results.next().zip(ty).and_then(|(json, ty)| value::decode(json, ty));
            result.ok_or_else(|| {
                format!("the trace has no result for this call of `{}`", model.callee_name(callee))
            })
        })
    }
}

/// Why a line is not a header that can be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeaderError {
    #[error(r#"a trace starts with the line {{"format":"rvmt-trace","version":1}}"#)]
    NotATrace,
    #[error("the trace has version {0}, and this rvmt reads only versions {VERSION} and {TIMED}")]
    Version(Json),
    #[error("the header is malformed: {0}")]
    Malformed(#[from] serde_json::Error),
}

impl Header {
    /// The header of a trace that replays alone.
    pub fn new(sources: Sources, root: &str, monitors: Vec<PropertySource>) -> Header {
        let model = RecordedModel {
            root: Some(root.to_owned()),
            sources,
            own: Vec::new(),
            results: Vec::new(),
        };
        Header { model: Some(model), monitors, ..Header::default() }
    }

    /// The same for a model that may have been loaded with its C++.
    pub fn of(loaded: &Loaded, monitors: Vec<PropertySource>) -> Header {
        let model = RecordedModel {
            root: Some(loaded.root.clone()),
            sources: loaded.sources.clone(),
            own: loaded.own.iter().map(|builtin| builtin.name().to_owned()).collect(),
            results: loaded.results.iter().map(value::to_json).collect(),
        };
        Header { model: Some(model), monitors, ..Header::default() }
    }

    /// Reads a header. The version is checked first, since a later one may change the rest.
    pub fn parse(line: &str) -> Result<Header, HeaderError> {
        let mut fields: Map<String, Json> = json::parse(line)?;
        // Another engine may put the model's name here.
        fields.retain(|key, value| key != "model" || !value.is_string());
        match (fields.remove("format"), fields.remove("version")) {
            (Some(format), Some(version))
                if format == FORMAT && version.as_f64() == Some(VERSION as f64) =>
            {
                Ok(serde_json::from_value(fields.into())?)
            }
            (Some(format), Some(version))
                if format == FORMAT && (version == EXTENDED || version == TIMED as f64) =>
            {
                let (arithmetic, is_timed) = (fields.remove("arithmetic"), version != EXTENDED);
                let header = Header { is_timed, ..serde_json::from_value(fields.into())? };
                match arithmetic {
                    Some(name) if name == OFFICIAL => {
                        Ok(Header { arithmetic: Arithmetic::Official, ..header })
                    }
                    None if is_timed || header.rests_on_native_code() => Ok(header),
                    Some(name) if is_timed => {
                        let cause = format!(r#""arithmetic" can only be "{OFFICIAL}", not {name}"#);
                        Err(HeaderError::Malformed(serde::de::Error::custom(cause)))
                    }
                    _ => {
                        let cause = format!(r#"version {version} needs "arithmetic":"{OFFICIAL}""#);
                        Err(HeaderError::Malformed(serde::de::Error::custom(cause)))
                    }
                }
            }
            (Some(format), Some(version)) if format == FORMAT => Err(HeaderError::Version(version)),
            _ => Err(HeaderError::NotATrace),
        }
    }

    fn rests_on_native_code(&self) -> bool {
        self.model.as_ref().is_some_and(RecordedModel::rests_on_native_code)
    }

    pub(super) fn to_line(&self, system: &System) -> serde_json::Result<Vec<u8>> {
        #[derive(Serialize)]
        struct Line<'a> {
            format: &'a str,
            version: Json,
            #[serde(skip_serializing_if = "Option::is_none")]
            arithmetic: Option<&'a str>,
            #[serde(flatten)]
            header: &'a Header,
        }
        let arithmetic = (system.arithmetic == Arithmetic::Official).then_some(OFFICIAL);
        let version = match system.is_timed() {
            true => TIMED.into(),
            false if arithmetic.is_some() || self.rests_on_native_code() => EXTENDED.into(),
            false => VERSION.into(),
        };
        let mut line =
            serde_json::to_vec(&Line { format: FORMAT, version, arithmetic, header: self })?;
        line.push(b'\n');
        Ok(line)
    }
}
