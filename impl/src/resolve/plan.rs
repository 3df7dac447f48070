//! One interaction, flattened: its participants, and its connectors' `down` actions bound to slots.

use crate::code::{Address, Indirect, Log, Machine, Slot, World};
use crate::program::{AtomCode, ClauseCode, Program, State};
use rvmt_spec::id::{ComponentId, ConnectorId, PortId, TransitionId};
use rvmt_spec::semantics::{Interaction, ModelError, Move, Origin, Owner};

#[derive(Default)]
pub(crate) struct Plan<'p> {
    /// In the order of the connectors' ends.
    pub parts: Vec<Part>,
    /// Each connector before those on which it is built.
    pub(super) stages: Vec<Stage<'p>>,
    /// The frames of all stages.
    pub(super) tables: Vec<Address>,
    /// The connectors below the topmost.
    pub(super) via: Vec<ConnectorId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub component: ComponentId,
    pub port: PortId,
    /// Which of the transitions that the port offers it takes.
    pub rank: u32,
    /// That transition, if it is known.
    pub transition: Option<TransitionId>,
}

/// A connector that has a `down` action.
pub(super) struct Stage<'p> {
    pub connector: ConnectorId,
    pub clause: &'p ClauseCode,
    pub table: usize,
}

impl Part {
    /// Its number among the offers of its atom.
    pub fn offer(&self, atom: &AtomCode) -> usize {
        atom.ports[self.port].offers().start + self.rank as usize
    }

    /// Its transition in a state in which it is offered.
    #[inline(always)]
    pub fn transition_in(&self, atom: &AtomCode, state: &State) -> TransitionId {
        let Part { component, port, rank, transition } = *self;
        match transition {
            Some(known) => known,
            None => atom.offered(&state.controls[component], port, rank as usize),
        }
    }
}

impl Plan<'_> {
    /// The plan of a port that fires alone.
    pub fn alone(part: Part) -> Self {
        Plan { parts: vec![part], ..Plan::default() }
    }

    #[inline(always)]
    pub fn busy_participant(&self, state: &State) -> Option<ComponentId> {
        let parts = if state.busy_count == 0 { &[] } else { &self.parts[..] };
        parts.iter().map(|part| part.component).find(|&it| state.busy[it].is_some())
    }

    #[inline(always)]
    pub fn transfers_data(&self) -> bool {
        !self.stages.is_empty()
    }

    /// The slots that `go_down` may assign.
    pub fn assigned(&self) -> impl Iterator<Item = Address> {
        self.stages.iter().flat_map(|stage| {
            stage.clause.assigns.iter().map(|offset| self.tables[stage.table + offset])
        })
    }

    /// Runs the `down` actions. The variables of its connectors must be as `up` left them.
    #[inline]
    pub fn go_down(
        &self,
        slots: &mut [Slot],
        world: &World,
        log: &mut Log,
    ) -> Result<(), Box<ModelError>> {
        for stage in &self.stages {
            let frame = Indirect { slots, table: &self.tables[stage.table..] };
            Machine { frame, world, log }.run(&stage.clause.down).map_err(|fault| {
                Box::new(ModelError { owner: Owner::Connector(stage.connector), fault: *fault })
            })?;
        }
        Ok(())
    }

    /// The interaction as the specification names it, in a state in which it is offered.
    pub fn interaction(&self, program: &Program, state: &State, origin: Origin) -> Interaction {
        let mut interaction = Interaction { origin, moves: Vec::new(), via: Vec::new() };
        self.describe(program, state, &mut interaction);
        interaction
    }

    /// The same in storage that is reused, apart from the origin.
    #[inline(always)]
    pub fn describe(&self, program: &Program, state: &State, interaction: &mut Interaction) {
        interaction.moves.clear();
        for part in &self.parts {
            let transition = part.transition_in(program.atom(part.component), state);
            interaction.moves.push(Move { component: part.component, transition });
        }
        interaction.moves.sort_unstable_by_key(|step| step.component);
        if self.via.len() | interaction.via.len() != 0 {
            interaction.via.clone_from(&self.via);
            interaction.via.sort_unstable();
        }
    }
}
