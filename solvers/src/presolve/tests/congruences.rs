//! Elimination modulo a prime, on puzzles in which a switch turns its own lamp and its neighbours' one step on.

use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::Context;
use orthant_core::verify;

use super::{INF, for_seeds, program};
use crate::presolve::{self, Presolved, Rules};

/// The puzzle on a square of `side` lamps with `states` each that the returned point solves.
fn lamps(side: usize, states: u8, random: &mut fastrand::Rng) -> (Problem, Vec<f64>) {
    let (cells, modulus) = (side * side, f64::from(states));
    let mut point: Vec<f64> = (0..cells).map(|_| f64::from(random.u8(..states))).collect();
    let mut rows = Vec::new();
    for cell in 0..cells {
        let near = |other: usize| (cell / side).abs_diff(other / side) + (cell % side).abs_diff(other % side) <= 1;
        let mut row: Vec<f64> = (0..2 * cells).map(|other| f64::from(other < cells && near(other))).collect();
        let turns: f64 = row.iter().zip(&point).map(|(a, x)| a * x).sum();
        row[cells + cell] = -modulus;
        point.push((turns / modulus).floor());
        rows.push((turns % modulus, row, turns % modulus));
    }
    let columns = [vec![(1.0, 0.0, modulus - 1.0); cells], vec![(0.0, 0.0, INF); cells]].concat();
    (Parts { integer: vec![true; 2 * cells].into(), ..program(&columns, &rows) }.into_problem(), point)
}

/// The number of columns that presolve leaves. It panics if the point is lost.
fn left(problem: &Problem, point: &[f64], disabled: &'static [&'static str]) -> usize {
    let rules = Rules { keep_feasible_points: true, cutoff: None, quick: false, debug_solution: Some(point), disabled };
    match presolve::integer(problem, rules, &Context::default()) {
        Presolved::Reduced(reduction) => {
            let restored = reduction.restore_point(reduction.debug_solution().unwrap());
            assert_eq!(verify::point(problem, &restored), Ok(()));
            reduction.problem().num_columns()
        }
        Presolved::Unchanged => problem.num_columns(),
        _ => panic!("the puzzle has a solution"),
    }
}

#[test]
fn a_puzzle_with_one_solution_is_solved() {
    // The matrices of these sides are invertible modulo 2 and modulo 3.
    for (side, states) in [(8, 2), (6, 3)] {
        let (problem, point) = lamps(side, states, &mut fastrand::Rng::with_seed(0));
        assert_eq!(left(&problem, &point, &[]), 0);
        assert!(left(&problem, &point, &["congruences"]) > 0);
    }
}

#[test]
fn a_puzzle_with_many_solutions_keeps_each() {
    for_seeds(0..40, |random| {
        let (problem, point) = lamps(random.usize(2..6), random.u8(2..8), random);
        left(&problem, &point, &[]);
    });
}
