//! `y`, which is 1 where `e > 0` and else 0, becomes a binary with `!y => e ≤ 0`.
//!
//! Where the model could gain from `y = 1`, it also needs `y => e > 0`. No solver can state that, so `e` must then
//! reach a threshold: the next whole number if its values are whole, and otherwise one just above the tolerance.

use super::Lowering;
use super::polarity::Polarity;
use crate::problem::Literal;
use crate::tolerance::FEASIBILITY;

/// Far enough above the feasibility tolerance that a point at the threshold cannot be taken for zero.
const THRESHOLD: f64 = 100.0 * FEASIBILITY;

impl Lowering<'_> {
    pub(super) fn fixed_charge(&mut self, y: u32, level: u32, polarity: Polarity) {
        let (charged, form) = (Literal { column: y, value: true }, self.model.forms.get(level));
        if polarity.at_least {
            self.require(Some(!charged), form.within(f64::NEG_INFINITY, 0.0));
        }
        if polarity.at_most {
            let least = self.least_charged(level);
            self.require(Some(charged), form.within(least, f64::INFINITY));
        }
    }

    /// The least value of a form that counts as positive.
    fn least_charged(&mut self, level: u32) -> f64 {
        let form = self.model.forms.get(level);
        if self.model.is_whole_sum(form.scaled(1.0)) {
            return form.constant - form.constant.ceil() + 1.0;
        }
        // The size nearest 1 among the coefficients' range: a large one must not rule out whole units of a small one.
        let sizes = || form.terms.values.iter().map(|value| value.abs());
        let unit = sizes().fold(f64::INFINITY, f64::min).max(1.0).min(sizes().fold(0.0, f64::max));
        self.tighten();
        let floor = self.form_range(level).lower;
        if floor > FEASIBILITY * unit { floor.min(THRESHOLD * unit) } else { THRESHOLD * unit }
    }
}
