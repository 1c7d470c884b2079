//! The choice of method for a presolved linear program. `docs/solvers.md` states the rule.

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Outcome};

use super::dual_form::DualForm;
use super::{direct, sifting};

/// A problem is lopsided when one side is this many times the other, and at least `LONG_SIDE` long.
const LOPSIDED: usize = 20;
const LONG_SIDE: usize = 2000;

/// The primal flips one bound a step where the dual flips many, which tells on problems wider than this.
const PRIMAL_WIDTH: usize = 4;

/// Solves `problem` by the method asked for, or else the one that suits it. The outcome is unchecked.
pub(super) fn solve(problem: &Problem, context: &Context) -> Outcome {
    match context.settings().method {
        method @ (Method::PrimalSimplex | Method::DualSimplex) => direct::attempt(problem, None, method, context),
        #[cfg(feature = "ipm")]
        Method::InteriorPoint => super::interior::solve_linear(problem, context),
        #[cfg(feature = "ipm")]
        _ => match super::interior::interior_if_suited(problem, context) {
            Some(outcome) => outcome,
            None if super::race::pays(problem, context) => super::race::solve(problem, context, simplex),
            None => simplex(problem, context),
        },
        #[cfg(not(feature = "ipm"))]
        _ => simplex(problem, context),
    }
}

/// The simplex method that the problem's shape suits.
fn simplex(problem: &Problem, context: &Context) -> Outcome {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    if rows >= LONG_SIDE.max(LOPSIDED * columns) && !super::limits_cross(problem) {
        context.log(format_args!("{rows} rows on {columns} columns: solving the dual problem"));
        let dual = DualForm::of(problem);
        return dual.translate(problem, by_width(&dual.problem, &context.quiet(|_| {})));
    }
    by_width(problem, context)
}

fn by_width(problem: &Problem, context: &Context) -> Outcome {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    if columns >= LONG_SIDE.max(LOPSIDED * rows) && sifting::suits(problem) {
        context.log(format_args!("{columns} columns in {rows} rows: sifting"));
        sifting::solve(problem, context)
    } else if columns <= PRIMAL_WIDTH * rows && starts_feasible(problem) {
        context.log(format_args!("the starting point is feasible: primal simplex"));
        direct::attempt(problem, None, Method::PrimalSimplex, context)
    } else {
        context.log(format_args!("no shape calls for another method: dual simplex"));
        direct::attempt(problem, None, Method::DualSimplex, context)
    }
}

/// Whether the rows hold with every column at its bound nearest zero.
fn starts_feasible(problem: &Problem) -> bool {
    let nearest = |(&lower, &upper): (&f64, &f64)| if upper.abs() < lower.abs() { upper } else { lower };
    let start = problem.lower().iter().zip(problem.upper()).map(nearest);
    let start: Vec<f64> = start.map(|bound| if bound.is_finite() { bound } else { 0.0 }).collect();
    let limits = problem.row_lower().iter().zip(problem.row_upper());
    problem.matrix().times(&start).iter().zip(limits).all(|(level, (lower, upper))| lower <= level && level <= upper)
}
