//! `--verbose`: a line for each interaction as it starts.

use crate::cli::output::Output;
use rvmt_impl::engine::Observer;
use rvmt_impl::host::Host;
use rvmt_lang::property::print_span;
use rvmt_run::explanation::places;
use rvmt_spec::monitor::Time;
use rvmt_spec::record::{Event, Moment, TimeEvent};
use rvmt_spec::semantics::{Interaction, Move, Origin};
use rvmt_spec::system::System;
use std::ops::ControlFlow;

pub struct Verbose<'a> {
    pub system: &'a System,
    pub host: Option<&'a dyn Host>,
    pub output: Output,
    pub steps: u64,
    /// The instant of the step that is about to start.
    pub now: Option<Time>,
}

impl Verbose<'_> {
    fn say(&self, line: &str) -> ControlFlow<()> {
        // What native code has printed belongs before this line.
        self.host.inspect(|host| host.flush());
        self.output.say(line)
    }
}

impl Observer for Verbose<'_> {
    fn event(&mut self, event: &Event, _: Moment) -> ControlFlow<()> {
        let Event::Fire { interaction, .. } = event else { return ControlFlow::Continue(()) };
        self.steps += 1;
        self.say(&step_line(self.system, self.steps, self.now, interaction))
    }

    fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
        match *event {
            TimeEvent::Start(now) => self.now = Some(now),
            TimeEvent::Resume(now, _) => self.say(&resume_line(now))?,
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn reads_witness(&self) -> bool {
        false
    }

    fn reads_moments(&self) -> bool {
        false
    }
}

pub fn step_line(
    system: &System,
    step: u64,
    now: Option<Time>,
    interaction: &Interaction,
) -> String {
    let at = now.map_or(String::new(), |now| format!(" at {}", print_span(now)));
    format!("step {step}{at}: {}\n", describe(system, interaction))
}

pub fn resume_line(now: Time) -> String {
    format!("resume at {}\n", print_span(now))
}

/// `sale (maker.give -> empty, ann.take -> waiting)`, with the place that each participant heads for.
pub fn describe(system: &System, Interaction { origin, moves, via }: &Interaction) -> String {
    let describe_move = |step: &Move| {
        let (name, atom) =
            (&system.components[step.component].name, system.atom_type(step.component));
        let (port, transition) =
            (&atom.ports[step.port(system)].name, &atom.transitions[step.transition]);
        let text = format!("{name}.{port} -> {}", places(system, step.component, &transition.to));
        // Two of its transitions may differ in nothing but their actions.
        if atom.nondeterministic {
            format!("{text} in line {}", transition.site.0.line)
        } else {
            text
        }
    };
    let moves = moves.iter().map(describe_move).collect::<Vec<_>>().join(", ");
    let via: Vec<&str> = via.iter().map(|&below| &*system.connectors[below].name).collect();
    match origin {
        Origin::Port(..) => moves,
        Origin::Connector(_) if via.is_empty() => {
            format!("{} ({moves})", system.origin_name(*origin))
        }
        Origin::Connector(_) => {
            format!("{} over {} ({moves})", system.origin_name(*origin), via.join(", "))
        }
    }
}
