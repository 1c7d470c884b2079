//! The interior-point method, against the simplex, enumeration, planted answers and published optima.
#![cfg(feature = "ipm")]

mod cones;
mod convexity;
mod corpus;
mod linear;
mod mixed_cones;
mod quadratic;
mod random;

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Options, Outcome, Solver};
use orthant_core::verify;
use orthant_solvers::Builtin;

fn interior() -> Options {
    Options::default().method(Method::InteriorPoint)
}

/// The checked outcome.
fn solve(problem: &Problem, options: &Options) -> Outcome {
    let outcome = Builtin.solve(problem, &Context::new(options, problem.sense())).expect("the problem is accepted");
    assert_eq!(verify::outcome(problem, &outcome), Ok(()));
    outcome
}

#[track_caller]
fn assert_objective(problem: &Problem, outcome: &Outcome, expected: f64, share: f64, label: impl std::fmt::Display) {
    assert!(outcome.duals.is_some(), "{label}: {:?} without duals", outcome.status);
    let found = problem.objective_at(outcome.point.as_ref().expect("an optimum has a point"));
    assert!((found - expected).abs() <= share * expected.abs().max(1.0), "{label}: {found}, not {expected}");
}
