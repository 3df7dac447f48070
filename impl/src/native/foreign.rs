//! Calls into the loaded code.
//!
//! The model's own C++ is trusted to be sound, which is why it is loaded only on request.

#![allow(unsafe_code)]

use super::error::NativeError;
use super::findings::Findings;
use super::interface::{Call, ESCAPE, MESSAGE, Manage, Operation, Sink, Slot};
use super::usage::Usage;
use crate::bits::Bits;
use crate::host::{Argument, CallSite, Host, Object, Origin};
use rustc_hash::FxHashSet;
use rvmt_spec::id::{ExternTypeId, FunctionId, Id};
use rvmt_spec::model::{Function, Model, Type};
use smallvec::SmallVec;
use std::ffi::{c_int, c_uint, c_void};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

// SAFETY: these are the C library's declarations. Neither touches memory of ours.
unsafe extern "C" {
    safe fn rand() -> c_int;
    safe fn srand(seed: c_uint);
}

/// The loaded C++ of one system. Each has its own copy of the code's global variables.
///
/// It is never unloaded, since the code may have left threads or exit handlers.
pub struct Native {
    call: Call,
    manage: Manage,
    flush: unsafe extern "C" fn(),
    functions: Vec<Function>,
    type_names: Vec<String>,
    /// The types that the code knows.
    types: Bits,
    findings: Findings,
    /// The string literals that the code was given, each with a NUL. They are never freed.
    literals: Mutex<FxHashSet<&'static str>>,
    escape: OnceLock<Escape>,
}

/// An attempt of the model's code to end the process, which ended only its call.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Escape {
    /// How the message of the call's error ends.
    pub message: String,
    /// The argument of `exit`, or `None` for `abort` and a failed assertion.
    pub status: Option<i32>,
}

/// What an assignment leaves if it fails. A trace has no place for that, so the next call that is
/// given the variable fails with this message.
struct Unassigned(String);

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
    pub(super) fn open(
        (code, findings): (Vec<u8>, Findings),
        folder: &Path,
        model: &Model,
        usage: &Usage,
    ) -> Result<Native, NativeError> {
        let path = folder.join(libloading::library_filename("model"));
        std::fs::write(&path, code)?;
        // SAFETY: the initialisers are the model's, and the symbols have these types in the shim.
        // The library is leaked, so they stay valid.
        let open = || unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(&path)?));
            Ok((
                *library.get(b"rvmt_call")?,
                *library.get(b"rvmt_manage")?,
                *library.get(b"rvmt_flush")?,
            ))
        };
        let (call, manage, flush) =
            open().map_err(|error: libloading::Error| NativeError::Load(error.to_string()))?;
        Ok(Native {
            call,
            manage,
            flush,
            functions: model.functions.clone(),
            type_names: model.extern_types.iter().map(|ty| ty.name.clone()).collect(),
            types: usage.types().map(Id::index).collect(),
            findings,
            literals: Mutex::default(),
            escape: OnceLock::new(),
        })
    }

    /// The compiler's warnings that foretell a crash, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.findings.warnings
    }

    /// Why the code may not be fit for several threads, such as "has the global variable `n`".
    pub fn shared_state(&self) -> Option<&str> {
        self.findings.shared_state.as_deref()
    }

    /// The first attempt of the code to end the process.
    pub fn escape(&self) -> Option<&Escape> {
        self.escape.get()
    }

    fn exit(&self) -> Option<&Escape> {
        self.escape().filter(|escape| escape.status.is_some())
    }

    /// The message of a failure of `subject`.
    fn failure(&self, subject: &str, sink: &mut Sink) -> String {
        let Some(cause) = sink.take(ESCAPE) else {
            return format!("{subject} {}", sink.take(MESSAGE).unwrap_or_default());
        };
        let (message, status) =
            (format!("the model's C++ {cause}"), sink.exit_status.try_into().ok());
        self.escape.get_or_init(|| Escape { message: message.clone(), status });
        message
    }

    /// Gives the object that the shim made or changed, if any.
    fn manage(
        &self,
        ty: ExternTypeId,
        operation: Operation,
        object: Option<&Instance>,
        source: &Slot,
    ) -> Result<*mut c_void, String> {
        let (mut address, mut sink) = (object.map_or(null_mut(), |it| it.address), Sink::new());
        // SAFETY: every caller gives a live object of this type or none, as its operation needs.
        // The source is a live object with the id of its type, or else the operation ignores it.
        if unsafe { (self.manage)(ty.0, operation, &mut address, source, &mut sink) } {
            return Ok(address);
        }
        Err(self.failure(&format!("the type `{}`", self.type_names[ty]), &mut sink))
    }

    fn owning(&self, ty: ExternTypeId, address: *mut c_void) -> Object {
        Arc::new(Instance { address, ty, manage: self.manage })
    }

    fn instance<'a>(&self, object: &'a Object) -> Result<&'a Instance, String> {
        if let Some(Unassigned(message)) = object.downcast_ref() {
            return Err(message.clone());
        }
        let instance = object.downcast_ref::<Instance>();
        let ours = instance.filter(|instance| std::ptr::fn_addr_eq(instance.manage, self.manage));
        ours.ok_or_else(|| "C++ was given a value that it did not make".to_owned())
    }

    /// A copy of a literal that lasts, as one in C++ does.
    fn lasting(&self, literal: &str) -> &'static str {
        let text = format!("{literal}\0");
        let mut literals = self.literals.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = literals.get(&*text).copied().unwrap_or_else(|| text.leak());
        literals.insert(kept);
        kept
    }

    /// The shim itself checks an object's type against the parameter's.
    fn slot(&self, argument: &Argument, ty: Type, origin: Origin) -> Result<Slot, String> {
        let empty = Slot::default();
        Ok(match (argument, ty) {
            (&Argument::Int(integer), Type::Int) => Slot { integer, ..empty },
            (&Argument::Float(real), Type::Float) => Slot { real, ..empty },
            (&Argument::Bool(truth), Type::Bool) => Slot { integer: truth.into(), ..empty },
            (Argument::String(text), Type::String) => {
                let is_literal = origin == Origin::Literal;
                let bytes = if is_literal { self.lasting(text) } else { text }.as_ptr();
                let address = bytes.cast_mut().cast();
                Slot { integer: is_literal.into(), address, length: text.len(), ..empty }
            }
            (Argument::Object(object), Type::Extern(_)) => self.instance(object)?.slot(),
            _ => return Err("an argument does not have its declared type".to_owned()),
        })
    }

    fn value(&self, ty: Type, slot: &Slot, text: Option<String>) -> Argument {
        match ty {
            Type::Int => Argument::Int(slot.integer),
            Type::Float => Argument::Float(slot.real),
            Type::Bool => Argument::Bool(slot.integer != 0),
            Type::String => Argument::String(text.unwrap_or_default()),
            Type::Extern(ty) => Argument::Object(self.owning(ty, slot.address)),
        }
    }
}

impl Host for Native {
    fn call(&self, id: FunctionId, given: &mut [Argument]) -> Result<Option<Argument>, String> {
        self.call_at(id, given, CallSite::default())
    }

    fn call_at(
        &self,
        id: FunctionId,
        given: &mut [Argument],
        site: CallSite,
    ) -> Result<Option<Argument>, String> {
        if let Some(exit) = self.exit() {
            return Err(exit.message.clone());
        }
        let function = &self.functions[id];
        assert_eq!(given.len(), function.parameters.len(), "a call has its declared arguments");
        let mut slots = SmallVec::<[Slot; 8]>::new();
        for (index, (argument, parameter)) in given.iter().zip(&function.parameters).enumerate() {
            let origin = site.origins.get(index).copied().unwrap_or(Origin::Other);
            let first = if let Origin::SameAs(first) = origin { first.min(index) } else { index };
            slots.push(Slot { first, ..self.slot(argument, parameter.ty, origin)? });
        }
        slots.push(Slot::default());
        let mut sink = Sink::new();
        // SAFETY: there is a slot of the declared type for each parameter, and one for the result.
        // The strings and objects that they point to outlive the call, and no exception leaves it.
        let returned =
            unsafe { (self.call)(id.0, site.is_constant, slots.as_mut_ptr(), &mut sink) };
        let (index, last) = (given.len(), &slots[given.len()]);
        // Taken even from a call that failed later, so that an object is freed.
        let result = function.result.map(|ty| self.value(ty, last, sink.take(index)));
        if !returned {
            return Err(self.failure("it", &mut sink));
        }
        for (index, parameter) in function.parameters.iter().enumerate() {
            if !parameter.constant && !matches!(parameter.ty, Type::Extern(_)) {
                given[index] = self.value(parameter.ty, &slots[index], sink.take(index));
            }
        }
        Ok(result)
    }

    fn create(&self, ty: ExternTypeId) -> Result<Object, String> {
        Ok(self.owning(ty, self.manage(ty, Operation::Create, None, &Slot::default())?))
    }

    fn copy(&self, original: &Object) -> Result<Object, String> {
        let original = self.instance(original)?;
        let address =
            self.manage(original.ty, Operation::Copy, Some(original), &Slot::default())?;
        Ok(self.owning(original.ty, address))
    }

    fn assigns(&self, ty: ExternTypeId) -> bool {
        self.types.contains(ty.index()) && self.exit().is_none()
    }

    fn assign(&self, ty: ExternTypeId, target: Option<Object>, source: Object) -> Object {
        let Ok(value) = self.instance(&source) else { return source };
        let is_temporary = Arc::strong_count(&source) == 1;
        let operation = if is_temporary { Operation::Move } else { Operation::Assign };
        let old = target.as_ref().and_then(|it| self.instance(it).ok()).filter(|old| old.ty == ty);
        let old_address = old.map(|old| old.address);
        match (self.manage(ty, operation, old, &value.slot()), target) {
            // The type has no `operator=` to use. One that cannot be copied either is shared.
            (Ok(address), _) if address.is_null() && is_temporary => source,
            (Ok(address), _) if address.is_null() => self.copy(&source).unwrap_or(source),
            (Ok(address), Some(target)) if Some(address) == old_address => target,
            (Ok(address), _) => self.owning(ty, address),
            (Err(message), _) => {
                Arc::new(Unassigned(format!("in an assignment to its argument, {message}")))
            }
        }
    }

    fn seed(&self, seed: u64) {
        srand((seed ^ seed >> 32) as c_uint);
    }

    fn rand(&self) -> Option<i64> {
        Some(rand().into())
    }

    fn has_exited(&self) -> bool {
        self.exit().is_some()
    }

    fn flush(&self) {
        // SAFETY: it takes nothing, and does not throw.
        unsafe { (self.flush)() }
    }
}

impl Instance {
    fn slot(&self) -> Slot {
        Slot { integer: self.ty.0.into(), address: self.address, ..Slot::default() }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let (unused, mut sink) = (Slot::default(), Sink::new());
        // SAFETY: the address is null or an object of this type, which nothing else owns.
        unsafe {
            (self.manage)(self.ty.0, Operation::Destroy, &mut self.address, &unused, &mut sink)
        };
    }
}
