//! The numerical limits of separation.

/// A value this close to a bound or a whole number is on it; the simplex is no more exact.
pub(super) const ON_BOUND: f64 = 1e-6;

/// An integer column must be this far from a whole number to be worth cutting off.
pub(super) const FRACTIONAL: f64 = 1e-4;

/// Bounds beyond this count as absent: shifting by one would leave too few digits for a fractional part.
pub(super) const LARGE_BOUND: f64 = 1e9;

/// A sum this small beside its terms is what rounding left of zero.
pub(super) const CANCELLED: f64 = 1e-12;

/// A coefficient this small beside the largest of a combination of rows is relaxed away before rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

/// Rounding divides by the distance of the right side from the next whole number, so it must be at least this.
pub(super) const LEAST_FRACTION: f64 = 0.005;

/// The largest quotient whose fractional part is trusted.
pub(super) const LARGEST_QUOTIENT: f64 = 1e8;

/// A cover must exceed its capacity by this share of it, so that a feasible set is never taken for one.
pub(super) const LEAST_EXCESS: f64 = 1e-6;

/// The largest ratio between two coefficients of a cut; more would spoil the factorisation.
pub(super) const DYNAMISM: f64 = 1e6;

/// The least distance by which a cut must remove the point.
pub(super) const LEAST_EFFICACY: f64 = 1e-5;
