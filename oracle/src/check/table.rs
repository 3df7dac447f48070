//! The global and partial-state systems, explored once by the specification and kept as tables.

use super::Stopped;
use super::report::step_name;
use super::space::{Expansion, Explorer, Space};
use crate::priorities::without_rules;
use indexmap::IndexSet;
use rvmt_spec::id::{ComponentId, Id};
use rvmt_spec::lts::{Action, State};
use rvmt_spec::semantics::partial::Label;
use rvmt_spec::semantics::{
    Failure, Inputs, Interaction, Local, PartialState, as_global, as_partial, global, partial,
};
use rvmt_spec::system::System;
use rvmt_spec::transform::{Instrumented, Step};
use std::hash::Hash;
use std::sync::RwLock;

pub(super) type PartialMoves = Vec<(Label, Result<PartialState, Failure>)>;

/// A definition of B⊥.
pub(super) type Semantics<'a> = &'a (dyn Fn(&PartialState) -> PartialMoves + Sync);

rvmt_spec::ids! {
    /// An interaction that occurs in the system.
    pub(super) InteractionId;
    /// A state of a component that occurs in the system.
    pub(super) LocalId;
}

/// One of the [`super::Traits`], or a state in which two definitions of B⊥ differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trait {
    Concurrency,
    Transfer,
    Priorities,
    Disagreement,
}

/// B.
pub(super) struct Global<'a> {
    pub space: Space<Step<InteractionId>, Trait>,
    names: Names<'a>,
}

/// B⊥.
pub(super) struct Table<'a> {
    pub space: Space<Step<InteractionId>, Trait>,
    pub system: &'a System,
    interactions: Vec<Interaction>,
    /// For each state in turn, what each component exports.
    exported: Vec<Option<LocalId>>,
}

type Successors = Vec<(Step<Interaction>, Result<PartialState, Failure>)>;

impl<'a> Global<'a> {
    pub(super) fn explore(system: &'a System, explorer: Explorer) -> Result<Self, Stopped> {
        let unruled = Some(without_rules(system)).filter(|it| it.compounds != system.compounds);
        let expand = |q: &PartialState| {
            let q = as_global(q).expect("B has only global states");
            let successors = global::successors(system, &q);
            let is_held_back = unruled
                .as_ref()
                .is_some_and(|unruled| global::enabled(unruled, &q, &[]).len() > successors.len());
            let step = |(a, next): (_, Result<_, _>)| {
                (Step::Interaction(a), next.map(|next| as_partial(&next)))
            };
            let traits = is_held_back.then_some(Trait::Priorities).into_iter();
            (successors.into_iter().map(step).collect(), traits.collect())
        };
        let names = Names {
            system,
            locals: Numbering(RwLock::default()),
            interactions: Numbering(RwLock::default()),
        };
        Ok(Global { space: names.explore(explorer, &expand, &mut |_| ())?, names })
    }

    /// B⊥, with the same numbers for the interactions. Each state is also tried by the `other`.
    pub(super) fn partial(
        &self,
        semantics: Semantics,
        other: Option<Semantics>,
        explorer: Explorer,
    ) -> Result<Table<'a>, Stopped> {
        let system = self.names.system;
        let expand = |q: &PartialState| {
            let moves = semantics(q);
            let differs = other.is_some_and(|other| !are_same(&moves, &other(q)));
            let successors: Successors =
                moves.into_iter().map(|(label, next)| (label.into(), next)).collect();
            let mut traits = partial_traits(q, &successors);
            traits.extend(differs.then_some(Trait::Disagreement));
            (successors, traits)
        };
        let mut locals: Vec<LocalId> = Vec::new();
        let space = self.names.explore(explorer, &expand, &mut |state| locals.extend(state))?;
        let known = self.names.locals.all();
        let exported = locals.into_iter().map(|id| known[id].ready().map(|_| id)).collect();
        Ok(Table { space, system, interactions: self.names.interactions.all(), exported })
    }
}

fn are_same(left: &PartialMoves, right: &PartialMoves) -> bool {
    let includes = |all: &PartialMoves, some: &PartialMoves| some.iter().all(|it| all.contains(it));
    left == right || includes(left, right) && includes(right, left)
}

fn partial_traits(q: &PartialState, successors: &Successors) -> Vec<Trait> {
    let is_changed =
        |pair| matches!(pair, (Local::Ready(from), Local::Busy(to)) if from.vars != to.vars);
    let mut traits = Vec::new();
    for (step, next) in successors {
        if let (Step::Interaction(_), Ok(next)) = (step, next) {
            traits.extend(
                q.iter().any(|local| local.ready().is_none()).then_some(Trait::Concurrency),
            );
            let mut pairs = q.iter().cloned().zip(next.iter().cloned());
            traits.extend(pairs.any(is_changed).then_some(Trait::Transfer));
        }
    }
    traits
}

impl Table<'_> {
    /// A shortest run to a state that has this trait.
    pub(super) fn run_to(&self, note: Trait) -> Option<Vec<Step<Interaction>>> {
        let run = self.space.run_to(*self.space.notes.get(&note)?);
        Some(run.into_iter().map(|step| step.map(|a| self.interactions[a].clone())).collect())
    }

    pub(super) fn name(&self, step: &Step<InteractionId>) -> String {
        step_name(self.system, &step.map(|a| self.interactions[a].clone()))
    }
}

impl Instrumented for Table<'_> {
    type State = State;
    type Interaction = InteractionId;
    type Exported = LocalId;

    fn components(&self) -> usize {
        self.system.components.len()
    }

    fn initial(&self) -> State {
        self.space.lts.initial
    }

    fn moves(&self, q: &State) -> Vec<(Step<InteractionId>, State)> {
        let visible = |(action, next): (&Action<_>, _)| match *action {
            Action::Visible(step) => Some((step, next)),
            Action::Hidden => None,
        };
        self.space.lts.moves(*q).filter_map(visible).collect()
    }

    fn involves(&self, a: &InteractionId, i: ComponentId) -> bool {
        self.interactions[*a].involves(i)
    }

    fn exported(&self, q: &State, i: ComponentId) -> Option<LocalId> {
        self.exported[q.index() * self.components() + i.index()]
    }
}

/// Numbers for the parts of states and labels, each of which is then stored once.
struct Names<'a> {
    system: &'a System,
    locals: Numbering<Local>,
    interactions: Numbering<Interaction>,
}

impl Names<'_> {
    fn explore(
        &self,
        explorer: Explorer,
        expand: &(dyn Fn(&PartialState) -> (Successors, Vec<Trait>) + Sync),
        found: &mut dyn FnMut(&Vec<LocalId>),
    ) -> Result<Space<Step<InteractionId>, Trait>, Stopped> {
        let initial = partial::initial(self.system, &Inputs::default())
            .map_err(|failure| Stopped { failure, run: Vec::new(), is_shortest: true })?;
        let expand_numbered = |ids: &Vec<LocalId>| {
            let q: PartialState = self.locals.items(ids);
            let (successors, notes) = expand(&q);
            let numbered = |(step, next): (Step<Interaction>, Result<PartialState, Failure>)| {
                let step: Step<InteractionId> = step.map(|a| self.interactions.number(&a));
                let next = next.map_err(|failure| (step, failure))?;
                let number =
                    |((new, old), id)| if new == old { id } else { self.locals.number(new) };
                Ok((step, next.iter().zip(&q).zip(ids.iter().copied()).map(number).collect()))
            };
            Ok(Expansion {
                moves: successors.into_iter().map(numbered).collect::<Result<_, _>>()?,
                notes,
            })
        };
        let initial = initial.iter().map(|local| self.locals.number(local)).collect();
        explorer.explore(initial, expand_numbered, found).map_err(|(run, (last, failure))| {
            let known = self.interactions.all();
            let name =
                |step: Step<InteractionId>| step_name(self.system, &step.map(|a| known[a].clone()));
            Stopped {
                failure,
                run: run.into_iter().chain([last]).map(name).collect(),
                is_shortest: true,
            }
        })
    }
}

/// Gives each distinct item a number, from any thread.
struct Numbering<T>(RwLock<IndexSet<T>>);

const NO_PANIC: &str = "no thread panics while it numbers an item";

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn number<I: Id>(&self, item: &T) -> I {
        let known = self.0.read().expect(NO_PANIC).get_index_of(item);
        I::new(known.unwrap_or_else(|| self.0.write().expect(NO_PANIC).insert_full(item.clone()).0))
    }

    fn items<C: FromIterator<T>>(&self, ids: &[impl Id]) -> C {
        let items = self.0.read().expect(NO_PANIC);
        ids.iter().map(|id| items[id.index()].clone()).collect()
    }

    fn all(&self) -> Vec<T> {
        self.0.read().expect(NO_PANIC).iter().cloned().collect()
    }
}
