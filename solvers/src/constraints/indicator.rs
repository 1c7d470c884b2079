//! A row that binds while a literal holds. The engine takes it as a guarded row.

use orthant_core::problem::{Constraint, Indicator};
use orthant_core::verify;

use super::{Brancher, Handler, Role, Shape, Split, lock_both_ways};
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

impl Brancher for Indicator {
    fn breach(&self, point: &[f64], _: f64) -> f64 {
        if !self.when.holds(point) || verify::row_holds(&self.row, point) {
            return 0.0;
        }
        let activity = self.row.activity(point);
        (self.row.lower - activity).max(activity - self.row.upper)
    }

    fn resists(&self, ray: &[f64]) -> bool {
        let step = self.row.activity(ray);
        step != 0.0 && if step > 0.0 { self.row.upper } else { self.row.lower }.is_finite()
    }

    fn split(&self, _: Option<&[f64]>, _: f64, domain: &Domain) -> Option<Split> {
        let on = Bound::of_literal(self.when);
        (!domain.is_fixed(on.column())).then(|| Split { children: [vec![on], vec![on.negated()]], is_dichotomy: true })
    }
}
