//! Rust values whose meaning in a model depends on their type, which the macros cannot see.

use std::fmt::Display;
use std::ops::{Range, RangeFrom, RangeInclusive};

use super::Recorder;
use crate::error::{Error, ModelError};
use crate::expr::{Expr, ExprRef, IntervalVar, Number, Operand, OptionalIntervalVar, Relation, Var};
use crate::site::Site;

/// Two Rust values that a condition compares. `(&&Sides(..))` finds [`AsOperands`] first, and else [`AsRust`].
pub struct Sides<'a, A: ?Sized, B: ?Sized>(pub &'a A, pub &'a B);

/// Numbers, variables and expressions.
pub trait AsOperands<A: ?Sized, B: ?Sized> {
    /// Records the comparison, and gives nothing.
    fn compare_in(&self, recorder: &mut Recorder, relation: (Relation, bool)) -> Option<(&u8, &u8)>;
}

impl<A: Operand + ?Sized, B: Operand + ?Sized> AsOperands<A, B> for &Sides<'_, A, B> {
    fn compare_in(&self, recorder: &mut Recorder, relation: (Relation, bool)) -> Option<(&u8, &u8)> {
        recorder.compare_values([(self.0.view(), self.0.as_integer()), (self.1.view(), self.1.as_integer())], relation);
        None
    }
}

/// Strings, dates and any other data.
pub trait AsRust<A: ?Sized, B: ?Sized> {
    /// Gives the sides, for Rust to compare.
    fn compare_in(&self, recorder: &mut Recorder, relation: (Relation, bool)) -> Option<(&A, &B)>;
}

impl<A: ?Sized, B: ?Sized> AsRust<A, B> for Sides<'_, A, B> {
    fn compare_in(&self, _: &mut Recorder, _: (Relation, bool)) -> Option<(&A, &B)> {
        Some((self.0, self.1))
    }
}

/// A primitive integer, or a reference to one.
pub trait Whole {
    /// The value, if the type cannot go below zero.
    fn unsigned(&self) -> Option<u128>;
}

macro_rules! wholes {
    ($($integer:ty),*) => {$(
        impl Whole for $integer {
            #[inline]
            fn unsigned(&self) -> Option<u128> {
                (Self::MIN == 0).then_some(*self as u128)
            }
        }
    )*};
}

wholes!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl<T: Whole> Whole for &T {
    #[inline]
    fn unsigned(&self) -> Option<u128> {
        T::unsigned(self)
    }
}

/// What an index subtracts, or subtracts from. `(&&Subtracted(..))` finds [`AsWhole`] first, and else [`AsOther`].
pub struct Subtracted<'a, T>(pub &'a T);

/// An integer.
pub trait AsWhole {
    /// The value, if the type cannot go below zero.
    fn unsigned_value(&self) -> Option<u128>;
}

impl<T: Whole> AsWhole for &Subtracted<'_, T> {
    #[inline]
    fn unsigned_value(&self) -> Option<u128> {
        self.0.unsigned()
    }
}

/// Any other type.
pub trait AsOther {
    /// Nothing.
    fn unsigned_value(&self) -> Option<u128> {
        None
    }
}

impl<T> AsOther for Subtracted<'_, T> {}

/// Whether taking the rest from the first would overflow, where all are unsigned.
#[inline]
pub fn below_zero<const N: usize>(first: Option<u128>, rest: [Option<u128>; N]) -> bool {
    let taken = rest.into_iter().try_fold(0u128, |sum, each| Some(sum.saturating_add(each?)));
    first.zip(taken).is_some_and(|(first, taken)| first < taken)
}

/// The length of an interval, or a range of lengths.
#[diagnostic::on_unimplemented(
    message = "expected the length of an interval here, found `{Self}`",
    label = "not a number or a range of numbers"
)]
pub trait Lengths {
    /// The least and the greatest.
    fn lengths(&self) -> (f64, f64);
}

macro_rules! lengths {
    ($($($lengths:ty),*: |$value:ident| $ends:expr;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl<T: Number> Lengths for $lengths {
            fn lengths(&self) -> (f64, f64) {
                let $value = self;
                $ends
            }
        }
    )*)*};
}

lengths! {
    T: |length| (length.real(), length.real());
    RangeInclusive<T>, &RangeInclusive<T>: |range| (range.start().real(), range.end().real());
    Range<T>, &Range<T>: |range| (range.start.real(), range.end.real().ceil() - 1.0);
    RangeFrom<T>, &RangeFrom<T>: |range| (range.start.real(), f64::INFINITY);
}

/// A member of a model as a Rust function gets it, which is a named expression as an [`Expr`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed by value",
    label = "pass a family or a part by reference, with `&`"
)]
pub trait Argument {
    /// What the function gets.
    type Passed;

    /// That value.
    fn passed(&self) -> Self::Passed;
}

macro_rules! arguments {
    ($($handle:ty as $passed:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Argument for $handle {
            type Passed = $passed;

            #[inline]
            fn passed(&self) -> $passed {
                (*self).into()
            }
        }
    )*};
}

arguments!(Var as Var, ExprRef as Expr, IntervalVar as IntervalVar, OptionalIntervalVar as OptionalIntervalVar);

/// The error of a `?` in a named model.
pub struct Interrupted(Site, String);

impl<E: Display> From<E> for Interrupted {
    #[track_caller]
    fn from(error: E) -> Self {
        Self(Site::here(""), error.to_string())
    }
}

impl Interrupted {
    /// The error of building the model with this name.
    pub fn in_model(self, name: &str) -> Error {
        ModelError::at(self.0, name.into(), self.1).into()
    }
}
