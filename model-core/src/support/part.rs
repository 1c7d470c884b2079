//! Turns a name that a pattern binds into a key part, whatever references it stands behind.
//!
//! No blanket `impl` can tell a foreign type from a reference to it. So `bind(&name, axis).intern()` goes through a
//! chain of types, each of which dereferences to the next, and method resolution takes the first `intern` that applies.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use crate::family::{Axis, Declares};

/// A name that a family's pattern binds, and its axis. With the key type `K` known before a method is chosen, a
/// mismatch gets the message on [`Declares`].
#[inline]
pub fn bind<'a, T, K>(part: &'a T, axis: &'a mut Axis<K>) -> Integer<'a, T, K> {
    Integer(Ref3(Ref2(Ref1(Owned { part, axis }))))
}

/// A value that is to be part of a key.
///
/// If it cannot be, the call of `as_key` is the first error, with rustc's advice on what to derive. That call then has
/// rustc's error type, which silences the errors of declaring the family.
pub struct KeyPart<'a, T>(pub &'a T);

impl<T: Hash + Eq + Debug> KeyPart<'_, T> {
    /// Itself.
    #[inline]
    pub fn as_key(&self) -> Self {
        Self(self.0)
    }

    /// Stands for the family, in code that never runs.
    pub fn family<F>(&self) -> F {
        unreachable!("it stands under `if false`")
    }
}

/// A primitive integer of up to 64 bits.
pub trait Primitive {
    /// The integer that has this value when cast to `u64`.
    fn narrow(wide: u64) -> Self;
}

macro_rules! primitives {
    ($($integer:ty),*) => {$(
        impl Primitive for $integer {
            fn narrow(wide: u64) -> Self {
                wide as Self
            }
        }
    )*};
}

primitives!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

macro_rules! links {
    ($($(#[$doc:meta])* $name:ident -> $next:ident;)*) => {$(
        $(#[$doc])*
        pub struct $name<'a, T, K>($next<'a, T, K>);

        impl<'a, T, K> Deref for $name<'a, T, K> {
            type Target = $next<'a, T, K>;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<T, K> DerefMut for $name<'_, T, K> {
            #[inline]
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }
    )*};
}

links! {
    /// An integer, which a run of consecutive ones need not store.
    Integer -> Ref3;
    /// A part behind three references.
    Ref3 -> Ref2;
    /// A part behind two references.
    Ref2 -> Ref1;
    /// A part behind one reference.
    Ref1 -> Owned;
}

/// Any other part.
pub struct Owned<'a, T, K> {
    part: &'a T,
    axis: &'a mut Axis<K>,
}

impl<T: Primitive, K> Integer<'_, T, K> {
    /// The part's code on the axis.
    #[inline]
    pub fn intern(&mut self) -> u32
    where
        K: Hash + Clone,
        T: Declares<K>,
    {
        let part = self.part;
        self.axis.intern_integer(part, |wide| T::narrow(wide).to_key())
    }
}

macro_rules! interning {
    ($([$($size:tt)*] $link:ty;)*) => {$(
        impl<T: $($size)*, K> $link {
            /// The part's code on the axis.
            #[inline]
            pub fn intern(&mut self) -> u32
            where
                K: Hash + Clone,
                T: Declares<K>,
            {
                let part = self.part;
                self.axis.intern::<T>(part)
            }
        }
    )*};
}

interning! {
    [?Sized] Ref3<'_, &&&T, K>;
    [?Sized] Ref2<'_, &&T, K>;
    [?Sized] Ref1<'_, &T, K>;
    [Sized] Owned<'_, T, K>;
}
