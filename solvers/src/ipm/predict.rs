//! Predicts whether the interior-point method will beat the simplex. `docs/solvers/interior-point.md` states the rule.
//!
//! The simplex wins while its basis inverse stays sparse or few pivots are needed. Where shape rules both out, its
//! effort grows like rows times nonzeros, which is weighed against the predicted factorisation. Elsewhere only its own
//! pace can tell, and a [`Rival`] weighs that.

use std::ops::RangeInclusive;

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::kkt::Plan;
use super::path::{Prepared, SIMPLEX_UNITS};

/// With fewer rows the simplex is done within a few hundred pivots.
const LEAST_ROWS: usize = 500;
/// Nonzeros per column. Fewer keep the basis inverse sparse; more make even the prediction dear.
const COLUMN_LENGTH: RangeInclusive<f64> = 4.0..=30.0;
/// Columns per row. With fewer, most slacks stay basic. With more, a few columns suffice unless the rows are
/// equalities.
const WIDTH: RangeInclusive<f64> = 1.5..=10.0;
/// Rows times nonzeros, as a multiple of one iteration's work, at which the two methods take about as long.
const BREAK_EVEN: f64 = 5.0;
/// The iterations that take as long as a typical solve, with its ordering and crossover.
const TYPICAL_ITERATIONS: f64 = 30.0;
/// A plan is looked for up to this many times the work that would pay now, as the simplex may yet prove slower.
const FORESIGHT: f64 = 3.0;

/// The interior-point method as an alternative to a simplex solve under way. It orders no matrix until that might pay.
pub(crate) struct Rival {
    prepared: Option<Prepared>,
    /// A plan's work, or what it is known to exceed.
    work: f64,
}

impl Rival {
    /// For a linear program whose bounds do not cross.
    pub(crate) fn new(problem: &Problem) -> Self {
        let size = problem.num_rows() + problem.num_columns() + problem.matrix().num_entries();
        Self { prepared: None, work: Plan::least_work(size) }
    }

    /// The work done for the prediction, if a whole solve should take less than `simplex_work`.
    pub(crate) fn beats(&mut self, simplex_work: f64, problem: &Problem, context: &Context) -> Option<Prepared> {
        let budget = simplex_work / (TYPICAL_ITERATIONS * SIMPLEX_UNITS);
        if self.prepared.is_none() && budget > self.work {
            self.prepared = Prepared::within(problem, FORESIGHT * budget, context);
            self.work = self.prepared.as_ref().map_or(FORESIGHT * budget, |prepared| prepared.plan.work());
        }
        self.prepared.take_if(|_| budget > self.work)
    }
}

/// The work done for the prediction, if the interior-point method should beat the simplex on a presolved linear
/// program, whose bounds must not cross.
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
        context.log(format_args!("{length:.1} nonzeros a column and {width:.1} columns a row: the simplex goes first"));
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
