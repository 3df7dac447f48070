//! Arguments and printing, one file for each command.

mod check;
mod compare;
mod diff;
mod draw;
mod example;
mod explore;
mod files;
mod instrument;
mod interrupt;
mod model_args;
mod monitor;
mod output;
mod progress;
mod property_args;
mod reduce;
mod replay;
mod run;
mod status;
mod threads;
mod verdicts;

use clap::{CommandFactory, Parser, Subcommand};
use output::Output;
use status::{Outcome, Refusal, Status};
use std::process::ExitCode;

const EXIT_STATUSES: &str = "Exit status: 0 fine, 1 a finding, 2 bad usage or input, \
    3 a model error while running, 4 inconclusive.";

/// Runs BIP component systems on many threads and monitors their global state without stopping them
#[derive(Parser)]
#[command(name = "rvmt", version, after_help = EXIT_STATUSES)]
struct Cli {
    /// Print exactly one JSON object on standard output
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Replay(replay::Args),
    Diff(diff::Args),
    Check(check::Args),
    Explore(explore::Args),
    Reduce(reduce::Args),
    Compare(compare::Args),
    Monitor(monitor::Args),
    Instrument(instrument::Args),
    Draw(draw::Args),
    Example(example::Args),
    /// Print the completion script for a shell
    #[command(
        after_help = "Example:\n  rvmt completions bash > ~/.local/share/bash-completion/completions/rvmt"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => return explain_usage(&usage),
    };
    let output = Output::new(cli.json);
    let outcome = rvmt_run::on_large_stack(|| dispatch(cli.command, output));
    let outcome = outcome.unwrap_or_else(|error| Err(error.into()));
    outcome.unwrap_or_else(|refusal| output.refuse(&refusal)).into()
}

fn dispatch(command: Command, output: Output) -> Outcome {
    match command {
        Command::Run(args) => run::execute(args, output),
        Command::Replay(args) => replay::execute(args, output),
        Command::Diff(args) => diff::execute(args, output),
        Command::Check(args) => check::execute(args, output),
        Command::Explore(args) => explore::execute(args, output),
        Command::Reduce(args) => reduce::execute(args, output),
        Command::Compare(args) => compare::execute(args, output),
        Command::Monitor(args) => monitor::execute(args, output),
        Command::Instrument(args) => instrument::execute(args, output),
        Command::Draw(args) => draw::execute(args, output),
        Command::Example(args) => example::execute(args, output),
        Command::Completions { shell } => completions(shell, output),
    }
}

fn completions(shell: clap_complete::Shell, output: Output) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rvmt", &mut script);
    let script = String::from_utf8_lossy(&script);
    output.report(|| serde_json::json!({ "script": script }), || script.to_string())?;
    Ok(Status::Fine)
}

/// Prints help or a usage error. With `--json` an error is an object too.
fn explain_usage(usage: &clap::Error) -> ExitCode {
    if usage.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let message = usage.render().to_string();
        let refusal = Refusal::new(message.trim_start_matches("error: ").trim_end());
        return Output::new(true).refuse(&refusal).into();
    }
    // There is nowhere left to report a failure to print.
    let _ = usage.print();
    if usage.use_stderr() { Status::BadInput } else { Status::Fine }.into()
}
