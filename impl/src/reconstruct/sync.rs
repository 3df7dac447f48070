//! The primitives of the reconstructor. Its tests put a model checker's in their place.

pub(super) use spin::mutex::{SpinMutex as Mutex, SpinMutexGuard as MutexGuard};
pub(super) use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
pub(super) use std::thread::{Thread, current, park};
use std::time::Duration;

/// If the reader finds so many steps at once, the writers are likely to go on at once.
pub(super) const BUSY_BATCH: usize = 4;

const MOMENT: Duration = Duration::from_micros(50);

/// The lock is held for some nanoseconds at a time. Releasing it wakes nobody, which makes it half
/// as dear as that of `std`.
#[inline(always)]
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.try_lock().unwrap_or_else(|| lock_later(mutex))
}

/// Moving the data to another core costs more than several steps do. So a thread that finds the
/// lock taken keeps away for some microseconds, in which the other takes many steps. After a few
/// tries it sleeps between them, since the holder may have lost its core.
#[cold]
fn lock_later<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let mut spins = [128, 256, 512].into_iter();
    loop {
        match spins.next() {
            Some(spins) => (0..spins).for_each(|_| std::hint::spin_loop()),
            None => std::thread::sleep(MOMENT),
        }
        if let Some(guard) = mutex.try_lock() {
            return guard;
        }
    }
}

/// As `park`, but for a moment at most.
pub(super) fn park_briefly() {
    std::thread::park_timeout(MOMENT);
}
