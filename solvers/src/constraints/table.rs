//! Allowed combinations, as clauses over a literal for each row and each value. Unit propagation on them removes every
//! value that no remaining row supports.

use std::collections::BTreeMap;

use orthant_core::problem::{Constraint, Table};

use super::{Handler, Shape, lock_both_ways};
use crate::engine::{Bound, Domain};

impl Handler for Table {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Table(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let width = self.values.len();
        let chosen: Vec<Bound> = self.rows.chunks(width).map(|_| domain.add_literal()).collect();
        domain.add_clause(chosen.iter().copied());
        for (place, &value) in self.values.iter().enumerate() {
            let view = domain.view(value);
            let mut supports = BTreeMap::<i64, Vec<Bound>>::new();
            for (row, &literal) in self.rows.chunks(width).zip(&chosen) {
                supports.entry(row[place] as i64).or_default().push(literal);
            }
            // The column jumps over what lies below, between and above the listed values.
            let mut below = None;
            for (&value, rows) in &supports {
                let equal = domain.equality(view, value as f64);
                rows.iter().for_each(|row| domain.add_clause([row.negated(), equal]));
                domain.add_clause(rows.iter().copied().chain([equal.negated()]));
                domain.add_clause(below.into_iter().chain([view.at_least(value as f64)]));
                below = Some(view.at_most(value as f64));
            }
            domain.add_clause(below);
        }
    }
}
