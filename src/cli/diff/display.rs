//! The progress of a campaign: a bar on a terminal, and otherwise a line now and then.

use crate::cli::output::counted;
use crate::cli::progress;
use indicatif::ProgressBar;
use rvmt_oracle::diff::Progress;
use std::cell::Cell;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// The pause between two lines starts here and doubles, so that a log stays short.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

pub struct Display {
    bar: ProgressBar,
    total: u64,
    began: Instant,
    next_line: Cell<Duration>,
}

impl Display {
    pub fn new(total: u64) -> Display {
        let bar = progress::counter("cases", Some(total));
        Display { bar, total, began: Instant::now(), next_line: Cell::new(FIRST_PAUSE) }
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Cases(count) => self.bar.set_position(count),
            Progress::Shrunk { components, events } => {
                let (components, events) =
                    (counted(components as u64, "component"), counted(events, "event"));
                self.bar.set_message(format!(
                    "(the last fails, and is shrunk to {components} and {events} so far)"
                ));
            }
            _ => {}
        }
        let elapsed = self.began.elapsed();
        if self.bar.is_hidden() && elapsed >= self.next_line.get() {
            self.next_line.set(elapsed + elapsed.min(LONGEST_PAUSE));
            let (seconds, done) = (elapsed.as_secs(), self.bar.position());
            let line = format!("{seconds}s  {done} of {} cases {}", self.total, self.bar.message());
            // A campaign goes on if nobody reads this.
            let _ = writeln!(io::stderr(), "{}", line.trim_end());
        }
    }
}
