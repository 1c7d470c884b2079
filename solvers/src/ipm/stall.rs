//! Tells when the iterations have stopped making progress.

use super::iterate::{Errors, Iterate, Residuals};
use super::vector::norm;

/// An attempt that converges at all takes well under this many iterations.
const MOST_ITERATIONS: usize = 300;
/// A measure has made progress when it falls to this share of its record.
const FALL: f64 = 0.9;
/// Products this far above their record are diverging, as they do when there is no optimum.
const DIVERGED: f64 = 1e6;
/// Products this far below their first value have nothing more to give in double precision.
const EXHAUSTED: f64 = 1e-32;
/// Shrinking products are no progress once they make up less than this share of the error.
const MINOR: f64 = 1e-4;
/// Nor is a shrinking residual once it is at the level of rounding.
const ROUNDED: f64 = 1e-15;

/// The records of the primal residual, the dual residual and the products over one attempt.
#[derive(Default)]
pub(super) struct StallDetector {
    iterations: usize,
    first_products: f64,
    records: [f64; 3],
    idle: usize,
}

impl StallDetector {
    /// For how many iterations in a row no measure that matters has beaten its record; `usize::MAX` if there is no
    /// hope that one will.
    pub fn idle(&mut self, at: &Iterate, residuals: &Residuals, errors: Errors) -> usize {
        let products = residuals.complementarity + at.tau * at.kappa;
        let measures = [norm(&residuals.rows) + norm(&residuals.bounds), norm(&residuals.columns), products];
        if self.iterations == 0 {
            (self.records, self.first_products) = (measures, products);
        }
        self.iterations += 1;
        let can_converge = self.iterations <= MOST_ITERATIONS
            && measures.iter().all(|measure| measure.is_finite())
            && products >= EXHAUSTED * self.first_products
            && products <= DIVERGED * self.records[2];
        if !can_converge {
            return usize::MAX;
        }
        let matters = [errors.primal > ROUNDED, errors.dual > ROUNDED, errors.products > MINOR * errors.worst()];
        self.idle += 1;
        for ((record, measure), matters) in self.records.iter_mut().zip(measures).zip(matters) {
            if measure < FALL * *record {
                *record = measure;
                self.idle *= usize::from(!matters);
            }
        }
        self.idle
    }
}
