//! The tolerances of the interior-point method. Errors are relative and refer to the scaled problem.

/// The error at which an answer that passes the checks is returned: two digits better than the checks ask.
pub(super) const OPTIMAL: f64 = 1e-8;
/// The error that an answer which passes the checks may have when no more progress is possible.
pub(super) const OPTIMAL_AT_STALL: f64 = 1e-6;
/// The range of the error at which crossover starts. Any earlier, mending its guess of the active bounds costs more
/// than the iteration or two saved.
const CROSSOVER: (f64, f64) = (1e-10, 1e-8);
/// That error times the number of rows: more rows mean more wrong guesses, and a dearer pivot for each.
const CROSSOVER_BY_ROWS: f64 = 3e-5;
/// The error from which a stalled attempt goes to crossover rather than to the embedding.
pub(super) const CROSSOVER_AT_STALL: f64 = 1e-4;
/// Beyond this error an iterate tells the simplex nothing.
pub(super) const INFORMATIVE: f64 = 1e-2;
/// How nearly a certificate's equations must hold before it is worth checking.
pub(super) const PROMISING: f64 = 1e-4;

/// The regularisation of a bounded column, times the ratio of dual to primal size. It caps the weights in the normal
/// equations, and is small enough not to hold back a variable that has far to go.
pub(super) const BOUNDED_REGULARISATION: f64 = 1e-11;
/// The same for a free column, which has no barrier term: half the digits go to it and half to the other columns.
pub(super) const FREE_REGULARISATION: f64 = 1e-8;
/// The least pivot of a row that goes before its columns, times the ratio of primal to dual size. A smaller one
/// loses those columns' diagonals in rounding, and a larger one the difference of nearly parallel rows.
pub(super) const ROW_REGULARISATION: f64 = 1e-9;
/// The share of that which any other row gets, only so that an empty one has a pivot.
pub(super) const OTHER_ROW_REGULARISATION: f64 = 1e-8;
/// The share added to a kept column's diagonal, so that a singular Hessian leaves pivots above rounding.
pub(super) const CURVATURE_INFLATION: f64 = 1e-13;
/// The share added to a row's diagonal: a few roundings, as more would hide the weak rows of a degenerate problem.
pub(super) const ROW_INFLATION: f64 = 1e-15;
/// The same for the starting point, which need not be accurate.
pub(super) const START_INFLATION: f64 = 1e-12;
/// A pivot that is this share of its diagonal, or less, has no digit left.
pub(super) const LOST_PIVOT: f64 = 1e-15;

/// The share of a residual that a direction may leave through inexact solves. Steps are rarely longer than 0.97.
pub(super) const INEXACTNESS: f64 = 0.03;
/// The share of the complementarity that the error of a solve may add to the gap.
pub(super) const GAP_SHARE: f64 = 1e-2;
/// The error of a solve, beside the size of the iterate, that is allowed however large the gap still is.
pub(super) const LOOSEST_SOLVE: f64 = 1e-6;
/// The error below which refinement would only chase rounding.
pub(super) const TIGHTEST_SOLVE: f64 = 1e-14;
/// A first solve within this share of its allowance spares the others with the same factor their refinement.
pub(super) const TRUSTED: f64 = 0.1;
/// A direction that misses its allowance by this factor is thrown away, and the regularisation raised.
pub(super) const REJECTED: f64 = 1e3;

/// The error at which crossover starts.
pub(super) fn crossover(rows: usize) -> f64 {
    (CROSSOVER_BY_ROWS / rows as f64).clamp(CROSSOVER.0, CROSSOVER.1)
}
