//! Makes a file's system calls on a thread of their own.
//!
//! Lines go into a ring, which takes no lock. The thread can read each as soon as it is there, so
//! it reaches the file even if the run then hangs.

use rtrb::{Consumer, Producer, RingBuffer};
use std::io::{self, IoSlice, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const RING_BYTES: usize = 2 << 20;

/// The thread is woken for this many bytes, and comes by itself after this long.
const BATCH_BYTES: u64 = 256 << 10;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

/// A short run is over before the thread comes, so up to one batch the file is brought up to date
/// whenever it has doubled, from this size on. Such a run loses at most half if it is killed.
const FIRST_FLUSH_BYTES: u64 = 4 << 10;

/// A buffer that a thread empties. One write is not split unless it is larger than the ring.
/// If the thread fails, a later write or flush gives its error.
pub(crate) struct Background {
    ring: Producer<u8>,
    written: u64,
    /// The thread is next woken when so many bytes have been written.
    due: u64,
    /// `None` once it has been joined.
    link: Option<Link>,
}

struct Link {
    wake: SyncSender<()>,
    /// A message after each of the thread's writes.
    progress: Receiver<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl Background {
    pub fn new(mut out: Box<dyn Write + Send>) -> io::Result<Background> {
        let (ring, mut filled) = RingBuffer::new(RING_BYTES);
        let (wake, woken) = mpsc::sync_channel(1);
        let (wrote, progress) = mpsc::sync_channel(1);
        let thread = thread::Builder::new().name("trace".into()).spawn(move || {
            loop {
                let is_last =
                    woken.recv_timeout(LONGEST_DELAY) == Err(RecvTimeoutError::Disconnected);
                drain(&mut filled, &mut *out)?;
                // A message that is already there says the same.
                let _ = wrote.try_send(());
                if is_last {
                    return Ok(());
                }
            }
        })?;
        let link = Some(Link { wake, progress, thread });
        Ok(Background { ring, written: 0, due: FIRST_FLUSH_BYTES, link })
    }

    #[cold]
    fn end_batch(&mut self) -> io::Result<()> {
        self.due = self.written + self.written.min(BATCH_BYTES);
        self.wake();
        if self.written < BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn wake(&self) {
        let _ = self.link.as_ref().map(|link| link.wake.try_send(()));
    }

    #[cold]
    fn push_when_there_is_room(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(RING_BYTES).try_for_each(|part| {
            self.wait_for_room(part.len())?;
            self.ring.push_entire_slice(part).map_err(io::Error::other)
        })
    }

    fn wait_for_room(&mut self, bytes: usize) -> io::Result<()> {
        while self.ring.slots() < bytes || self.ring.is_abandoned() {
            self.wake();
            if self.link.as_ref().is_none_or(|link| link.progress.recv().is_err()) {
                return self.join().and(Err(io::Error::other("an earlier write has failed")));
            }
        }
        Ok(())
    }

    /// Lets the thread write what is left.
    fn join(&mut self) -> io::Result<()> {
        let Some(Link { wake, thread, .. }) = self.link.take() else { return Ok(()) };
        drop(wake);
        thread.join().unwrap_or_else(|_| Err(io::Error::other("the thread that writes panicked")))
    }
}

impl Write for Background {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.ring.is_abandoned() || self.ring.push_entire_slice(bytes).is_err() {
            self.push_when_there_is_room(bytes)?;
        }
        self.written += bytes.len() as u64;
        if self.written < self.due { Ok(()) } else { self.end_batch() }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.wait_for_room(RING_BYTES)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // Whoever wants to know of an error has flushed.
        let _ = self.join();
    }
}

/// Writes all that the ring holds, and only then frees it, so an empty ring means a whole file.
fn drain(ring: &mut Consumer<u8>, out: &mut dyn Write) -> io::Result<()> {
    let chunk = ring.read_chunk(ring.slots()).map_err(io::Error::other)?;
    // One call takes both parts of a line that lies around the ring's end.
    let mut parts = <[_; 2]>::from(chunk.as_slices()).map(IoSlice::new);
    let mut rest = &mut parts[..];
    IoSlice::advance_slices(&mut rest, 0);
    while !rest.is_empty() {
        match out.write_vectored(rest) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(written) => IoSlice::advance_slices(&mut rest, written),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    out.flush()?;
    chunk.commit_all();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    fn piped() -> (Background, io::PipeReader) {
        let (reader, writer) = io::pipe().unwrap();
        (Background::new(Box::new(writer)).unwrap(), reader)
    }

    #[test]
    fn a_line_arrives_though_nothing_follows_it() {
        let (mut out, mut reader) = piped();
        out.write_all(b"line\n").unwrap();
        let mut line = [0; 5];
        reader.read_exact(&mut line).unwrap();
        assert_eq!(&line, b"line\n");
    }

    #[test]
    fn writes_of_every_size_arrive_in_order_through_a_narrow_pipe() {
        let (mut out, mut reader) = piped();
        let reading = thread::spawn(move || io::read_to_string(&mut reader).unwrap());
        let mut sent = String::new();
        for (number, size) in
            [0, 1, 1000, RING_BYTES / 3, RING_BYTES, 7].repeat(3).iter().enumerate()
        {
            let text = number.to_string().repeat(*size);
            out.write_all(text.as_bytes()).unwrap();
            sent += &text;
        }
        drop(out);
        assert!(reading.join().unwrap() == sent);
    }

    #[test]
    fn a_failure_comes_back_from_a_later_write_or_flush() {
        let (mut out, _) = piped();
        let error = std::iter::repeat_with(|| out.write_all(b"line\n")).find_map(Result::err);
        assert_eq!(error.unwrap().kind(), io::ErrorKind::BrokenPipe);
        assert!(out.flush().is_err());

        let (mut out, _) = piped();
        out.write_all(b"line\n").unwrap();
        assert_eq!(out.flush().unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    }
}
