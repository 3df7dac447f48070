//! How values pass to a host and back.

use super::call::Arguments;
use super::instruction::{Assignment, Call, Code, Passed};
use super::log::Effect;
use super::machine::{Failing, Frame, Machine};
use super::official::{narrowed, plain};
use super::slot::{Address, Slot, ill_typed};
use super::world::World;
use crate::host::{Argument, CallSite, Host, Object, Origin};
use rvmt_spec::id::FunctionId;
use rvmt_spec::model::{Arithmetic, Type, Variable};
use smallvec::SmallVec;
use std::sync::Arc;

impl World<'_> {
    /// Makes a component's C++ objects in the order of declaration, which constructors may rely on.
    /// One that cannot be made fails the first call that is given it.
    pub fn construct(&self, variables: &[Variable], frame: &mut [Slot]) {
        let Some(host) = self.host else { return };
        for (variable, slot) in variables.iter().zip(frame) {
            if let Type::Extern(ty) = variable.ty
                && host.assigns(ty)
            {
                *held(slot) = host.create(ty).ok().map(Arc::new);
                self.notice_exit();
            }
        }
    }
}

impl<F: Frame> Machine<'_, F> {
    pub(super) fn hosted(
        &mut self,
        host: &dyn Host,
        function: FunctionId,
        call: &Call,
        mut given: Arguments,
    ) -> Result<Effect, String> {
        let origins = self.origins(call);
        // An external variable that is lent out gives up its shares, so that it changes in place.
        let mut is_lent: SmallVec<[bool; 8]> =
            call.arguments.iter().map(|it| it.variable.is_some()).collect();
        for ((passed, slot), origin) in call.arguments.iter().zip(&mut given).zip(&origins) {
            let Slot::Opaque(..) = slot else { continue };
            if let Some(variable) = passed.variable {
                *self.frame.slot(variable) = slot.snapshot();
            }
            if let Origin::SameAs(first) = *origin {
                *slot = slot.snapshot();
                is_lent[first] |= passed.variable.is_some();
            }
        }
        let mut arguments = Vec::with_capacity(given.len());
        for (position, (passed, slot)) in call.arguments.iter().zip(&mut given).enumerate() {
            arguments.push(match (&*slot, origins[position]) {
                (Slot::Opaque(..), Origin::SameAs(first)) => Argument::clone(&arguments[first]),
                (Slot::Opaque(..), _) if is_lent[position] => {
                    Argument::Object(lent(host, passed, slot)?)
                }
                (Slot::Opaque(..), _) => Argument::Object(self.shown(host, passed, slot)?),
                (Slot::Int(number), _) => Argument::Int(*number),
                (Slot::Float(number), _) => Argument::Float(*number),
                (Slot::Bool(truth), _) => Argument::Bool(*truth),
                (Slot::Text(text), _) => Argument::String(text.to_string()),
            });
        }
        let site = CallSite { is_constant: call.is_constant, origins: &origins };
        let result = host.call_at(function, &mut arguments, site)?;
        let mut effect = Effect::default();
        for (position, (passed, argument)) in call.arguments.iter().zip(arguments).enumerate() {
            if passed.variable.is_some() {
                let after = self.slot_of(argument, passed.ty, call)?;
                if after != given[position] {
                    effect.changed.push((position, after));
                }
            }
        }
        if let Some(ty) = call.result {
            effect.result = Some(self.slot_of(result.ok_or("it returned nothing")?, ty, call)?);
        }
        Ok(effect)
    }

    /// Assigns an external value. The variable takes the number of the value, whatever the host does.
    #[inline(never)]
    pub(super) fn assign(&mut self, Assignment { target, ty, value }: &Assignment) -> Failing<()> {
        let mut slot = self.value(&value.code)?;
        if let Some(host) = self.world.host.filter(|host| host.assigns(*ty))
            && value.read.is_none_or(|read| self.place(read) != self.place(*target))
            && let Ok(source) = self.shown(host, value, &mut slot)
        {
            let old = held(self.frame.slot(*target)).take().and_then(Arc::into_inner);
            let original = Arc::as_ptr(&source);
            let new = host.assign(*ty, old, source);
            self.world.notice_exit();
            *held(&mut slot) = match value.read {
                Some(read) if std::ptr::addr_eq(Arc::as_ptr(&new), original) => {
                    held(self.frame.slot(read)).clone()
                }
                _ => Some(Arc::new(new)),
            };
        }
        *self.frame.slot(*target) = slot;
        Ok(())
    }

    /// Two addresses in a connector's frame may lead to one variable.
    fn place(&mut self, address: Address) -> *const Slot {
        self.frame.slot(address)
    }

    fn origins(&mut self, call: &Call) -> SmallVec<[Origin; 8]> {
        let places: SmallVec<[_; 8]> =
            call.arguments.iter().map(|passed| passed.read.map(|read| self.place(read))).collect();
        let origin = |(position, passed): (usize, &Passed)| {
            let is_same = |other: &Option<_>| other.is_some() && *other == places[position];
            match (&passed.code, places[..position].iter().position(is_same)) {
                (Code::Constant(_), _) => Origin::Literal,
                (_, Some(first)) => Origin::SameAs(first),
                (_, None) => Origin::Other,
            }
        };
        call.arguments.iter().enumerate().map(origin).collect()
    }

    /// The object of a value that stays as it is. A variable that had none keeps the new one.
    fn shown(
        &mut self,
        host: &dyn Host,
        passed: &Passed,
        slot: &mut Slot,
    ) -> Result<Object, String> {
        if let Some(held) = held(slot).take() {
            return Ok(Arc::unwrap_or_clone(held));
        }
        let object = lent(host, passed, slot)?;
        if let Some(read) = passed.read {
            held(self.frame.slot(read)).get_or_insert_with(|| Arc::new(Object::clone(&object)));
        }
        Ok(object)
    }

    fn slot_of(&self, argument: Argument, ty: Type, call: &Call) -> Result<Slot, String> {
        let is_official = call.arithmetic == Arithmetic::Official;
        Ok(match (argument, ty) {
            (Argument::Int(number), Type::Int) if is_official => Slot::Int(narrowed(number)),
            (Argument::Float(number), Type::Float) if is_official => Slot::Float(plain(number)),
            (Argument::Int(number), Type::Int) => Slot::Int(number),
            (Argument::Int(number), Type::Float) => Slot::Float(number as f64),
            (Argument::Float(number), Type::Float) if number.is_finite() => Slot::Float(number),
            (Argument::Float(number), Type::Float) => {
                return Err(format!(
                    "it gave {number}, which is not finite; --official allows that"
                ));
            }
            (Argument::Bool(truth), Type::Bool) => Slot::Bool(truth),
            (Argument::String(text), Type::String) => Slot::Text(Arc::new(text)),
            (Argument::Object(object), Type::Extern(_)) => {
                Slot::Opaque(self.world.fresh_number(), Some(Arc::new(object)))
            }
            _ => return Err("it gave a value of another type than it declares".to_owned()),
        })
    }
}

/// The object of a value, which nothing else shares.
fn lent(host: &dyn Host, passed: &Passed, slot: &mut Slot) -> Result<Object, String> {
    match (held(slot).take(), passed.ty) {
        (Some(held), _) => Arc::try_unwrap(held).or_else(|shared| host.copy(&shared)),
        (None, Type::Extern(ty)) => host.create(ty),
        (None, _) => ill_typed(),
    }
}

fn held(slot: &mut Slot) -> &mut Option<Arc<Object>> {
    let Slot::Opaque(_, held) = slot else { ill_typed() };
    held
}
