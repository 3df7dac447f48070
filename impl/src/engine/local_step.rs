//! One component's part in one step of the witness.

use rvmt_spec::id::{ComponentId, TransitionId};

#[derive(Clone, Copy)]
pub(super) struct LocalStep {
    pub step: u64,
    pub component: ComponentId,
    pub transition: TransitionId,
}
