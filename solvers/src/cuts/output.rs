//! The safeguards that every cut passes on its way to the pool.
//!
//! Each step keeps every point that is within the global bounds, integer where it must be, and satisfies the
//! inequality.

use orthant_core::problem::Row;

use super::numbers::{Limit, Sum, common_measure};
use super::tolerance::{DYNAMISM, LEAST_EFFICACY, ON_BOUND};
use super::view::LpView;

/// Whole coefficients are kept as such up to this size, which lets later rounds treat the cut's slack as integer.
const LARGEST_WHOLE: f64 = 1e3;

/// A violation below this share of the right side is noise.
const LIMIT_NOISE: f64 = 1e-9;

/// Before a right side is rounded down it is raised by this share of its terms, and by this much of a step.
const WHOLE_MARGIN: (f64, f64) = (1e-11, 1e2 * ON_BOUND);

/// The cuts of one round.
#[derive(Clone, Default)]
pub(super) struct Output {
    pub cuts: Vec<Row>,
    /// Cuts that remove the point only together, and go to the LP as they are. Their data are whole.
    pub joint: Vec<Row>,
    /// The left side of the cut being assembled, over the columns.
    pub sum: Sum,
    /// The most terms that a cut may have.
    pub longest: usize,
    pub work: u64,
    terms: Vec<(u32, f64)>,
}

impl Output {
    /// Offers `Σ terms ≤ limit`, where a column may repeat.
    pub(super) fn offer(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, limit: f64, lp: &LpView) -> bool {
        self.sum.reset(lp.num_columns);
        terms.into_iter().for_each(|(column, value)| self.sum.add(column, value));
        self.finish(Limit::new(limit), lp)
    }

    /// Offers `self.sum ≤ limit`. Returns whether it was safe and cut off the point.
    pub(super) fn finish(&mut self, mut limit: Limit, lp: &LpView) -> bool {
        self.work += 6 * self.sum.len() as u64;
        if !self.sum.is_finite() {
            return false;
        }
        self.sum.charge(&mut limit, |column| lp.variable(column).reach());
        self.terms.clear();
        for (column, value) in self.sum.iter() {
            let own = lp.variable(column);
            if own.lower == own.upper {
                limit.subtract(value * own.lower);
            } else {
                self.terms.push((column, value));
            }
        }
        self.tighten(&mut limit, lp);
        self.shorten(&mut limit, lp);
        if self.terms.len() > self.longest || !limit.size.is_finite() {
            return false;
        }
        let upper = self.scale(limit, lp);
        let (activity, norm) = self.terms.iter().fold((0.0, 0.0), |(activity, norm), &(column, value)| {
            (activity + value * lp.variable(column).value, norm + value * value)
        });
        let cuts_off = activity - upper > LEAST_EFFICACY * f64::sqrt(norm).max(1.0) + LIMIT_NOISE * upper.abs();
        if cuts_off {
            self.terms.sort_unstable_by_key(|term| term.0);
            self.cuts.push(Row { terms: self.terms.clone(), lower: f64::NEG_INFINITY, upper });
        }
        cuts_off
    }

    /// Shrinks each integer coefficient that exceeds the most by which the cut can be broken.
    fn tighten(&mut self, limit: &mut Limit, lp: &LpView) {
        let mut room = *limit;
        self.terms.iter().for_each(|&(column, value)| room.subtract(value * lp.variable(column).least_at(-value)));
        let excess = -room.value + (room.safe() - room.value);
        if !(excess.is_finite() && excess > ON_BOUND * room.size) {
            return;
        }
        for (column, value) in &mut self.terms {
            let own = lp.variable(*column);
            if own.is_integer() && value.abs() > excess * (1.0 + ON_BOUND) {
                let tightened = excess.copysign(*value);
                limit.subtract((*value - tightened) * own.least_at(-*value));
                *value = tightened;
            }
        }
    }

    /// Relaxes away the tiny terms, then, in a cut that is too long, the smallest of those that cost no violation.
    fn shorten(&mut self, limit: &mut Limit, lp: &LpView) {
        let tiny = self.largest() / DYNAMISM;
        self.relax(limit, lp, |_, value| value.abs() < tiny);
        let Some(surplus) = self.terms.len().checked_sub(self.longest + 1) else { return };
        let is_free = |column: u32, value: f64| {
            let own = lp.variable(column);
            (own.value - own.least_at(value)).abs() <= ON_BOUND
        };
        let mut sizes: Vec<_> = self.terms.iter().filter(|t| is_free(t.0, t.1)).map(|t| (t.1.abs(), t.0)).collect();
        if surplus < sizes.len() {
            let last = *sizes.select_nth_unstable_by(surplus, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).1;
            self.relax(limit, lp, |column, value| (value.abs(), column) <= last && is_free(column, value));
        }
    }

    fn relax(&mut self, limit: &mut Limit, lp: &LpView, drop: impl Fn(u32, f64) -> bool) {
        self.terms.retain(|&(column, value)| {
            let dropped = drop(column, value);
            if dropped {
                limit.subtract(value * lp.variable(column).least_at(value));
            }
            !dropped
        });
    }

    /// Scales to small whole coefficients and rounds the right side if that is possible, or else to about one.
    fn scale(&mut self, limit: Limit, lp: &LpView) -> f64 {
        if self.terms.is_empty() {
            // Only a clear contradiction proves the problem infeasible.
            return if limit.value < -ON_BOUND * limit.size.max(1.0) { -1.0 } else { 0.0 };
        }
        let largest = self.largest();
        let integer = self.terms.iter().all(|term| lp.variable(term.0).is_integer());
        let measure = if integer { common_measure(self.terms.iter().map(|term| term.1)) } else { None };
        if let Some(measure) = measure.filter(|measure| largest <= LARGEST_WHOLE * measure) {
            let mut upper = (limit.value + WHOLE_MARGIN.0 * limit.size) / measure + WHOLE_MARGIN.1;
            for (column, value) in &mut self.terms {
                let whole = (*value / measure).round();
                upper += (*value / measure - whole).abs() * lp.variable(*column).reach();
                *value = whole;
            }
            return upper.floor();
        }
        let factor = (-largest.log2().floor()).exp2();
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        limit.safe() * factor
    }

    fn largest(&self) -> f64 {
        self.terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest))
    }
}
