//! The arguments that name a model.

use super::output::Output;
use super::status::Refusal;
use rvmt_impl::TimedPart;
use rvmt_lang::bip::{self, CheckedModel, LoadOptions, Loaded};
use rvmt_spec::model::Arithmetic;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The model: a .bip file in BIP2 or BIP1
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub model: PathBuf,

    #[command(flatten)]
    pub options: LoadArgs,
}

impl ModelArgs {
    pub fn load(&self) -> Result<Loaded, Refusal> {
        self.options.load(&self.model)
    }
}

// How to load, for commands whose model is optional.
#[derive(Clone, clap::Args)]
pub struct LoadArgs {
    /// The root compound type, as in Top, pkg.Top or 'Top(3)' [default: the only one that can be]
    #[arg(long, value_name = "NAME")]
    pub root: Option<String>,

    /// Look for used packages and C++ files in DIR too
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    #[arg(alias = "gencpp-cc-I")]
    pub include_dirs: Vec<PathBuf>,

    /// Compute as the official C++ back end does: a 32-bit int that wraps, and floats with inf and NaN
    #[arg(long)]
    pub official: bool,
}

impl LoadArgs {
    pub fn load(&self, model: &Path) -> Result<Loaded, Refusal> {
        let loaded = bip::load_with(model, &self.options(), self.arithmetic())?;
        loaded.warnings.iter().for_each(|it| Output::new(false).warn(&it.to_string()));
        Ok(loaded)
    }

    /// For a model that is unfolded with its C++, or with what a trace holds of that.
    pub fn check(&self, model: &Path) -> Result<CheckedModel, Refusal> {
        Ok(CheckedModel::read(model, &self.options(), self.arithmetic())?)
    }

    fn options(&self) -> LoadOptions {
        LoadOptions { root: self.root.clone(), include_dirs: self.include_dirs.clone() }
    }

    pub fn arithmetic(&self) -> Arithmetic {
        if self.official { Arithmetic::Official } else { Arithmetic::Checked }
    }
}

/// For a command that knows no time. `done` is what it does to a model, as in "explored".
pub fn refuse_time(loaded: &Loaded, done: &str) -> Result<(), Refusal> {
    let Some(part) = TimedPart::first(&loaded.system) else { return Ok(()) };
    let cause = format!("{part}; only an untimed model can be {done}");
    let help = "`rvmt run` runs and monitors a timed model";
    Err(loaded.sources.diagnostic(part.position, cause).with_help(help).into())
}
