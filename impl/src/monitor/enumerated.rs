//! The whole automaton of a formula with bounds, found by trying every letter in every state.

use super::guard::choice;
use super::ltl::TooLarge;
use super::machine::Machine;
use crate::bits::Bits;
use crate::indexed::IndexMap;
use rvmt_spec::id::{EventId, Id};
use rvmt_spec::monitor::{
    AnyLogic, Automaton, AutomatonState, Edge, Formula, MissingEdge, Mtl, StateId, Verdict,
};

/// The most pairs of a state and a letter that are tried.
const MAX_TRIALS: usize = 1 << 21;

/// Every state has exactly one edge for each letter. Bounds count letters.
pub(crate) fn enumerated(
    logic: &AnyLogic,
    event_count: usize,
    max_states: usize,
) -> Result<Automaton, TooLarge> {
    let (mut machine, events) = (Machine::of(logic, event_count)?, events_of(logic, event_count));
    let max_states = max_states.min(MAX_TRIALS.checked_shr(events.len() as u32).unwrap_or(0));
    let mut found = IndexMap::from_iter([(machine.state(), Verdict::CurrentlyTrue)]);
    let (mut states, mut edges) = (Vec::new(), Vec::new());
    while let Some((&state, &verdict)) = found.get_index(states.len()) {
        if found.len() > max_states {
            return Err(TooLarge);
        }
        let mut targets = Vec::new();
        for choices in 0..1_usize << events.len() {
            let mut letter = vec![0; event_count.div_ceil(64)];
            for (bit, event) in events.iter().enumerate() {
                letter[event.index() / 64] |= (choices as u64 >> bit & 1) << (event.0 % 64);
            }
            machine.set_state(state);
            let verdict = machine.step(&letter).map_err(|_| TooLarge)?;
            targets.push(StateId::new(found.insert_full(machine.state(), verdict).0));
        }
        let from = StateId::new(states.len());
        states.push(AutomatonState { name: format!("s{}", from.0), verdict });
        let reached: Bits = targets.iter().map(|to| to.index()).collect();
        for to in reached.iter().map(StateId::new).take(max_states) {
            edges.push(Edge { from, guard: guard(&targets, to, &events), to, verdict: None });
        }
    }
    Ok(Automaton { states, initial: StateId(0), edges, missing: MissingEdge::False })
}

fn events_of(logic: &AnyLogic, event_count: usize) -> Vec<EventId> {
    let AnyLogic::Bounded(bounded) = logic else {
        return (0..event_count).map(EventId::new).collect();
    };
    let event = |part: &Mtl| if let Mtl::Event(event) = part { Some(event.index()) } else { None };
    let events: Bits = bounded.formula.parts().into_iter().filter_map(event).collect();
    events.iter().map(EventId::new).collect()
}

/// The letters that lead to `to`. Bit `i` of a position in `targets` is the value of `events[i]`.
fn guard(targets: &[StateId], to: StateId, events: &[EventId]) -> Formula {
    match events.split_last() {
        Some((&event, others)) if targets.contains(&to) => {
            let (low, high) = targets.split_at(targets.len() / 2);
            choice(event, guard(low, to, others), guard(high, to, others))
        }
        _ => Formula::Constant(targets[0] == to),
    }
}
