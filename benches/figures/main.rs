//! Prints the tables of docs/performance.md from interleaved runs.

mod baselines;
mod checking;
mod corpus;
mod engine;
mod logs;
mod measure;
mod models;
mod monitoring;
mod options;
mod patterns;
mod plot;
mod reconstructor;
mod timed;

use clap::Parser;
use measure::Bench;
use std::path::PathBuf;

#[derive(Parser)]
struct Args {
    /// Measure only these groups
    #[arg(long, value_delimiter = ',', value_parser = GROUPS.map(|(name, ..)| name))]
    only: Vec<String>,
    /// Write the models that the peers need to this folder, and stop
    #[arg(long)]
    write_models: Option<PathBuf>,
    #[command(flatten)]
    options: options::Options,
    /// `cargo bench` passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// How long one run of a group takes.
enum Runs {
    Short,
    Long,
}

type Group = (&'static str, Runs, fn(&Bench));

/// A child's peak memory starts from this process's own, so `reduce`, which builds large files, follows
/// every group that measures memory.
const GROUPS: [Group; 12] = [
    ("speed", Runs::Short, engine::speed),
    ("timed", Runs::Short, timed::figures),
    ("corpus", Runs::Long, corpus::speed),
    ("threads", Runs::Short, engine::threads),
    ("memory", Runs::Long, engine::memory),
    ("monitor", Runs::Short, monitoring::brief_steps),
    ("explore", Runs::Long, checking::explore),
    ("replay", Runs::Long, checking::replay),
    ("logs", Runs::Short, logs::figures),
    ("reduce", Runs::Long, checking::reduce),
    ("reconstructor", Runs::Short, reconstructor::empty_interactions),
    ("cases", Runs::Short, monitoring::case_studies),
];

fn main() -> std::io::Result<()> {
    let args = Args::parse();
    if let Some(folder) = &args.write_models {
        std::fs::create_dir_all(folder)?;
        engine::write_models(folder)?;
        timed::write_models(folder)?;
        return std::fs::write(folder.join("table.pml"), models::table_in_promela(12));
    }
    if args.bench {
        let mut bench = Bench::new(args.options)?;
        let (many, few) = (bench.rounds, bench.rounds.div_ceil(2));
        println!(
            "Medians of {many} interleaved runs ({few} of long ones), with the lowest and the highest."
        );
        println!("\n| Measure | Figure | Target |\n|---|---|---|");
        for (name, runs, group) in GROUPS {
            if args.only.is_empty() || args.only.iter().any(|only| only == name) {
                bench.rounds = if matches!(runs, Runs::Long) { few } else { many };
                group(&bench);
            }
        }
    }
    Ok(())
}
