//! Whether duals prove a point optimal.

use super::{Fault, expect_length, require};
use crate::problem::Problem;
use crate::tolerance::{DUAL_FEASIBILITY, DUALITY_GAP, HUGE, LARGEST_COUNTED, LAST_DIGIT, ROUNDING};

/// The share of the largest cost below which a smaller one no longer tightens the tolerance of other columns.
const NEGLIGIBLE_COST: f64 = 1e-9;

/// A sum and the size of its terms.
#[derive(Clone, Copy, Default)]
struct Terms {
    sum: f64,
    size: f64,
}

impl Terms {
    #[inline]
    fn add(&mut self, term: f64) {
        self.sum += term;
        self.size += term.abs();
    }
}

/// The bound at which a price of this sign holds its variable.
#[inline]
fn bound_for(price: f64, lower: f64, upper: f64) -> f64 {
    if price > 0.0 { lower } else { upper }
}

/// Checks that the row duals `y` prove the feasible point `x` optimal for a continuous, convex `problem`.
pub fn optimality(problem: &Problem, x: &[f64], y: &[f64]) -> Result<(), Fault> {
    if !problem.cones().is_empty() {
        return super::cone::optimality(problem, x, y);
    }
    expect_length("point", x, problem.num_columns())?;
    expect_length("duals", y, problem.num_rows())?;
    let mut reduced: Vec<_> = problem.cost().iter().map(|&cost| Terms { sum: cost, size: cost.abs() }).collect();
    if let Some(hessian) = problem.hessian() {
        hessian.for_each_entry(|i, j, q| reduced[i].add(q * x[j]));
    }
    let (cost_unit, objective_unit) = units(problem);

    // A dual that calls for an absent limit proves nothing, so the reduced costs must do without it.
    let row_noise = DUAL_FEASIBILITY * (objective_unit + y.iter().fold(0.0, |largest: f64, y| largest.max(y.abs())));
    let limit = |i: usize| bound_for(y[i], problem.row_lower()[i], problem.row_upper()[i]);
    let mut duals = y.to_vec();
    for (i, dual) in duals.iter_mut().enumerate() {
        if limit(i).abs() >= HUGE && dual.abs() <= row_noise {
            *dual = 0.0;
        }
        require(*dual == 0.0 || dual.is_finite() && limit(i).is_finite(), || Fault::RowDual(i, dual.abs()))?;
    }
    let mut activities = vec![Terms::default(); problem.num_rows()];
    problem.matrix().for_each_entry(|row, column, value| {
        activities[row].add(value * x[column]);
        reduced[column].add(-value * duals[row]);
    });

    // The complementarity products, none of which may cancel another, and what rounding can explain of them.
    let (mut gap, mut rounding) = (0.0, 0.0);
    for (i, (dual, activity)) in duals.iter().zip(activities).enumerate().filter(|(_, (dual, _))| **dual != 0.0) {
        gap += (dual * (activity.sum - limit(i))).abs();
        rounding += LAST_DIGIT * dual.abs() * activity.size;
    }
    let (lower, upper, mut constant) = (problem.lower(), problem.upper(), problem.offset());
    for (j, &Terms { sum: price, size }) in reduced.iter().enumerate() {
        if lower[j] == upper[j] {
            constant += problem.cost()[j] * x[j];
        }
        // What rounding left of a zero says nothing, however far away the bound is.
        if price.abs() <= ROUNDING * size {
            continue;
        }
        let bound = bound_for(price, lower[j], upper[j]);
        if bound.abs() >= HUGE && price.abs() <= DUAL_FEASIBILITY * (cost_unit + size.min(LARGEST_COUNTED)) {
            continue;
        }
        require(bound.is_finite() && price.is_finite(), || Fault::ReducedCost(j, price.abs()))?;
        gap += (price * (x[j] - bound)).abs();
        rounding += LAST_DIGIT * (price * x[j]).abs();
    }
    let objective = problem.objective_at(x);
    let allowed = DUALITY_GAP * objective.abs().min((objective - constant).abs()).max(objective_unit) + rounding;
    require(objective.is_finite() && gap.is_finite() && gap <= allowed, || Fault::Gap(gap))
}

/// What counts as 1 in the absolute tolerances of a reduced cost and of the objective, so that small linear costs
/// cannot hide inside them: the least cost and the largest, each at most 1.
fn units(problem: &Problem) -> (f64, f64) {
    let costs = problem.cost().iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0);
    let (least, largest) = costs.fold((1.0f64, 0.0f64), |(least, largest), cost| (least.min(cost), largest.max(cost)));
    if largest == 0.0 || problem.hessian().is_some() {
        return (1.0, 1.0);
    }
    (least.max(NEGLIGIBLE_COST * largest.min(1.0)), largest.min(1.0))
}
