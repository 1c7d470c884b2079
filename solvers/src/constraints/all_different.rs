//! Distinct values. As tasks of length 1 on a machine, edge finding gives their Hall intervals; where the ranges are
//! small, a literal for each value also removes values from the middle.

use std::collections::BTreeMap;

use orthant_core::problem::{AllDifferent, Constraint, NoOverlap, Shifted, Task};

use super::{Handler, Shape, add_cardinality, lock_both_ways};
use crate::engine::{Bound, Bounds, Domain, View};

/// The most value literals that one constraint may add.
const MOST_LITERALS: f64 = 100_000.0;

/// Ranges wider than this many times the number of values leave so much room that holes hardly matter.
const WIDEST_RANGE: f64 = 4.0;

impl Handler for AllDifferent {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::AllDifferent(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let unit = |&start: &Shifted| {
            let end = Shifted { offset: start.offset + 1.0, ..start };
            Task { start, end, length: Shifted::constant(1.0), present: None }
        };
        NoOverlap { tasks: self.values.iter().map(unit).collect(), setups: None }.post(domain);

        let views: Vec<View> = self.values.iter().map(|&value| domain.view(value)).collect();
        let size: f64 = views.iter().map(|&view| domain.most(view) - domain.least(view) + 1.0).sum();
        if size > MOST_LITERALS.min(WIDEST_RANGE * (views.len() as f64).powi(2)) {
            return;
        }
        let mut takers = BTreeMap::<i64, Vec<Bound>>::new();
        for &view in &views {
            let values = domain.least(view) as i64..=domain.most(view) as i64;
            let literals: Vec<Bound> = values.clone().map(|value| domain.equality(view, value as f64)).collect();
            values.zip(&literals).for_each(|(value, &literal)| takers.entry(value).or_default().push(literal));
        }
        let least = if takers.len() == views.len() { 1.0 } else { 0.0 };
        takers.values().for_each(|literals| add_cardinality(domain, literals, least, 1.0));
    }
}
