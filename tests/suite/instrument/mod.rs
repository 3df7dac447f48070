//! `rvmt instrument`: the output reads back, is bisimilar to the input, and gives its verdicts.

mod command;
mod corpus;
mod models;

use crate::support::{initial, load};
use rvmt_impl::instrument::{Monitored, PREFIX, Unsupported, instrument_any};
use rvmt_impl::refine::equivalent;
use rvmt_spec::id::{Id, with_ids};
use rvmt_spec::lts::{Action, Equivalence, Lts};
use rvmt_spec::model::Value;
use rvmt_spec::monitor::{AnyProperty, Verdict, Watch};
use rvmt_spec::semantics::{GlobalState, Inputs, Interaction, Move, global};
use rvmt_spec::system::System;
use std::num::NonZeroUsize;

/// The name of an interaction of the original, and the transitions that it takes.
type Label = (String, Vec<Move>);

/// A system, and its monitored version as it reads back.
struct Pair<'a> {
    original: &'a System,
    properties: &'a [AnyProperty],
    monitored: Monitored,
    output: System,
}

impl<'a> Pair<'a> {
    fn new(
        original: &'a System,
        properties: &'a [AnyProperty],
        window: usize,
    ) -> Result<Self, Unsupported> {
        let monitored = instrument_any(original, properties, NonZeroUsize::new(window).unwrap())?;
        let output = load(&rvmt_lang::bip::print_system(&monitored.system));
        assert!(monitored.added.iter().all(|name| name.starts_with(PREFIX)));
        Ok(Pair { original, properties, monitored, output })
    }

    /// What an interaction of the output is in the original, unless it was added.
    fn label(&self, interaction: &Interaction) -> Option<Label> {
        let name = self.output.origin_name(interaction.origin);
        let old = self.monitored.renamed.iter().find(|(_, new)| *new == name).map(|(old, _)| old);
        let is_original = |step: &Move| step.component.index() < self.original.components.len();
        let moves = interaction.moves.iter().copied().filter(is_original).collect();
        (!self.monitored.added.contains(&name)).then(|| (old.unwrap_or(&name).clone(), moves))
    }

    fn original_label(&self, interaction: &Interaction) -> Label {
        (self.original.origin_name(interaction.origin), interaction.moves.clone())
    }

    /// Whether the two are bisimilar, unless one has more states than this.
    fn is_bisimilar(&self, max_states: usize) -> Option<bool> {
        let explore = |system: &System, label: &dyn Fn(&Interaction) -> Option<Label>| {
            let step = |(a, next): (Interaction, Result<_, _>)| {
                (label(&a).map_or(Action::Hidden, Action::Visible), next.unwrap())
            };
            Lts::reachable(initial(system), max_states, |q| {
                global::successors(system, q).into_iter().map(step)
            })
            .ok()
        };
        let original = explore(self.original, &|a| Some(self.original_label(a)))?;
        Some(equivalent(&original, &explore(&self.output, &|a| self.label(a))?, Equivalence::Weak))
    }

    /// The verdict that each monitor atom printed last.
    fn printed(&self, q: &GlobalState) -> Vec<Option<Verdict>> {
        use Verdict::*;
        let printed = |(i, local): (_, &std::sync::Arc<rvmt_spec::semantics::Ready>)| {
            let at = self.output.atom_type(i).variables.iter().position(|v| v.name == "printed");
            let Value::Int(code) = local.vars[at.unwrap()] else { panic!("a verdict is an int") };
            [None, Some(False), Some(CurrentlyFalse), Some(CurrentlyTrue), Some(True)]
                [code as usize]
        };
        with_ids(q).skip(self.original.components.len() + 1).map(printed).collect()
    }

    /// Takes a random run of the output. Its monitors must print the changes of verdict that the
    /// specification gives for the same interactions, which are returned.
    fn assert_same_verdicts(&self, seed: u64, steps: usize) -> Vec<Vec<Verdict>> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut q, mut states) = (initial(&self.output), vec![initial(self.original)]);
        let start = |property| Watch::start(property, &states[0]).unwrap();
        let mut watches: Vec<Vec<Watch>> =
            self.properties.iter().map(|each| vec![start(each)]).collect();
        let mut printed = vec![Vec::new(); watches.len()];
        loop {
            let mut successors = global::successors(&self.output, &q);
            successors.retain(|(a, _)| states.len() <= steps || self.label(a).is_none());
            let Some((a, next)) = rng.choice(successors) else { break };
            q = next.unwrap();
            printed.iter_mut().zip(self.printed(&q)).for_each(|(so_far, last)| so_far.extend(last));
            if let Some(label) = self.label(&a) {
                states.push(self.mirror(&label, states.last().unwrap(), &q, &mut watches));
            }
        }
        for (watches, printed) in watches.iter().zip(&mut printed) {
            let mut expected: Vec<_> =
                watches.iter().map(|watch| watch.standing().verdict).collect();
            expected.dedup();
            printed.dedup();
            assert_eq!(*printed, expected, "seed {seed}");
        }
        printed
    }

    /// Fires the same interaction in the original, which must leave the same data as in `output`.
    fn mirror(
        &self,
        label: &Label,
        q: &GlobalState,
        output: &GlobalState,
        watches: &mut [Vec<Watch>],
    ) -> GlobalState {
        let mut candidates = global::enabled(self.original, q, &[]);
        candidates.retain(|enabled| self.original_label(&enabled.interaction) == *label);
        let fire = |enabled| global::fire(self.original, q, enabled, &Inputs::default()).unwrap();
        let (enabled, next) = candidates
            .iter()
            .map(|enabled| (enabled, fire(enabled)))
            .find(|(_, next)| {
                next.iter().zip(output).all(|(own, other)| other.vars.starts_with(&own.vars))
            })
            .unwrap_or_else(|| panic!("the original cannot fire {label:?}"));
        for history in watches {
            history.push(history.last().unwrap().step(self.original, enabled, &next).unwrap());
        }
        next
    }
}
