//! The interior-point method for second-order cones, on the homogeneous self-dual embedding.
//!
//! [`system`] restates the problem as lines in cones and [`reduce`] shortens them. [`form`] scales them, [`path`]
//! iterates with the directions of [`step`] under the scaling of [`cones`], and [`kkt`] solves each Newton system.
//! Nothing is returned as an optimum or a certificate until it has passed `verify`.

mod cones;
mod factor;
mod form;
mod kkt;
mod path;
mod reduce;
mod step;
mod system;

use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::{Context, Method, Outcome, Status};
use orthant_core::verify;

use form::Form;
use path::{End, Path};
use system::System;

/// How closely an optimum is pursued. Either way it passes the checks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    /// Two digits beyond the checks.
    Ordinary,
    /// Further still if the problem is small, since a point on a curved boundary has half its objective's digits.
    Fine,
}

/// Solves a continuous problem with cones and perhaps a convex quadratic objective. If it fails, the status is
/// `Numerical` and the point, if any, is the best feasible one that was seen.
pub(crate) fn solve(problem: &Problem, precision: Precision, context: &Context) -> Outcome {
    let mut iterations = 0;
    let mut end = attempts(problem, precision, &mut iterations, context);
    if matches!(end, End::Stalled(_))
        && let Some(loose) = verify::loosened(problem)
        && let ray @ End::Ray(_) = attempts(&loose, Precision::Ordinary, &mut iterations, context)
    {
        end = ray;
    }
    let mut outcome = match end {
        End::Ray(ray) => {
            let aimless = Parts { cost: vec![0.0; ray.len()].into(), hessian: None, ..Parts::of(problem) };
            match attempts(&aimless.into_problem(), Precision::Ordinary, &mut iterations, context) {
                End::Optimal { point, .. } => {
                    let mut outcome = bare(Status::Unbounded);
                    (outcome.point, outcome.ray) = (Some(point), Some(ray));
                    outcome
                }
                other => conclude(problem, other),
            }
        }
        other => conclude(problem, other),
    };
    outcome.iterations = iterations;
    outcome
}

fn bare(status: Status) -> Outcome {
    Outcome::new(status, Method::InteriorPoint)
}

fn conclude(problem: &Problem, end: End) -> Outcome {
    let mut outcome = bare(Status::Numerical);
    match end {
        End::Optimal { point, duals } => {
            (outcome.status, outcome.bound) = (Status::Optimal, problem.objective_at(&point));
            (outcome.point, outcome.duals) = (Some(point), Some(duals));
        }
        End::Infeasible(farkas) => (outcome.status, outcome.farkas) = (Status::Infeasible, farkas),
        End::Stopped(limit) => outcome.status = limit,
        End::Stalled(point) => outcome.point = point,
        End::Ray(_) => {}
    }
    outcome
}

/// Follows the path of the reduced problem, and if that leads to no answer, that of the problem as given.
fn attempts(problem: &Problem, precision: Precision, iterations: &mut u64, context: &Context) -> End {
    let cross = |lower: &[f64], upper: &[f64]| lower.iter().zip(upper).any(|(lower, upper)| lower > upper);
    if cross(problem.lower(), problem.upper()) || cross(problem.row_lower(), problem.row_upper()) {
        return End::Infeasible(None);
    }
    let mut attempt = |reduces: bool| {
        let mut system = System::new(problem);
        if let Some(weights) = reduces.then(|| system.reduce(context)).flatten() {
            return system.refute(weights).map_or(End::Stalled(None), End::Infeasible);
        }
        let form = Form::new(&system);
        Path { system: &system, form: &form, precision, context }.follow(iterations)
    };
    match attempt(context.settings().presolve) {
        End::Stalled(first) => {
            context.log(format_args!("interior point: no progress; starting again with the other choice of presolve"));
            match attempt(!context.settings().presolve) {
                End::Stalled(second) => End::Stalled(first.or(second)),
                end => end,
            }
        }
        end => end,
    }
}
