//! Tells the rounding errors in the solution of a linear system from its small entries.
//!
//! Size alone cannot: a row of tiny coefficients, or the low end of a chain of rows, has a true entry far below the
//! largest. So a small entry is dropped only if the equations hold without it.

use super::tolerance::{NEEDED, NOISE};

/// The `(unknown, value)` of `solution` that are more than rounding error. Values are compared in each unknown's
/// `unit`. `terms` gives an unknown's `(equation, coefficient)`, and `side` the right side in the same form.
pub(super) fn without_noise<Terms: Iterator<Item = (usize, f64)>>(
    solution: impl Iterator<Item = (usize, f64)> + Clone,
    unit: impl Fn(usize) -> f64,
    terms: impl Fn(usize) -> Terms,
    side: impl IntoIterator<Item = (usize, f64)>,
    equations: usize,
) -> Vec<(usize, f64)> {
    let size = |(unknown, value): (usize, f64)| value.abs() * unit(unknown);
    let largest = solution.clone().map(size).fold(0.0, f64::max);
    let (mut kept, mut small): (Vec<_>, Vec<_>) = solution.partition(|&entry| size(entry) > NOISE * largest);
    if small.is_empty() {
        return kept;
    }
    // By equation, what the kept entries leave of its right side, and the size of those terms.
    let (mut residuals, mut counted) = (vec![(0.0, 0.0); equations], 0);
    side.into_iter().for_each(|(equation, value)| residuals[equation] = (value, value.abs()));
    while counted < kept.len() {
        for &(unknown, value) in &kept[counted..] {
            for (equation, coefficient) in terms(unknown) {
                residuals[equation].0 -= coefficient * value;
                residuals[equation].1 += (coefficient * value).abs();
            }
        }
        counted = kept.len();
        kept.extend(small.extract_if(.., |&mut (unknown, value)| {
            terms(unknown).any(|(equation, coefficient)| {
                let (residual, size) = residuals[equation];
                residual.abs().min((coefficient * value).abs()) > NEEDED * size
            })
        }));
    }
    kept
}
