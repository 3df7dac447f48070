//! Part of a packed state, unpacked for the engine's code. A busy component shows its settled state.

use super::context::Context;
use super::locals::{LocalId, Phase};
use crate::program::State;
use crate::resolve::Part;
use rvmt_spec::id::{ComponentId, PortId, TransitionId};

pub struct View<'a> {
    context: &'a Context<'a>,
    pub state: State,
    pub shown: Vec<Shown>,
}

/// Which local state a component's part of the view stands for.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    local: Option<LocalId>,
    /// Nothing if its β step fails. The view then holds nothing of it.
    pub settled: Option<LocalId>,
    pub last_port: Option<PortId>,
}

/// The transition of a participant that the resolver chose in a view.
pub fn transition(part: &Part) -> TransitionId {
    part.transition.expect("every component of a view is ready")
}

impl Shown {
    pub fn is_busy(&self) -> bool {
        self.local != self.settled
    }
}

impl<'a> View<'a> {
    pub fn new(context: &'a Context<'a>) -> View<'a> {
        let state = context.program.blank_state();
        View { context, shown: vec![Shown::default(); state.controls.len()], state }
    }

    pub fn load(&mut self, packed: &[u64], component: ComponentId) {
        let local = LocalId(self.context.field(component).get(packed) as u32);
        if self.shown[component].local != Some(local) {
            self.show(component, local);
        }
    }

    pub fn show(&mut self, component: ComponentId, local: LocalId) {
        let locals = self.context.locals(component);
        let shown = &mut self.shown[component];
        (shown.local, shown.settled) = (Some(local), locals.settled(local));
        if let Some(settled) = shown.settled
            && let Phase::Ready(control, last_port) = locals.phase(settled)
        {
            let variables = locals.variables(settled);
            self.state.slots[self.context.program.frame(component)][..variables.len()]
                .clone_from_slice(variables);
            self.state.controls[component].clone_from(control);
            shown.last_port = *last_port;
        }
    }
}
