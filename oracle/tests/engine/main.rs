//! The engine under the tester. It is a small binary of its own, so that mutation testing rebuilds little.

mod agreement;
mod campaigns;
mod large;
mod promises;
mod timed;
