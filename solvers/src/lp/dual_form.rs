//! The dual of a linear program as a problem of its own, and the way back from its answer.
//!
//! Each column is measured from its [`anchor`], which makes that bound zero and so spares it a column in the dual.

use std::sync::Arc;

use orthant_core::problem::{Parts, Problem, Sense};
use orthant_core::solver::{Basis, BasisStatus, Outcome, Status};
use orthant_core::tolerance::HUGE;
use orthant_core::verify;

use super::{Price, dual};

/// The value and status of a column at rest: its lower bound, else its upper, else zero.
pub(super) fn anchor(problem: &Problem, column: usize) -> (f64, BasisStatus) {
    match (problem.lower()[column], problem.upper()[column]) {
        (lower, _) if lower > -HUGE => (lower, BasisStatus::AtLower),
        (_, upper) if upper < HUGE => (upper, BasisStatus::AtUpper),
        _ => (0.0, BasisStatus::Free),
    }
}

/// The dual, negated so that it is minimised.
pub(super) struct DualForm {
    pub problem: Problem,
    prices: Vec<Price>,
    anchors: Vec<(f64, BasisStatus)>,
}

impl DualForm {
    pub(super) fn of(primal: &Problem) -> Self {
        let anchors: Vec<_> = (0..primal.num_columns()).map(|j| anchor(primal, j)).collect();
        let origin: Vec<f64> = anchors.iter().map(|anchor| anchor.0).collect();
        let levels = primal.matrix().times(&origin);
        let less = |limits: &[f64], shifts: &[f64]| {
            Arc::new(limits.iter().zip(shifts).map(|(limit, shift)| limit - shift).collect())
        };
        let shifted = Parts {
            sense: Sense::Minimize,
            offset: primal.objective_at(&origin),
            lower: less(primal.lower(), &origin),
            upper: less(primal.upper(), &origin),
            row_lower: less(primal.row_lower(), &levels),
            row_upper: less(primal.row_upper(), &levels),
            ..Parts::of(primal)
        };
        let (problem, prices) = dual(&shifted.into_problem());
        Self { problem, prices, anchors }
    }

    /// What the dual's outcome says of `primal`. An infeasible dual leaves it undecided, as `Numerical`.
    pub(super) fn translate(&self, primal: &Problem, dual: Outcome) -> Outcome {
        let by_row = |prices: &[f64]| {
            let mut sums = vec![0.0; primal.num_rows()];
            for (price, value) in self.prices.iter().zip(prices) {
                if let Price::Row(i) | Price::RowLower(i) | Price::RowUpper(i) = *price {
                    sums[i] += value;
                }
            }
            sums
        };
        let mut outcome =
            Outcome::new(if dual.status.is_limit() { dual.status } else { Status::Numerical }, dual.method);
        outcome.iterations = dual.iterations;
        if let (Some(prices), Some(steps), Some(basis)) = (&dual.point, &dual.duals, &dual.basis) {
            outcome.point = Some(self.anchors.iter().zip(steps).map(|(anchor, step)| anchor.0 - step).collect());
            (outcome.status, outcome.bound) = (Status::Optimal, -dual.bound);
            (outcome.duals, outcome.basis) = (Some(by_row(prices)), Some(self.complement(basis, primal.num_rows())));
        } else if let Some(ray) = &dual.ray {
            outcome.status = Status::Infeasible;
            outcome.farkas = verify::tidy_farkas(primal, by_row(ray));
        }
        outcome
    }

    /// The primal basis: a limit binds exactly where its price is basic.
    fn complement(&self, dual: &Basis, num_rows: usize) -> Basis {
        let column = |(anchor, &row): (&(f64, BasisStatus), _)| {
            if row == BasisStatus::Basic { anchor.1 } else { BasisStatus::Basic }
        };
        let mut basis = Basis {
            columns: self.anchors.iter().zip(&dual.rows).map(column).collect(),
            rows: vec![BasisStatus::Basic; num_rows],
        };
        for (k, price) in self.prices.iter().enumerate().filter(|&(k, _)| dual.columns[k] == BasisStatus::Basic) {
            // Only the price of an upper limit cannot be positive.
            let side = if self.problem.upper()[k] > 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
            match *price {
                Price::Row(i) | Price::RowLower(i) | Price::RowUpper(i) => basis.rows[i] = side,
                Price::Lower(j) | Price::Upper(j) => basis.columns[j] = side,
            }
        }
        basis
    }
}

/// In a whole solve, a wrong translation would only cost time, as the check sends it back to the simplex method.
#[cfg(test)]
#[test]
fn the_translated_answer_solves_the_primal() {
    use orthant_core::solver::{Context, Method};

    use crate::testing::exact::{self, Truth};

    let (context, mut proven) = (Context::default(), [0; 2]);
    for seed in 0..200 {
        let primal = crate::testing::random::linear_program(&mut fastrand::Rng::with_seed(seed), 5, 3);
        let form = DualForm::of(&primal);
        let outcome =
            form.translate(&primal, super::direct::attempt(&form.problem, None, Method::DualSimplex, &mut 0, &context));
        assert_eq!(verify::outcome(&primal, &outcome), Ok(()), "seed {seed}");
        match (exact::solve(&primal), outcome.status) {
            (Truth::Optimal(best), Status::Optimal) => {
                assert!((outcome.bound - best).abs() < 1e-9, "seed {seed}");
                let again = super::direct::attempt(&primal, outcome.basis.as_ref(), Method::Auto, &mut 0, &context);
                assert_eq!(again.iterations, 0, "seed {seed}");
                proven[0] += 1;
            }
            (Truth::Infeasible, Status::Infeasible) => proven[1] += usize::from(outcome.farkas.is_some()),
            (Truth::Infeasible | Truth::Unbounded, Status::Numerical) => {}
            (truth, status) => panic!("seed {seed}: {status:?} where the truth is {truth:?}"),
        }
    }
    assert!(proven.iter().all(|&count| count > 20), "{proven:?}");
}
