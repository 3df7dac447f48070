//! The C interface of the shim, as `shim/interface.hpp` has it.

#![allow(unsafe_code)]

use std::ffi::c_void;

#[repr(C)]
#[derive(Default)]
pub(super) struct Slot {
    pub integer: i64,
    pub real: f64,
    pub address: *mut c_void,
    pub length: usize,
    pub first: usize,
}

/// The shim's `Sink`, followed by what it was sent for each slot.
#[repr(C)]
pub(super) struct Sink {
    put: unsafe extern "C" fn(*mut Sink, usize, *const u8, usize),
    /// Beyond the range of a C `int` unless the code called `exit`.
    pub exit_status: i64,
    texts: Vec<(usize, String)>,
}

/// The slot of why a call failed.
pub(super) const MESSAGE: usize = usize::MAX;
/// The slot of how a call tried to end the process.
pub(super) const ESCAPE: usize = usize::MAX - 1;

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Create,
    Copy,
    Destroy,
    Assign,
    Move,
}

pub(super) type Call = unsafe extern "C" fn(u32, bool, *mut Slot, *mut Sink) -> bool;
pub(super) type Manage =
    unsafe extern "C" fn(u32, Operation, *mut *mut c_void, *const Slot, *mut Sink) -> bool;

impl Sink {
    pub fn new() -> Sink {
        Sink { put: Sink::put, exit_status: i64::MAX, texts: Vec::new() }
    }

    unsafe extern "C" fn put(sink: *mut Sink, slot: usize, bytes: *const u8, length: usize) {
        // SAFETY: the shim passes back the sink that it was lent, and a live `std::string`.
        let (sink, bytes) = unsafe { (&mut *sink, std::slice::from_raw_parts(bytes, length)) };
        sink.texts.push((slot, String::from_utf8_lossy(bytes).into_owned()));
    }

    pub fn take(&mut self, slot: usize) -> Option<String> {
        let position = self.texts.iter().position(|(to, _)| *to == slot);
        position.map(|position| self.texts.swap_remove(position).1)
    }
}
