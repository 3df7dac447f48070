//! `--native`, and the options of its build.

use crate::cli::model_args::ModelArgs;
use crate::cli::output::Output;
use crate::cli::status::{Refusal, Status};
use rvmt_impl::engine::{Cause, End, Report};
use rvmt_impl::host::Host;
use rvmt_impl::native::{self, BuildOptions, Native};
use rvmt_lang::bip::Loaded;
use rvmt_run::load_native;
use std::path::{self, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{process, thread};

/// How long other threads may go on after one has called `exit` or `abort`.
const GRACE: Duration = Duration::from_secs(2);

// The aliases are the flags of the official compiler.
#[derive(clap::Args)]
#[command(next_help_heading = "Native code")]
pub struct NativeArgs {
    /// Build, load and run the model's C++
    #[arg(long)]
    pub native: bool,
    /// Build this source or object file with it
    #[arg(long, value_name = "FILE", requires = "native")]
    #[arg(aliases = ["gencpp-cc-extra-src", "gencpp-ld-extra-obj"])]
    source: Vec<PathBuf>,
    /// Link it with this library, as in --library z
    #[arg(long, value_name = "NAME", requires = "native", alias = "gencpp-ld-l")]
    library: Vec<String>,
    /// Look for libraries and object files in DIR too
    #[arg(short = 'L', long, value_name = "DIR", requires = "native", alias = "gencpp-ld-L")]
    library_dir: Vec<PathBuf>,
    /// More options for the compiler, as in --cc-options '-std=c++20 -DFAST'
    #[arg(long, value_name = "OPTIONS", requires = "native", alias = "gencpp-cc-extra-opt")]
    #[arg(allow_hyphen_values = true)]
    cc_options: Vec<String>,
    /// More options for the linker
    #[arg(long, value_name = "OPTIONS", requires = "native", alias = "gencpp-ld-extra-opt")]
    #[arg(allow_hyphen_values = true)]
    ld_options: Vec<String>,
}

impl NativeArgs {
    /// The model, and its C++ if it calls any.
    pub fn load(
        &self,
        model: &ModelArgs,
        output: Output,
    ) -> Result<(Loaded, Option<Native>), Refusal> {
        if !self.native {
            let loaded = model.load()?;
            let Some(function) = native::needed(&loaded.system) else { return Ok((loaded, None)) };
            let cause = format!(
                "the external function `{}` is not built in; give --native to build and run the model's C++",
                function.name
            );
            return Err(loaded.sources.diagnostic(function.site.0, cause).into());
        }
        let options = self.build_options(&model.options.include_dirs)?;
        let (loaded, native) = load_native(model.options.check(&model.model)?, options)?;
        loaded.warnings.iter().for_each(|warning| output.warn(&warning.to_string()));
        native.iter().flat_map(Native::warnings).for_each(|warning| output.warn(warning));
        Ok((loaded, native))
    }

    fn build_options(&self, include_dirs: &[PathBuf]) -> Result<BuildOptions, Refusal> {
        let mut options = BuildOptions::default();
        options.folders = [include_dirs, &self.library_dir].concat();
        options.files.clone_from(&self.source);
        options.compile_flags = words("--cc-options", &self.cc_options)?;
        options.link_flags = words("--ld-options", &self.ld_options)?;
        for folder in &self.library_dir {
            // A shared library has to be found again when the code is loaded.
            let folder = path::absolute(folder)?.display().to_string();
            options.link_flags.extend(
                ["-L", &folder, "-Xlinker", "-rpath", "-Xlinker", &folder].map(String::from),
            );
        }
        options.link_flags.extend(self.library.iter().map(|name| format!("-l{name}")));
        Ok(options)
    }
}

fn words(flag: &str, values: &[String]) -> Result<Vec<String>, Refusal> {
    shlex::split(&values.join(" "))
        .ok_or_else(|| Refusal::new(format!("{flag} has an unclosed quote")))
}

/// The status that the model's code gave to `exit`, if that is what ended the run.
pub fn exit_status(native: Option<&Native>, report: &Report) -> Option<i32> {
    let escape = native?.escape()?;
    let is_cause = match report.error.as_ref().map(|error| &error.cause) {
        Some(Cause::Model(error)) => error.fault.to_string().ends_with(&escape.message),
        other => other.is_none(),
    };
    escape.status.filter(|_| is_cause && report.end != End::Violation)
}

/// Carries out a run on several threads. Code that calls `exit` keeps its locks, so another thread
/// may never come back from its step. The process then ends without it, as `exit` would have.
pub fn with_deadline<T>(native: &Native, output: Output, run: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    let watch = move || {
        let mut has_escaped = false;
        while ended.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
            if let Some(escape) = native.escape().filter(|_| has_escaped) {
                native.flush();
                let message = format!("{}, and another step has not ended since", escape.message);
                output.refuse(&Refusal::new(message));
                process::exit(escape.status.unwrap_or(Status::ModelError.code().into()));
            }
            has_escaped = native.escape().is_some();
        }
    };
    thread::scope(|scope| {
        scope.spawn(watch);
        let _running = running;
        run()
    })
}
