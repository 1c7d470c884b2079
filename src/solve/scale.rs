//! The size against which a sum's error is measured. It does not grow when a model is moved to another origin.

use orthant_core::tolerance::ROUNDING;

use crate::Problem;

/// The rounding of a sum below which no solver notices it.
const UNNOTICED: f64 = 1e-9;

/// The size of a linear sum at a point.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The largest of 1, the sum and its terms, with each column counted from where its bounds are nearest zero.
    shifted: f64,
    /// The sum of the terms' sizes as they stand, which only rounding cares about.
    raw: f64,
}

impl Scale {
    pub(super) fn of(problem: &Problem, terms: impl Iterator<Item = (usize, f64)>, x: &[f64]) -> Self {
        let (mut sum, mut largest, mut raw) = (0.0, 1.0_f64, 0.0);
        for (j, coefficient) in terms {
            let term = coefficient * (x[j] - 0.0_f64.max(problem.lower()[j]).min(problem.upper()[j]));
            (sum, largest, raw) = (sum + term, largest.max(term.abs()), raw + (coefficient * x[j]).abs());
        }
        Self { shifted: largest.max(f64::abs(sum)), raw }
    }

    /// That of a problem's objective, at a point of all its columns or only of the first.
    pub(super) fn of_objective(problem: &Problem, x: &[f64]) -> Self {
        let mut scale = Self::of(problem, problem.cost().iter().copied().enumerate().take(x.len()), x);
        if problem.hessian().is_some() && x.len() == problem.num_columns() {
            scale.shifted = scale.shifted.max(scale.raw).max((problem.objective_at(x) - problem.offset()).abs());
        }
        scale.raw += problem.offset().abs();
        scale
    }

    /// What storing the sum and its terms as floats can take from it, if that is enough to cut a point off.
    pub(super) fn last_digits(self) -> f64 {
        Some(2.0 * f64::EPSILON * self.raw).filter(|&error| error > UNNOTICED).unwrap_or(0.0)
    }

    /// The error that a relative tolerance allows, with what rounding can add.
    pub(super) fn error(self, tolerance: f64) -> f64 {
        tolerance * self.shifted + ROUNDING * self.raw
    }
}
