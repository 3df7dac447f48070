//! Instants in JSON, and as the standard library's durations.

use rvmt_spec::monitor::Time;
use serde::{Serialize, Serializer};
use std::time::Duration;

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

/// A duration as a span of model time.
pub fn span(duration: Duration) -> Time {
    Time(duration.as_nanos() as i128)
}

/// The duration that is nearest to a span.
pub fn duration(span: Time) -> Duration {
    Duration::from_nanos_u128(span.0.clamp(0, Duration::MAX.as_nanos() as i128) as u128)
}
