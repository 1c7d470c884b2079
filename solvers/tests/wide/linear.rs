//! Linear programs and networks, against a tableau in rational arithmetic.

use fastrand::Rng;
use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::Method;

use super::exact::{self, Truth};
use super::{CASES, INFINITY, agree, limits, side_by_side, wide};

const METHODS: [Method; 3] = [Method::Auto, Method::PrimalSimplex, Method::InteriorPoint];

fn with_truth(parts: Parts) -> (Problem, Truth) {
    let problem = parts.into_problem();
    let truth = exact::solve(&problem);
    (problem, truth)
}

/// The problem with these entries and costs, and limits around `point` that it meets three times in four.
fn around(random: &mut Rng, matrix: Matrix, cost: Vec<f64>, point: &[f64]) -> (Problem, Truth) {
    let miss = if random.u8(0..4) == 0 { 5 } else { 0 };
    let levels: Vec<f64> = matrix.times(point).iter().map(|level| level + f64::from(random.i8(-miss..=miss))).collect();
    let [columns, rows] = [point, &levels].map(|centres| centres.iter().map(|&centre| limits(random, centre)).unzip());
    with_truth(Parts::linear(matrix, cost, columns, rows))
}

fn sparse(random: &mut Rng, rows: usize, columns: usize, mut entry: impl FnMut(&mut Rng) -> f64) -> Matrix {
    let places = (0..rows * columns).map(|k| (k / columns, k % columns));
    Matrix::from_entries(rows, columns, places.map(|(i, j)| (i, j, if random.bool() { entry(random) } else { 0.0 })))
}

/// A cost that is sometimes a penalty and sometimes a few cents.
fn cost(random: &mut Rng) -> f64 {
    wide(random, 4, 10) / if random.u8(0..3) == 0 { 128.0 } else { 1.0 }
}

fn with_big_numbers(random: &mut Rng) -> (Problem, Truth) {
    let (rows, columns) = (random.usize(1..7), random.usize(2..7));
    let matrix = sparse(random, rows, columns, |random| wide(random, 4, 9));
    let (cost, point): (_, Vec<_>) = (0..columns).map(|_| (cost(random), f64::from(random.i8(-9..10)))).unzip();
    around(random, matrix, cost, &point)
}

#[test]
fn big_coefficients_and_penalties() {
    agree(&METHODS, CASES, with_big_numbers);
}

/// Exact arithmetic would decide a small problem, so this is the test of refinement.
#[test]
fn many_such_problems_side_by_side() {
    agree(&METHODS, CASES / 50, |random| {
        let is_modest = |case: &(Problem, Truth)| matches!(case.1, Truth::Optimal(best) if best.abs() < 1e3);
        let blocks: Vec<_> = std::iter::repeat_with(|| with_big_numbers(random)).filter(is_modest).take(20).collect();
        side_by_side(&blocks)
    });
}

#[test]
fn timestamps() {
    agree(&METHODS, CASES, |random| {
        let (rows, columns) = (random.usize(1..7), random.usize(2..7));
        let matrix = sparse(random, rows, columns, |random| f64::from(random.i8(-2..=2)));
        let time = |random: &mut Rng| f64::from(random.u8(0..60)) + if random.u8(0..4) > 0 { 1.7e9 } else { 0.0 };
        let (cost, point): (_, Vec<_>) = (0..columns).map(|_| (f64::from(random.i8(-2..=2)), time(random))).unzip();
        let (problem, _) = around(random, matrix, cost, &point);
        with_truth(Parts { offset: -problem.objective_at(&point), ..Parts::of(&problem) })
    });
}

#[test]
fn nearly_parallel_rows() {
    agree(&METHODS, CASES, |random| {
        let (rows, columns) = (random.usize(2..5), random.usize(2..5));
        let scale = 10f64.powi(random.i32(3..9));
        let common: Vec<f64> = (0..columns).map(|_| scale * wide(random, 255, 3)).collect();
        let entries =
            (0..rows * columns).map(|k| (k / columns, k % columns, common[k % columns] + f64::from(random.i8(-1..=1))));
        let matrix = Matrix::from_entries(rows, columns, entries);
        let (cost, point): (_, Vec<_>) =
            (0..columns).map(|_| (wide(random, 9, 6), f64::from(random.i8(-9..10)))).unzip();
        around(random, matrix, cost, &point)
    });
}

#[test]
fn networks_with_costs_far_apart() {
    agree(&[Method::Network, Method::Auto], CASES, |random| {
        let (nodes, arcs) = (random.usize(2..6), random.usize(3..10));
        let ends = |random: &mut Rng, j| {
            let from = random.usize(0..nodes);
            [(from, j, 1.0), ((from + random.usize(1..nodes)) % nodes, j, -1.0)]
        };
        let matrix = Matrix::from_entries(nodes, arcs, (0..arcs).flat_map(|j| ends(random, j)));
        let flow: Vec<f64> = (0..arcs).map(|_| wide(random, 2, 9).max(0.0)).collect();
        let cost = (0..arcs).map(|_| wide(random, 4, 9) / 2f64.powi(10 * random.i32(0..3))).collect();
        let room = |flow: &f64| if random.u8(0..4) == 0 { INFINITY } else { flow + wide(random, 2, 9).abs() };
        let (upper, supply) = (flow.iter().map(room).collect(), matrix.times(&flow));
        with_truth(Parts::linear(matrix, cost, (vec![0.0; arcs], upper), (supply.clone(), supply)))
    });
}

/// Each `sₖ` is `growth` times the last, and two rows compare the last with values 2 apart.
#[test]
fn a_difference_at_the_end_of_a_growing_chain() {
    agree(&METHODS, CASES, |random| {
        let growth = f64::from(random.u8(2..100));
        let last = random.usize(2..=(14.0 / growth.log10()).min(9.0) as usize);
        let (low, high) = (last + 1, last + 2);
        let chain = (0..last).flat_map(|k| [(k, k + 1, 1.0), (k, k, -growth)]);
        let ends = [
            (last, low, 1.0),
            (last, last, -1.0),
            (low, high, 1.0),
            (low, last, -1.0),
            (high, high, 1.0),
            (high, low, -1.0),
        ];
        let (mut cost, mut lower, mut limit) = (vec![0.0; high + 1], vec![0.0; high + 1], vec![0.0; high + 1]);
        (cost[0], lower[0], limit[low]) = (1.0, 3.0, if random.bool() { 2.0 } else { -2.0 });
        let mut rows = (limit.clone(), limit);
        rows.1[high] = INFINITY;
        let matrix = Matrix::from_entries(high + 1, high + 1, chain.chain(ends));
        with_truth(Parts::linear(matrix, cost, (lower, vec![INFINITY; high + 1]), rows))
    });
}
