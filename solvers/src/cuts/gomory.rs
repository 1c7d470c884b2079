//! Gomory mixed-integer cuts: the rounding of the tableau row of a fractional basic variable.
//!
//! The basis inverse only supplies weights. The row is summed afresh from the model's data, so an inexact
//! factorisation can weaken a cut but not make it wrong.

use super::context::{Budget, Methods, SeparationContext};
use super::numbers::fractionality;
use super::{Round, Separator};
use crate::linalg::SparseVector;
use crate::simplex::Simplex;

/// A basic variable nearer than this to a whole number gives a cut too steep to trust.
const LEAST_FRACTIONALITY: f64 = 0.005;
/// The most tableau rows rounded in a round at the root, and in the tree.
const MOST_ROWS: (usize, usize) = (500, 20);
/// A row whose share is this small beside the largest is noise of the factorisation.
const NOISE: f64 = 1e-10;
/// The largest ratio between the shares of two rows in a combination that is still rounded.
const SPREAD: f64 = 1e6;

/// This many tableau rows are rated for each that is rounded, within one part in so many of the budget.
const RATED: (usize, u64) = (3, 3);

/// Rounds tableau rows, those first whose fraction is large beside their weights.
#[derive(Clone)]
pub(super) struct Gomory;

impl Separator for Gomory {
    fn name(&self) -> &'static str {
        "Gomory cuts"
    }

    fn share(&self) -> u64 {
        2
    }

    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        let (most, simplex) = (round.pick(MOST_ROWS.0, MOST_ROWS.1), &mut *round.lp);
        let mut candidates = Vec::new();
        for (position, &variable) in simplex.basic_variables().iter().enumerate() {
            let own = cx.lp.variable(variable);
            let fraction = if own.is_integer() { fractionality(own.value / own.grain) } else { 0.0 };
            if fraction >= LEAST_FRACTIONALITY {
                // The jitter lets successive rounds reach different rows when the budget covers only some.
                candidates.push((fraction * (1.0 - fraction), 0.5 + cx.random.f64(), position, own.grain));
            }
        }
        candidates.sort_unstable_by(|a, b| (b.0 * b.1).total_cmp(&(a.0 * a.1)));
        let (mut inverse, mut weights, mut rows) = (SparseVector::default(), Vec::new(), Vec::new());
        let mut first_part = budget.part(cx, RATED.1);
        for &(fraction, _, position, grain) in candidates.iter().take(RATED.0 * most) {
            if !first_part.remains(cx) {
                break;
            }
            let start = weights.len();
            if let Some(norm) = tableau_weights(cx, simplex, position, &mut inverse, &mut weights) {
                rows.push((fraction * grain * grain / norm, start..weights.len(), grain));
            }
        }
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, span, grain) in rows.into_iter().take(most) {
            if !budget.remains(cx) {
                break;
            }
            cx.clear_equation();
            weights[span].iter().for_each(|&(row, weight)| cx.add_equation(row, weight / grain));
            // The two signs give the same cut but for the variable bounds chosen, so one is enough for a round.
            let sign = if cx.random.bool() { 1.0 } else { -1.0 };
            cx.cut(sign, Methods::ROUNDING_ONLY);
        }
    }
}

/// Appends the weights of the tableau row at `position`, and returns their squared norm if they are well scaled.
pub(super) fn tableau_weights(
    cx: &mut SeparationContext,
    simplex: &mut Simplex,
    position: usize,
    inverse: &mut SparseVector,
    weights: &mut Vec<(usize, f64)>,
) -> Option<f64> {
    let before = simplex.work();
    simplex.inverse_row(position, inverse);
    cx.spent += simplex.work() - before + 3 * inverse.indices().len() as u64;
    let share = |&(row, weight): &(usize, f64)| weight * weight * cx.lp.activity(row).length;
    let largest = inverse.iter().fold(0.0, |largest, entry| share(&entry).max(largest));
    let kept = inverse.iter().filter(|entry| share(entry) > NOISE * NOISE * largest);
    let (norm, least) = kept.clone().fold((0.0, largest), |(norm, least), e| (norm + share(&e), share(&e).min(least)));
    (norm > 0.0 && largest <= SPREAD * SPREAD * least).then(|| {
        weights.extend(kept);
        norm
    })
}
