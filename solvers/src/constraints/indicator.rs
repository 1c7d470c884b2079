//! A row that binds while a literal holds. The engine takes it as a guarded row.

use orthant_core::problem::{Constraint, Indicator};

use super::{Handler, Role, Shape, lock_both_ways};
use crate::engine::{Bound, Domain};

impl Handler for Indicator {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Indicator(self), lock);
    }

    fn symmetry(&self) -> Shape {
        let terms = self.row.terms.iter().map(|&(column, value)| (column, Role::Coefficient(value.to_bits())));
        let links = terms.chain([(self.when.column, Role::Switch(self.when.value))]).collect();
        Shape::Vertex { data: [self.row.lower, self.row.upper], links }
    }

    fn post(&self, domain: &mut Domain) {
        domain.add_row(&self.row, Some(Bound::of_literal(self.when)));
    }
}
