//! Presolve against independent answers: certificates for linear programs, and enumeration for integer ones.

mod cases;
mod congruences;
mod continuous;
mod corpus;
mod discrete;
mod random;

use orthant_core::problem::{Matrix, Parts};

use super::{Presolved, Reduction};

const INF: f64 = f64::INFINITY;

/// A linear program from `(cost, lower, upper)` for each column and `(lower, coefficients, upper)` for each row.
fn program<R: AsRef<[f64]>>(columns: &[(f64, f64, f64)], rows: &[(f64, R, f64)]) -> Parts {
    let entries =
        rows.iter().enumerate().flat_map(|(i, row)| row.1.as_ref().iter().enumerate().map(move |(j, &a)| (i, j, a)));
    Parts::linear(
        Matrix::from_entries(rows.len(), columns.len(), entries),
        columns.iter().map(|column| column.0).collect(),
        columns.iter().map(|column| (column.1, column.2)).unzip(),
        rows.iter().map(|row| (row.0, row.2)).unzip(),
    )
}

#[track_caller]
fn reduced(presolved: Presolved) -> Box<Reduction> {
    match presolved {
        Presolved::Reduced(reduction) => reduction,
        _ => panic!("presolve gave no reduced problem"),
    }
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!(a == b || (a - b).abs() <= 1e-6 * (1.0 + a.abs().min(b.abs())), "{a} is not {b}");
}

/// Runs `check` on each seed, and names the one that fails.
fn for_seeds(seeds: std::ops::Range<u64>, mut check: impl FnMut(&mut fastrand::Rng)) {
    for seed in seeds {
        let run = std::panic::AssertUnwindSafe(|| check(&mut fastrand::Rng::with_seed(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} fails");
    }
}
