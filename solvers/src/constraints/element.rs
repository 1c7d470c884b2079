//! An item chosen by position: a literal for each position makes the result equal to that item.

use orthant_core::problem::{Constraint, Element};

use super::hull::add_hull;
use super::{Handler, Shape, lock_both_ways, row_of_sides};
use crate::engine::Domain;
use crate::engine::tolerance::is_whole;

impl Handler for Element {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Element(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let (index, result, always) = (domain.view(self.index), domain.view(self.result), domain.always());
        domain.add_clause([index.at_least(0.0)]);
        domain.add_clause([index.at_most(self.items.len() as f64 - 1.0)]);
        let mut choices = Vec::new();
        for (position, &item) in self.items.iter().enumerate() {
            let (chosen, item) = (domain.equality(index, position as f64), domain.view(item));
            if [item, result].iter().all(|view| domain.is_integer(view.column()) && is_whole(view.offset)) {
                domain.add_precedence(item, result, chosen);
                domain.add_precedence(result, item, chosen);
            } else {
                let gap = item.offset - result.offset;
                domain.add_row(&row_of_sides([(result.side, 1.0), (item.side, -1.0)], gap, gap), Some(chosen));
            }
            choices.push((chosen, item));
        }
        add_hull(domain, always, result, &choices);
    }
}
