//! The continuous problems that a search solves on the side.

use orthant_core::problem::{Parts, Problem, Row};
use orthant_core::solver::{Context, Method, Outcome, Status};
use orthant_core::{repair, verify};

use crate::engine::Domain;

/// The best continuous values for the discrete choices of a rounded point, under the `extra` rows too.
pub(crate) fn resolve(problem: &Problem, point: &[f64], extra: &[Row], context: &Context) -> Outcome {
    let rest = repair::fix_choices(problem, point, extra);
    if rest.lower().iter().zip(rest.upper()).all(|(lower, upper)| lower >= upper) {
        let feasible = verify::point(problem, point).is_ok() && extra.iter().all(|row| verify::row_holds(row, point));
        let mut outcome =
            Outcome::new(if feasible { Status::Optimal } else { Status::Infeasible }, Method::BranchAndBound);
        outcome.point = feasible.then(|| point.to_vec());
        return outcome;
    }
    // Propagation is exact where an LP is not: a column that the choices close cannot leak through a big-M.
    let mut domain = Domain::new(&rest);
    if !domain.propagate() {
        return Outcome::new(Status::Infeasible, Method::BranchAndBound);
    }
    let bounds = |j: usize| {
        if domain.is_fixed(j) { (domain.lower(j), domain.lower(j)) } else { (rest.lower()[j], rest.upper()[j]) }
    };
    let rest = repair::restricted(&rest, (0..point.len()).map(bounds).unzip(), []).into_problem();
    let mut outcome = solve_continuous(&rest, context);
    outcome.point.iter_mut().for_each(|point| _ = repair::round(problem, point));
    outcome
}

/// A problem without its integrality and logic.
pub(crate) fn relaxed(parts: Parts) -> Problem {
    crate::lp::relaxation(&parts.into_problem()).into_problem()
}

/// Solves a continuous problem quietly, on one thread.
pub(crate) fn solve_continuous(problem: &Problem, context: &Context) -> Outcome {
    let context = context.quiet(|settings| {
        (settings.iteration_limit, settings.threads, settings.presolve) = (u64::MAX, 1, true);
        settings.method = if problem.hessian().is_some() { Method::InteriorPoint } else { Method::DualSimplex };
    });
    #[cfg(feature = "ipm")]
    if !problem.cones().is_empty() {
        return crate::ipm::conic::solve(problem, crate::ipm::conic::Precision::Ordinary, &context);
    }
    #[cfg(feature = "ipm")]
    if problem.hessian().is_some() {
        return crate::lp::solve_quadratic(problem, &context);
    }
    crate::lp::solve(problem, None, &context)
}
