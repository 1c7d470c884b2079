//! A semicontinuous column with safe bounds gets a binary `on` and `lower · on ≤ x ≤ upper · on`. Any other goes to
//! the backend as it is.

use super::{Interval, Lowering, row};
use crate::problem::{SAFE_BIG_M, Semicontinuous};

impl Lowering<'_> {
    pub(super) fn semicontinuous(&mut self, semi: Semicontinuous) {
        // Its column's bounds say it all if there is no gap between zero and the rest.
        if semi.lower > semi.upper || (semi.lower..=semi.upper).contains(&0.0) {
            return;
        }
        self.tighten();
        let bounds = self.bounds(semi.column);
        if !self.derive || bounds.magnitude().max(semi.lower.max(-semi.upper)) > SAFE_BIG_M {
            return self.logic.semicontinuous.push(semi);
        }
        self.origin = self.model.column_origin(semi.column as usize);
        let (on, x) = (self.binary(), [(semi.column, 1.0)]);
        self.require(Some(!on), row(x, Interval::point(0.0)));
        let away = if semi.lower > 0.0 { Interval::at_least(semi.lower) } else { Interval::at_most(semi.upper) };
        self.switch(on, row(x, away), Interval::point(0.0));
    }
}
