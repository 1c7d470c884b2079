//! A column that is zero or within a range: a bound inside the gap between them moves across it.

use orthant_core::problem::{Constraint, Semicontinuous};

use super::{Brancher, Handler, Role, Shape, Split, lock_both_ways};
use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator, UNTAGGED};

/// The bound that a semicontinuous column obeys when it is not zero, if that leaves a gap.
fn gap_above_zero(semi: &Semicontinuous) -> Option<Bound> {
    let column = semi.column as usize;
    [Bound::at_least(column, semi.lower), Bound::at_most(column, semi.upper)].into_iter().find(|gap| gap.value > 0.0)
}

impl Handler for Semicontinuous {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Semicontinuous(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Vertex { data: [self.lower, self.upper], links: vec![(self.column, Role::Place(0))] }
    }

    fn post(&self, domain: &mut Domain) {
        let (lower, upper) = if self.lower <= self.upper { (self.lower, self.upper) } else { (0.0, 0.0) };
        domain.confine(self.column as usize, lower.min(0.0), upper.max(0.0));
        if let Some(gap) = gap_above_zero(self) {
            let value = if domain.is_integer(gap.column()) { (gap.value - FEASIBLE).ceil() } else { gap.value };
            domain.add_propagator(Gap(Bound { value, ..gap }));
        }
    }
}

impl Brancher for Semicontinuous {
    fn breach(&self, point: &[f64], zero: f64) -> f64 {
        let breach = gap_above_zero(self).map(|gap| gap.shortfall(point).min(point[gap.column()].abs()));
        breach.filter(|&breach| breach > zero).unwrap_or(0.0)
    }

    fn resists(&self, ray: &[f64]) -> bool {
        ray[self.column as usize] != 0.0
    }

    fn split(&self, _: Option<&[f64]>, _: f64, domain: &Domain) -> Option<Split> {
        let gap = gap_above_zero(self)?;
        let off = Bound { side: gap.side ^ 1, value: 0.0 };
        let undecided = !domain.holds(off) && !domain.holds(Bound { value: gap.value - NEGLIGIBLE, ..gap });
        undecided.then(|| Split { children: [vec![gap], vec![off]], is_dichotomy: false })
    }
}

/// The side is at most zero, or this bound holds.
#[derive(Clone)]
struct Gap(Bound);

impl Propagator for Gap {
    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        watch(self.0.side, UNTAGGED);
        watch(self.0.side ^ 1, UNTAGGED);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        let Bound { side, value } = self.0;
        if domain.value(side) > FEASIBLE {
            domain.infer(self.0, Hint::default())?;
        } else if -domain.value(side ^ 1) < value - FEASIBLE * value.max(1.0) {
            domain.infer(Bound { side: side ^ 1, value: 0.0 }, Hint::default())?;
        }
        Ok(())
    }

    fn explain(&self, _: Hint, bound: Bound, explanation: &mut Explanation) {
        explanation.push_bound_of(bound.side);
    }
}
