//! The C interface of the shim and of the C library: all of rvmt's calls into foreign code.
//!
//! The model's own C++ is trusted to be sound, which is why it is loaded only on request.

#![allow(unsafe_code)]

use super::error::NativeError;
use crate::host::{Argument, Host, Object};
use rvmt_spec::id::{ExternTypeId, FunctionId};
use rvmt_spec::model::{Function, Model, Type};
use smallvec::SmallVec;
use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// `Slot` in `shim.hpp`.
#[repr(C)]
#[derive(Default)]
struct Slot {
    integer: i64,
    real: f64,
    address: *mut c_void,
    length: usize,
}

/// `Sink` in `shim.hpp`, followed by what it was sent for each slot.
#[repr(C)]
struct Sink {
    put: unsafe extern "C" fn(*mut Sink, usize, *const u8, usize),
    texts: Vec<(usize, String)>,
}

const MESSAGE: usize = usize::MAX;

#[repr(C)]
enum Operation {
    Create,
    Copy,
    Destroy,
}

type Call = unsafe extern "C" fn(u32, *mut Slot, *mut Sink) -> bool;
type Manage = unsafe extern "C" fn(u32, Operation, *mut *mut c_void, *mut Sink) -> bool;

/// The loaded C++ of one system. Each has its own copy of the code's global variables.
///
/// It is never unloaded, since the code may have left threads or exit handlers.
pub struct Native {
    call: Call,
    manage: Manage,
    flush: unsafe extern "C" fn(),
    functions: Vec<Function>,
    type_names: Vec<String>,
}

/// A C++ object, which this value owns.
struct Instance {
    address: *mut c_void,
    ty: ExternTypeId,
    manage: Manage,
}

// SAFETY: Rust never reads the object. By the contract of `Host`, C++ changes it only while no other
// thread uses it.
unsafe impl Send for Instance {}
// SAFETY: as for `Send`.
unsafe impl Sync for Instance {}

impl Native {
    /// Loads `code`, the shim of `model`, by way of a file in `folder`.
    pub(super) fn open(code: &[u8], folder: &Path, model: &Model) -> Result<Native, NativeError> {
        let path = folder.join(libloading::library_filename("model"));
        std::fs::write(&path, code)?;
        let functions = model.functions.clone();
        let type_names = model.extern_types.iter().map(|ty| ty.name.clone()).collect();
        // SAFETY: the initialisers are the model's, and the symbols have these types in `shim.hpp`.
        // The library is leaked, so they stay valid.
        let open = || unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(&path)?));
            let (call, manage) = (*library.get(b"rvmt_call")?, *library.get(b"rvmt_manage")?);
            Ok(Native { call, manage, flush: *library.get(b"rvmt_flush")?, functions, type_names })
        };
        open().map_err(|error: libloading::Error| NativeError::Load(error.to_string()))
    }

    fn make(&self, ty: ExternTypeId, how: Operation, from: *mut c_void) -> Result<Object, String> {
        let (mut address, mut sink) = (from, Sink::new());
        // SAFETY: the address is a live object of this type, or else `Create` ignores it.
        if unsafe { (self.manage)(ty.0, how, &mut address, &mut sink) } {
            return Ok(Arc::new(Instance { address, ty, manage: self.manage }));
        }
        Err(format!("the type `{}` {}", self.type_names[ty], sink.take(MESSAGE)))
    }

    fn instance<'a>(&self, object: &'a Object) -> Result<&'a Instance, String> {
        let instance = object.downcast_ref::<Instance>();
        let ours = instance.filter(|instance| std::ptr::fn_addr_eq(instance.manage, self.manage));
        ours.ok_or_else(|| "C++ was given a value that it did not make".to_owned())
    }

    /// The shim itself checks an object's type against the parameter's.
    fn slot(&self, argument: &Argument, ty: Type) -> Result<Slot, String> {
        let empty = Slot::default();
        Ok(match (argument, ty) {
            (&Argument::Int(integer), Type::Int) => Slot { integer, ..empty },
            (&Argument::Float(real), Type::Float) => Slot { real, ..empty },
            (&Argument::Bool(truth), Type::Bool) => Slot { integer: truth.into(), ..empty },
            (Argument::String(text), Type::String) => {
                Slot { address: text.as_ptr().cast_mut().cast(), length: text.len(), ..empty }
            }
            (Argument::Object(object), Type::Extern(_)) => {
                let instance = self.instance(object)?;
                Slot { integer: instance.ty.0.into(), address: instance.address, ..empty }
            }
            _ => return Err("an argument does not have its declared type".to_owned()),
        })
    }

    fn value(&self, ty: Type, slot: &Slot, text: String) -> Argument {
        match ty {
            Type::Int => Argument::Int(slot.integer),
            Type::Float => Argument::Float(slot.real),
            Type::Bool => Argument::Bool(slot.integer != 0),
            Type::String => Argument::String(text),
            Type::Extern(ty) => {
                let (address, manage) = (slot.address, self.manage);
                Argument::Object(Arc::new(Instance { address, ty, manage }))
            }
        }
    }
}

impl Host for Native {
    fn call(&self, id: FunctionId, given: &mut [Argument]) -> Result<Option<Argument>, String> {
        let function = &self.functions[id];
        assert_eq!(given.len(), function.parameters.len(), "a call has its declared arguments");
        let slots = given.iter().zip(&function.parameters).map(|(a, p)| self.slot(a, p.ty));
        let mut slots: SmallVec<[Slot; 8]> = slots.collect::<Result<_, _>>()?;
        slots.push(Slot::default());
        let mut sink = Sink::new();
        // SAFETY: there is a slot of the declared type for each parameter, and one for the result.
        // The strings and objects that they point to outlive the call, and no exception leaves it.
        let returned = unsafe { (self.call)(id.0, slots.as_mut_ptr(), &mut sink) };
        let (index, last) = (given.len(), &slots[given.len()]);
        // Taken even from a call that failed later, so that an object is freed.
        let result = function.result.map(|ty| self.value(ty, last, sink.take(index)));
        if !returned {
            return Err(format!("it {}", sink.take(MESSAGE)));
        }
        for (index, parameter) in function.parameters.iter().enumerate() {
            if !parameter.constant && !matches!(parameter.ty, Type::Extern(_)) {
                given[index] = self.value(parameter.ty, &slots[index], sink.take(index));
            }
        }
        Ok(result)
    }

    fn create(&self, ty: ExternTypeId) -> Result<Object, String> {
        self.make(ty, Operation::Create, std::ptr::null_mut())
    }

    fn copy(&self, original: &Object) -> Result<Object, String> {
        let original = self.instance(original)?;
        self.make(original.ty, Operation::Copy, original.address)
    }

    fn flush(&self) {
        // SAFETY: it takes nothing, and does not throw.
        unsafe { (self.flush)() }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the address is null or an object of this type, which nothing else owns.
        unsafe {
            (self.manage)(self.ty.0, Operation::Destroy, &mut self.address, &mut Sink::new())
        };
    }
}

impl Sink {
    fn new() -> Sink {
        Sink { put: Sink::put, texts: Vec::new() }
    }

    unsafe extern "C" fn put(sink: *mut Sink, slot: usize, bytes: *const u8, length: usize) {
        // SAFETY: the shim passes back the sink that it was lent, and a live `std::string`.
        let (sink, bytes) = unsafe { (&mut *sink, std::slice::from_raw_parts(bytes, length)) };
        sink.texts.push((slot, String::from_utf8_lossy(bytes).into_owned()));
    }

    fn take(&mut self, slot: usize) -> String {
        let position = self.texts.iter().position(|(to, _)| *to == slot);
        position.map(|position| self.texts.swap_remove(position).1).unwrap_or_default()
    }
}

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
