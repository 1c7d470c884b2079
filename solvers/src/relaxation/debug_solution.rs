//! The debug check: a known optimal point, and a panic at the first step that wrongly removes it.

use orthant_core::problem::Row;
use orthant_core::verify;

use crate::engine::tolerance::FEASIBLE;
use crate::engine::{Bound, Domain};

/// An optimal point, which must survive for as long as it would improve on the incumbent.
#[derive(Clone, Debug)]
pub(crate) struct DebugSolution {
    pub point: Vec<f64>,
    pub objective: f64,
}

impl DebugSolution {
    /// Whether the point is clearly within the objective `limit`.
    pub fn is_wanted(&self, limit: f64) -> bool {
        self.objective + FEASIBLE * self.objective.abs().max(1.0) < limit
    }

    pub fn satisfies(&self, bound: Bound) -> bool {
        bound.shortfall(&self.point) <= FEASIBLE + 1e-9 * bound.value.abs()
    }

    pub fn check_row(&self, row: &Row) {
        assert!(verify::row_holds(row, &self.point), "the cut {row:?} removes the debug solution {:?}", self.point);
    }

    pub fn check_conflict(&self, conflict: &[Bound]) {
        let all_hold = conflict.iter().all(|bound| bound.shortfall(&self.point) <= 0.0);
        assert!(!all_hold, "the conflict {conflict:?} removes the debug solution {:?}", self.point);
    }

    /// Checks that the point is still within the current bounds after `step`.
    pub fn check_domain(&self, domain: &Domain, step: &str) {
        assert!(!domain.is_exhausted(), "{step} removes every point, and so the debug solution");
        for j in 0..self.point.len() {
            let (lower, upper) = (domain.lower(j), domain.upper(j));
            let inside = self.satisfies(Bound::at_least(j, lower)) && self.satisfies(Bound::at_most(j, upper));
            assert!(
                inside,
                "{step} confines column {j} to [{lower}, {upper}], but the debug solution has {}",
                self.point[j]
            );
        }
    }
}
