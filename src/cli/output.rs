//! Standard output and standard error.

use super::files::is_standard_output;
use super::status::{Refusal, Status};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

/// Where a command prints, as text or as one JSON object.
#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
    /// Whether an output file has standard output to itself.
    is_displaced: bool,
}

impl Output {
    pub fn new(json: bool) -> Output {
        Output { json, is_displaced: false }
    }

    /// Whether JSON or an output file has standard output to itself.
    pub fn is_taken(self) -> bool {
        self.json || self.is_displaced
    }

    /// If a file is to go to standard output, the report goes to standard error.
    pub fn beside(self, file: Option<&Path>) -> Result<Output, Refusal> {
        let Some(file) = file.filter(|file| is_standard_output(file)) else { return Ok(self) };
        if self.is_taken() {
            let holder = if self.json { "--json" } else { "another file" };
            return Err(Refusal::cannot_write(file, format!("{holder} needs standard output")));
        }
        Ok(Output { is_displaced: true, ..self })
    }

    /// Prints the command's result in the form that the user chose.
    pub fn report(
        self,
        json: impl FnOnce() -> Value,
        text: impl FnOnce() -> String,
    ) -> Result<(), Refusal> {
        let report = if self.json { json().to_string() } else { printable(&text()).into_owned() };
        let mut out: Box<dyn Write> =
            if self.is_displaced { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        let written = writeln!(out, "{}", report.trim_end_matches('\n')).and_then(|()| out.flush());
        unless_closed(written.as_ref().err())
    }

    /// Prints at once, where the model's `printf` does. `Break` means that it could not.
    pub fn say(self, text: &str) -> ControlFlow<()> {
        let out: &mut dyn Write =
            if self.is_taken() { &mut io::stderr() } else { &mut io::stdout() };
        let written = out.write_all(printable(text).as_bytes()).and_then(|()| out.flush());
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn note(self, message: &str) {
        print_message("note", message);
    }

    pub fn error(self, message: &str) {
        print_message("error", message);
    }

    pub fn warn(self, message: &str) {
        print_message("warning", message);
    }

    pub fn refuse(self, refusal: &Refusal) -> Status {
        self.error(&refusal.message);
        if self.json {
            // The cause is already on standard error.
            let _ = self.report(|| json!({ "error": refusal.message }), String::new);
        }
        refusal.status
    }
}

/// A failure to write to standard output. A closed pipe is no error.
pub fn unless_closed(failure: Option<&io::Error>) -> Result<(), Refusal> {
    let failure = failure.filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
    failure.map_or(Ok(()), |it| Err(Refusal::new(format!("cannot write to standard output: {it}"))))
}

fn print_message(level: &str, message: &str) {
    // There is nowhere left to report a failure to print.
    let _ = writeln!(io::stderr().lock(), "{level}: {}", printable(message));
}

/// The text with its control characters escaped, so that no name can drive the terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_hazard = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(is_hazard) {
        return text.into();
    }
    let escaped = |c: char| if is_hazard(c) { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escaped).collect::<String>().into()
}

/// `1 step`, `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
