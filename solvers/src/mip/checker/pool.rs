//! The solution pool: the best points so far that differ from each other.

use crate::engine::tolerance::{FEASIBLE, ROUNDING};

pub(in crate::mip) struct SolutionPool {
    /// `(objective, point)`, best first.
    solutions: Vec<(f64, Vec<f64>)>,
    /// How many to keep, and the columns in which they must differ.
    wanted: usize,
    distinguishing: Vec<u32>,
    /// An objective to beat that comes from outside.
    pub ceiling: f64,
}

impl SolutionPool {
    pub fn new(wanted: usize, distinguishing: Vec<u32>) -> Self {
        Self { solutions: Vec::new(), wanted, distinguishing, ceiling: f64::INFINITY }
    }

    /// The objective that a point must beat to be kept.
    pub fn threshold(&self) -> f64 {
        self.solutions.get(self.wanted - 1).map_or(self.ceiling, |last| last.0.min(self.ceiling))
    }

    /// The incumbent's objective and point.
    pub fn best(&self) -> Option<(f64, &[f64])> {
        self.solutions.first().map(|best| (best.0, &best.1[..]))
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.best().map(|best| best.0)
    }

    /// The points, best first.
    pub fn into_points(self) -> impl Iterator<Item = Vec<f64>> {
        self.solutions.into_iter().map(|solution| solution.1)
    }

    /// The place of the solution that `point` would replace.
    fn twin(&self, point: &[f64]) -> Option<usize> {
        let same = |other: &[f64]| {
            self.distinguishing.iter().all(|&j| (other[j as usize] - point[j as usize]).abs() <= FEASIBLE)
        };
        self.solutions.iter().position(|other| same(&other.1))
    }

    pub(super) fn wants(&self, objective: f64, point: &[f64]) -> bool {
        objective + ROUNDING * objective.abs()
            < self.twin(point).map_or(self.threshold(), |twin| self.solutions[twin].0)
    }

    /// Adds a point that it [`wants`](Self::wants). True if that is the new incumbent.
    pub(super) fn insert(&mut self, objective: f64, point: Vec<f64>) -> bool {
        self.twin(&point).map(|twin| self.solutions.remove(twin));
        let place = self.solutions.partition_point(|other| other.0 <= objective);
        self.solutions.insert(place, (objective, point));
        self.solutions.truncate(self.wanted);
        place == 0
    }
}
