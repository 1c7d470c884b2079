//! Predicts whether the interior-point method will beat the simplex. `docs/solvers/interior-point.md` states the rule.
//!
//! The simplex wins while its basis inverse stays sparse or few pivots are needed, and shape alone rules those cases
//! out. Otherwise its effort grows like rows times nonzeros, which is weighed against the predicted factorisation.

use std::ops::RangeInclusive;

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::path::Prepared;

/// With fewer rows the simplex is done within a few hundred pivots.
const LEAST_ROWS: usize = 500;
/// Nonzeros per column. Fewer keep the basis inverse sparse; more make even the prediction dear.
const COLUMN_LENGTH: RangeInclusive<f64> = 4.0..=30.0;
/// Columns per row. With fewer, most slacks stay basic. With more, a few columns suffice unless the rows are equalities.
const WIDTH: RangeInclusive<f64> = 1.5..=10.0;
/// Rows times nonzeros, as a multiple of one iteration's work, at which the two methods take about as long.
const BREAK_EVEN: f64 = 5.0;

/// The work done for the prediction, if the interior-point method should beat the simplex on a presolved linear program,
/// whose bounds must not cross.
pub(crate) fn prepare_if_suited(problem: &Problem, context: &Context) -> Option<Prepared> {
    if problem.num_rows() < LEAST_ROWS {
        return None;
    }
    let (rows, columns) = (problem.num_rows() as f64, problem.num_columns() as f64);
    let nonzeros = problem.matrix().num_entries() as f64;
    let (length, width) = (nonzeros / columns, columns / rows);
    let equalities =
        problem.row_lower().iter().zip(problem.row_upper()).filter(|(lower, upper)| lower == upper).count();
    let width_suits = WIDTH.contains(&width) || width > *WIDTH.end() && 2 * equalities > problem.num_rows();
    if !COLUMN_LENGTH.contains(&length) || !width_suits {
        context.log(format_args!("{length:.1} nonzeros a column and {width:.1} columns a row favour the simplex"));
        return None;
    }
    let budget = rows * nonzeros / BREAK_EVEN;
    let prepared = Prepared::within(problem, budget, context);
    match &prepared {
        Some(Prepared { plan, .. }) => context.log(format_args!(
            "an iteration's predicted work, {:.1e}, is within {budget:.1e}: interior point",
            plan.work()
        )),
        None => context.log(format_args!("an interior-point iteration would take more work than {budget:.1e}")),
    }
    prepared
}
