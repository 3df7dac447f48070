//! Asks the fast explorer whether a system is too large, before the specification spends minutes
//! on finding that out. The answer can only make a claim inconclusive.

use super::space::Explorer;
use rvmt_impl::explore::{self, End, Options, Semantics};
use rvmt_spec::system::System;
use std::ops::ControlFlow;

/// Whether B or B⊥ has too many states, and no step is known to fail.
pub(super) fn is_too_large(system: &System, limits: Explorer) -> bool {
    let Ok(fast) = explore::Explorer::new(system, &[]) else { return false };
    for semantics in [Semantics::Global, Semantics::Partial] {
        let mut options = Options::default();
        options.semantics = semantics;
        options.threads = limits.workers.threads();
        options.max_states = limits.max_states;
        let mut go_on = |_: &_| match limits.control.is_interrupted() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        match fast.explore(&options, &mut go_on).map(explore::Space::into_report) {
            Ok(report) if report.error.is_none() && report.end == End::Complete => {}
            Ok(report) => return report.error.is_none() && report.end == End::MaxStates,
            Err(_) => return false,
        }
    }
    false
}
