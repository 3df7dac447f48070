//! Keeps what foreign code prints off standard output.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::io::{self, Write};

// SAFETY: these are the C library's declarations. None of them touches memory of ours.
unsafe extern "C" {
    safe fn dup(descriptor: c_int) -> c_int;
    safe fn atexit(handler: extern "C" fn()) -> c_int;
    fn dup2(from: c_int, to: c_int) -> c_int;
    fn close(descriptor: c_int) -> c_int;
    fn fflush(stream: *mut c_void) -> c_int;
}

const STDOUT: c_int = 1;
const STDERR: c_int = 2;

/// While it lives, all that this process writes to standard output goes to standard error.
///
/// So does what static destructors write as the process exits, if their code was loaded meanwhile.
pub struct Diversion {
    stdout: c_int,
}

impl Diversion {
    /// Starts to divert.
    pub fn start() -> io::Result<Diversion> {
        let stdout = dup(STDOUT);
        if stdout < 0 {
            return Err(io::Error::last_os_error());
        }
        let diversion = Diversion { stdout };
        io::stdout().flush()?;
        point_stdout_at(STDERR);
        Ok(diversion)
    }
}

impl Drop for Diversion {
    fn drop(&mut self) {
        extern "C" fn divert_again() {
            point_stdout_at(STDERR);
        }
        // What cannot be written to standard error has nowhere else to go.
        let _ = io::stdout().flush();
        point_stdout_at(self.stdout);
        // SAFETY: the descriptor is this value's own.
        unsafe { close(self.stdout) };
        // Exit handlers run last to first, so this one precedes those of the loaded code.
        atexit(divert_again);
    }
}

fn point_stdout_at(descriptor: c_int) {
    // SAFETY: a null stream means all streams. Standard output stays open, and only leads elsewhere.
    unsafe {
        fflush(std::ptr::null_mut());
        dup2(descriptor, STDOUT);
    }
}
