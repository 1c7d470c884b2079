//! The choice of method for a presolved linear program. `docs/solvers.md` states the rule.

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Outcome};

use super::dual_form::DualForm;
use super::{direct, sifting};
#[cfg(feature = "ipm")]
use super::{interior, race, switch};

/// A problem is lopsided when one side is this many times the other, and at least `LONG_SIDE` long.
const LOPSIDED: usize = 20;
const LONG_SIDE: usize = 2000;

/// The primal flips one bound a step where the dual flips many, which tells on problems wider than this.
const PRIMAL_WIDTH: usize = 4;

/// A run of the given simplex method from no basis.
type Attempt = fn(&Problem, Method, &mut u64, &Context) -> Outcome;

/// Solves `problem` by the method asked for, or else the one that suits it, adding the effort to `work`. The outcome
/// is unchecked.
pub(super) fn solve(problem: &Problem, work: &mut u64, context: &Context) -> Outcome {
    let to_the_end: Attempt = |problem, method, work, context| direct::attempt(problem, None, method, work, context);
    match context.settings().method {
        method @ (Method::PrimalSimplex | Method::DualSimplex) => to_the_end(problem, method, work, context),
        #[cfg(feature = "ipm")]
        Method::InteriorPoint => interior::solve_linear(problem, None, work, context),
        #[cfg(feature = "ipm")]
        _ if !super::limits_cross(problem) => match crate::ipm::prepare_if_suited(problem, context) {
            Some(prepared) => interior::solve_linear(problem, Some(prepared), work, context),
            None if race::pays(problem, context) => {
                race::solve(problem, context, |context| simplex(problem, to_the_end, work, context))
            }
            None => simplex(problem, switch::attempt, work, context),
        },
        _ => simplex(problem, to_the_end, work, context),
    }
}

/// The simplex method that the problem's shape suits.
fn simplex(problem: &Problem, attempt: Attempt, work: &mut u64, context: &Context) -> Outcome {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    if rows >= LONG_SIDE.max(LOPSIDED * columns) && !super::limits_cross(problem) {
        context.log(format_args!("{rows} rows on {columns} columns: solving the dual problem"));
        let dual = DualForm::of(problem);
        // Only a vertex of the dual can be translated.
        let context = context.quiet(|settings| settings.crossover = true);
        return dual.translate(problem, by_width(&dual.problem, attempt, work, &context));
    }
    by_width(problem, attempt, work, context)
}

fn by_width(problem: &Problem, attempt: Attempt, work: &mut u64, context: &Context) -> Outcome {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    if columns >= LONG_SIDE.max(LOPSIDED * rows) && sifting::suits(problem) {
        context.log(format_args!("{columns} columns in {rows} rows: sifting"));
        sifting::solve(problem, work, context)
    } else if columns <= PRIMAL_WIDTH * rows && starts_feasible(problem) {
        context.log(format_args!("the starting point is feasible: primal simplex"));
        attempt(problem, Method::PrimalSimplex, work, context)
    } else {
        context.log(format_args!("no shape calls for another method: dual simplex"));
        attempt(problem, Method::DualSimplex, work, context)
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
