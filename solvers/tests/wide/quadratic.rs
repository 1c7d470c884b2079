//! Ill-conditioned quadratic programs, built around a point that meets the optimality conditions exactly.

use fastrand::Rng;
use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::Method;

use super::exact::Truth;
use super::{CASES, agree, limits, side_by_side, wide};

/// Limits around `level`, and a price that they allow there.
fn priced(random: &mut Rng, level: f64) -> ((f64, f64), f64) {
    let ((lower, upper), price) = (limits(random, level), wide(random, 5, 6));
    ((lower, upper), if level == if price > 0.0 { lower } else { upper } { price } else { 0.0 })
}

/// A sum of `rank` squares, with whole data small enough that every sum here is exact.
fn with_known_optimum(random: &mut Rng, columns: usize, rank: usize) -> (Problem, Truth) {
    let rows = random.usize(0..columns);
    let mut line = |digits| Vec::from_iter((0..columns).map(|_| wide(random, 3, digits) * f64::from(random.bool())));
    let (squares, lines): (Vec<_>, Vec<_>) =
        ((0..rank).map(|_| line(4)).collect(), (0..rows).map(|_| line(5)).collect());
    let places = |rows| (0..rows * columns).map(move |k| (k / columns, k % columns));
    let products = squares.iter().flat_map(|square| places(columns).map(|(i, j)| (i, j, square[i] * square[j])));
    let hessian = Matrix::from_entries(columns, columns, products);
    let matrix = Matrix::from_entries(rows, columns, places(rows).map(|(i, j)| (i, j, lines[i][j])));
    let x: Vec<f64> = (0..columns).map(|_| wide(random, 4, 3)).collect();
    let (bounds, prices): (Vec<_>, Vec<_>) = x.iter().map(|&x| priced(random, x)).unzip();
    let (limits, duals): (Vec<_>, Vec<_>) = matrix.times(&x).iter().map(|&level| priced(random, level)).unzip();
    let (bend, pull) = (hessian.times(&x), matrix.transpose_times(&duals));
    let cost: Vec<f64> = (0..columns).map(|j| prices[j] + pull[j] - bend[j]).collect();
    let twice: i128 = (0..columns).map(|j| x[j] as i128 * (2 * cost[j] as i128 + bend[j] as i128)).sum();
    let linear = Parts::linear(matrix, cost, bounds.into_iter().unzip(), limits.into_iter().unzip());
    (Parts { hessian: Some(hessian), ..linear }.into_problem(), Truth::Optimal(twice as f64 / 2.0))
}

#[test]
fn singular_and_ill_conditioned_hessians() {
    agree(&[Method::Auto], CASES, |random| {
        let columns = random.usize(2..9);
        let rank = random.usize(1..=columns);
        with_known_optimum(random, columns, rank)
    });
}

#[test]
fn a_constant_that_cancels_the_optimum() {
    agree(&[Method::Auto], CASES, |random| match with_known_optimum(random, 4, 3) {
        (problem, Truth::Optimal(best)) if best.abs() < 1e12 => {
            (Parts { offset: -best, ..Parts::of(&problem) }.into_problem(), Truth::Optimal(0.0))
        }
        other => other,
    });
}

#[test]
fn many_such_problems_side_by_side() {
    agree(&[Method::Auto], CASES / 50, |random| {
        side_by_side(&Vec::from_iter((0..30).map(|_| with_known_optimum(random, 4, 3))))
    });
}
