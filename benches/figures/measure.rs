//! Runs programs in turn, and prints rows of medians.

use crate::options::Options;
use serde_json::Value;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

const OFFICIAL_STEPS: u64 = 100_000;

pub struct Bench {
    pub rounds: usize,
    pub options: Options,
    folder: tempfile::TempDir,
}

/// One run of a program.
#[derive(Clone, Default)]
pub struct Run {
    /// What it says the work took, or else `wall`.
    pub seconds: f64,
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
    pub steps: f64,
    pub status: Option<i32>,
    pub output: String,
    /// Whether it wrote to standard error, as a model that prints does.
    pub printed: bool,
    pub json: Value,
}

/// One figure from each round.
#[derive(Clone)]
pub struct Series(Vec<f64>);

pub type Task<'a> = Box<dyn Fn() -> Run + 'a>;

impl Bench {
    pub fn new(options: Options) -> std::io::Result<Bench> {
        Ok(Bench { rounds: options.rounds.max(1), options, folder: tempfile::tempdir()? })
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    pub fn file(&self, name: &str, content: &str) -> String {
        std::fs::write(self.path(name), content).expect("the folder is writable");
        self.path(name)
    }

    /// A program that may fail.
    fn attempt(&self, program: &Path, arguments: &[&str]) -> Run {
        let program = std::path::absolute(program).expect("the path is not empty");
        execute(Command::new(program).args(arguments).current_dir(self.folder.path()))
    }

    fn program(&self, program: &Path, arguments: &[&str]) -> Task<'_> {
        let program = program.to_owned();
        let arguments: Vec<String> =
            arguments.iter().map(|&argument| argument.to_owned()).collect();
        Box::new(move || {
            let run = self.attempt(&program, &Vec::from_iter(arguments.iter().map(String::as_str)));
            assert!(matches!(run.status, Some(0 | 1)), "{program:?} {arguments:?}: {}", run.output);
            run
        })
    }

    pub fn rvmt(&self, arguments: &[&str]) -> Task<'_> {
        self.program(&self.options.rvmt, &[arguments, &["--json"]].concat())
    }

    /// `rvmt run` on one thread, however it ends.
    pub fn try_run(&self, model: &str, steps: u64, more: &[&str]) -> Run {
        let limit = steps.to_string();
        let run = ["run", model, "--threads=1", "--steps", &limit, "--seed=1", "--json"];
        self.attempt(&self.options.rvmt, &[&run, more].concat())
    }

    /// How many steps one thread takes in about this time, or in all if the model ends sooner.
    pub fn steps_lasting(&self, seconds: f64, model: &str, more: &[&str]) -> u64 {
        let mut steps = 10_000;
        loop {
            let run = self.try_run(model, steps, more);
            if run.json["end"] != "steps" {
                return (run.steps as u64).saturating_sub(1);
            }
            if run.seconds > seconds / 10.0 {
                return (run.steps * seconds / run.seconds) as u64;
            }
            steps *= 5;
        }
    }

    /// `rvmt run`, which must take all of its steps.
    pub fn run(&self, model: &str, threads: usize, steps: u64, more: &[&str]) -> Task<'_> {
        let (threads, limit) = (threads.to_string(), steps.to_string());
        let task = self.rvmt(
            &[&["run", model, "--threads", &threads, "--steps", &limit, "--seed", "1"], more]
                .concat(),
        );
        Box::new(move || {
            let run = task();
            assert_eq!(run.json["steps"], steps, "the run ended early: {}", run.output);
            run
        })
    }

    /// Runs each task once a round, so that a drift of the machine's speed meets all alike.
    pub fn interleave<const N: usize>(&self, tasks: [Task; N]) -> [Vec<Run>; N] {
        let mut runs = std::array::from_fn(|_| Vec::new());
        for round in 0..self.rounds {
            for index in (0..N).map(|offset| (round + offset) % N) {
                runs[index].push(tasks[index]());
            }
        }
        runs
    }

    /// A peer's task. If the peer is missing, this says so and the task does nothing.
    pub fn peer(&self, program: Option<&Path>, flag: &str, arguments: &[&str]) -> Task<'_> {
        match program {
            Some(program) => self.program(program, arguments),
            None => {
                eprintln!("missing peer: give {flag} to compare with it");
                Box::new(|| Run {
                    seconds: f64::NAN,
                    wall: f64::NAN,
                    megabytes: f64::NAN,
                    ..Run::default()
                })
            }
        }
    }

    /// The official engine's program for a model.
    pub fn official(&self, name: &str) -> Task<'_> {
        let arguments = ["--silent", "--seed", "1", "--limit", &OFFICIAL_STEPS.to_string()];
        let task = self.peer(self.options.official(name).as_deref(), "--bip", &arguments);
        Box::new(move || Run { steps: OFFICIAL_STEPS as f64, ..task() })
    }
}

/// Times a function in this process.
pub fn timed<'a>(steps: u64, work: impl Fn() + 'a) -> Task<'a> {
    Box::new(move || {
        let began = Instant::now();
        work();
        Run { seconds: began.elapsed().as_secs_f64(), steps: steps as f64, ..Run::default() }
    })
}

fn execute(command: &mut Command) -> Run {
    let errors = tempfile::tempfile().expect("a temporary file");
    command.stdout(Stdio::piped()).stderr(errors.try_clone().expect("a second handle"));
    let began = Instant::now();
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let output = std::io::read_to_string(child.stdout.take().expect("it is piped"))
        .expect("the output is text");
    let ended = child.wait4().expect("it is a child");
    let wall = began.elapsed().as_secs_f64();
    let json: Value = serde_json::from_str(&output).unwrap_or_default();
    Run {
        seconds: json["seconds"].as_f64().unwrap_or(wall),
        wall,
        cpu: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        megabytes: ended.rusage.maxrss as f64 / 1e6,
        steps: json["steps"].as_f64().unwrap_or(0.0),
        status: ended.status.code(),
        output,
        printed: errors.metadata().expect("it is open").len() > 0,
        json,
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(figures: I) -> Series {
        Series(figures.into_iter().collect())
    }
}

impl Series {
    pub fn of(runs: &[Run], figure: impl Fn(&Run) -> f64) -> Series {
        Series(runs.iter().map(figure).collect())
    }

    /// Steps a second.
    pub fn speed(runs: &[Run]) -> Series {
        Series::of(runs, |run| run.steps / run.seconds)
    }

    /// How many times as long a step of the first runs takes as one of the second.
    pub fn slowdown(slow: &[Run], fast: &[Run]) -> Series {
        Series::speed(fast).over(&Series::speed(slow))
    }

    /// The ratio of one figure within each round.
    pub fn ratio(above: &[Run], below: &[Run], figure: fn(&Run) -> f64) -> Series {
        Series::of(above, figure).over(&Series::of(below, figure))
    }

    /// The ratio within each round.
    pub fn over(&self, other: &Series) -> Series {
        Series(self.0.iter().zip(&other.0).map(|(mine, theirs)| mine / theirs).collect())
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Series {
        Series(self.0.iter().copied().map(change).collect())
    }

    /// The lowest, the median and the highest.
    pub fn spread(&self) -> [f64; 3] {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len() - 1;
        [sorted[0], f64::midpoint(sorted[last / 2], sorted[last.div_ceil(2)]), sorted[last]]
    }

    pub fn median(&self) -> f64 {
        self.spread()[1]
    }

    pub fn as_share(&self) -> String {
        let [lowest, median, highest] = self.spread().map(share);
        format!("{median} ({lowest} to {highest})")
    }

    pub fn show(&self, unit: &str) -> String {
        let [lowest, median, highest] = self.spread();
        if median.is_nan() {
            return "peer missing".to_owned();
        }
        let digits = if median.abs() >= 100.0 {
            0
        } else if median.abs() >= 10.0 || unit == "%" {
            1
        } else {
            2
        };
        format!("{median:.digits$}{unit} ({lowest:.digits$} to {highest:.digits$})")
    }
}

pub fn share(ratio: f64) -> String {
    format!("1/{:.1}", ratio.recip())
}

pub fn row(measure: &str, figure: &Series, unit: &str, target: &str) {
    println!("| {measure} | {} | {target} |", figure.show(unit));
}
