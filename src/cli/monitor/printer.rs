//! Standard output, which is buffered only while the input has more to give.

use crate::cli::output::unless_closed;
use crate::cli::status::Refusal;
use std::cell::{OnceCell, RefCell};
use std::io::{self, BufWriter, Read, Stdout, Write};

const BUFFER_BYTES: usize = 64 << 10;

pub type Out = BufWriter<Stdout>;

pub struct Printer {
    out: RefCell<Out>,
    failure: OnceCell<io::Error>,
}

impl Printer {
    pub fn new() -> Printer {
        let out = RefCell::new(BufWriter::with_capacity(BUFFER_BYTES, io::stdout()));
        Printer { out, failure: OnceCell::new() }
    }

    /// The same input, before each read of which all that is printed leaves the buffer.
    pub fn flushing_before(&self, input: impl Read) -> impl Read {
        Flushing { printer: self, input }
    }

    /// Does nothing after a failure.
    pub fn print(&self, write: impl FnOnce(&mut Out) -> io::Result<()>) {
        if !self.is_closed()
            && let Err(error) = write(&mut self.out.borrow_mut())
        {
            self.failure.get_or_init(|| error);
        }
    }

    /// Whether nothing more can be printed.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.failure.get().is_some()
    }

    pub fn end(&self) -> Result<(), Refusal> {
        self.print(Out::flush);
        unless_closed(self.failure.get())
    }
}

struct Flushing<'a, R> {
    printer: &'a Printer,
    input: R,
}

impl<R: Read> Read for Flushing<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.printer.print(Out::flush);
        self.input.read(buffer)
    }
}
