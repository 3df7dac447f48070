//! The options that name properties.

use super::status::Refusal;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use rvmt_lang::bip::Loaded;
use rvmt_lang::property::PropertySource;
use rvmt_lang::source::{SourceFile, read_text};
use std::path::{Path, PathBuf};

#[derive(Args)]
struct PropertyOptions {
    /// A monitor file: TOML, or RV-BIP's XML (may be repeated)
    #[arg(long, value_name = "FILE")]
    monitor: Vec<PathBuf>,
    /// The event map of the RV-BIP monitors: one for all, or one for each in order
    #[arg(long, value_name = "FILE")]
    events: Vec<PathBuf>,
    /// An expression that must hold in every state, such as 'w.x < 3' (may be repeated)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    invariant: Vec<String>,
    /// A temporal formula, such as 'G({w.x > 0} -> F[0,5] {w.loc == done})' (may be repeated)
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,
}

enum Given {
    File(PathBuf),
    Text(PropertySource),
}

/// Any number of properties, in the order of the command line.
#[derive(Default)]
pub struct PropertyArgs {
    given: Vec<Given>,
    maps: Vec<PathBuf>,
}

impl PropertyArgs {
    /// Reads the files.
    pub fn sources(&self) -> Result<Vec<PropertySource>, Refusal> {
        let mut paired = 0;
        let read = |given: &Given| match given {
            Given::Text(source) => Ok(source.clone()),
            Given::File(path) => self.read(path, &mut paired),
        };
        let sources = self.given.iter().map(read).collect::<Result<_, _>>()?;
        match self.maps.get(paired) {
            None => Ok(sources),
            Some(spare) => Err(Refusal::new(format!(
                "--events {} has no RV-BIP monitor to go with; name one with --monitor",
                spare.display()
            ))),
        }
    }

    /// The files that are read, the model's first.
    pub fn inputs(&self, loaded: &Loaded) -> Vec<PathBuf> {
        let monitors = self.given.iter().filter_map(|given| match given {
            Given::File(path) => Some(path),
            Given::Text(_) => None,
        });
        loaded.paths.iter().chain(monitors).chain(&self.maps).cloned().collect()
    }

    fn read(&self, path: &Path, paired: &mut usize) -> Result<PropertySource, Refusal> {
        let (name, text) = (path.display().to_string(), read_text(path)?);
        if !text.trim_start().starts_with('<') && path.extension().is_none_or(|it| it != "xml") {
            return Ok(PropertySource::File { name, text });
        }
        let map =
            self.maps.get(if self.maps.len() == 1 { 0 } else { *paired }).ok_or_else(|| {
                Refusal::new(format!(
                    "{name} is an RV-BIP monitor; name its event map with --events"
                ))
            })?;
        *paired += 1;
        let events = SourceFile::new(map.display().to_string(), read_text(map)?);
        Ok(PropertySource::RvBip { monitor: SourceFile::new(name, text), events })
    }
}

impl FromArgMatches for PropertyArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let PropertyOptions { monitor, events, invariant, ltl } =
            PropertyOptions::from_arg_matches(matches)?;
        let places = |option| matches.indices_of(option).into_iter().flatten();
        let invariants = invariant.into_iter().map(PropertySource::Invariant).map(Given::Text);
        let formulas = ltl.into_iter().map(PropertySource::Ltl).map(Given::Text);
        let mut placed: Vec<_> = (places("monitor").zip(monitor.into_iter().map(Given::File)))
            .chain(places("invariant").zip(invariants))
            .chain(places("ltl").zip(formulas))
            .collect();
        placed.sort_by_key(|(place, _)| *place);
        Ok(PropertyArgs {
            given: placed.into_iter().map(|(_, given)| given).collect(),
            maps: events,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl Args for PropertyArgs {
    fn augment_args(command: Command) -> Command {
        PropertyOptions::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        PropertyOptions::augment_args_for_update(command)
    }
}
