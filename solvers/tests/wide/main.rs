//! Continuous problems whose numbers lie far apart, by every method. `ORTHANT_REPEATS` multiplies their number.
//!
//! The data are whole numbers or short binary fractions, so that the floats are the numbers meant.

#[path = "../../src/testing/exact.rs"]
mod exact;
mod linear;
#[cfg(feature = "ipm")]
mod quadratic;

use fastrand::Rng;
use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Context, Method, Options, Solver, Status};
use orthant_core::verify;
use orthant_solvers::Builtin;

use exact::Truth;

const INFINITY: f64 = f64::INFINITY;
const CASES: u64 = 100;

/// Solves the problems that `generate` makes by each of `methods`, with and without presolve.
fn agree(methods: &[Method], cases: u64, generate: impl Fn(&mut Rng) -> (Problem, Truth)) {
    let cases = cases * std::env::var("ORTHANT_REPEATS").map_or(1, |repeats| repeats.parse().unwrap());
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
    let mut parts = Parts::of(problem);
    let sides =
        [(&mut parts.lower, -1.0), (&mut parts.upper, 1.0), (&mut parts.row_lower, -1.0), (&mut parts.row_upper, 1.0)];
    for (limits, sign) in sides {
        *limits = limits.iter().map(|limit| limit + sign * 2e-6 * limit.abs()).collect::<Vec<_>>().into();
    }
    exact::solve(&parts.into_problem()) != Truth::Infeasible
}

/// Problems that have an optimum, as the independent parts of one.
fn side_by_side(blocks: &[(Problem, Truth)]) -> (Problem, Truth) {
    let (mut entries, mut squares, mut rows, mut columns, mut total) = (Vec::new(), Vec::new(), 0, 0, 0.0);
    for (block, truth) in blocks {
        let Truth::Optimal(best) = truth else { panic!("a block is {truth:?}") };
        block.matrix().for_each_entry(|i, j, value| entries.push((rows + i, columns + j, value)));
        block.hessian().inspect(|q| q.for_each_entry(|i, j, value| squares.push((columns + i, columns + j, value))));
        (rows, columns, total) = (rows + block.num_rows(), columns + block.num_columns(), total + best);
    }
    let all = |part: fn(&Problem) -> &[f64]| blocks.iter().flat_map(|block| part(&block.0)).copied().collect();
    let (bounds, limits) =
        ((all(Problem::lower), all(Problem::upper)), (all(Problem::row_lower), all(Problem::row_upper)));
    let linear = Parts::linear(Matrix::from_entries(rows, columns, entries), all(Problem::cost), bounds, limits);
    let hessian = (!squares.is_empty()).then(|| Matrix::from_entries(columns, columns, squares));
    (Parts { hessian, ..linear }.into_problem(), Truth::Optimal(total))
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
