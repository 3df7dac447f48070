//! `rvmt instrument`.

use super::files;
use super::model_args::{ModelArgs, refuse_time};
use super::output::Output;
use super::property_args::PropertyArgs;
use super::status::{Outcome, Status};
use rvmt_impl::instrument::{Monitored, instrument_any};
use rvmt_lang::source::SourceFile;
use rvmt_lang::{bip, property};
use serde_json::{Map, json};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Write a model that monitors itself, as plain BIP2; without a property, just convert it to BIP2
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rvmt instrument task.bip --monitor phi5.toml -o monitored.bip")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    properties: PropertyArgs,
    /// The file to write; the package is named after it. `-` is standard output
    #[arg(short, long, value_name = "OUT.bip")]
    output: PathBuf,
    /// The most steps that may wait for their global state
    #[arg(long, value_name = "K", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=64))]
    window: u8,
}

pub fn execute(args: Args, output: Output) -> Outcome {
    let output = output.beside(Some(&args.output))?;
    let loaded = args.model.load()?;
    let sources = args.properties.sources()?;
    if !sources.is_empty() {
        refuse_time(&loaded, "instrumented")?;
    }
    let properties = property::compile_any(&sources, &loaded.system)?;
    let window = NonZeroUsize::new(args.window.into()).unwrap_or(NonZeroUsize::MIN);
    let mut monitored = instrument_any(&loaded.system, &properties, window)?;
    if let Some(name) = package_name(&args.output) {
        name.clone_into(&mut monitored.system.model.name);
    }
    let text = bip::print_system(&monitored.system);
    if args.model.options.official {
        // A property may hold a number that the official compiler refuses or rounds.
        let file = SourceFile::new(args.output.display().to_string(), &*text);
        let again = bip::load_sources_with(file.into(), None, loaded.system.arithmetic)?;
        again.warnings.iter().for_each(|warning| output.warn(&warning.to_string()));
    }
    let inputs = args.properties.inputs(&loaded);
    files::write_whole(&args.output, &inputs, |out| out.write_all(text.as_bytes()))?;

    let Monitored { system, instrumented, added, renamed, .. } = &monitored;
    let json = || {
        let renamed: Map<_, _> =
            renamed.iter().map(|(old, new)| (old.clone(), json!(new))).collect();
        json!({
            "output": args.output.display().to_string(),
            "package": system.model.name,
            "root": loaded.root,
            "window": (!properties.is_empty()).then_some(window),
            "monitors": properties.iter().map(|property| &property.name).collect::<Vec<_>>(),
            "instrumented": instrumented,
            "added": added,
            "renamed": renamed,
        })
    };
    output.report(json, || summary(&args.output, &monitored))?;
    Ok(Status::Fine)
}

/// The official compiler wants a package in the file of its name.
fn package_name(path: &Path) -> Option<&str> {
    path.file_stem()?.to_str().filter(|stem| {
        !files::is_standard_output(path)
            && stem.starts_with(|c: char| c.is_ascii_alphabetic())
            && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    })
}

fn summary(path: &Path, Monitored { instrumented, added, renamed, .. }: &Monitored) -> String {
    let renamed: Vec<_> = renamed.iter().map(|(old, new)| format!("{old} to {new}")).collect();
    let lists = [
        ("instrumented components", instrumented),
        ("added interactions", added),
        ("renamed interactions", &renamed),
    ];
    let line = |(title, names): (&str, &Vec<String>)| {
        (!names.is_empty()).then(|| format!("\n{title}: {}", names.join(", ")))
    };
    format!("wrote {}{}", path.display(), lists.into_iter().filter_map(line).collect::<String>())
}
