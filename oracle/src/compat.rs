//! The paths of earlier releases. Each module here is merged into the one of its name.

#![allow(deprecated)]

pub mod root {
    #[doc(hidden)]
    #[deprecated = "use the crate `rvmt_run`"]
    pub mod record {
        use rvmt_impl::engine::{Observer, Report, RunError};
        use rvmt_lang::bip::Loaded;
        use rvmt_lang::trace::Header;
        use rvmt_spec::monitor::{AnyProperty, Property};
        use rvmt_spec::record::{Event, Moment, TimeEvent};
        use std::io::{self, BufWriter, Write};
        use std::ops::ControlFlow;

        pub use rvmt_run::is_limit;

        const FLUSH_NANOSECONDS: u64 = 20_000_000;

        /// A recorder with a buffer, and the time of its last flush.
        pub struct Recorder<'a, W: Write>(rvmt_run::Recorder<'a, BufWriter<W>>, u64);

        impl<'a, W: Write> Recorder<'a, W> {
            pub fn new(out: W, loaded: &'a Loaded, header: &Header) -> io::Result<Self> {
                Ok(Recorder(rvmt_run::Recorder::new(BufWriter::new(out), loaded, header)?, 0))
            }

            #[must_use]
            pub fn with_times(self, with_times: bool) -> Self {
                Recorder(self.0.with_times(with_times), self.1)
            }

            pub fn close(self, report: &Report, properties: &[Property]) -> io::Result<()> {
                self.0.close(report, &AnyProperty::all_of(properties))
            }
        }

        impl<W: Write + Send> Observer for Recorder<'_, W> {
            fn event(&mut self, event: &Event, moment: Moment) -> ControlFlow<()> {
                self.0.event(event, moment)?;
                if moment.nanoseconds >= self.1 + FLUSH_NANOSECONDS {
                    self.1 = moment.nanoseconds;
                    self.0.flush()?;
                }
                ControlFlow::Continue(())
            }

            fn time(&mut self, event: &TimeEvent) -> ControlFlow<()> {
                self.0.time(event)
            }
        }

        pub fn describe(error: &RunError, loaded: &Loaded, properties: &[Property]) -> String {
            rvmt_run::describe(&error.cause, loaded, &AnyProperty::all_of(properties))
        }
    }
}

pub mod diff {
    #[doc(hidden)]
    #[deprecated = "use `DifferenceKind` and `Observation`"]
    pub use crate::diff::{DifferenceKind as Kind, Observation as Entry};
}

pub mod replay {
    #[doc(hidden)]
    #[deprecated = "use `Conformance`"]
    pub use crate::replay::Conformance as Judgement;

    #[doc(hidden)]
    #[deprecated = "use `rvmt_run::Explanation`"]
    pub type Story = rvmt_run::Explanation;
}
