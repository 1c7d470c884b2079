//! The tolerances and numerical limits of presolve.

use super::approx::is_exact;

/// The breach, for each unit of coefficient, that a reduction may ignore. Far below what an answer is held to, since
/// breaches add up along chains of reductions.
pub const NEGLIGIBLE: f64 = 1e-9;

/// The breach of a row, beyond its rounding error, from which it counts as infeasible; a fifth of what an answer is
/// held to.
pub const INFEASIBLE: f64 = 2e-7;

/// The share of a number that a few operations can lose to rounding.
pub const FEW_ROUNDINGS: f64 = 1e-14;

/// The share of its terms below which a difference counts as zero.
pub const CANCELLATION: f64 = 1e-12;

/// The least share of its terms that a new coefficient or cost of an integer program may be, unless it is exact. No
/// duals will show what a greater loss of digits did to the answer.
pub const LEAST_REMAINDER: f64 = 1e-5;

/// Terms from this size count as infinite in an activity, because their rounding error would exceed `INFEASIBLE`.
pub const LARGE_TERM: f64 = 1e10;

/// The least share of the largest entry, in its row or in its column, that a pivot may have. It limits growth.
pub const PIVOT: f64 = 0.01;

/// The least share of the largest entry in its row that any pivot may have, since postsolve divides by it.
pub const SMALLEST_PIVOT: f64 = 1e-4;

/// The size from which a cost or price is surely not what rounding left of a zero.
pub const PRICE: f64 = 1e-7;

/// How far a ratio of coefficients may lie from a whole number and count as one: data of ten digits or more.
pub const WHOLE: f64 = 1e-10;

/// The most that a bound may be moved outwards before it is rounded in, however small the coefficient that gave it.
pub const ROUNDING_LIMIT: f64 = 0.01;

/// The largest bound worth deriving. A larger one helps no search and spoils its arithmetic.
pub const LARGEST_BOUND: f64 = 1e8;

/// The narrowest range or step worth creating, safely above what the solvers cannot tell from zero.
pub const NARROWEST_RANGE: f64 = 1e-4;

/// How far beyond an implied bound, as a share of it, a column is boxed, so that no feasible point comes near the box.
pub const BOX_MARGIN: f64 = 0.01;

/// The largest box. The simplex method would lose too many digits with a column resting further out.
pub const LARGEST_BOX: f64 = 1e6;

/// The least breach of its row at such a box. It exceeds the solvers' tolerances and the rounding of the row's sum.
pub const BOX_ROW_MARGIN: f64 = 1e-5;

/// Whether `a` and `b` differ by rounding alone. Whole numbers have none.
#[inline]
pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= CANCELLATION * a.abs() && (a == b || !is_exact(a) || !is_exact(b))
}

/// `a + b`, or zero if they cancel.
#[inline]
pub fn sum(a: f64, b: f64) -> f64 {
    if close(-b, a) { 0.0 } else { a + b }
}

/// Whether `value` is a whole number but for the rounding of one division.
#[inline]
pub fn is_exactly_whole(value: f64) -> bool {
    value.abs() < 1.0 / CANCELLATION && (value - value.round()).abs() <= 2.0 * f64::EPSILON * value.abs()
}

/// Whether `value` is a whole number, and no tiny one that merely rounds to zero.
#[inline]
pub fn is_whole(value: f64) -> bool {
    value.abs() < LARGE_TERM && (value - value.round()).abs() <= WHOLE * value.abs().min(1.0)
}

/// Whether `value` is a whole multiple of `unit`.
#[inline]
pub fn divides(unit: f64, value: f64) -> bool {
    is_whole(value / unit) && (!is_exact(unit) || !is_exact(value) || (value / unit).round() * unit == value)
}
