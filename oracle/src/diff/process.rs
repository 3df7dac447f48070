//! Runs another program under limits, and leaves none of its processes behind.

use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

/// No run of a generated model needs to write this much.
pub(super) const MAX_OUTPUT_BYTES: u64 = 16 << 20;

/// After this long a run counts as hung, unless a campaign says otherwise.
pub(super) const TIMEOUT: Duration = Duration::from_secs(10);

/// How often limits are looked at.
pub(super) const TICK: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub(super) struct Limits {
    pub timeout: Duration,
    /// Raised when the work is no longer wanted.
    cancelled: Arc<AtomicBool>,
}

pub(super) enum Exit {
    Ended(ExitStatus),
    TimedOut,
    Flooded,
    Cancelled,
}

/// A child in a process group of its own, all of which is killed when this is dropped.
pub(super) struct Group(Child);

impl Limits {
    pub fn new(timeout: Duration) -> Limits {
        Limits { timeout, cancelled: Arc::default() }
    }

    pub fn at_least(&self, timeout: Duration) -> Limits {
        Limits { timeout: timeout.max(self.timeout), ..self.clone() }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<Group> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.spawn().map(Group)
    }

    pub fn wait(mut self, limits: &Limits, outputs: &[&Path]) -> io::Result<Exit> {
        let start = Instant::now();
        let is_flooded = |path: &&Path| path.metadata().is_ok_and(|it| it.len() > MAX_OUTPUT_BYTES);
        loop {
            let status = self.0.wait_timeout(TICK)?;
            return Ok(match status {
                _ if outputs.iter().any(is_flooded) => Exit::Flooded,
                Some(status) => Exit::Ended(status),
                None if limits.is_cancelled() => Exit::Cancelled,
                None if start.elapsed() >= limits.timeout => Exit::TimedOut,
                None => continue,
            });
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Each of these fails only if there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
