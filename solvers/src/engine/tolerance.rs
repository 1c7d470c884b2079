//! The tolerances of the search.

/// How far an LP value may lie from a whole number and not be branched on. The point is rounded and checked
/// afterwards, so this only decides when that is tried.
pub(crate) const INTEGRAL: f64 = 1e-6;

/// How far propagation lets a row of unit size, or a pair of bounds, be broken: what the final check allows.
pub(crate) const FEASIBLE: f64 = 1e-6;

/// The share of a sum's terms that may be rounding error.
pub(crate) const ROUNDING: f64 = 1e-12;

/// A difference too small to be data: a value this near zero is zero, and an objective must gain more than this share.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// The error expected of an LP's objective and reduced costs, which is the simplex method's own tolerance.
pub(crate) const LP_ERROR: f64 = 1e-7;

/// Propagation derives no bound beyond this size, as sums with it would lose the digits that matter.
pub(crate) const LARGEST_DERIVED: f64 = 1e9;

/// Beyond this size not every whole number has a neighbour, so a column cannot be split.
pub(crate) const LARGEST_WHOLE: f64 = 4e15;
