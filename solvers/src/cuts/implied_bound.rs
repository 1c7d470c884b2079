//! Implied-bound cuts: the line between a column's bounds for the two values of a binary.

use super::context::{Budget, SeparationContext};
use super::{Round, Separator};

#[derive(Clone)]
pub(super) struct ImpliedBounds;

impl Separator for ImpliedBounds {
    fn name(&self) -> &'static str {
        "implied bound cuts"
    }

    fn share(&self) -> u64 {
        0
    }

    fn separate(&mut self, cx: &mut SeparationContext, _: &mut Round<'_>, _: Budget) {
        for bound in &cx.bounds.violated {
            cx.output.offer([(bound.column, bound.sign), (bound.switch, -bound.slope)], bound.constant, &cx.lp);
        }
    }
}
