//! How far an outcome can be trusted.
//!
//! Verification has tolerances, and an error inside them can be multiplied by a penalty, a big-M or a chain of rows
//! into a wrong answer. So a vertex is beyond doubt only if it is optimal for data that differ by rounding.

use orthant_core::problem::Problem;
use orthant_core::solver::{Outcome, Status};
use orthant_core::tolerance::{DUALITY_GAP, HUGE, LAST_DIGIT};
use orthant_core::verify;

use crate::simplex::Spread;

/// The error that a simplex run and postsolve leave in an accurate sum: this share of its terms, and at most this much.
const ACCURATE: (f64, f64) = (1e-12, 1e-9);

/// The share of the allowed duality gap by which rounding may move the optimum.
const SAFE_SHARE: f64 = 0.1;

/// The ratio of largest to least number from which an interior point's error of 1e-8 can hide a wrong answer.
const WIDE_DATA: f64 = 1e5;

/// The ratio of a certificate's entries from which the least may be no more than the rounding of the largest.
const WIDE_CERTIFICATE: f64 = 1e12;

/// Values and duals up to this size are tried as zero, which is what they are at a degenerate vertex.
const DUST: f64 = 1e-11;

/// How far an outcome can be trusted, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    /// It fails verification, or lacks its proof.
    Unproven,
    /// It passes, but may owe that to the tolerances.
    Doubtful,
    /// There is nothing to improve. That goes for a limit too.
    Firm,
}

/// How far `outcome` can be trusted.
pub(super) fn trust(problem: &Problem, outcome: &Outcome) -> Trust {
    let complete = match outcome.status {
        Status::Optimal => outcome.duals.is_some(),
        Status::Infeasible => outcome.farkas.is_some() || super::limits_cross(problem),
        status => status != Status::Numerical,
    };
    if !complete || verify::outcome(problem, outcome).is_err() {
        return Trust::Unproven;
    }
    let firm = match (&outcome.point, &outcome.duals, outcome.farkas.as_ref().or(outcome.ray.as_ref())) {
        (Some(x), Some(y), _) if outcome.basis.is_some() => is_accurate(problem, &within_bounds(problem, x), y),
        (Some(x), None, Some(ray)) => spread(&[ray]) < WIDE_CERTIFICATE && !has_wide_data(problem, x),
        (Some(x), Some(_), _) => !has_wide_data(problem, x),
        (_, _, Some(farkas)) => spread(&[farkas]) < WIDE_CERTIFICATE,
        _ => true,
    };
    if firm { Trust::Firm } else { Trust::Doubtful }
}

/// Clears an optimal vertex of what rounding left of its zeros, if that puts it beyond doubt, and says whether it did.
/// Without this, a row whose terms are all such dust would call for refinement.
pub(super) fn make_firm(problem: &Problem, outcome: &mut Outcome) -> bool {
    let (Status::Optimal, Some(x), Some(y), Some(_)) = (outcome.status, &outcome.point, &outcome.duals, &outcome.basis)
    else {
        return false;
    };
    let swept =
        |values: &[f64]| -> Vec<f64> { values.iter().map(|&it| if it.abs() <= DUST { 0.0 } else { it }).collect() };
    let (x, y) = (within_bounds(problem, &swept(x)), swept(y));
    let is_firm = is_accurate(problem, &x, &y)
        && verify::point(problem, &x).and_then(|()| verify::optimality(problem, &x, &y)).is_ok();
    if is_firm {
        (outcome.bound, outcome.point, outcome.duals) = (problem.objective_at(&x), Some(x), Some(y));
    }
    is_firm
}

/// `x` with each value moved within its bounds.
pub(super) fn within_bounds(problem: &Problem, x: &[f64]) -> Vec<f64> {
    x.iter().zip(problem.lower()).zip(problem.upper()).map(|((x, &lower), &upper)| x.max(lower).min(upper)).collect()
}

/// The error that a sum of terms of this size may have.
fn rounding(size: f64) -> f64 {
    (ACCURATE.0 * size).min(ACCURATE.1) + LAST_DIGIT * size
}

/// Whether `level`, a sum of terms of this `size`, lies within its limits, and at the one that `price` calls for.
fn is_complementary((level, size): (f64, f64), (lower, upper): (f64, f64), price: f64) -> bool {
    let (least, most) = (if price < 0.0 { upper } else { lower }, if price > 0.0 { lower } else { upper });
    least - level <= rounding(size) && level - most <= rounding(size)
}

fn add(sum: &mut (f64, f64), term: f64) {
    *sum = (sum.0 + term, sum.1 + term.abs());
}

/// Whether `x`, which is within its bounds, and the duals `y` meet each optimality condition of a linear program but
/// for rounding, and the problem is so well conditioned that rounding hardly moves its optimum.
fn is_accurate(problem: &Problem, x: &[f64], y: &[f64]) -> bool {
    let mut prices: Vec<_> = problem.cost().iter().map(|&cost| (cost, cost.abs())).collect();
    let mut levels = vec![(0.0, 0.0); problem.num_rows()];
    problem.matrix().for_each_entry(|i, j, value| {
        add(&mut prices[j], -value * y[i]);
        add(&mut levels[i], value * x[j]);
    });
    let column = |(j, &(price, size)): (usize, &(f64, f64))| {
        let bounds = (problem.lower()[j], problem.upper()[j]);
        price.abs() <= rounding(size) || is_complementary((x[j], x[j].abs()), bounds, price)
    };
    let row = |i: usize| is_complementary(levels[i], (problem.row_lower()[i], problem.row_upper()[i]), y[i]);
    // A price that is taken for zero may yet pay over a long range.
    let hidden = |(j, &(price, size)): (usize, &(f64, f64))| {
        let (lower, upper) = (problem.lower()[j], problem.upper()[j]);
        let rests = (x[j] == lower || x[j] == upper) && upper - lower < HUGE;
        if rests && price.abs() <= rounding(size) { (price.abs() + f64::EPSILON * size) * (upper - lower) } else { 0.0 }
    };
    let of_rows = levels.iter().zip(y).map(|(level, dual)| rounding(level.1) * dual.abs());
    let sensitivity: f64 = of_rows.chain(prices.iter().enumerate().map(hidden)).sum();
    prices.iter().enumerate().all(column)
        && (0..y.len()).all(row)
        && sensitivity <= SAFE_SHARE * DUALITY_GAP * problem.objective_at(x).abs().max(1.0)
}

/// The ratio of the largest to the least of the numbers that are neither zero nor huge.
fn spread(arrays: &[&[f64]]) -> f64 {
    let sizes = arrays.iter().flat_map(|array| array.iter()).map(|value| value.abs());
    sizes.filter(|&size| size > 0.0 && size < HUGE).fold(Spread::EMPTY.with(1.0), Spread::with).ratio()
}

fn has_wide_data(problem: &Problem, x: &[f64]) -> bool {
    let hessian = problem.hessian().map_or(&[][..], |hessian| hessian.columns().values);
    let farthest = [x.iter().fold(1.0, |largest: f64, x| largest.max(x.abs()))];
    let (entries, limits) = (problem.matrix().columns().values, (problem.row_lower(), problem.row_upper()));
    spread(&[entries, hessian, problem.cost(), problem.lower(), problem.upper(), limits.0, limits.1, &farthest])
        >= WIDE_DATA
}
