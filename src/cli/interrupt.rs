//! Ctrl-C.

use std::ops::ControlFlow;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The status of a process that Ctrl-C killed.
const KILLED: i32 = 130;

/// Signals this close together are one: `timeout` signals a process and then its group.
const ECHO: Duration = Duration::from_millis(500);

/// A flag that the first Ctrl-C raises, so that the work can end cleanly. The second ends the process.
pub fn flag() -> &'static AtomicBool {
    static HANDLER: Once = Once::new();
    let mut first = None;
    let handle = move || {
        INTERRUPTED.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(KILLED);
        }
    };
    // Without a handler, Ctrl-C still ends the process.
    HANDLER.call_once(|| drop(ctrlc::set_handler(handle)));
    &INTERRUPTED
}

pub fn is_raised() -> bool {
    flag().load(Ordering::Relaxed)
}

pub fn break_if_raised() -> ControlFlow<()> {
    if is_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
