//! The executable specification of rvmt.
//!
//! Definition numbers are those of Nazarpour, Falcone, Bensalem and Bozga,
//! "Concurrency-Preserving and Sound Monitoring of Multi-Threaded Component-Based Systems".
//! Everything here is a pure function over immutable values, written for clarity before speed.

#![forbid(unsafe_code)]

pub mod claims;
pub mod id;
pub mod lts;
pub mod model;
pub mod monitor;
pub mod record;
pub mod semantics;
pub mod system;
pub mod timed;
pub mod transform;
pub mod witness;
