//! Reads proofs of infeasibility and unboundedness off an iterate that diverges.

use orthant_core::problem::Problem;
use orthant_core::verify;

use super::iterate::{Iterate, Residuals};
use super::standard::Standard;
use super::tolerance;
use super::vector::largest;

/// Whether the leftovers of a certificate's equations are small beside both its entries and what it gains. Only then
/// is it worth the cost of a check.
fn promising(mut leftovers: impl Iterator<Item = f64>, entries: &[f64], gain: f64) -> bool {
    let allowed = tolerance::PROMISING * gain.min(largest(entries));
    allowed > 0.0 && leftovers.all(|leftover| leftover.abs() <= allowed)
}

/// Verified Farkas multipliers, if `Aᵀy + Gᵀz` has all but vanished beside a positive `bᵀy + hᵀz`.
pub(super) fn farkas(problem: &Problem, form: &Standard, at: &Iterate, residuals: &Residuals) -> Option<Vec<f64>> {
    let leftovers = (0..form.num_columns()).map(|j| form.c[j] * at.tau + residuals.qx[j] - residuals.columns[j]);
    if residuals.dual_value <= residuals.cost + residuals.curvature
        || !promising(leftovers, at.y(), residuals.dual_value)
    {
        return None;
    }
    verify::tidy_farkas(problem, form.original_duals(problem, at.y(), 1.0))
}

/// A verified ray, if `Ax`, `Gx − s` and `Qx` have all but vanished beside a negative `cᵀx`.
pub(super) fn ray(problem: &Problem, form: &Standard, at: &Iterate, residuals: &Residuals) -> Option<Vec<f64>> {
    let rows = form.b.iter().zip(&residuals.rows).map(|(b, residual)| b * at.tau - residual);
    let bounds = form.h.iter().zip(&residuals.bounds).map(|(h, residual)| h * at.tau - residual);
    if !promising(rows.chain(residuals.qx.iter().copied()).chain(bounds), at.x(), -residuals.cost) {
        return None;
    }
    let mut direction = form.original_direction(problem, at.x(), 1.0);
    for (j, step) in direction.iter_mut().enumerate() {
        if (if *step > 0.0 { problem.upper()[j] } else { problem.lower()[j] }).is_finite() {
            *step = 0.0;
        }
    }
    verify::tidy_ray(problem, direction)
}
