//! Derives bounds from the rows for columns whose own are too far apart for a big-M. The rows imply them, so they
//! are not put into the problem.

use super::draft::Draft;
use crate::tolerance::{FEASIBILITY, ROUNDING};

/// Sweeps alternate in direction, so a chain of rows in either order is followed in one.
const SWEEPS: usize = 24;

impl Draft<'_> {
    pub(super) fn derive_bounds(&mut self) {
        let (problem, mut needed) = (self.original, false);
        for constraint in problem.constraints().filter(|constraint| constraint.binds()) {
            constraint.for_each_column(|column| needed |= self.is_wide(column));
        }
        let rows = problem.matrix().rows();
        for sweep in 0..SWEEPS {
            if !std::mem::take(&mut needed) || self.poll().is_err() {
                return;
            }
            for step in 0..problem.num_rows() {
                let i = if sweep % 2 == 0 { step } else { problem.num_rows() - 1 - step };
                for (sign, limit) in [(1.0, problem.row_upper()[i]), (-1.0, -problem.row_lower()[i])] {
                    let terms = rows.get(i).iter().map(|(j, value)| (j, sign * value));
                    needed |= limit.is_finite() && self.propagate(terms, limit);
                }
            }
        }
    }

    /// Narrows the wide columns of a sum that is at most `limit`. True if a bound moved.
    fn propagate(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, limit: f64) -> bool {
        let least =
            |draft: &Self, j: usize, value: f64| value * if value > 0.0 { draft.lower[j] } else { draft.upper[j] };
        let (mut sum, mut size, mut absent) = (0.0, limit.abs(), 0);
        for term in terms.clone().map(|(j, value)| least(self, j, value)) {
            if term.is_finite() { (sum, size) = (sum + term, size + term.abs()) } else { absent += 1 }
        }
        let mut moved = false;
        for (j, value) in terms {
            let own = least(self, j, value);
            if !self.is_wide(j as u32) || absent > usize::from(!own.is_finite()) {
                continue;
            }
            let rest = if own.is_finite() { sum - own } else { sum };
            // This bounds the column if its coefficient is positive, and otherwise its negation.
            let most = (limit - rest + ROUNDING * size) / value.abs();
            let most = if self.original.integer()[j] { (most + FEASIBILITY).floor() } else { most };
            let (low, high) =
                if value > 0.0 { (self.lower[j], self.upper[j]) } else { (-self.upper[j], -self.lower[j]) };
            // Only a bound that is new or halves the range is taken, which ends slow convergence.
            if most.is_finite() && most >= low && (high == f64::INFINITY || most - low < (high - low) / 2.0) {
                if value > 0.0 {
                    self.upper[j] = most
                } else {
                    self.lower[j] = -most + 0.0
                }
                moved = true;
            }
        }
        moved
    }
}
