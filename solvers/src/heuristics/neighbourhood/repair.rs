//! Neighbourhood search before there is a solution: it mends an infeasible point one part at a time.
//!
//! The broken rows within a neighbourhood must hold there, and the others must only get no worse.

use fastrand::Rng;
use orthant_core::problem::{Parts, Problem};

use crate::engine::tolerance::FEASIBLE;

/// A point is given up after so many failures in a row.
const PATIENCE: u32 = 15;

#[derive(Clone)]
pub(super) struct Repair {
    pub point: Vec<f64>,
    /// The rows that it breaks, with their activities.
    pub broken: Vec<(usize, f64)>,
    pub failures: u32,
}

impl Repair {
    pub fn new(point: Vec<f64>, problem: &Problem) -> Self {
        let breaks = |&(i, activity): &(usize, f64)| {
            (problem.row_lower()[i] - activity).max(activity - problem.row_upper()[i])
                > FEASIBLE * activity.abs().max(1.0)
        };
        let broken = problem.matrix().times(&point).into_iter().enumerate().filter(breaks).collect();
        Self { point, broken, failures: 0 }
    }

    pub fn is_stuck(&self) -> bool {
        self.failures >= PATIENCE
    }

    /// A broken row to mend next.
    pub fn target(&self, random: &mut Rng) -> Option<usize> {
        random.choice(&self.broken).map(|entry| entry.0)
    }

    /// The problem of mending the `target`, which has no objective. Until that fails, it mends with it every row whose
    /// columns are all free.
    pub fn problem(&self, target: Option<usize>, is_free: impl Fn(usize) -> bool, problem: &Problem) -> Problem {
        let (mut lower, mut upper) = (problem.row_lower().to_vec(), problem.row_upper().to_vec());
        for &(i, activity) in &self.broken {
            let is_within = self.failures == 0 && problem.matrix().rows().get(i).iter().all(|entry| is_free(entry.0));
            if Some(i) != target && !is_within {
                (lower[i], upper[i]) = (lower[i].min(activity), upper[i].max(activity));
            }
        }
        let cost = vec![0.0; problem.num_columns()].into();
        Parts { cost, row_lower: lower.into(), row_upper: upper.into(), ..Parts::of(problem) }.into_problem()
    }
}
