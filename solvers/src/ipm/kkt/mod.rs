//! The Newton system, solved to a stated accuracy:
//!
//! ```text
//! [ −(Q + D)  Aᵀ ] [x]   [dual  ]
//! [  A        0  ] [y] = [primal]
//! ```
//!
//! The factor is that of a regularised matrix, with pivots dropped where rounding has destroyed them. Refinement works
//! on the true matrix by generalised conjugate residuals, which never lets the residual grow and, unlike plain
//! refinement, recovers the few directions that the factor has wholly wrong.

mod gram;
mod plan;
mod reduced;

use orthant_core::solver::Context;
pub(super) use plan::Plan;
use reduced::Reduced;

use super::standard::Standard;
use super::tolerance;
use super::vector::{add_scaled, dot, norm};

/// The most corrections in one solve. Refinement also ends after two in a row that gain little.
const MOST_CORRECTIONS: usize = 10;

/// A correction that leaves more than this share of the residual gains little.
const SLOW_FALL: f64 = 0.7;

/// The share of the residual that a correction must lie along.
const LEAST_SHARE: f64 = 0.01;

/// What is added to the diagonal so that the factor exists.
#[derive(Clone, Copy)]
pub(super) struct Regularisation {
    /// For columns with a bound.
    pub bounded: f64,
    /// For free columns, which have no barrier term.
    pub free: f64,
    /// For rows that may be pivoted on before their columns.
    pub rows: f64,
    /// The share by which a kept column's diagonal is raised, in case `Q` is singular.
    pub curvature: f64,
    /// The share by which every row's diagonal is raised.
    pub inflation: f64,
}

/// The Euclidean norms that the two blocks of the residual may have.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub dual: f64,
    pub primal: f64,
}

/// The system of one problem, with its current factor.
pub(super) struct Kkt<'a> {
    form: &'a Standard,
    context: &'a Context,
    reduced: Reduced,
    /// The diagonal of `Q + D`.
    diagonal: Vec<f64>,
    residual: Vec<f64>,
    /// Corrections with their weighted images under the matrix; the images are orthonormal.
    corrections: Vec<(Vec<f64>, Vec<f64>)>,
    /// Whether a solve with the current factor has been accurate without refinement.
    trusted: bool,
    /// The largest residual, as a multiple of its allowance, that refinement has left with the current factor.
    pub shortfall: f64,
}

impl<'a> Kkt<'a> {
    /// `None` if the factor does not fit in memory.
    pub fn new(form: &'a Standard, plan: &Plan, context: &'a Context) -> Option<Self> {
        let (m, n) = (form.num_rows(), form.num_columns());
        let (reduced, diagonal, residual) =
            (Reduced::new(form, plan, context.settings().threads)?, vec![0.0; n], vec![0.0; n + m]);
        Some(Self {
            form,
            context,
            reduced,
            diagonal,
            residual,
            corrections: Vec::new(),
            trusted: false,
            shortfall: 0.0,
        })
    }

    /// Factorises with `barrier` as `D`. False if a pivot is not finite or the solve must stop.
    pub fn factor(&mut self, barrier: &[f64], regularisation: Regularisation) -> bool {
        let regularised = &mut self.residual[..barrier.len()];
        for (j, (barrier, curvature)) in barrier.iter().zip(&self.form.curvature).enumerate() {
            self.diagonal[j] = barrier + curvature;
            let added = if j < self.form.bounded { regularisation.bounded } else { regularisation.free };
            regularised[j] = self.diagonal[j] + added;
        }
        (self.trusted, self.shortfall) = (false, 0.0);
        self.reduced.factor(regularised, regularisation, self.context)
    }

    /// Solves with the factor alone. Both vectors hold the columns' part, then the rows'.
    pub fn solve_roughly(&mut self, right: &[f64], solution: &mut [f64]) {
        self.reduced.solve(right, solution);
    }

    /// Solves, and refines until the residual is within `accuracy` or stops falling.
    pub fn solve(&mut self, right: &[f64], solution: &mut [f64], accuracy: Accuracy) {
        self.solve_roughly(right, solution);
        if self.trusted {
            return;
        }
        let Self { form, context, reduced, diagonal, residual, corrections, .. } = self;
        let n = diagonal.len();
        let weigh = |vector: &mut [f64], dual: f64, primal: f64| {
            vector[..n].iter_mut().for_each(|entry| *entry *= dual);
            vector[n..].iter_mut().for_each(|entry| *entry *= primal);
        };
        multiply(form, diagonal, solution, residual);
        residual.iter_mut().zip(right).for_each(|(entry, right)| *entry = right - *entry);
        weigh(residual, 1.0 / accuracy.dual, 1.0 / accuracy.primal);
        let mut error = norm(residual);
        self.trusted = error <= tolerance::TRUSTED;
        let mut slow = 0;
        for k in 0..MOST_CORRECTIONS {
            if error <= 1.0 || slow == 2 || context.stop().is_some() {
                break;
            }
            if corrections.len() == k {
                corrections.push((vec![0.0; right.len()], vec![0.0; right.len()]));
            }
            let (earlier, rest) = corrections.split_at_mut(k);
            let (correction, image) = &mut rest[0];
            image.copy_from_slice(residual);
            weigh(image, accuracy.dual, accuracy.primal);
            reduced.solve(image, correction);
            multiply(form, diagonal, correction, image);
            weigh(image, 1.0 / accuracy.dual, 1.0 / accuracy.primal);
            for (other, other_image) in &*earlier {
                let overlap = dot(image, other_image);
                add_scaled(image, -overlap, other_image);
                add_scaled(correction, -overlap, other);
            }
            let inverse = 1.0 / norm(image);
            let share = dot(image, residual) * inverse;
            // A correction that is nearly orthogonal to the residual adds more rounding than it removes.
            if !share.is_finite() || share.abs() <= LEAST_SHARE * error {
                break;
            }
            weigh(image, inverse, inverse);
            weigh(correction, inverse, inverse);
            add_scaled(solution, share, correction);
            add_scaled(residual, -share, image);
            let before = std::mem::replace(&mut error, norm(residual));
            slow = if error > SLOW_FALL * before { slow + 1 } else { 0 };
        }
        self.shortfall = self.shortfall.max(error);
    }
}

/// Writes the true matrix times `vector` into `product`.
fn multiply(form: &Standard, diagonal: &[f64], vector: &[f64], product: &mut [f64]) {
    let ((x, y), (dual, primal)) = (vector.split_at(diagonal.len()), product.split_at_mut(diagonal.len()));
    primal.fill(0.0);
    for (j, entry) in dual.iter_mut().enumerate() {
        *entry = -diagonal[j] * x[j];
        for (i, value) in form.a.column(j) {
            *entry += value * y[i];
            primal[i] += value * x[j];
        }
    }
    if !form.coupling.indices.is_empty() {
        dual.iter_mut().enumerate().for_each(|(j, entry)| *entry -= form.coupling.dot(j, x));
    }
}
