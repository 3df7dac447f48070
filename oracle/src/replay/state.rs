//! What the replay of a trace and that of a log have in common.

use super::branch::{Branch, Start};
use super::branches::Branches;
use super::choice::Resumption;
use super::delivery::Delivery;
use super::history::History;
use super::input::Input;
use super::step::{Context, Initial};
use super::{Conformance, Doubt, Error, Fault, Options, Report};
use rvmt_lang::trace::{Ending, Fire, Names};
use rvmt_spec::monitor::Time;
use rvmt_spec::record::TimeEvent;
use rvmt_spec::semantics::{Answer, Inputs};
use std::sync::Arc;

pub(super) struct Replay<'a, 'i, 'o> {
    pub context: Context<'a>,
    pub names: Names<'a>,
    pub input: Input<'i>,
    pub delivery: Delivery<'a, 'o>,
    pub branches: Branches,
    /// The number of the line in hand.
    pub line: u64,
    pub end: Option<Ending>,
    pub cut: Option<u64>,
    pub choices_only: bool,
    /// The calls of the initial transitions, and those on which a deadlock at the end rests.
    pub initial: Inputs,
    pub last_answers: Vec<Answer>,
    /// The resumption after the initial transitions.
    pub first_resumption: Option<Resumption>,
    /// Whether a log has shown that its engine forgets no deadline.
    pub keeps_deadlines: bool,
    keeps_choices: bool,
}

/// Why a replay ends before its file does.
pub(super) enum Stop {
    Decided(Conformance),
    Error(Error),
}

impl<'a, 'i, 'o> Replay<'a, 'i, 'o> {
    pub fn new(
        input: Input<'i>,
        context: Context<'a>,
        options: Options<'o>,
        keeps_choices: bool,
    ) -> Self {
        let (names, delivery) =
            (Names::new(context.system), Delivery::new(context.system, options));
        let branches = Branches::new(Branch::new(History::default(), false));
        let (end, cut, choices_only, initial, last_answers) = Default::default();
        Replay {
            context,
            names,
            input,
            delivery,
            branches,
            line: 1,
            end,
            cut,
            choices_only,
            initial,
            last_answers,
            first_resumption: None,
            keeps_deadlines: false,
            keeps_choices,
        }
    }

    /// Starts the first branch.
    pub fn open(&mut self, inputs: Inputs, initial: Initial) -> Result<(), Stop> {
        let mut first = self.delivery.open(History::start(&self.context, initial))?;
        first.choices = self.keeps_choices.then(im::Vector::new);
        (self.branches, self.initial) = (Branches::new(first), inputs);
        Ok(())
    }

    /// The interactions that have started.
    pub fn steps(&self) -> u64 {
        self.branches.all[0].history.steps
    }

    /// Goes on from each branch in each of its `ways`, as `go` takes them.
    pub fn fork(
        &mut self,
        ways: Vec<Vec<Start>>,
        at: Option<Time>,
        fire: Option<&Fire>,
        go: fn(&mut Branch, &Context, u64, Start),
    ) {
        self.delivery.progress(self.steps() + 1);
        self.branches.fork(ways, |branch, start| {
            at.inspect(|&at| branch.history.pass(at));
            branch.keep_choice(&start, fire);
            go(branch, &self.context, self.line, start)
        });
        self.context.offers.remembers.set(self.branches.all.len() > 1);
    }

    /// Ends the actions that take time in each branch that has an instant for that.
    pub fn resume(&mut self, instants: Vec<Option<Time>>, answers: &[Answer]) {
        self.delivery.mark_time(instants[0].map(|at| TimeEvent::Resume(at, answers.to_vec())));
        for (branch, at) in self.branches.all.iter_mut().zip(instants) {
            let (Some(at), steps) = (at, branch.history.steps) else { continue };
            branch.history.resume(self.context.system, at);
            let Some(choices) = branch.choices.as_mut().filter(|it| it.len() as u64 == steps)
            else {
                continue;
            };
            let last = choices.back_mut().map(|choice| &mut Arc::make_mut(choice).resumption);
            *last.unwrap_or(&mut self.first_resumption) = Some((at, answers.to_vec()));
        }
    }

    /// Gives out what is left of the run, after its last line or the one at which it stopped.
    pub fn report(&mut self, outcome: Result<(), Stop>) -> Result<Report, Error> {
        let stop = match outcome {
            Ok(()) => None,
            Err(Stop::Decided(conformance)) => Some(conformance),
            Err(Stop::Error(error)) => return Err(error),
        };
        let conformance = self.branches.conclude(stop, self.line);
        self.delivery.deliver(&mut self.branches.all)?;
        let report = self.branches.all[0].report(&self.context, conformance, &self.last_answers);
        Ok(Report { end: self.end, cut: self.cut, choices_only: self.choices_only, ..report })
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Decided(fault.into())
    }
}

impl From<Doubt> for Stop {
    fn from(doubt: Doubt) -> Stop {
        Stop::Decided(doubt.into())
    }
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Error(error.into())
    }
}
