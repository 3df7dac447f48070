//! One run that fits the lines so far.

use super::choice::Choice;
use super::effect::Effect;
use super::history::{History, Step};
use super::offers::Offer;
use super::pending::{Owes, Pending};
use super::report::Allowed;
use super::step::Context;
use super::{Conformance, Doubt, Fault, Report};
use rustc_hash::FxHasher;
use rvmt_lang::trace::{Done, Fire};
use rvmt_spec::id::ComponentId;
use rvmt_spec::monitor::Standing;
use rvmt_spec::semantics::{Answer, Failure};
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

/// Its large parts are persistent, so a fork costs little however many components there are.
#[derive(Clone)]
pub(super) struct Branch {
    pub history: History,
    pub busy: im::OrdMap<ComponentId, Pending>,
    /// The components whose settled state is not known, for want of an input.
    pub unknown: im::OrdSet<ComponentId>,
    pub doubt: Option<Doubt>,
    /// The steps that have not been delivered yet, if any are wanted.
    pub undelivered: Option<im::Vector<Arc<Step>>>,
    /// The steps up to the first violation or error, if they are wanted.
    pub choices: Option<im::Vector<Arc<Choice>>>,
}

/// A way in which a branch allows an interaction to start.
pub(super) enum Start {
    /// The specification takes this step.
    Step(Rc<Offer>, Vec<Arc<Effect>>),
    /// Its connectors fail, and nothing becomes busy.
    Fails(Rc<Offer>, Failure),
    /// It follows an error, or depends on an input that the trace lacks. Either `components` are
    /// `certain` to take part, or some of them do.
    Unchecked { components: Vec<ComponentId>, certain: bool, doubt: Option<Doubt> },
}

impl Start {
    /// The components whose state it may change.
    pub(super) fn components(&self) -> Vec<ComponentId> {
        match self {
            Start::Step(_, effects) => effects.iter().map(|effect| effect.component).collect(),
            Start::Fails(..) => Vec::new(),
            Start::Unchecked { components, .. } => components.clone(),
        }
    }
}

impl Branch {
    pub(super) fn new(history: History, keeps_steps: bool) -> Branch {
        let (busy, unknown) = Default::default();
        let undelivered = keeps_steps.then(im::Vector::new);
        Branch { history, busy, unknown, doubt: None, undelivered, choices: None }
    }

    /// Keeps the choice of a step that is about to start.
    pub(super) fn keep_choice(&mut self, start: &Start, fire: Option<&Fire>) {
        let history = &self.history;
        let is_needed = || history.is_complete() && history.violations.is_empty();
        let Some(choices) = self.choices.as_mut().filter(|_| is_needed()) else { return };
        let (offer, effects) = match start {
            Start::Step(offer, effects) => (offer, &effects[..]),
            Start::Fails(offer, _) => (offer, &[][..]),
            Start::Unchecked { .. } => return,
        };
        let choice =
            Choice::new(&history.settled, &offer.enabled.interaction, effects, history.now(), fire);
        choices.push_back(Arc::new(choice));
    }

    /// Starts the interaction of a line, in a way that the branch has been found to allow.
    pub(super) fn start(&mut self, context: &Context, line: u64, start: Start) {
        let (step, standings) = (self.history.steps + 1, self.history.standings.clone());
        let pending = |owes| Pending { step, line, standings: standings.clone(), owes };
        match start {
            Start::Step(offer, effects) => {
                for effect in &effects {
                    self.busy.insert(effect.component, pending(Owes::Step(effect.clone())));
                    if let Err(Failure::MissingInput(..) | Failure::UnusedInput(..)) = effect.after
                    {
                        self.unknown.insert(effect.component);
                    }
                }
                let step = self.history.advance(context, &offer.enabled, effects);
                self.undelivered.iter_mut().for_each(|queue| queue.extend(step.clone()));
            }
            Start::Fails(_, failure) => {
                self.history.skip();
                self.history.fail(failure);
            }
            Start::Unchecked { components, certain, doubt } => {
                self.history.skip();
                self.note(doubt);
                for component in components {
                    let owes = if certain { Owes::Anything } else { Owes::Perhaps };
                    self.unknown.insert(component);
                    if !self.busy.get(&component).is_some_and(Pending::blocks) {
                        self.busy.insert(component, pending(owes));
                    }
                }
            }
        }
    }

    /// Starts an interaction and finishes it, where the recording has no β steps.
    pub(super) fn take_whole(&mut self, context: &Context, line: u64, start: Start) {
        let Start::Step(offer, effects) = start else {
            self.start(context, line, start);
            let failed = self.busy.iter().filter(|(_, it)| matches!(it.owes, Owes::Failed));
            self.busy = failed.map(|(component, it)| (*component, it.clone())).collect();
            return;
        };
        for effect in &effects {
            let Err(failure) = &effect.after else { continue };
            self.unknown.insert(effect.component);
            if let Failure::Model(_) = failure {
                let (step, standings) = (self.history.steps + 1, self.history.standings.clone());
                let pending = Pending { step, line, standings, owes: Owes::Failed };
                self.busy.insert(effect.component, pending);
            } else {
                let reason = format!("the trace lacks {}", context.describe(failure));
                self.note(Some(Doubt::new(line, reason)));
            }
        }
        let step = self.history.advance(context, &offer.enabled, effects);
        self.undelivered.iter_mut().for_each(|queue| queue.extend(step.clone()));
    }

    /// Whether the branch allows a `done` or `failed` line. It may do so with a doubt.
    pub(super) fn allows(&self, context: &Context, line: u64, done: &Done) -> Allowed {
        let name = context.name(done.component);
        let is_ready = || {
            Fault::new(line, "a step of a busy component", format!("one of {name}, which is ready"))
        };
        self.busy.get(&done.component).ok_or_else(is_ready)?.check(context, line, done)
    }

    /// Takes a line that the branch allows.
    pub(super) fn finish(&mut self, done: &Done, doubt: Option<Doubt>) {
        self.note(doubt);
        if let Some(pending) = self.busy.remove(&done.component).filter(|_| done.failed) {
            self.busy.insert(done.component, Pending { owes: Owes::Failed, ..pending });
        }
    }

    /// Keeps the first doubt.
    pub(super) fn note(&mut self, doubt: Option<Doubt>) {
        self.doubt = self.doubt.take().or(doubt);
    }

    /// The position of a participant that has not finished a step. The search starts at `first`.
    pub(super) fn unfinished(&self, step: &Step, first: usize) -> Option<usize> {
        let is_at_it = |it| self.busy.get(it).is_some_and(|pending| pending.step == step.number);
        let mut positions = (first..step.effects.len()).chain(0..first);
        positions.find(|&position| is_at_it(&step.effects[position].component))
    }

    /// Theorem 1: the witness is known up to the oldest step that has a busy participant.
    pub(super) fn known(&self) -> (Option<u64>, &[Standing]) {
        match self.busy.values().min_by_key(|pending| pending.step) {
            Some(oldest) if Some(oldest.step) <= self.history.reached => {
                (Some(oldest.step - 1), &oldest.standings)
            }
            _ => (self.history.reached, &self.history.standings),
        }
    }

    /// Whether two branches, which can differ only in `touched`, have the same futures.
    pub(super) fn agrees(&self, other: &Branch, touched: &BTreeSet<ComponentId>) -> bool {
        let owes_the_same = |it| match (self.busy.get(it), other.busy.get(it)) {
            (Some(ours), Some(theirs)) => ours.agrees(theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        };
        self.history.agrees(&other.history, touched.iter().copied())
            && touched.iter().all(owes_the_same)
            && (&self.unknown, self.doubt.is_some()) == (&other.unknown, other.doubt.is_some())
    }

    /// Equal for branches that agree.
    pub(super) fn fingerprint(&self, touched: &BTreeSet<ComponentId>) -> u64 {
        let mut hasher = FxHasher::default();
        for component in touched {
            self.history.local(*component).hash(&mut hasher);
            self.busy.get(component).map(|pending| pending.step).hash(&mut hasher);
        }
        self.history.standings.hash(&mut hasher);
        hasher.finish()
    }

    pub(super) fn report(
        &self,
        context: &Context,
        conformance: Conformance,
        answers: &[Answer],
    ) -> Report {
        let (known, standings) = self.known();
        let violations = self.history.violations.iter().filter(|it| Some(it.step) <= known);
        let violations: Vec<_> = violations.map(|it| (**it).clone()).collect();
        let is_busy = |pending: &Pending| matches!(pending.owes, Owes::Step(_) | Owes::Anything);
        Report {
            #[allow(deprecated)]
            judgement: conformance.clone(),
            conformance,
            steps: self.history.steps,
            known,
            standings: standings.to_vec(),
            #[allow(deprecated)]
            stories: violations.clone(),
            violations,
            error: self.history.error(known),
            end: None,
            deadlock: self.history.is_deadlock(context.system, answers),
            time: self.history.now(),
            time_lock: self.history.time_lock(context.system, answers),
            busy: self.busy.iter().filter(|(_, it)| is_busy(it)).map(|(id, _)| *id).collect(),
            cut: None,
            choices_only: false,
        }
    }
}
