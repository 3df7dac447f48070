//! `--interactive`: shows each state, and reads what to do from standard input.

use super::pause::{self, is_stuck};
use super::verbose::{resume_line, step_line};
use crate::cli::files::input::Input;
use crate::cli::interrupt;
use crate::cli::output::Output;
use crate::cli::status::Refusal;
use rvmt_impl::engine::End;
use rvmt_lang::property::{print_interval, print_span, read_span};
use rvmt_lang::source::Lines;
use rvmt_run::{MonitoredModel, Order, Pause};
use rvmt_spec::monitor::Time;
use rvmt_spec::timed::Interval;
use std::io::IsTerminal;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

const HELP: &str = "enter an interaction's number or name, r [N] for random steps, \
    u [N] to undo steps, p to print the state again, or q to quit";
const TIMED_HELP: &str = "; a choice takes its first instant, or one after it, as in `0 at 5ms`";

pub struct Dialogue<'a> {
    model: &'a MonitoredModel<'a>,
    output: Output,
    input: Lines<'static>,
    random: fastrand::Rng,
    /// The steps that `r N` still has to take.
    random_steps: usize,
}

enum Command {
    Order(Order),
    Random(usize),
    Print,
}

impl<'a> Dialogue<'a> {
    pub fn new(model: &'a MonitoredModel<'a>, seed: u64, output: Output) -> Result<Self, Refusal> {
        let (input, random) = (Input::lines(Path::new("-"))?, fastrand::Rng::with_seed(seed));
        if std::io::stdin().is_terminal() {
            output.note(&help(model));
        }
        Ok(Dialogue { model, output, input, random, random_steps: 0 })
    }

    /// The run ends when the input does, at Ctrl-C, and when nobody reads the output.
    pub fn ask(&mut self, pause: &Pause) -> Order {
        self.next_order(pause).continue_value().unwrap_or(Order::Quit)
    }

    fn next_order(&mut self, pause: &Pause) -> ControlFlow<(), Order> {
        if is_stuck(pause) && pause.report.end == End::Interrupted {
            return Break(());
        }
        let order = if self.random_steps > 0 && !is_stuck(pause) {
            self.random_step(pause, self.random_steps)
        } else {
            self.random_steps = 0;
            self.output.say(&pause::text(self.model, pause))?;
            self.prompt(pause)?
        };
        let (system, step) = (&self.model.loaded().system, pause.report.steps + 1);
        let line = |position: usize, at| step_line(system, step, at, &pause.enabled[position]);
        match order {
            Order::Fire(position) => self.output.say(&line(position, None))?,
            Order::FireAt(position, at) => self.output.say(&line(position, Some(at)))?,
            Order::Resume(at) => self.output.say(&resume_line(at))?,
            _ => {}
        }
        Continue(order)
    }

    fn random_step(&mut self, pause: &Pause, wanted: usize) -> Order {
        self.random_steps = wanted - usize::from(pause.resumption.is_none());
        let position = self.random.usize(..pause.enabled.len().max(1));
        let instant = |instants: Interval| {
            let first = first(instants);
            instants.last().map_or(first, |last| Time(self.random.i128(first.0..=last.0)))
        };
        order(pause, position, instants(pause, position).map(instant))
    }

    fn prompt(&mut self, pause: &Pause) -> ControlFlow<(), Order> {
        loop {
            self.output.say("> ")?;
            let line = self.read_line()?;
            match self.command(pause, &line) {
                Ok(Command::Order(order)) => return Continue(order),
                Ok(Command::Random(count)) => return Continue(self.random_step(pause, count)),
                Ok(Command::Print) => self.output.say(&pause::text(self.model, pause))?,
                Err(cause) => self.output.say(&(cause + "\n"))?,
            }
        }
    }

    fn read_line(&mut self) -> ControlFlow<(), String> {
        let line = self.input.next_line().map(|line| line.map(|it| it.text.to_owned()));
        // A terminal has shown what was typed.
        match &line {
            Ok(Some(_)) if std::io::stdin().is_terminal() => {}
            Ok(Some(text)) => self.output.say(&format!("{text}\n"))?,
            _ => self.output.say("\n")?,
        }
        if let (Err(error), false) = (&line, interrupt::is_raised()) {
            self.output.warn(&error.to_string());
        }
        line.ok().flatten().map_or(Break(()), Continue)
    }

    fn command(&self, pause: &Pause, line: &str) -> Result<Command, String> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let help = || help(self.model);
        let count = || match words[1..] {
            [] => Ok(1),
            [count] => count.parse().ok().filter(|&count: &usize| count > 0).ok_or_else(help),
            _ => Err(help()),
        };
        match words[..] {
            ["q" | "quit"] => Ok(Command::Order(Order::Quit)),
            ["p" | "print"] => Ok(Command::Print),
            ["u" | "undo", ..] if !pause.can_undo => {
                Err("cannot undo: nothing can take back what native code has done".into())
            }
            ["u" | "undo", ..] => match count()? {
                _ if pause.taken == 0 => Err("there is no step to undo".into()),
                count => Ok(Command::Order(Order::Undo(count))),
            },
            [] | ["h" | "help" | "?"] => Err(help()),
            _ if is_stuck(pause) => Err("nothing can fire: undo with u, or quit with q".into()),
            ["r" | "random", ..] => Ok(Command::Random(count()?)),
            [word] => self.choice(pause, word, None).map(Command::Order),
            [word, "at", at] | [word, at] if pause.report.time.is_some() => {
                let at = read_span(at).map_err(|bad| format!("the instant `{at}` {bad}"))?;
                self.choice(pause, word, Some(at)).map(Command::Order)
            }
            _ => Err(help()),
        }
    }

    fn choice(&self, pause: &Pause, word: &str, at: Option<Time>) -> Result<Order, String> {
        let position = match (pause.resumption, word) {
            (Some(_), "0" | "resume") => 0,
            _ => self.position(pause, word)?,
        };
        match (instants(pause, position), at) {
            (Some(instants), Some(at)) if !instants.contains(at) => {
                Err(format!("{} is not in {}", print_span(at), print_interval(instants)))
            }
            (instants, at) => Ok(order(pause, position, at.or(instants.map(first)))),
        }
    }

    /// The position of the interaction with this number or name.
    fn position(&self, Pause { enabled, .. }: &Pause, word: &str) -> Result<usize, String> {
        let system = &self.model.loaded().system;
        let is_meant =
            |it: &usize| word.parse() == Ok(*it) || system.origin_name(enabled[*it].origin) == word;
        match (0..enabled.len()).filter(is_meant).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => {
                Err(format!("`{word}` is not among the enabled interactions\n{}", help(self.model)))
            }
            _ => Err(format!("several interactions of `{word}` are enabled; enter a number")),
        }
    }
}

fn help(model: &MonitoredModel) -> String {
    HELP.to_owned() + if model.loaded().system.is_timed() { TIMED_HELP } else { "" }
}

/// Those of a choice in a timed system. A resumption is the only choice.
fn instants(pause: &Pause, position: usize) -> Option<Interval> {
    pause.resumption.or(pause.intervals.get(position).copied())
}

fn first(instants: Interval) -> Time {
    instants.first().expect("a choice starts now or later")
}

fn order(pause: &Pause, position: usize, at: Option<Time>) -> Order {
    match at {
        Some(at) if pause.resumption.is_some() => Order::Resume(at),
        Some(at) => Order::FireAt(position, at),
        None => Order::Fire(position),
    }
}
