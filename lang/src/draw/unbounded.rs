//! The same pictures for properties without bounds.

use super::chrome::ChromeTrace;
use super::excerpt::Excerpt;
use super::graph::dot_any;
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::system::System;
use std::io::Write;
use std::ops::RangeInclusive;

/// Like [`dot_any`], for properties without bounds.
pub fn dot(system: &System, properties: &[Property]) -> String {
    dot_any(system, &AnyProperty::all_of(properties))
}

impl Excerpt {
    /// Like [`Excerpt::svg_any`], for properties without bounds.
    pub fn svg(
        &self,
        system: &System,
        properties: &[Property],
        steps: u64,
        note: Option<&str>,
    ) -> String {
        self.svg_any(system, &AnyProperty::all_of(properties), steps, note)
    }
}

impl<'a, W: Write> ChromeTrace<'a, W> {
    /// Like [`ChromeTrace::of`], for properties without bounds.
    pub fn new(
        out: W,
        system: &'a System,
        properties: &[Property],
        range: RangeInclusive<u64>,
    ) -> Self {
        ChromeTrace::of(out, system, &AnyProperty::all_of(properties), range)
    }
}
