//! The tolerances of propagation and search.

pub(crate) use orthant_core::tolerance::ROUNDING;

/// How far an LP value may lie from a whole number and not be branched on. The point is rounded and checked
/// afterwards, so this only decides when that is tried.
pub(crate) const INTEGRAL: f64 = 1e-6;

/// How far propagation lets a row of unit size, or a pair of bounds, be broken: what the final check allows.
pub(crate) const FEASIBLE: f64 = 1e-6;

/// A difference too small to be data: a value this near zero is zero, and an objective must gain more than this share.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// The error expected of an LP's objective and reduced costs, which is the simplex method's own tolerance.
pub(crate) const LP_ERROR: f64 = 1e-7;

/// For an LP, propagation derives no bound this far from both zero and the opposite bound, as sums with it would lose
/// the digits that matter.
pub(crate) const LARGEST_DERIVED: f64 = 1e9;

/// Beyond this size not every whole number has a neighbour, so a column cannot be split.
pub(crate) const LARGEST_WHOLE: f64 = 4e15;

/// The most that rounding can have changed a sum of `count` products whose sizes add up to `size`.
#[inline]
pub(crate) fn rounding_error(size: f64, count: usize) -> f64 {
    size * (ROUNDING + count as f64 * f64::EPSILON)
}

/// Whether `value` is a whole number that sums keep exactly.
#[inline]
pub(crate) fn is_whole(value: f64) -> bool {
    value.abs() < LARGEST_WHOLE && value == value as i64 as f64
}
