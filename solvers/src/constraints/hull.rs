//! A result that equals one of several items is at least the least of those that can still be chosen.

use std::sync::Arc;

use crate::engine::tolerance::{FEASIBLE, is_whole, rounding_error};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator, UNTAGGED, View};

/// Holds `result` within the hull of the items, given that one `(literal, item)` is chosen while `active` holds.
pub(super) fn add_hull(domain: &mut Domain, active: Bound, result: View, choices: &[(Bound, View)]) {
    let exact = |view: View| domain.is_integer(view.column()) && is_whole(view.offset);
    let whole = exact(result) && choices.iter().all(|choice| exact(choice.1));
    domain.add_propagator(Least { active, result, choices: choices.into(), whole });
    let choices = choices.iter().map(|&(literal, item)| (literal, -item)).collect();
    domain.add_propagator(Least { active, result: -result, choices, whole });
}

#[derive(Clone)]
struct Least {
    active: Bound,
    result: View,
    choices: Arc<[(Bound, View)]>,
    /// Whether all values are whole, so that nothing is rounded.
    whole: bool,
}

impl Propagator for Least {
    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        watch(self.active.side, UNTAGGED);
        for (literal, item) in self.choices.iter() {
            watch(literal.negated().side, UNTAGGED);
            watch(item.side, UNTAGGED);
        }
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        domain.add_work(self.choices.len());
        let open = self.choices.iter().filter(|choice| !domain.refutes(choice.0));
        let least = open.map(|choice| domain.least(choice.1)).fold(f64::INFINITY, f64::min);
        if !least.is_finite() || !domain.holds(self.active) {
            return Ok(());
        }
        let mut bound = self.result.at_least(least);
        if !self.whole {
            bound.value -= rounding_error(least.abs() + self.result.offset.abs(), 2);
            if domain.is_integer(bound.column()) {
                bound.value = (bound.value - FEASIBLE).ceil();
            }
        }
        domain.infer(bound, Hint::default())
    }

    fn explain(&self, _: Hint, bound: Bound, explanation: &mut Explanation) {
        explanation.push(self.active);
        explanation.add_work(2 * self.choices.len());
        for &(literal, item) in self.choices.iter() {
            let enough = item.at_least(self.result.under(bound));
            if self.whole && explanation.entails(enough) {
                explanation.push(enough);
            } else if explanation.refutes(literal) {
                explanation.push(literal.negated());
            } else {
                explanation.push_bound_of(item.side);
            }
        }
    }
}
