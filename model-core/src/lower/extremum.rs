//! `y = max(a, b, …)`, and with signs changed `min` and `abs`.
//!
//! `y ≥ max` is one row for each argument. `y ≤ max` chooses an argument that `y` does not exceed, among those that
//! the bounds allow to be the largest.

use super::polarity::Polarity;
use super::{Interval, Lowering, row};
use crate::sum::merged;

impl Lowering<'_> {
    /// Holds `sign · y` to the largest of the arguments, each a form and its sign.
    pub(super) fn extremum(&mut self, y: u32, sign: f64, arguments: &[(u32, f64)], polarity: Polarity) {
        let (forms, polarity) = (&self.model.forms, polarity.times(sign));
        let excess = |(form, scale): (u32, f64), limits: Interval| {
            let form = forms.get(form);
            row(form.scaled(-scale).chain([(y, sign)]), limits + Interval::point(scale * form.constant))
        };
        if polarity.at_least {
            arguments.iter().for_each(|&argument| self.push(excess(argument, Interval::at_least(0.0))));
        }
        if !polarity.at_most {
            return;
        }
        self.tighten();
        let ranges: Vec<_> = arguments.iter().map(|&(form, scale)| self.form_range(form) * scale).collect();
        let floor = (0..ranges.len()).max_by(|&a, &b| ranges[a].lower.total_cmp(&ranges[b].lower)).unwrap_or(0);
        let live: Vec<_> = (0..ranges.len()).filter(|&k| k == floor || ranges[k].upper > ranges[floor].lower).collect();
        if let [only] = live[..] {
            return self.push(excess(arguments[only], Interval::at_most(0.0)));
        }
        for (when, &k) in self.choose(live.len(), None).into_iter().zip(&live) {
            let (form, scale) = (forms.get(arguments[k].0), arguments[k].1);
            let limit = excess(arguments[k], Interval::at_most(0.0));
            let mut otherwise = self.range(limit.terms.iter().copied());
            // Of two, `y` is otherwise the other argument, and the terms that they share cancel.
            if let [a, b] = live[..] {
                let (other, other_scale) = arguments[a + b - k];
                let other = forms.get(other);
                let difference = self.range(merged(other.scaled(other_scale).chain(form.scaled(-scale))));
                otherwise.upper = otherwise.upper.min(difference.upper + other_scale * other.constant);
            }
            self.switch(when, limit, otherwise);
        }
    }
}
