//! `rvmt example`.

use super::output::Output;
use super::status::{Outcome, Refusal, Status};
use serde_json::json;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Write a bundled model and its monitors to the current folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rvmt example task")]
pub struct Args {
    /// The example; without one, list them all
    name: Option<String>,
}

struct Example {
    name: &'static str,
    about: &'static str,
    /// Names and contents. The first is the model to run.
    files: &'static [(&'static str, &'static str)],
}

macro_rules! example {
    ($name:literal, $about:literal, $($file:literal),+) => {
        Example {
            name: $name,
            about: $about,
            files: &[$(($file, include_str!(concat!("../../models/", $file)))),+],
        }
    };
}

#[rustfmt::skip]
const EXAMPLES: &[Example] = &[
    example!("task", "three workers whose loads drift apart; φ5 fails",
        "task.bip", "phi5.toml"),
    example!("task_balanced", "the same workers served in turn; φ5 holds",
        "task_balanced.bip", "phi5.toml"),
    example!("reader_writer_v1", "messages that are read while fresh; φ3 holds",
        "reader_writer_v1.bip", "phi3.toml"),
    example!("reader_writer_v1_stale", "messages that are read too late; φ3 fails",
        "reader_writer_v1_stale.bip", "reader_writer_v1.bip", "phi3.toml"),
    example!("reader_writer_v2", "three writers that take turns; φ4 holds",
        "reader_writer_v2.bip", "phi4.toml"),
    example!("reader_writer_v2_swapped", "three writers in the wrong order; φ4 fails",
        "reader_writer_v2_swapped.bip", "reader_writer_v2.bip", "phi4.toml"),
    example!("demosaicing", "an image pipeline of 26 components; φ1 and φ2 hold",
        "demosaicing.bip", "phi1.toml", "phi2.toml", "picture.toml"),
    example!("demosaicing_hasty", "the pipeline with a unit that starts too soon; φ1 and φ2 fail",
        "demosaicing_hasty.bip", "demosaicing.bip", "phi1.toml", "phi2.toml", "picture.toml"),
    example!("fischer", "Fischer's protocol, with clocks; mutual exclusion holds",
        "fischer.bip", "mutex.toml"),
    example!("fischer_hasty", "the protocol with too short a wait; mutual exclusion fails",
        "fischer_hasty.bip", "fischer.bip", "mutex.toml"),
    example!("sieve", "components that compute in C++, for --native",
        "sieve.bip", "sieve.hpp", "sieve.cpp", "primes.toml"),
];

pub fn execute(args: Args, output: Output) -> Outcome {
    let Some(name) = args.name else {
        let entry = |example: &Example| json!({ "name": example.name, "about": example.about });
        let entries = || json!({ "examples": EXAMPLES.iter().map(entry).collect::<Vec<_>>() });
        output
            .report(entries, || format!("`rvmt example NAME` writes one of these:\n{}", list()))?;
        return Ok(Status::Fine);
    };
    let wanted = name.trim_end_matches(".bip").replace('-', "_").to_lowercase();
    let example = EXAMPLES.iter().find(|example| example.name == wanted).ok_or_else(|| {
        Refusal::new(format!("there is no example {name:?}; these are the examples:\n{}", list()))
    })?;
    let written = example.write()?;
    let names: Vec<_> = example.files.iter().map(|(name, _)| *name).collect();
    let line = |name: &&str| match written.contains(name) {
        true => format!("wrote {name}\n"),
        false => format!("{name} is already here\n"),
    };
    output.report(
        || json!({ "model": names[0], "files": names, "written": written, "next": example.command() }),
        || format!("{}now try: {}", names.iter().map(line).collect::<String>(), example.command()),
    )?;
    Ok(Status::Fine)
}

fn list() -> String {
    let width = EXAMPLES.iter().map(|example| example.name.len()).max().unwrap_or(0);
    let line = |example: &Example| format!("  {:width$}  {}", example.name, example.about);
    EXAMPLES.iter().map(line).collect::<Vec<_>>().join("\n")
}

impl Example {
    /// Writes the files that are absent, and gives their names. After a failure it has written none.
    fn write(&self) -> Result<Vec<&'static str>, Refusal> {
        let mut written = Vec::new();
        for &(name, text) in self.files.iter().filter(|(name, text)| !holds(name, text)) {
            let filled = File::create_new(name).and_then(|mut file| {
                written.push(name);
                file.write_all(text.as_bytes())
            });
            if let Err(error) = filled {
                // The first failure is the one to report.
                written.iter().for_each(|name| drop(fs::remove_file(name)));
                return Err(Refusal::cannot_write(Path::new(name), explain(&error)));
            }
        }
        Ok(written)
    }

    fn command(&self) -> String {
        let option = |&(name, _): &(&str, &str)| match name.rsplit('.').next() {
            Some("toml") => format!(" --monitor {name}"),
            Some("cpp") => " --native".to_owned(),
            _ => String::new(),
        };
        let options: String = self.files.iter().map(option).collect();
        format!("rvmt run {}{options} --threads 2 --steps 10000", self.files[0].0)
    }
}

fn holds(name: &str, text: &str) -> bool {
    let may_hold = |file: fs::Metadata| file.is_file() && file.len() == text.len() as u64;
    fs::metadata(name).is_ok_and(may_hold) && fs::read(name).is_ok_and(|old| old == text.as_bytes())
}

fn explain(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::AlreadyExists {
        return "it exists with other content; move it away, or use another folder".to_owned();
    }
    error.to_string()
}
