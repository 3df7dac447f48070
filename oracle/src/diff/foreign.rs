//! An engine in another program: how each model is built and run.

use super::captured::{Captured, last_message};
use super::coverage::Marks;
use super::process::{Exit, Group, Limits, MAX_OUTPUT_BYTES};
use super::settings::Settings;
use super::tested::{Failed, FailedRun, Tested};
use super::{Case, Difference, DifferenceKind, Error};
use crate::generate::{Feature, Features};
use std::fs::{self, File};
use std::io::Read;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::time::Duration;
use tempfile::TempDir;

/// A compiler gets this long for a model, however short the runs are.
const BUILD_TIME: Duration = Duration::from_secs(600);

/// A command line with the placeholders `{model}`, `{dir}`, `{trace}`, `{seed}` and `{steps}`.
///
/// It is split into words as a shell would split it, but no shell runs it.
#[derive(Clone, Debug)]
pub struct Foreign {
    words: Vec<String>,
    build: Option<Vec<String>>,
    runs: NonZero<u32>,
}

/// The folder `{dir}`, in which a model has been written and built.
pub(super) struct Folder {
    text: String,
    dir: TempDir,
}

impl FromStr for Foreign {
    type Err = Error;

    fn from_str(line: &str) -> Result<Foreign, Error> {
        Ok(Foreign { words: words(line)?, build: None, runs: NonZero::<u32>::MIN })
    }
}

fn words(line: &str) -> Result<Vec<String>, Error> {
    shlex::split(line).filter(|words| !words.is_empty()).ok_or(Error::Command)
}

impl Foreign {
    /// The same engine, with a command that runs once for each model, before its runs.
    pub fn with_build(self, line: &str) -> Result<Foreign, Error> {
        Ok(Foreign { build: Some(words(line)?), ..self })
    }

    /// The same engine, which runs each model with this many seeds.
    #[must_use]
    pub fn with_runs(self, runs: NonZero<u32>) -> Foreign {
        Foreign { runs, ..self }
    }

    /// Another program has neither the tester's external functions nor its monitors.
    pub(super) fn features(&self) -> Features {
        let features = Features::all().without([Feature::Externs, Feature::Monitors]);
        let features = features.with(Features::timed().iter());
        features.without(self.prints_its_trace().then_some(Feature::Printf))
    }

    /// Whether the trace comes on standard output, since the command names no file for it.
    fn prints_its_trace(&self) -> bool {
        !self.words.iter().any(|word| word.contains("{trace}"))
    }

    pub(super) fn test(
        &self,
        case: &Case,
        limits: &Limits,
        last: &mut Option<Folder>,
    ) -> Result<Tested, Error> {
        let folder = match last.take().filter(|last| last.text == case.text()) {
            Some(folder) => folder,
            None => {
                let dir = tempfile::Builder::new().prefix("rvmt-diff").tempdir()?;
                fs::write(model_in(dir.path(), case), case.text())?;
                if let Some(unbuilt) = self.build(case, dir.path(), limits)? {
                    return Ok(unbuilt);
                }
                Folder { text: case.text().to_owned(), dir }
            }
        };
        let (dir, mut covered) = (last.insert(folder).dir.path(), Some(Marks::default()));
        for number in 0..self.runs.get() {
            let seed = case.settings.seed.wrapping_add(number.into());
            let case = case.with_settings(Settings::plain(seed, case.steps()));
            let captured = self.run(&self.words, &case, dir, limits)?;
            covered = match captured.check(&case, limits) {
                Tested::Passed(marks) => covered.map(|covered| covered.and(marks)),
                Tested::Undecided if !limits.is_cancelled() => None,
                other => return Ok(other),
            };
        }
        Ok(covered.map_or(Tested::Undecided, Tested::Passed))
    }

    /// How the case ends, if its model is not built.
    fn build(&self, case: &Case, dir: &Path, limits: &Limits) -> Result<Option<Tested>, Error> {
        let Some(words) = &self.build else { return Ok(None) };
        let Captured { exit, stderr, .. } =
            self.run(words, case, dir, &limits.at_least(BUILD_TIME))?;
        let (kind, message) = match exit {
            Exit::Ended(status) if status.success() => return Ok(None),
            Exit::Cancelled => return Ok(Some(Tested::Undecided)),
            Exit::Ended(status) => {
                (DifferenceKind::Build, format!("it ends with {status}{}", last_message(&stderr)))
            }
            Exit::TimedOut | Exit::Flooded => {
                (DifferenceKind::Hang, "the build does not end".into())
            }
        };
        let mut failed = Failed::bare(case, Difference::new(kind, message));
        failed.run = FailedRun::Output(Vec::new(), 0);
        Ok(Some(Tested::Failed(failed)))
    }

    fn run(
        &self,
        words: &[String],
        case: &Case,
        dir: &Path,
        limits: &Limits,
    ) -> Result<Captured, Error> {
        // Nothing that an earlier run wrote may pass for this one's.
        let outputs = tempfile::Builder::new().prefix("rvmt-run").tempdir_in(dir)?;
        let [trace, out, err] = ["trace.jsonl", "out", "err"].map(|name| outputs.path().join(name));
        let fill = |word: &String| {
            word.replace("{seed}", &case.settings.seed.to_string())
                .replace("{steps}", &case.steps().to_string())
                .replace("{model}", &model_in(dir, case).to_string_lossy())
                .replace("{dir}", &dir.to_string_lossy())
                .replace("{trace}", &trace.to_string_lossy())
        };
        let mut command = Command::new(fill(&words[0]));
        command.args(words[1..].iter().map(fill)).stdin(Stdio::null());
        command.stdout(File::create(&out)?).stderr(File::create(&err)?);
        let cannot_start = |cause| Error::Start(words[0].clone(), cause);
        let exit = Group::spawn(&mut command)
            .map_err(cannot_start)?
            .wait(limits, &[&trace, &out, &err])?;
        let output = contents(if self.prints_its_trace() { &out } else { &trace });
        Ok(Captured { exit, output, stderr: contents(&err) })
    }
}

/// The official compiler wants a file to be named after its package.
fn model_in(dir: &Path, case: &Case) -> PathBuf {
    dir.join(format!("{}.bip", case.system().model.name))
}

/// What can be read of a file. One that is missing counts as empty.
fn contents(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(Ok(file)) = path.is_file().then(|| File::open(path)) {
        let _ = file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes);
    }
    bytes
}
