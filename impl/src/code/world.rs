//! What a model can reach outside itself: the built-in functions and the host.

use super::{Slot, printf};
use crate::host::Host;
use rvmt_spec::model::{Arithmetic, Builtin, Model};
use std::hint::black_box;
use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::{Duration, Instant};

/// Where a model's `printf` goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Printf {
    #[default]
    Stdout,
    Stderr,
    Discard,
}

/// How often a long `sleep` or `burn` looks whether the run is ending.
const SLEEP_SLICE: Duration = Duration::from_millis(50);
const BURN_SLICE: u64 = 1 << 24;

static NEVER: AtomicBool = AtomicBool::new(false);

pub(crate) struct World<'a> {
    pub model: &'a Model,
    pub host: Option<&'a dyn Host>,
    printf: Printf,
    interrupt: &'a AtomicBool,
    /// Nobody reads what the model prints any more, or its code has called `exit`.
    output_closed: AtomicBool,
    /// The run is over, so `sleep` and `burn`, which change no state, need not last.
    hurried: AtomicBool,
    /// Steps are being taken again, so nothing is printed and nothing waits.
    repeating: AtomicBool,
    random: AtomicU64,
    opaque_numbers: AtomicU32,
}

impl<'a> World<'a> {
    pub fn new(
        model: &'a Model,
        host: Option<&'a dyn Host>,
        interrupt: Option<&'a AtomicBool>,
        printf: Printf,
        seed: u64,
    ) -> Self {
        host.inspect(|host| host.seed(seed));
        World {
            model,
            host,
            printf,
            interrupt: interrupt.unwrap_or(&NEVER),
            output_closed: AtomicBool::new(false),
            hurried: AtomicBool::new(false),
            repeating: AtomicBool::new(false),
            random: AtomicU64::new(fastrand::Rng::with_seed(!seed).u64(..)),
            opaque_numbers: AtomicU32::new(0),
        }
    }

    /// A world without a host, in which `printf`, `sleep` and `burn` do nothing.
    pub fn inert(model: &'a Model) -> Self {
        let world = World::new(model, None, None, Printf::Discard, 0);
        world.hurry();
        world
    }

    pub fn hurry(&self) {
        self.hurried.store(true, Relaxed);
    }

    pub fn set_repeating(&self, repeating: bool) {
        self.repeating.store(repeating, Relaxed);
    }

    /// Whether something outside asks the run to end.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Relaxed) | self.output_closed.load(Relaxed)
    }

    /// Ends the run if the host's code has called `exit`.
    pub(super) fn notice_exit(&self) {
        self.output_closed.fetch_or(self.host.is_some_and(Host::has_exited), Relaxed);
    }

    fn is_ending(&self) -> bool {
        self.hurried.load(Relaxed) || self.repeating.load(Relaxed) || self.is_interrupted()
    }

    /// A number for an external value that may have changed. It is never 0, which means fresh.
    pub(super) fn fresh_number(&self) -> u32 {
        self.opaque_numbers.fetch_add(1, Relaxed) % u32::MAX + 1
    }

    /// Runs `rand` or `printf`, and gives its result in C.
    pub(super) fn builtin(
        &self,
        builtin: Builtin,
        arguments: &[Slot],
        arithmetic: Arithmetic,
    ) -> Result<i64, String> {
        if builtin == Builtin::Printf {
            return self.print(arguments[0].text(), &arguments[1..], arithmetic);
        }
        if let Some(number) = self.host.and_then(Host::rand) {
            return Ok(number);
        }
        let seed = self.random.fetch_add(0x9E37_79B9_7F4A_7C15, Relaxed);
        Ok(fastrand::Rng::with_seed(seed).i32(0..).into())
    }

    /// Runs `burn`, `sleep` or `usleep`.
    #[inline(never)]
    pub(super) fn pause(&self, builtin: Builtin, amount: f64) {
        match builtin {
            Builtin::Sleep => self.sleep(amount),
            Builtin::Usleep => self.sleep(amount / 1e6),
            _ => self.burn(amount as u64),
        }
    }

    fn sleep(&self, seconds: f64) {
        let length = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
        let start = Instant::now();
        while !self.is_ending() && start.elapsed() < length {
            std::thread::sleep(length.saturating_sub(start.elapsed()).min(SLEEP_SLICE));
        }
    }

    fn burn(&self, mut rounds: u64) {
        while rounds > 0 && !self.is_ending() {
            burn(rounds.min(BURN_SLICE));
            rounds = rounds.saturating_sub(BURN_SLICE);
        }
    }

    fn print(&self, format: &str, values: &[Slot], arithmetic: Arithmetic) -> Result<i64, String> {
        let text = printf::format(format, values, arithmetic)
            .ok_or_else(|| format!("printf: the format {format:?} does not fit its arguments"))?;
        if let Some(host) = self.host {
            host.flush();
        }
        let written = match self.printf {
            _ if self.repeating.load(Relaxed) => Ok(()),
            _ if self.host.is_some_and(Host::has_exited) => Ok(()),
            Printf::Stdout => write_now(std::io::stdout().lock(), &text),
            Printf::Stderr => write_now(std::io::stderr().lock(), &text),
            Printf::Discard => Ok(()),
        };
        self.output_closed.fetch_or(written.is_err(), Relaxed);
        Ok(text.len() as i64)
    }
}

/// The built-in `burn`: dependent rounds of 64-bit xorshift, which the optimiser cannot drop.
#[inline(never)]
pub fn burn(rounds: u64) {
    let mut state = black_box(0x2545_F491_4F6C_DD1D_u64);
    for _ in 0..rounds {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
    }
    black_box(state);
}

fn write_now(mut out: impl Write, text: &[u8]) -> std::io::Result<()> {
    out.write_all(text).and_then(|()| out.flush())
}
