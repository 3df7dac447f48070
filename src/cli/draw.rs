//! `rvmt draw`.

use super::files;
use super::files::input::{Input, unless_interrupted};
use super::output::Output;
use super::replay::{Receivers, Subject, SubjectArgs};
use super::status::{Outcome, Refusal, Status};
use rvmt_lang::draw::{self, ChromeTrace, Excerpt, MAX_SVG_STEPS};
use rvmt_lang::property;
use rvmt_lang::source::Lines;
use rvmt_oracle::replay::{Conformance, Recording, Report};
use serde_json::json;
use std::cell::RefCell;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// Draw a model with its monitors, or a trace
///
/// The output's extension picks the picture: .dot is a model for Graphviz, .svg is a trace in
/// lanes, and .json is a trace for Perfetto.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rvmt draw task.bip --monitor phi5.toml -o task.dot
  rvmt draw run.jsonl --from 100 --to 130 -o run.svg")]
pub struct Args {
    /// A model, a trace, or a log of the official BIP engine
    #[arg(value_name = "MODEL|TRACE")]
    input: PathBuf,
    /// The picture: a .dot, .svg or .json file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The first step to show [default: in SVG, a little before the first violation or fault]
    #[arg(long, value_name = "STEP")]
    from: Option<u64>,
    /// The last step to show
    #[arg(long, value_name = "STEP")]
    to: Option<u64>,
    #[command(flatten)]
    subject: SubjectArgs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Picture {
    Graph,
    Lanes,
    Perfetto,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let picture = match extension(&args.output).as_str() {
        "dot" | "gv" => Picture::Graph,
        "svg" => Picture::Lanes,
        "json" => Picture::Perfetto,
        _ => {
            return Err(Refusal::cannot_write(
                &args.output,
                "its name must end in .dot, .svg or .json",
            ));
        }
    };
    if picture == Picture::Graph && args.from.or(args.to).is_some() {
        return Err(Refusal::new(
            "--from and --to pick steps of a trace, and a .dot file shows a model",
        ));
    }
    let (range, status) = match (args.subject()?, picture) {
        (None, Picture::Graph) => (None, args.model_graph()?),
        (None, _) => {
            return Err(Refusal::new(
                "a model is drawn as DOT: write -o model.dot, and render that with `dot -Tsvg`",
            ));
        }
        (Some(subject), Picture::Graph) => {
            let graph = draw::dot_any(&subject.loaded.system, &subject.properties);
            (None, args.write(&subject.inputs, &graph).map(|()| Status::Fine)?)
        }
        (Some(subject), _) => {
            args.run(&subject, picture, output).map(|(range, status)| (Some(range), status))?
        }
    };
    let (from, to) =
        range.filter(|range| !range.is_empty()).map(RangeInclusive::into_inner).unzip();
    let steps =
        from.zip(to).map(|(from, to)| format!(": steps {from} to {to}")).unwrap_or_default();
    let file = args.output.display().to_string();
    output.report(
        || json!({ "output": file, "from": from, "to": to }),
        || format!("wrote {file}{steps}"),
    )?;
    Ok(status)
}

impl Args {
    /// What the input is a run of, or `None` if it is a model.
    fn subject(&self) -> Result<Option<Subject>, Refusal> {
        let kind = extension(&self.input);
        if kind == "bip" && self.subject.model.is_none() {
            return Ok(None);
        }
        if self.input == Path::new("-") || (self.input.exists() && !self.input.is_file()) {
            let name = self.input.display();
            return Err(Refusal::new(format!(
                "{name} is not a plain file; draw reads a run twice"
            )));
        }
        let is_a_run =
            self.subject.model.is_some() || ["jsonl", "json", "log", "trace"].contains(&&*kind);
        match Recording::open(Lines::open(&self.input)?) {
            Ok(recording) => {
                Subject::load(&self.input, recording.header(), &self.subject).map(Some)
            }
            Err(error) if is_a_run => Err(error.into()),
            Err(_) => Ok(None),
        }
    }

    fn model_graph(&self) -> Outcome {
        let loaded = self.subject.load.load(&self.input)?;
        let properties =
            property::compile_any(&self.subject.properties.sources()?, &loaded.system)?;
        let inputs = self.subject.properties.inputs(&loaded);
        self.write(&inputs, &draw::dot_any(&loaded.system, &properties)).map(|()| Status::Fine)
    }

    /// Replays twice: to find the steps of interest, and to draw them.
    fn run(
        &self,
        subject: &Subject,
        picture: Picture,
        output: Output,
    ) -> Result<(RangeInclusive<u64>, Status), Refusal> {
        files::check(&self.output, &subject.inputs)?;
        let (system, properties) = (&subject.loaded.system, &subject.properties);
        let report = self.replay(subject, None)?;
        let range = self.range(&report, picture)?;
        let (note, status) = match &report.conformance {
            Conformance::Conforms => (None, Status::Fine),
            Conformance::Fault(fault) => {
                (Some(format!("does not conform at {fault}")), Status::Finding)
            }
            Conformance::Undecided(doubt) => {
                (Some(format!("inconclusive at {doubt}")), Status::Inconclusive)
            }
        };
        subject.warn_if_cut(&report, output);
        note.iter().for_each(|note| output.warn(note));
        if picture == Picture::Lanes {
            let excerpt = RefCell::new(Excerpt::new(range.clone()));
            let marks = &mut |mark| excerpt.borrow_mut().add(mark);
            self.replay(subject, Some((marks, &mut |event| excerpt.borrow_mut().add_time(event))))?;
            let mut excerpt = excerpt.into_inner();
            report.time_lock.iter().for_each(|deadline| excerpt.add_time_lock(deadline.at));
            let note = note.or_else(|| ending(&report, subject));
            self.write(
                &subject.inputs,
                &excerpt.svg_any(system, properties, report.steps, note.as_deref()),
            )?;
        } else {
            files::write_whole(&self.output, &subject.inputs, |out| {
                let trace = RefCell::new(ChromeTrace::of(out, system, properties, range.clone()));
                let marks = &mut |mark| trace.borrow_mut().add(mark);
                self.replay(
                    subject,
                    Some((marks, &mut |event| trace.borrow_mut().add_time(event))),
                )
                .map_err(|refusal| io::Error::other(refusal.message))?;
                let mut trace = trace.into_inner();
                report.time_lock.iter().for_each(|deadline| trace.add_time_lock(deadline.at));
                trace.finish()
            })
            .map_err(unless_interrupted)?;
        }
        Ok((range, status))
    }

    fn range(&self, report: &Report, picture: Picture) -> Result<RangeInclusive<u64>, Refusal> {
        let (from, to, steps) = (self.from, self.to, report.steps);
        if let Some(from) = from.filter(|&from| from > to.unwrap_or(steps).min(steps)) {
            let end =
                if from > steps { format!("the last step, {steps}") } else { "--to".to_owned() };
            return Err(Refusal::new(format!("--from {from} is after {end}")));
        }
        if picture == Picture::Perfetto {
            return Ok(from.unwrap_or(0)..=to.unwrap_or(steps).min(steps));
        }
        let fault = matches!(report.conformance, Conformance::Fault(_)).then_some(steps);
        let violation = report.violations.first().map(|it| it.step);
        let focus = fault.or(violation).or(report.error.as_ref().map(|error| error.step));
        let focus = focus.or(report.time_lock.is_some().then_some(steps));
        let range = draw::default_range(steps, focus, (from, to));
        if range.end().saturating_sub(*range.start()) >= MAX_SVG_STEPS {
            return Err(Refusal::new(format!(
                "an SVG picture holds at most {MAX_SVG_STEPS} steps; pick fewer, or write a .json file"
            )));
        }
        Ok(range)
    }

    fn replay(&self, subject: &Subject, picture: Option<Receivers>) -> Result<Report, Refusal> {
        let recording = Recording::open(Input::lines(&self.input)?).map_err(unless_interrupted)?;
        subject.replay(recording, None, picture).map_err(unless_interrupted)
    }

    fn write(&self, inputs: &[PathBuf], picture: &str) -> Result<(), Refusal> {
        files::write_whole(&self.output, inputs, |out| out.write_all(picture.as_bytes()))
    }
}

/// What went wrong at the end of a run that conforms.
fn ending(report: &Report, subject: &Subject) -> Option<String> {
    if let Some(error) = &report.error {
        return Some(format!("step {} fails", error.step));
    }
    let cause = subject.loaded.describe_deadline(report.time_lock.as_ref()?);
    Some(format!("time-lock: {}", cause.lines().next().unwrap_or_default()))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
