//! `y = b · e` for a binary `b` becomes `b => y = e` and `!b => y = 0`, each on the sides needed. With bounds on `e`
//! these are McCormick's inequalities.

use super::polarity::Polarity;
use super::{Interval, Lowering, row};
use crate::problem::Literal;

impl Lowering<'_> {
    pub(super) fn product(&mut self, y: u32, switch: u32, factor: u32, polarity: Polarity) {
        self.tighten();
        let (on, range) = (self.switchable(Literal { column: switch, value: true }), self.form_range(factor));
        self.switch(on, self.tie(y, factor, polarity), self.range(self.model.forms.get(factor).scaled(-1.0)));
        let (mut zero, bounds) = (polarity.limits(), self.bounds(y));
        if bounds.lower >= 0.0 {
            zero.lower = Interval::ALL.lower;
        }
        if bounds.upper <= 0.0 {
            zero.upper = Interval::ALL.upper;
        }
        self.switch(!on, row([(y, 1.0)], zero), range);
    }
}
