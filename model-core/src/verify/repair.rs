//! Removes the error from a certificate that nearly holds.
//!
//! A certificate is a vector at which some linear forms must vanish or have a given sign. Those that nearly vanish
//! with the wrong sign are made to vanish by the least relative change of the entries, which keeps their signs and
//! zeros. Conjugate gradients find that change without a factorisation. The result still has to pass its check.

use super::Sum;
use super::certificate::cancels;

/// The share of its terms by which a form may have the wrong sign, for a repair to be tried.
const NEARLY_HOLDS: f64 = 1e-6;

/// A form this near zero is held there whatever its sign, as any repair could turn it.
const NEARLY_ZERO: f64 = 1e-12;

/// Rounds, each of which also holds the forms that the last one turned.
const ROUNDS: usize = 6;

/// Conjugate-gradient steps in a round. Each costs one pass over the forms that are held.
const STEPS: usize = 300;

/// Is given `(form, position, coefficient)`.
type Visit<'a> = &'a mut dyn FnMut(usize, usize, f64);

/// Linear forms of a certificate.
pub(super) struct Forms<'a> {
    pub count: usize,
    /// Visits each coefficient.
    pub entries: &'a dyn Fn(Visit<'_>),
    /// Whether a form may take a nonzero value.
    pub allows: &'a dyn Fn(usize, f64) -> bool,
}

/// A vector near `certificate` at which each form cancels or has a value that it allows.
pub(super) fn repaired(certificate: &[f64], forms: &Forms<'_>) -> Option<Vec<f64>> {
    let (mut vector, mut held) = (certificate.to_vec(), vec![false; forms.count]);
    for _ in 0..ROUNDS {
        let mut sums = vec![Sum::default(); forms.count];
        (forms.entries)(&mut |form, k, coefficient| sums[form].add_product(coefficient, vector[k]));
        let (mut residuals, mut holds) = (vec![0.0; forms.count], true);
        for (form, &sum) in sums.iter().enumerate().filter(|(_, sum)| sum.size() != 0.0) {
            let (share, wrong) = (sum.value() / sum.size(), !cancels(sum) && !(forms.allows)(form, sum.value()));
            if share.is_nan() || wrong && share.abs() > NEARLY_HOLDS {
                return None;
            }
            holds &= !wrong;
            held[form] |= wrong || share.abs() <= NEARLY_ZERO;
            residuals[form] = if held[form] { -share } else { 0.0 };
        }
        if holds {
            return Some(vector);
        }
        let mut shares = Vec::new();
        (forms.entries)(&mut |form, k, coefficient| {
            if held[form] && vector[k] != 0.0 {
                shares.push((form, k, coefficient * vector[k] / sums[form].size()));
            }
        });
        let change = least_squares(&shares, residuals, vector.len());
        vector.iter_mut().zip(change).for_each(|(entry, change)| *entry += *entry * change);
    }
    None
}

/// The shortest vector that the matrix with these `entries` takes nearest to `residuals`, by CGLS.
fn least_squares(entries: &[(usize, usize, f64)], mut residuals: Vec<f64>, len: usize) -> Vec<f64> {
    let square = |vector: &[f64]| vector.iter().map(|entry| entry * entry).sum::<f64>();
    let (mut solution, mut direction, mut gradient) = (vec![0.0; len], vec![0.0; len], vec![0.0; len]);
    let (mut image, mut last) = (vec![0.0; residuals.len()], f64::INFINITY);
    for _ in 0..STEPS {
        if residuals.iter().all(|residual| residual.abs() <= f64::EPSILON) {
            break;
        }
        gradient.fill(0.0);
        entries.iter().for_each(|&(form, k, value)| gradient[k] += value * residuals[form]);
        let steepness = square(&gradient);
        let kept = steepness / std::mem::replace(&mut last, steepness);
        direction.iter_mut().zip(&gradient).for_each(|(entry, gradient)| *entry = gradient + kept * *entry);
        image.fill(0.0);
        entries.iter().for_each(|&(form, k, value)| image[form] += value * direction[k]);
        let step = steepness / square(&image);
        if !step.is_finite() {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(entry, direction)| *entry += step * direction);
        residuals.iter_mut().zip(&image).for_each(|(entry, image)| *entry -= step * image);
    }
    solution
}
