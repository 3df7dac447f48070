//! Tests across crates and of the command, in one binary.

mod bip1;
mod bip2;
mod bisimulation;
mod case_studies;
mod claims;
mod differential;
mod draw;
mod explore;
mod instrument;
mod library;
mod logs;
mod manual;
mod monitors;
mod native;
mod replay;
mod run;
mod streams;
mod support;
