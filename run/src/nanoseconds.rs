//! Instants in JSON.

use rvmt_spec::monitor::Time;
use serde::{Serialize, Serializer};

/// An instant as a whole number of nanoseconds, or as a float beyond 64 bits, which is 584 years.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Nanoseconds(pub Time);

impl Serialize for Nanoseconds {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Nanoseconds(Time(count)) = *self;
        match u64::try_from(count) {
            Ok(count) => out.serialize_u64(count),
            Err(_) => out.serialize_f64(count as f64),
        }
    }
}
