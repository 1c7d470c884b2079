//! Solves continuous problems: presolve, the choice of method, postsolve, and remedies for an answer in doubt.
//!
//! Each shortcut's answer is checked against the problem as given, so a shortcut can cost time but not correctness.

mod choose;
mod direct;
mod doubt;
mod dual;
mod dual_form;
#[cfg(feature = "ipm")]
mod interior;
#[cfg(feature = "ipm")]
mod race;
mod remedy;
mod sifting;
#[cfg(feature = "ipm")]
mod switch;
#[cfg(test)]
mod tests;

use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::{Basis, Context, Method, Outcome, Progress};
use orthant_core::verify;

pub(crate) use self::direct::outcome_of;
pub use self::dual::{Price, dual};
use crate::presolve::{self, Presolved, Reduction};

/// Below this many nonzeros, presolve costs more than the pivots that it saves.
const WORTH_PRESOLVING: usize = 200;

/// Solves the linear program in `problem`, ignoring integrality and logic. The outcome has passed verification, or
/// claims nothing.
pub(crate) fn solve(problem: &Problem, start: Option<&Basis>, context: &Context) -> Outcome {
    solve_counting(problem, start, &mut 0, context)
}

/// Like [`solve`], adding to `work` the effort of the methods, in the simplex method's units.
pub(crate) fn solve_counting(problem: &Problem, start: Option<&Basis>, work: &mut u64, context: &Context) -> Outcome {
    let problem = &Parts { hessian: None, ..relaxation(problem) }.into_problem();
    let method = context.settings().method;
    if let Some(status) = context.stop() {
        return Outcome::new(status, if method == Method::Auto { Method::DualSimplex } else { method });
    }
    let first = match start.filter(|_| method != Method::InteriorPoint) {
        Some(basis) => direct::attempt(problem, Some(basis), method, work, context),
        None => solve_cold(problem, work, context),
    };
    remedy::until_proven(problem, first, context)
}

/// Like [`solve`], but with the convex quadratic objective.
#[cfg(feature = "ipm")]
pub(crate) fn solve_quadratic(problem: &Problem, context: &Context) -> Outcome {
    let problem = &relaxation(problem).into_problem();
    remedy::until_proven(problem, interior::solve_quadratic(problem, context), context)
}

fn solve_cold(problem: &Problem, work: &mut u64, context: &Context) -> Outcome {
    let worthwhile = context.settings().presolve && problem.matrix().num_entries() >= WORTH_PRESOLVING;
    match if worthwhile { presolve::continuous(problem, context) } else { Presolved::Unchanged } {
        Presolved::Reduced(reduction) => {
            restore(problem, &reduction, choose::solve(reduction.problem(), work, context))
        }
        // Presolve keeps no proof of its own verdicts, so the problem as given must supply one.
        Presolved::Unchanged | Presolved::Infeasible | Presolved::NoOptimum => choose::solve(problem, work, context),
    }
}

/// The context for the rest of a solve that has taken `iterations`.
fn after(iterations: u64, problem: &Problem, context: &Context) -> Context {
    context.derive(problem.sense(), |settings| {
        settings.iteration_limit = settings.iteration_limit.saturating_sub(iterations)
    })
}

/// Offers a progress report from outside the simplex loop.
fn report(context: &Context, method: Method, iterations: u64, objective: f64) {
    context.report(|| {
        let mut progress = Progress::new(method, iterations);
        progress.objective = Some(objective);
        progress
    });
}

/// `problem` without integrality and logic, which the checks would otherwise hold against a relaxation's answer.
pub(crate) fn relaxation(problem: &Problem) -> Parts {
    Parts { integer: vec![false; problem.num_columns()].into(), logic: Default::default(), ..Parts::of(problem) }
}

/// Whether some column's or row's own limits cross, which no combination of rows can show.
fn limits_cross(problem: &Problem) -> bool {
    let cross = |(&lower, &upper): (&f64, &f64)| lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY;
    problem.lower().iter().zip(problem.upper()).chain(problem.row_lower().iter().zip(problem.row_upper())).any(cross)
}

/// Carries the reduced problem's outcome back to `problem`.
fn restore(problem: &Problem, reduction: &Reduction, reduced: Outcome) -> Outcome {
    let mut outcome = Outcome::new(reduced.status, reduced.method);
    (outcome.iterations, outcome.bound) = (reduced.iterations, reduced.bound);
    match (&reduced.point, &reduced.duals, &reduced.farkas) {
        (Some(point), Some(duals), _) => {
            let restored = reduction.restore(point, duals, reduced.basis.as_ref());
            outcome.bound = problem.objective_at(&restored.point);
            (outcome.point, outcome.duals, outcome.basis) =
                (Some(restored.point), Some(restored.duals), restored.basis);
        }
        (Some(point), None, _) => outcome.point = Some(reduction.restore_point(point)),
        (None, _, Some(farkas)) => outcome.farkas = verify::tidy_farkas(problem, reduction.restore_farkas(farkas)),
        (None, _, None) => {}
    }
    outcome
}
