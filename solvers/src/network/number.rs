//! The two arithmetics of the algorithms: exact integers, and floats.

use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

/// Up to here, `f64` holds every whole number.
pub(super) const EXACT_IN_FLOAT: f64 = (1u64 << 53) as f64;

/// Sums up to here leave an `i64` room for a few additions, and stay clear of [`Number::UNLIMITED`].
pub(super) const SAFE_IN_INTEGER: f64 = (1u64 << 59) as f64;

/// A flow or a cost.
pub(super) trait Number:
    Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> + AddAssign + SubAssign
{
    const ZERO: Self;
    /// The capacity of an arc without one. It stays unlimited when a flow is added or subtracted.
    const UNLIMITED: Self;
    /// Whether sums are free of rounding.
    const EXACT: bool;

    /// `value`, with `∞` as [`Self::UNLIMITED`].
    fn of(value: f64) -> Self;
    fn float(self) -> f64;
    fn is_unlimited(self) -> bool;

    #[inline]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

/// `UNLIMITED` is half the largest value, which leaves room for the flows that are added to it.
macro_rules! integer_number {
    ($type:ty) => {
        impl Number for $type {
            const ZERO: Self = 0;
            const UNLIMITED: Self = 1 << (Self::BITS - 2);
            const EXACT: bool = true;

            #[inline]
            fn of(value: f64) -> Self {
                (value as Self).min(Self::UNLIMITED)
            }

            #[inline]
            fn float(self) -> f64 {
                self as f64
            }

            #[inline]
            fn is_unlimited(self) -> bool {
                self > Self::UNLIMITED / 2
            }
        }
    };
}
integer_number!(i32);
integer_number!(i64);
integer_number!(i128);

impl Number for f64 {
    const ZERO: Self = 0.0;
    const UNLIMITED: Self = Self::INFINITY;
    const EXACT: bool = false;

    #[inline]
    fn of(value: f64) -> Self {
        value
    }

    #[inline]
    fn float(self) -> f64 {
        self
    }

    #[inline]
    fn is_unlimited(self) -> bool {
        self == Self::INFINITY
    }
}

/// Whether `value` is a whole number or infinite. Unlike `fract`, this needs no library call and vectorises.
#[inline]
pub(super) fn is_whole(value: f64) -> bool {
    const NO_FRACTION_BITS: f64 = (1u64 << 52) as f64;
    let size = value.abs();
    (size >= NO_FRACTION_BITS) | ((size + NO_FRACTION_BITS) - NO_FRACTION_BITS == size)
}

/// Whether every value is a whole number or infinite.
pub(super) fn all_whole(values: &[f64]) -> bool {
    values.iter().fold(true, |all, &value| all & is_whole(value))
}

/// Zero and the mapped `values`, combined in no fixed order so that the loop vectorises.
#[inline]
pub(super) fn fold_in_lanes(values: &[f64], map: impl Fn(f64) -> f64, combine: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let lanes = chunks.iter().fold([0.0; 8], |lanes, chunk| std::array::from_fn(|k| combine(lanes[k], map(chunk[k]))));
    rest.iter().map(|&value| map(value)).chain(lanes).fold(0.0, &combine)
}
