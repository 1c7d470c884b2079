//! The tolerances that an answer is held to. Backends work to tighter ones of their own.

/// How far a row or bound may be broken, relative to the size of its terms. Data rarely carry more than six digits.
pub const FEASIBILITY: f64 = 1e-6;

/// The most that a term counts for in the size of a row or a reduced cost. Without it, a timestamp would excuse a row
/// that is broken by half an hour, and a penalty a reduced cost as large as the other costs.
pub const LARGEST_COUNTED: f64 = 1e3;

/// How far an integer variable may lie from a whole number.
pub const INTEGRALITY: f64 = 1e-6;

/// How far a reduced cost may have the wrong sign, relative to the terms that make it up.
pub const DUAL_FEASIBILITY: f64 = 1e-6;

/// The largest duality gap, relative to the objective, at which a continuous answer counts as optimal.
pub const DUALITY_GAP: f64 = 1e-6;

/// The share of its terms that rounding can add to a long sum.
pub const ROUNDING: f64 = 1e-13;

/// The share of its terms by which a short sum of values, each the float nearest to its true one, can be off.
pub const LAST_DIGIT: f64 = 16.0 * f64::EPSILON;

/// A sum that is less than this share of its terms is what the rounding of those terms left of a zero.
pub const CANCELLED: f64 = 4.0 * f64::EPSILON;

/// Backends treat a bound of this size or more as absent, since sums with it keep no digit of ordinary data. The
/// answer is still checked against the bound as written.
pub const HUGE: f64 = 1e20;
