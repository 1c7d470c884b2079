//! The exact method on its own: against the textbook oracle, and by the proofs that it returns.

use fastrand::Rng;
use num_rational::BigRational;
use orthant_core::problem::{Matrix, Parts};
use orthant_core::solver::{Context, Status};
use orthant_core::verify;

use super::solve;
use super::tableau::rational;
use crate::testing::exact::{self, Truth};
use crate::testing::random::linear_program;

#[test]
fn linear_programs_agree_with_the_oracle_from_any_start() {
    for seed in 0..150 {
        let (random, context) = (&mut Rng::with_seed(seed), &Context::default());
        let (problem, other) = (linear_program(random, 4, 5), linear_program(random, 4, 5));
        for start in [None, solve(&other, None, u64::MAX, context).basis] {
            let outcome = solve(&problem, start.as_ref(), u64::MAX, context);
            assert_eq!(verify::outcome(&problem, &outcome), Ok(()), "seed {seed}");
            match (outcome.status, exact::solve(&problem)) {
                (Status::Optimal, Truth::Optimal(best)) => assert!((outcome.bound - best).abs() < 1e-12, "seed {seed}"),
                (Status::Infeasible, Truth::Infeasible) | (Status::Unbounded, Truth::Unbounded) => {}
                (status, truth) => panic!("seed {seed}: {status:?} for {truth:?}"),
            }
        }
    }
}

#[test]
fn quadratic_programs_end_in_a_proof() {
    let mut seen = Vec::new();
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (linear, root) = (linear_program(random, 3, 6), linear_program(random, 2, 6));
        let rows = root.matrix().rows().iter();
        let products =
            rows.flat_map(|row| row.iter().flat_map(move |(i, a)| row.iter().map(move |(j, b)| (i, j, a * b))));
        let problem =
            Parts { hessian: Some(Matrix::from_entries(6, 6, products)), ..Parts::of(&linear) }.into_problem();
        let outcome = solve(&problem, None, u64::MAX, &Context::default());
        assert_eq!(verify::outcome(&problem, &outcome), Ok(()), "seed {seed}");
        assert!(outcome.duals.or(outcome.farkas).or(outcome.ray).is_some(), "seed {seed}");
        seen.push(outcome.status);
    }
    assert!([Status::Optimal, Status::Infeasible, Status::Unbounded].iter().all(|status| seen.contains(status)));
}

#[test]
fn a_limit_that_is_off_by_rounding_gives_way() {
    let (matrix, sum) = (Matrix::from_entries(1, 2, [(0, 0, 1.0), (0, 1, 1.0)]), vec![0.1 + 0.2]);
    let problem =
        Parts::linear(matrix, vec![1.0; 2], (vec![0.0; 2], vec![0.1, 0.2]), (sum.clone(), sum)).into_problem();
    assert_eq!(solve(&problem, None, u64::MAX, &Context::default()).point, Some(vec![0.1, 0.2]));
    assert_eq!(solve(&problem, None, 0, &Context::default()).status, Status::Numerical);
}

#[test]
fn a_float_stands_for_its_short_decimal_or_else_for_itself() {
    let ratio = |top: i64, bottom: i64| BigRational::new(top.into(), bottom.into());
    assert_eq!(
        [-0.372, 1.7e9, 0.0, 0.5f64.powi(40)].map(rational),
        [ratio(-372, 1000), ratio(1_700_000_000, 1), ratio(0, 1), ratio(1, 1 << 40)]
    );
}
