//! `--interactive`: shows each state, and reads what to do from standard input.

use super::verbose::{describe, step_line};
use crate::cli::files::input::Input;
use crate::cli::output::{Output, counted};
use crate::cli::status::Refusal;
use crate::cli::{interrupt, verdicts};
use rvmt_impl::engine::End;
use rvmt_lang::source::Lines;
use rvmt_run::explanation::places;
use rvmt_run::{MonitoredModel, Order, Pause};
use rvmt_spec::id::{ComponentId, with_ids};
use rvmt_spec::model::{Marking, Value};
use std::io::IsTerminal;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

const HELP: &str = "enter an interaction's number or name, r [N] for random steps, \
    u [N] to undo steps, p to print the state again, or q to quit";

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
            output.note(HELP);
        }
        Ok(Dialogue { model, output, input, random, random_steps: 0 })
    }

    /// The run ends when the input does, at Ctrl-C, and when nobody reads the output.
    pub fn ask(&mut self, pause: &Pause) -> Order {
        self.next_order(pause).continue_value().unwrap_or(Order::Quit)
    }

    fn next_order(&mut self, pause: &Pause) -> ControlFlow<(), Order> {
        if pause.enabled.is_empty() && pause.report.end == End::Interrupted {
            return Break(());
        }
        let order = if self.random_steps > 0 && !pause.enabled.is_empty() {
            self.random_step(pause, self.random_steps)
        } else {
            self.random_steps = 0;
            self.output.say(&self.state(pause))?;
            self.prompt(pause)?
        };
        if let Order::Fire(position) = order {
            let (system, step) = (&self.model.loaded().system, pause.report.steps + 1);
            self.output.say(&step_line(system, step, &pause.enabled[position]))?;
        }
        Continue(order)
    }

    fn random_step(&mut self, pause: &Pause, wanted: usize) -> Order {
        self.random_steps = wanted - 1;
        Order::Fire(self.random.usize(..pause.enabled.len()))
    }

    fn prompt(&mut self, pause: &Pause) -> ControlFlow<(), Order> {
        loop {
            self.output.say("> ")?;
            let line = self.read_line()?;
            match self.command(pause, &line) {
                Ok(Command::Order(order)) => return Continue(order),
                Ok(Command::Random(count)) => return Continue(self.random_step(pause, count)),
                Ok(Command::Print) => self.output.say(&self.state(pause))?,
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
        let count = || match words[1..] {
            [] => Ok(1),
            [count] => count.parse().ok().filter(|&count: &usize| count > 0).ok_or(HELP),
            _ => Err(HELP),
        };
        match words[..] {
            ["q" | "quit"] => Ok(Command::Order(Order::Quit)),
            ["p" | "print"] => Ok(Command::Print),
            ["u" | "undo", ..] if !pause.can_undo => {
                Err("cannot undo: nothing can take back what native code has done".into())
            }
            ["u" | "undo", ..] => match count()? {
                _ if pause.report.steps == 0 => Err("there is no step to undo".into()),
                count => Ok(Command::Order(Order::Undo(count))),
            },
            [] | ["h" | "help" | "?"] => Err(HELP.into()),
            _ if pause.enabled.is_empty() => {
                Err("nothing can fire: undo with u, or quit with q".into())
            }
            ["r" | "random", ..] => Ok(Command::Random(count()?)),
            [word] => {
                self.choice(pause, word).map(|position| Command::Order(Order::Fire(position)))
            }
            _ => Err(HELP.into()),
        }
    }

    /// The position of the interaction with this number or name.
    fn choice(&self, Pause { enabled, .. }: &Pause, word: &str) -> Result<usize, String> {
        let system = &self.model.loaded().system;
        let is_meant =
            |it: &usize| word.parse() == Ok(*it) || system.origin_name(enabled[*it].origin) == word;
        match (0..enabled.len()).filter(is_meant).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(format!("`{word}` is not among the enabled interactions\n{HELP}")),
            _ => Err(format!("several interactions of `{word}` are enabled; enter a number")),
        }
    }

    /// The components, the verdicts, and what may fire or why nothing can.
    fn state(&self, pause: &Pause) -> String {
        let (loaded, properties, report) =
            (self.model.loaded(), self.model.properties(), &pause.report);
        let mut lines = vec![format!("state after {}", counted(report.steps, "step"))];
        lines.extend(with_ids(&pause.state).map(|(id, local)| self.component(id, local)));
        lines.extend(
            verdicts::text(properties, &report.standings, &[]).lines().skip(1).map(String::from),
        );
        for (position, interaction) in pause.enabled.iter().enumerate() {
            lines.push(format!("[{position}] {}", describe(&loaded.system, interaction)));
        }
        match &report.error {
            Some(error) => lines
                .push(format!("error: {}", rvmt_run::describe(&error.cause, loaded, properties))),
            None if pause.enabled.is_empty() => lines.push(verdicts::ending(report.end).into()),
            None => {}
        }
        lines.join("\n") + "\n"
    }

    /// `  worker1 at done, x = 1`
    fn component(
        &self,
        component: ComponentId,
        (marking, values): &(Marking, Vec<Value>),
    ) -> String {
        let system = &self.model.loaded().system;
        let variables = system.atom_type(component).variables.iter().zip(values);
        let variables = variables.map(|(variable, value)| format!(", {} = {value}", variable.name));
        let (name, at) = (&system.components[component].name, places(system, component, marking));
        format!("  {name} at {at}{}", variables.collect::<String>())
    }
}
