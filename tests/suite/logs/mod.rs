//! `rvmt monitor` on the logs that programs and spreadsheets write.

mod formats;
mod gaps;
mod keys;
mod names;
mod time;

use crate::monitors::{assert_mentions, monitor, verdicts};
use crate::support::{Ran, command};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// Asserts the exit status, and what standard error says.
#[track_caller]
fn assert_ends(ran: Ran, status: i32, parts: &[&str]) {
    assert_eq!(ran.status, status, "{ran:?}");
    assert_mentions(&ran.stderr, parts);
}

/// Where a condition holds: `t` or `f` for each record.
fn truth(options: &[&str], condition: &str, log: impl AsRef<[u8]>) -> String {
    verdicts(&[options, &["--ltl", &format!("G F {{{condition}}}")]].concat(), log)
}

/// Sends each piece through a pipe only when the one before has made the command print its line.
fn converse(arguments: &[&str], pieces: &[(&str, &str)]) {
    let mut command = command();
    command.arg("monitor").args(arguments).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (piece, expected) in pieces {
        input.write_all(piece.as_bytes()).unwrap();
        assert!(output.any(|line| line.contains(expected)), "{piece}");
    }
    drop(input);
    child.wait().unwrap();
}
