//! The first line of a trace.

use super::json;
use crate::property::PropertySource;
use crate::source::Sources;
use rvmt_spec::model::Arithmetic;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

/// The version of the format.
pub const VERSION: u64 = 1;

/// The version of a trace with the official arithmetic. A reader of version 1 would pass over that
/// field and find faults that are none, so it has to refuse the trace.
const WITH_ARITHMETIC: f64 = 1.1;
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

/// A model's text, as [`load_sources`](crate::bip::load_sources) takes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedModel {
    /// The root compound, with its arguments.
    pub root: Option<String>,
    /// Its files, the main one first.
    pub sources: Sources,
}

/// Why a line is not a header that can be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeaderError {
    #[error(r#"a trace starts with the line {{"format":"rvmt-trace","version":1}}"#)]
    NotATrace,
    #[error("the trace has version {0}, and this rvmt reads only version {VERSION}")]
    Version(Json),
    #[error("the header is malformed: {0}")]
    Malformed(#[from] serde_json::Error),
}

impl Header {
    /// The header of a trace that replays alone.
    pub fn new(sources: Sources, root: &str, monitors: Vec<PropertySource>) -> Header {
        let model = RecordedModel { root: Some(root.to_owned()), sources };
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
            (Some(format), Some(version)) if format == FORMAT && version == WITH_ARITHMETIC => {
                if fields.remove("arithmetic").is_none_or(|name| name != OFFICIAL) {
                    let cause = format!(r#"version {version} needs "arithmetic":"{OFFICIAL}""#);
                    return Err(HeaderError::Malformed(serde::de::Error::custom(cause)));
                }
                let header = serde_json::from_value(fields.into())?;
                Ok(Header { arithmetic: Arithmetic::Official, ..header })
            }
            (Some(format), Some(version)) if format == FORMAT => Err(HeaderError::Version(version)),
            _ => Err(HeaderError::NotATrace),
        }
    }

    pub(super) fn to_line(&self, arithmetic: Arithmetic) -> serde_json::Result<Vec<u8>> {
        #[derive(Serialize)]
        struct Line<'a> {
            format: &'a str,
            version: Json,
            #[serde(skip_serializing_if = "Option::is_none")]
            arithmetic: Option<&'a str>,
            #[serde(flatten)]
            header: &'a Header,
        }
        let (version, arithmetic) = match arithmetic {
            Arithmetic::Official => (WITH_ARITHMETIC.into(), Some(OFFICIAL)),
            _ => (VERSION.into(), None),
        };
        let mut line =
            serde_json::to_vec(&Line { format: FORMAT, version, arithmetic, header: self })?;
        line.push(b'\n');
        Ok(line)
    }
}
