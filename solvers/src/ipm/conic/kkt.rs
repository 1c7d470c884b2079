//! The Newton system in `dx` and the scaled `ẑ = Wᵀdz`, solved to a stated accuracy:
//!
//! ```text
//! [ P   GᵀW⁻ᵀ ] [dx]   [dual  ]
//! [ G   −W     ] [ẑ ] = [primal]
//! ```
//!
//! For an equation `ẑ = dz`, and the lower right block is zero. The factor of the regularised matrix preconditions
//! generalised conjugate residuals on this one.

use orthant_core::solver::Context;

use super::cones::{Map, Scaling};
use super::factor::{Factor, Regularisation};
use super::form::Form;
use crate::ipm::vector::{add_scaled, dot, norm};

/// The most corrections in one solve. Refinement also ends after two in a row that gain little.
const MOST_CORRECTIONS: usize = 12;
/// A correction that leaves more than this share of the residual gains little.
const SLOW_FALL: f64 = 0.8;
/// The share of the residual that a correction must lie along, or it adds more rounding than it removes.
const LEAST_SHARE: f64 = 0.01;
/// A first solve within this share of its allowance spares the others with the same factor their check.
const TRUSTED: f64 = 0.1;

pub(super) struct Kkt<'a> {
    form: &'a Form,
    context: &'a Context,
    pub factor: Factor<'a>,
    /// The Euclidean norms that the dual and the primal residual may have.
    pub allowed: (f64, f64),
    residual: Vec<f64>,
    lines: Vec<f64>,
    /// Corrections with their weighted images under the matrix; the images are orthonormal.
    corrections: Vec<(Vec<f64>, Vec<f64>)>,
    is_trusted: bool,
    /// The largest residual, as a multiple of its allowance, that refinement has left with the current factor.
    pub shortfall: f64,
    /// The pivots that rounding destroyed in it.
    pub lost: usize,
}

impl<'a> Kkt<'a> {
    pub fn new(form: &'a Form, factor: Factor<'a>, context: &'a Context) -> Self {
        let (residual, lines) = (vec![0.0; form.c.len() + form.h.len()], vec![0.0; form.h.len()]);
        let (allowed, corrections) = ((1.0, 1.0), Vec::new());
        Self {
            form,
            context,
            factor,
            allowed,
            residual,
            lines,
            corrections,
            is_trusted: false,
            shortfall: 0.0,
            lost: 0,
        }
    }

    /// Factorises for this scaling. False if that fails or the solve must stop.
    pub fn update(&mut self, scaling: &Scaling, least: Regularisation) -> bool {
        (self.is_trusted, self.shortfall) = (false, 0.0);
        self.factor.update(scaling, least, self.context).map(|lost| self.lost = lost).is_some()
    }

    /// Solves, and refines until the residual is allowed or stops falling.
    pub fn solve(&mut self, scaling: &Scaling, right: &[f64], solution: &mut [f64]) {
        self.factor.solve(scaling, right, solution);
        if self.is_trusted {
            return;
        }
        let Self { form, context, factor, allowed, residual, lines, corrections, .. } = self;
        let weigh = |vector: &mut [f64], weights: (f64, f64)| {
            let (dual, primal) = vector.split_at_mut(form.c.len());
            dual.iter_mut().for_each(|entry| *entry *= weights.0);
            primal.iter_mut().for_each(|entry| *entry *= weights.1);
        };
        let weights = (1.0 / allowed.0, 1.0 / allowed.1);
        multiply(form, scaling, solution, residual, lines);
        residual.iter_mut().zip(right).for_each(|(entry, right)| *entry = right - *entry);
        weigh(residual, weights);
        let (mut error, mut slow) = (norm(residual), 0);
        self.is_trusted = error <= TRUSTED;
        for k in 0..MOST_CORRECTIONS {
            if error <= 1.0 || slow == 2 || context.stop().is_some() {
                break;
            }
            if corrections.len() == k {
                corrections.push((vec![0.0; right.len()], vec![0.0; right.len()]));
            }
            let (earlier, [(correction, image), ..]) = corrections.split_at_mut(k) else { break };
            image.copy_from_slice(residual);
            weigh(image, *allowed);
            factor.solve(scaling, image, correction);
            multiply(form, scaling, correction, image, lines);
            weigh(image, weights);
            for (other, other_image) in &*earlier {
                let overlap = dot(image, other_image);
                add_scaled(image, -overlap, other_image);
                add_scaled(correction, -overlap, other);
            }
            let inverse = 1.0 / norm(image);
            let share = dot(image, residual) * inverse;
            if !share.is_finite() || share.abs() <= LEAST_SHARE * error {
                break;
            }
            image.iter_mut().chain(correction.iter_mut()).for_each(|entry| *entry *= inverse);
            add_scaled(solution, share, correction);
            add_scaled(residual, -share, image);
            let before = std::mem::replace(&mut error, norm(residual));
            slow = if error > SLOW_FALL * before { slow + 1 } else { 0 };
        }
        self.shortfall = self.shortfall.max(error);
    }
}

/// Writes the matrix times `vector` into `product`. `lines` is scratch.
fn multiply(form: &Form, scaling: &Scaling, vector: &[f64], product: &mut [f64], lines: &mut [f64]) {
    let ((x, z), (dual, primal)) = (vector.split_at(form.c.len()), product.split_at_mut(form.c.len()));
    form.curve(x, dual);
    lines.copy_from_slice(z);
    scaling.map(Map::UnscaleDual, lines);
    form.multiply(x, lines, dual, primal);
    lines.copy_from_slice(z);
    scaling.map(Map::UnscalePrimal, lines);
    add_scaled(&mut primal[form.equations..], -1.0, &lines[form.equations..]);
}
