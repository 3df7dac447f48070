//! Rust functions and types as the code behind a model's external ones.

use rvmt_impl::host::{Argument, Object};
use rvmt_spec::model::Type;
use sealed::{Parameter, Returned, RustType, Signature, ValueType};
use std::sync::Arc;

/// A Rust type that stands for an `extern data type` of a model.
///
/// A variable starts as `default()`, and an assignment in the model acts as a `clone()`.
pub trait External: Default + Clone + Send + Sync + 'static {
    /// Its name in the model.
    const NAME: &'static str;
}

/// A function or closure that [`Run::function`](crate::Run::function) takes.
///
/// It has up to eight parameters, and its closure parameters need their types written out.
///
/// | In the model | A parameter | One that it may change | The result |
/// |---|---|---|---|
/// | `int` | `i64` | `&mut i64` | `i64` |
/// | `float` | `f64` | `&mut f64` | `f64` |
/// | `bool` | `bool` | `&mut bool` | `bool` |
/// | `string` | `&str`, `String` | `&mut String` | `String` |
/// | an [`External`] type `T` | `&T` | `&mut T` | `T` |
///
/// It may also return `()`, or a `Result` of any of these. An `Err` or a panic is a model error.
pub trait Function<Shape>: sealed::Callable<Shape> + Send + Sync {}

impl<Shape, F: sealed::Callable<Shape> + Send + Sync> Function<Shape> for F {}

/// Public in name only, so that users can neither implement nor call what is in it.
pub(super) mod sealed {
    use super::{Argument, Object, Type};

    pub trait Callable<Shape> {
        fn signature() -> Signature;
        fn invoke(&self, arguments: &mut [Argument]) -> Result<Option<Argument>, String>;
    }

    pub trait Parameter {
        type Lent<'a>;
        const CHANGES: bool = false;
        fn kind() -> ValueType;
        fn lend(argument: &mut Argument) -> Option<Self::Lent<'_>>;
    }

    pub trait Returned {
        fn kind() -> Option<ValueType>;
        fn give(self) -> Result<Option<Argument>, String>;
    }

    pub struct Signature {
        /// Each with whether the function may change it.
        pub parameters: Vec<(ValueType, bool)>,
        pub result: Option<ValueType>,
    }

    #[derive(Clone, Copy)]
    pub enum ValueType {
        Plain(Type),
        External(RustType),
    }

    #[derive(Clone, Copy)]
    pub struct RustType {
        pub name: &'static str,
        pub create: fn() -> Object,
        /// Gives `None` for an object of another type.
        pub copy: fn(&Object) -> Option<Object>,
    }
}

macro_rules! plain_types {
    ($($rust:ty: $variant:ident),*) => {$(
        impl Parameter for $rust {
            type Lent<'a> = $rust;
            fn kind() -> ValueType {
                ValueType::Plain(Type::$variant)
            }
            fn lend(argument: &mut Argument) -> Option<$rust> {
                <&mut $rust>::lend(argument).cloned()
            }
        }

        impl Parameter for &mut $rust {
            type Lent<'a> = &'a mut $rust;
            const CHANGES: bool = true;
            fn kind() -> ValueType {
                ValueType::Plain(Type::$variant)
            }
            fn lend(argument: &mut Argument) -> Option<&mut $rust> {
                if let Argument::$variant(value) = argument { Some(value) } else { None }
            }
        }

        impl Returned for $rust {
            fn kind() -> Option<ValueType> {
                Some(ValueType::Plain(Type::$variant))
            }
            fn give(self) -> Result<Option<Argument>, String> {
                Ok(Some(Argument::$variant(self)))
            }
        }
    )*};
}

plain_types!(i64: Int, f64: Float, bool: Bool, String: String);

impl Parameter for &str {
    type Lent<'a> = &'a str;
    fn kind() -> ValueType {
        ValueType::Plain(Type::String)
    }
    fn lend(argument: &mut Argument) -> Option<&str> {
        <&mut String>::lend(argument).map(|text| text.as_str())
    }
}

fn external<T: External>() -> ValueType {
    let copy = |object: &Object| Some(Arc::new(object.downcast_ref::<T>()?.clone()) as Object);
    ValueType::External(RustType { name: T::NAME, create: || Arc::new(T::default()), copy })
}

impl<T: External> Parameter for &T {
    type Lent<'a> = &'a T;
    fn kind() -> ValueType {
        external::<T>()
    }
    fn lend(argument: &mut Argument) -> Option<&T> {
        if let Argument::Object(object) = argument { object.downcast_ref() } else { None }
    }
}

impl<T: External> Parameter for &mut T {
    type Lent<'a> = &'a mut T;
    const CHANGES: bool = true;
    fn kind() -> ValueType {
        external::<T>()
    }
    fn lend(argument: &mut Argument) -> Option<&mut T> {
        let Argument::Object(object) = argument else { return None };
        // A guard shares its objects, and a variable may be passed twice.
        if Arc::get_mut(object).is_none() {
            *object = Arc::new(object.downcast_ref::<T>()?.clone());
        }
        Arc::get_mut(object)?.downcast_mut()
    }
}

impl<T: External> Returned for T {
    fn kind() -> Option<ValueType> {
        Some(external::<T>())
    }
    fn give(self) -> Result<Option<Argument>, String> {
        Ok(Some(Argument::Object(Arc::new(self))))
    }
}

impl Returned for () {
    fn kind() -> Option<ValueType> {
        None
    }
    fn give(self) -> Result<Option<Argument>, String> {
        Ok(None)
    }
}

impl<R: Returned, E: std::fmt::Display> Returned for Result<R, E> {
    fn kind() -> Option<ValueType> {
        R::kind()
    }
    fn give(self) -> Result<Option<Argument>, String> {
        self.map_err(|error| error.to_string())?.give()
    }
}

macro_rules! callable {
    ($($P:ident $p:ident),*) => {
        // The first bound lets the compiler infer the parameters; the second lends them for one call.
        impl<Code, R: Returned, $($P: Parameter),*> sealed::Callable<fn($($P),*) -> R> for Code
        where
            Code: Fn($($P),*) -> R + Fn($($P::Lent<'_>),*) -> R,
        {
            fn signature() -> Signature {
                Signature { parameters: vec![$(($P::kind(), $P::CHANGES)),*], result: R::kind() }
            }

            fn invoke(&self, arguments: &mut [Argument]) -> Result<Option<Argument>, String> {
                fn apply<R, $($P),*>(code: impl Fn($($P),*) -> R, ($($p,)*): ($($P,)*)) -> R {
                    code($($p),*)
                }
                let [$($p),*] = arguments else { return Err(MISFIT.to_owned()) };
                apply(self, ($($P::lend($p).ok_or(MISFIT)?,)*)).give()
            }
        }
    };
}

const MISFIT: &str = "it was given a value of another type than its Rust parameter has";

callable!();
callable!(A a);
callable!(A a, B b);
callable!(A a, B b, C c);
callable!(A a, B b, C c, D d);
callable!(A a, B b, C c, D d, E e);
callable!(A a, B b, C c, D d, E e, F f);
callable!(A a, B b, C c, D d, E e, F f, G g);
callable!(A a, B b, C c, D d, E e, F f, G g, H h);
