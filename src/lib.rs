//! Runs a component system on many threads, and checks properties of its global state without
//! ever stopping it.
//!
//! There are two ways in:
//!
//! - [Load](Model::load) a BIP model or [`build`] one, and set up a [`Run`]: Rust functions for its
//!   external ones, and monitors from files, formulas or closures. The [`Report`] has the verdicts.
//! - In a program with its own threads, [`reconstruct`] consistent global states from what each
//!   thread or task publishes, and monitor them.
//!
//! ```
//! use rvmt::{Model, Verdict};
//!
//! let model = Model::parse(
//!     "package collatz
//!        extern function int next(const int)
//!        port type Signal()
//!        atom type Walker(int start)
//!          data int n
//!          port Signal step()
//!          place walking
//!          initial to walking do { n = start; }
//!          on step from walking to walking provided (n != 1) do { n = next(n); }
//!        end
//!        compound type Top()
//!          component Walker a(6), b(27)
//!        end
//!      end",
//! )?;
//! let report = model
//!     .run()
//!     .threads(2)
//!     .function("next", |n: i64| if n % 2 == 0 { n / 2 } else { 3 * n + 1 })
//!     .ltl("F {a.n == 1 && b.n == 1}")
//!     .check("bounded", |state| Ok(state.int("a.n")? + state.int("b.n")? < 10_000))
//!     .execute()?;
//!
//! assert_eq!(report.steps, 8 + 111);
//! assert_eq!(report.monitors[0].verdict, Verdict::True);
//! assert_eq!(report.verdict("bounded"), Some(Verdict::CurrentlyTrue));
//! # Ok::<(), rvmt::Error>(())
//! ```

#![warn(missing_docs)]

mod library;

pub use library::{
    End, Error, External, Failure, Function, Loader, Model, Monitor, Report, Run, State, Verdict,
    build, reconstruct,
};

/// The manual's examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
