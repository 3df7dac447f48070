//! What the specification enables, remembered for the many branches that ask the same.
//!
//! Branches differ in a few components, and an origin sees little of those: the transitions that
//! they offer, the data of these ports, and what the guards of priorities read.

use super::effect::Effect;
use crate::priorities::variables_read_by_rules;
use rustc_hash::FxHashMap;
use rvmt_lang::trace::log;
use rvmt_spec::id::{ComponentId, Id, VarId};
use rvmt_spec::model::Value;
use rvmt_spec::semantics::{
    Answer, Enabled, Failure, GlobalState, Move, Origin, Ready, global, may_affect,
};
use rvmt_spec::system::System;
use rvmt_spec::timed::{Interval, Outlook};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// After so many results, all are forgotten.
const MAX_REMEMBERED: usize = 1 << 16;

/// What a step does to each participant.
type Effects = Vec<Arc<Effect>>;

pub(super) struct Offers<'a> {
    system: &'a System,
    origins: Vec<Origin>,
    read_by_rules: BTreeSet<(ComponentId, VarId)>,
    /// Whether there are several branches. One alone would seldom ask again.
    pub remembers: Cell<bool>,
    remembered: Cell<usize>,
    by_origin: RefCell<FxHashMap<Origin, OfOrigin>>,
    cycles: RefCell<FxHashMap<Vec<Value>, Result<(), Failure>>>,
}

struct OfOrigin {
    /// The components that may affect it, each with its variables that rules read.
    sees: Vec<(ComponentId, Vec<VarId>)>,
    known: FxHashMap<Vec<Value>, Rc<[Rc<Offer>]>>,
    view: Vec<Value>,
}

/// An interaction that is enabled and maximal.
pub(super) struct Offer {
    pub enabled: Enabled,
    /// When it may fire, in a timed system.
    pub instants: Option<Interval>,
    /// How a log prints it, with and without values.
    entries: [OnceCell<String>; 2],
    /// By the states of its participants, where it makes no call.
    effects: RefCell<FxHashMap<Vec<Arc<Ready>>, Effects>>,
}

impl<'a> Offers<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        Offers {
            system,
            origins: global::origins(system),
            read_by_rules: variables_read_by_rules(system),
            remembers: Cell::new(false),
            remembered: Cell::new(0),
            by_origin: RefCell::default(),
            cycles: RefCell::default(),
        }
    }

    pub(super) fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// [`global::enabled_at`].
    pub(super) fn at(
        &self,
        state: &GlobalState,
        answers: &[Answer],
        origin: Origin,
    ) -> Rc<[Rc<Offer>]> {
        let system = self.system;
        let compute = || {
            let enabled = global::enabled_at(system, state, answers, origin).into_iter();
            enabled.map(|enabled| Offer::new(enabled, None)).collect()
        };
        if !self.remembers.get() || !answers.is_empty() {
            return compute();
        }
        self.make_room();
        let mut by_origin = self.by_origin.borrow_mut();
        let OfOrigin { sees, known, view } =
            by_origin.entry(origin).or_insert_with(|| self.of_origin(origin));
        view.clear();
        for &(component, ref read) in &*sees {
            let Ready { offered, vars, .. } = &*state[component];
            view.extend(read.iter().map(|&variable| vars[variable].clone()));
            view.push(Value::Int(offered.len() as i64));
            for &transition in offered {
                let port = Move { component, transition }.port(system);
                let bound = &system.atom_type(component).ports[port].variables;
                view.push(Value::Int(transition.index() as i64));
                view.extend(bound.iter().map(|&variable| vars[variable].clone()));
            }
        }
        known.get(view).cloned().unwrap_or_else(|| {
            let offers: Rc<[_]> = compute();
            self.count(1 + offers.len());
            known.insert(view.clone(), offers.clone());
            offers
        })
    }

    /// The effects of an offer, from `take` unless they are known.
    pub(super) fn effects(
        &self,
        state: &GlobalState,
        offer: &Offer,
        take: impl FnOnce() -> Result<Effects, Failure>,
    ) -> Result<Effects, Failure> {
        if !self.remembers.get() {
            return take();
        }
        let moves = offer.enabled.interaction.moves.iter();
        let before: Vec<_> = moves.map(|it| state[it.component].clone()).collect();
        if let Some(effects) = offer.effects.borrow().get(&before) {
            return Ok(effects.clone());
        }
        let effects = take()?;
        if effects.iter().all(|effect| !effect.makes_calls) {
            self.count(1);
            offer.effects.borrow_mut().insert(before, effects.clone());
        }
        Ok(effects)
    }

    /// [`global::check_priorities`].
    pub(super) fn check_priorities(&self, state: &GlobalState) -> Result<(), Failure> {
        let check = || global::check_priorities(self.system, state);
        if !self.remembers.get() {
            return check();
        }
        let read = self.read_by_rules.iter().map(|&(holder, it)| state[holder].vars[it].clone());
        let mut cycles = self.cycles.borrow_mut();
        let result = cycles.entry(read.collect()).or_insert_with(|| {
            self.count(1);
            check()
        });
        result.clone()
    }

    fn of_origin(&self, origin: Origin) -> OfOrigin {
        let with_reads = |component| {
            let read = self.read_by_rules.iter().filter(|(holder, _)| *holder == component);
            (component, read.map(|&(_, variable)| variable).collect())
        };
        let sees = may_affect(self.system, origin).into_iter().map(with_reads).collect();
        OfOrigin { sees, known: FxHashMap::default(), view: Vec::new() }
    }

    fn count(&self, results: usize) {
        self.remembered.set(self.remembered.get() + results);
    }

    fn make_room(&self) {
        if self.remembered.get() > MAX_REMEMBERED {
            self.remembered.set(0);
            self.by_origin.borrow_mut().values_mut().for_each(|it| it.known.clear());
            self.cycles.borrow_mut().clear();
        }
    }
}

impl Offer {
    fn new(enabled: Enabled, instants: Option<Interval>) -> Rc<Offer> {
        let (entries, effects) = Default::default();
        Rc::new(Offer { enabled, instants, entries, effects })
    }

    /// The choices of a timed state. They rest on all components, so none is remembered.
    pub(super) fn all_of(outlook: &Outlook, is_wanted: impl Fn(Origin) -> bool) -> Rc<[Rc<Offer>]> {
        let wanted =
            outlook.choices().into_iter().filter(|(it, _)| is_wanted(it.interaction.origin));
        wanted.map(|(enabled, instants)| Offer::new(enabled.clone(), Some(instants))).collect()
    }

    /// How a log prints it, given a state in which it is enabled.
    pub(super) fn entry(&self, system: &System, state: &GlobalState, hides_values: bool) -> &str {
        let entry = if hides_values { log::entry_without_values } else { log::entry };
        self.entries[usize::from(hides_values)].get_or_init(|| entry(system, state, &self.enabled))
    }
}
