//! A second-order cone. Branch-and-cut enforces it by tangents and a convex subproblem, not by branching.

use orthant_core::problem::{Cone, Constraint, Row};

use super::{Handler, Shape, lock_both_ways};
use crate::engine::Domain;

impl Handler for Cone {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Cone(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        for head in self.heads() {
            domain.add_row(&Row { terms: head.terms.clone(), lower: -head.constant, upper: f64::INFINITY }, None);
        }
    }
}
