//! Inputs that are read as a stream, until their end or Ctrl-C.

use super::is_dash;
use crate::cli::interrupt;
use crate::cli::status::{Refusal, Status};
use rvmt_lang::source::Lines;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Ctrl-C is heard between reads, so each gives little.
const BYTES_PER_READ: usize = 8 << 10;
const PIPE_BYTES: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_millis(50);

/// A file, or standard input for `-`. After Ctrl-C every read fails.
pub struct Input {
    pub name: String,
    source: Box<dyn Read>,
    bytes_per_read: usize,
}

impl Input {
    pub fn open(path: &Path) -> Result<Input, Refusal> {
        let name = if is_dash(path) { "standard input".into() } else { path.display().to_string() };
        let cannot_read = |error| Refusal::new(format!("{name}: cannot read the file: {error}"));
        let source = source(path).map_err(cannot_read)?;
        Ok(Input { name, source, bytes_per_read: BYTES_PER_READ })
    }

    /// For a reader so fast that the calls would count, and that hears Ctrl-C soon all the same.
    pub fn in_large_reads(self) -> Input {
        Input { bytes_per_read: PIPE_BYTES, ..self }
    }

    pub fn lines(path: &Path) -> Result<Lines<'static>, Refusal> {
        Input::open(path).map(|input| Lines::new(input.name.clone(), input))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.bytes_per_read);
        while !interrupt::is_raised() {
            match self.source.read(&mut buffer[..length]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
        Err(io::Error::other("interrupted"))
    }
}

/// A refusal that arose from reading an [`Input`]. After Ctrl-C it is no fault of the input.
pub fn unless_interrupted(refusal: impl Into<Refusal>) -> Refusal {
    if !interrupt::is_raised() {
        return refusal.into();
    }
    Refusal { status: Status::Inconclusive, message: "interrupted before the input's end".into() }
}

fn source(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(match (is_dash(path), path.is_file()) {
        (true, _) => Box::new(Pipe::new(io::stdin())?),
        (false, true) => Box::new(File::open(path)?),
        (false, false) => Box::new(Pipe::new(File::open(path)?)?),
    })
}

/// A source that may stay silent for ever. A thread waits for it, so that a read need not.
struct Pipe {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Pipe {
    fn new(mut source: impl Read + Send + 'static) -> io::Result<Pipe> {
        let (sender, chunks) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIPE_BYTES];
            loop {
                let chunk = source.read(&mut buffer).map(|length| buffer[..length].to_vec());
                if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                    break;
                }
            }
        })?;
        Ok(Pipe { chunks, chunk: Cursor::default() })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = match self.chunks.recv_timeout(PATIENCE) {
                Ok(chunk) => Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(io::ErrorKind::Interrupted.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
        }
        self.chunk.read(buffer)
    }
}
