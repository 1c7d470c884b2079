//! The interior-point method, with the simplex to reach a basis and to prove what the iterations could not. Every
//! outcome here is unchecked.

use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Context, Method, Outcome, Status};
use orthant_core::verify;

use super::{after, limits_cross, outcome_of};
use crate::ipm::{self, Effort, End, Estimate, Goal, Prepared};
use crate::presolve::{self, Presolved};
use crate::simplex::Simplex;

/// Solves a linear program as given, going on to a basis if the settings ask for crossover. The effort is added to
/// `work`.
pub(super) fn solve_linear(
    problem: &Problem,
    prepared: Option<Prepared>,
    work: &mut u64,
    context: &Context,
) -> Outcome {
    let goal = if context.settings().crossover { Goal::Crossover } else { Goal::Optimum };
    let mut effort = Effort::default();
    let mut outcome = solve(problem, prepared, goal, &mut effort, context);
    (outcome.method, outcome.iterations) = (Method::InteriorPoint, effort.iterations);
    *work += effort.work;
    outcome
}

/// Solves a continuous problem with a convex quadratic objective.
pub(super) fn solve_quadratic(problem: &Problem, context: &Context) -> Outcome {
    let mut effort = Effort::default();
    let mut outcome = solve_presolved(problem, &mut effort, context)
        .unwrap_or_else(|| solve(problem, None, Goal::Optimum, &mut effort, context));
    outcome.iterations = effort.iterations;
    outcome
}

/// The answer by way of presolve, or `None` if presolve does not help or the restored answer fails its check.
fn solve_presolved(problem: &Problem, effort: &mut Effort, context: &Context) -> Option<Outcome> {
    if !context.settings().presolve {
        return None;
    }
    let Presolved::Reduced(reduction) = presolve::continuous(problem, context) else {
        return None;
    };
    let reduced = reduction.problem();
    // Substitutions that add entries cost fill and conditioning, and save this method nothing.
    if reduced.matrix().num_entries() > problem.matrix().num_entries() || limits_cross(reduced) {
        return None;
    }
    let outcome = match ipm::follow(reduced, None, Goal::Optimum, effort, context) {
        End::Reached(Estimate { point, duals }) => {
            let restored = reduction.restore(&point, &duals, None);
            optimal(problem, Estimate { point: restored.point, duals: restored.duals })
        }
        End::Infeasible(farkas) => infeasible(verify::tidy_farkas(problem, reduction.restore_farkas(&farkas))?),
        End::Stopped(status) => bare(status),
        End::Ray(_) | End::Stalled(_) => {
            context.log(format_args!("solving again without presolve, since no optimum was found with it"));
            return None;
        }
    };
    let fault = verify::outcome(problem, &outcome);
    fault.inspect_err(|fault| context.log(format_args!("solving again without presolve, since {fault}"))).ok()?;
    Some(outcome)
}

fn solve(problem: &Problem, prepared: Option<Prepared>, goal: Goal, effort: &mut Effort, context: &Context) -> Outcome {
    if limits_cross(problem) {
        return bare(Status::Infeasible);
    }
    match ipm::follow(problem, prepared, goal, effort, context) {
        End::Reached(estimate) if goal == Goal::Crossover => cross_over(problem, &estimate, effort, context),
        End::Reached(estimate) => optimal(problem, estimate),
        End::Infeasible(farkas) => infeasible(farkas),
        End::Stopped(status) => bare(status),
        End::Ray(ray) => {
            let feasible = solve(&constraints_of(problem), None, Goal::Feasibility, effort, context);
            unbounded_if_feasible(feasible, || Some(ray))
        }
        End::Stalled(best) => {
            context.log(format_args!("interior point: stalled; turning to the simplex"));
            match best {
                _ if problem.hessian().is_some() => {
                    let feasible = by_simplex(&constraints_of(problem), effort, context);
                    unbounded_if_feasible(feasible, || flat_ray(problem, effort, context))
                }
                Some(estimate) => cross_over(problem, &estimate, effort, context),
                None => by_simplex(problem, effort, context),
            }
        }
    }
}

fn cross_over(problem: &Problem, start: &Estimate, effort: &mut Effort, context: &Context) -> Outcome {
    let mut simplex = Simplex::new(problem);
    simplex.set_seed(context.settings().seed);
    let status = simplex.crossover(&start.point, &start.duals, &after(effort.iterations, problem, context));
    effort.iterations += simplex.iterations();
    effort.work += simplex.work();
    context.log(format_args!("interior point: the simplex finished in {} pivots", simplex.iterations()));
    outcome_of(&mut simplex, status, problem, Method::InteriorPoint)
}

fn by_simplex(problem: &Problem, effort: &mut Effort, context: &Context) -> Outcome {
    let context = after(effort.iterations, problem, context)
        .derive(problem.sense(), |settings| (settings.method, settings.presolve) = (Method::DualSimplex, false));
    let outcome = super::solve_counting(problem, None, &mut effort.work, &context);
    effort.iterations += outcome.iterations;
    outcome
}

/// The rows and bounds of `problem` with no objective.
fn constraints_of(problem: &Problem) -> Problem {
    Parts { cost: vec![0.0; problem.num_columns()].into(), hessian: None, offset: 0.0, ..Parts::of(problem) }
        .into_problem()
}

/// A verified ray of a quadratic program: one of the linear program that also requires `Qx = 0`, with every finite
/// bound and limit moved to zero.
fn flat_ray(problem: &Problem, effort: &mut Effort, context: &Context) -> Option<Vec<f64>> {
    let (m, n) = (problem.num_rows(), problem.num_columns());
    let mut entries = Vec::new();
    problem.matrix().for_each_entry(|i, j, value| entries.push((i, j, value)));
    problem.hessian()?.for_each_entry(|i, j, value| entries.push((m + i, j, value)));
    let cone = |bounds: &[f64], length: usize| {
        let mut cone: Vec<f64> = bounds.iter().map(|&bound| if bound.is_finite() { 0.0 } else { bound }).collect();
        cone.resize(length, 0.0);
        cone
    };
    let columns = (cone(problem.lower(), n), cone(problem.upper(), n));
    let rows = (cone(problem.row_lower(), m + n), cone(problem.row_upper(), m + n));
    let cone = Parts::linear(Matrix::from_entries(m + n, n, entries), problem.cost().to_vec(), columns, rows);
    verify::tidy_ray(problem, by_simplex(&cone.into_problem(), effort, context).ray?)
}

/// What follows from the outcome of the constraints alone and, if they can be met, from the search for a ray.
fn unbounded_if_feasible(feasible: Outcome, find_ray: impl FnOnce() -> Option<Vec<f64>>) -> Outcome {
    if feasible.status != Status::Optimal {
        let mut outcome = bare(feasible.status);
        outcome.farkas = feasible.farkas;
        return outcome;
    }
    let Some(ray) = find_ray() else {
        return bare(Status::Numerical);
    };
    let mut outcome = bare(Status::Unbounded);
    (outcome.point, outcome.ray) = (feasible.point, Some(ray));
    outcome
}

fn bare(status: Status) -> Outcome {
    Outcome::new(status, Method::InteriorPoint)
}

fn optimal(problem: &Problem, estimate: Estimate) -> Outcome {
    let mut outcome = bare(Status::Optimal);
    outcome.bound = problem.objective_at(&estimate.point);
    (outcome.point, outcome.duals) = (Some(estimate.point), Some(estimate.duals));
    outcome
}

fn infeasible(farkas: Vec<f64>) -> Outcome {
    let mut outcome = bare(Status::Infeasible);
    outcome.farkas = Some(farkas);
    outcome
}
