//! RGT of a run (Definition 8), over its instrumented components.

use rvmt_spec::id::ComponentId;
use rvmt_spec::semantics::PartialState;
use rvmt_spec::semantics::partial::Label;
use rvmt_spec::witness::{Accumulated, Trace, acc_step, discriminant};
use std::collections::BTreeSet;

pub(super) struct Reconstruction<'a> {
    instrumented: &'a BTreeSet<ComponentId>,
    /// acc(σ), from its last global state on. No later step changes what came before.
    rest: Accumulated,
    /// The number of steps in RGT(σ).
    pub known: u64,
}

impl<'a> Reconstruction<'a> {
    pub fn new(instrumented: &'a BTreeSet<ComponentId>, initial: &PartialState) -> Self {
        Reconstruction { instrumented, rest: Trace::new(project(instrumented, initial)), known: 0 }
    }

    pub fn step(&mut self, label: &Label, state: &PartialState) {
        if matches!(label, Label::Beta(component) if !self.instrumented.contains(component)) {
            return;
        }
        self.rest = acc_step(&self.rest, label, &project(self.instrumented, state));
        for _ in &discriminant(&self.rest).trace.steps {
            self.rest.initial = self.rest.steps.pop_front().expect("RGT is a prefix of acc").1;
            self.known += 1;
        }
    }
}

fn project(instrumented: &BTreeSet<ComponentId>, state: &PartialState) -> PartialState {
    instrumented.iter().map(|&component| state[component].clone()).collect()
}
