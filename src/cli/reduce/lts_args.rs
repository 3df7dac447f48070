//! What `reduce` and `compare` share: the equivalence, the files, and watching a refinement.

use crate::cli::files::input::{Input, unless_interrupted};
use crate::cli::output::Output;
use crate::cli::status::{Outcome, Refusal, Status};
use crate::cli::{interrupt, progress};
use rvmt_impl::refine::Progress;
use rvmt_lang::aut::{self, Aut};
use rvmt_lang::source::suggest;
use rvmt_spec::lts::Equivalence;
use serde_json::json;
use std::path::Path;

/// The progress line hears of only one round in so many, as a chain has a round for each state.
const ROUNDS_PER_UPDATE: u64 = 1024;

#[derive(clap::Args)]
pub struct LtsArgs {
    /// Which states count as the same
    #[arg(long, short, value_enum, default_value_t = EquivalenceArg::Strong)]
    equivalence: EquivalenceArg,
    /// Hide this label, besides `i` and `tau` (repeatable); a final `*` stands for any ending
    #[arg(long, value_name = "LABEL")]
    hide: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EquivalenceArg {
    /// Hidden steps count like any other
    Strong,
    /// Hidden steps count only where they discard a choice
    Branching,
    /// The paper's observational equivalence
    Weak,
}

impl LtsArgs {
    pub fn equivalence(&self) -> Equivalence {
        match self.equivalence {
            EquivalenceArg::Strong => Equivalence::Strong,
            EquivalenceArg::Branching => Equivalence::Branching,
            EquivalenceArg::Weak => Equivalence::Weak,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.equivalence {
            EquivalenceArg::Strong => "strong",
            EquivalenceArg::Branching => "branching",
            EquivalenceArg::Weak => "weak",
        }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Aut, Refusal> {
        aut::read(Input::lines(path)?, &self.hide).map_err(unless_interrupted)
    }

    /// A label to hide that occurs nowhere is probably misspelled.
    pub fn warn_of_unused(&self, files: &[&Aut], output: Output) {
        let labels = || files.iter().flat_map(|file| &file.labels);
        for name in self.hide.iter().filter(|name| !matches!(name.as_str(), "i" | "tau")) {
            if !labels().any(|label| aut::matches(name, label)) {
                let hint =
                    suggest(name, labels()).map(|close| format!("; did you mean `{close}`?"));
                let hint = hint.unwrap_or_default();
                output.warn(&format!("--hide: no transition has the label `{name}`{hint}"));
            }
        }
    }
}

/// Runs a refinement with a line of progress. After Ctrl-C, gives the number of classes so far.
pub fn watch<T>(refine: impl FnOnce(Progress) -> Option<T>) -> Result<T, usize> {
    let bar = progress::counter("classes", None);
    let (mut rounds, mut found) = (0, 0);
    let refined = refine(&mut |classes| {
        if rounds < ROUNDS_PER_UPDATE || rounds.is_multiple_of(ROUNDS_PER_UPDATE) {
            bar.set_position(classes as u64);
        }
        (rounds, found) = (rounds + 1, classes);
        interrupt::break_if_raised()
    });
    refined.ok_or(found)
}

/// Reports a refinement that Ctrl-C ended before it found `answer`.
pub fn interrupted(answer: &str, classes_so_far: usize, output: Output) -> Outcome {
    output.report(
        || json!({ answer: null, "complete": false, "classes_so_far": classes_so_far }),
        || format!("inconclusive: interrupted with {classes_so_far} classes found so far"),
    )?;
    Ok(Status::Inconclusive)
}
