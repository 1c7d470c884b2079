//! Continuous problems whose numbers lie far apart, by every method. `ORTHANT_CASES` sets how many of each kind.
//!
//! The data are whole numbers or short binary fractions, so that the floats are the numbers meant.

#[path = "../../src/testing/exact.rs"]
mod exact;
mod linear;
#[cfg(feature = "ipm")]
mod quadratic;

use fastrand::Rng;
use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Options, Solver, Status};
use orthant_core::verify;
use orthant_solvers::Builtin;

use exact::Truth;

const INFINITY: f64 = f64::INFINITY;

/// Solves the problems that `generate` makes by each of `methods`, with and without presolve.
fn agree(methods: &[Method], generate: impl Fn(&mut Rng) -> (Problem, Truth)) {
    let cases = std::env::var("ORTHANT_CASES").map_or(150, |cases| cases.parse().unwrap());
    let mut faults = Vec::new();
    for seed in 0..cases {
        let (problem, truth) = generate(&mut Rng::with_seed(seed));
        let usable = methods.iter().filter(|&&method| method != Method::InteriorPoint || cfg!(feature = "ipm"));
        for (&method, presolve) in usable.flat_map(|method| [(method, true), (method, false)]) {
            let options = Options::default().method(method).presolve(presolve);
            let outcome = Builtin.solve(&problem, &Context::new(&options, problem.sense())).unwrap();
            let value = outcome.point.as_ref().map(|x| problem.objective_at(x));
            let is_right = match (outcome.status, truth) {
                (Status::Optimal, Truth::Optimal(best)) => (value.unwrap() - best).abs() <= 1e-6 * best.abs().max(1.0),
                (Status::Infeasible, Truth::Infeasible) | (Status::Unbounded, Truth::Unbounded) => true,
                // A problem that is infeasible by less than the tolerance may be solved.
                (Status::Optimal | Status::Unbounded, Truth::Infeasible) => is_nearly_feasible(&problem),
                _ => false,
            };
            assert_eq!(verify::outcome(&problem, &outcome), Ok(()));
            if !is_right {
                faults
                    .push(format!("seed {seed}, {method:?}, {presolve}: {:?} {value:?} for {truth:?}", outcome.status));
            }
        }
    }
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(12)]);
}

/// Whether there is a point once each bound and limit gives way by 2e-6 of itself.
fn is_nearly_feasible(problem: &Problem) -> bool {
    let mut parts = orthant_core::problem::Parts::of(problem);
    let sides =
        [(&mut parts.lower, -1.0), (&mut parts.upper, 1.0), (&mut parts.row_lower, -1.0), (&mut parts.row_upper, 1.0)];
    for (limits, sign) in sides {
        *limits = limits.iter().map(|limit| limit + sign * 2e-6 * limit.abs()).collect::<Vec<_>>().into();
    }
    exact::solve(&parts.into_problem()) != Truth::Infeasible
}

/// A small whole number of either sign, one time in `rarity` times a power of ten up to `10^digits`.
fn wide(random: &mut Rng, rarity: u8, digits: i32) -> f64 {
    let power = if random.u8(0..rarity) == 0 { 10f64.powi(random.i32(3..=digits)) } else { 1.0 };
    f64::from(random.i8(1..10)) * power * if random.bool() { 1.0 } else { -1.0 }
}

/// Limits of any kind around `centre`.
fn limits(random: &mut Rng, centre: f64) -> (f64, f64) {
    let mut room = || if random.bool() { 0.0 } else { wide(random, 5, 9).abs() };
    let (lower, upper) = (centre - room(), centre + room());
    match random.u8(0..8) {
        0 => (-INFINITY, INFINITY),
        1..=3 => (lower, INFINITY),
        4..=5 => (-INFINITY, upper),
        _ => (lower, upper),
    }
}
