//! `element` becomes a binary for each position. Over numbers, one row gives the result; otherwise each binary ties the
//! result to its item.

use super::draft::Draft;
use super::linear::Linear;
use crate::problem::{Element, SAFE_BIG_M, Shifted};

impl Draft<'_> {
    pub(super) fn element(&mut self, Element { index, items, result }: &Element) {
        let positions = self.selectors(*index, 0.0, items.len() as f64 - 1.0);
        let choices: Vec<_> =
            positions.into_iter().map(|(position, literal)| (items[position as usize], literal)).collect();
        let (least, most) = (choices.iter().map(|choice| self.bounds(choice.0)))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |hull, item| (hull.0.min(item.0), hull.1.max(item.1)));
        if choices.is_empty() {
            return;
        }
        if choices.iter().all(|choice| choice.0.column.is_none()) {
            let above = Linear::difference(*result, Shifted::constant(least));
            let row = choices.iter().fold(above, |sum, &(item, literal)| sum.plus_if(least - item.offset, literal));
            self.push(row.equals(0.0));
            // A nearly whole binary lets the result leak by a share of the spread.
            if most - least <= SAFE_BIG_M {
                return;
            }
        } else if let Some(column) = result.column.filter(|_| least.is_finite() || most.is_finite()) {
            self.push(Linear::default().plus(1.0, *result).within(least, most));
            let (lower, upper) = (&mut self.lower[column as usize], &mut self.upper[column as usize]);
            let (least, most) = (least - result.offset, most - result.offset);
            // Rounding outwards keeps an integer's bounds whole.
            (*lower, *upper) = (lower.max(least.floor()), upper.min(most.ceil()));
        }
        for (item, literal) in choices {
            self.require_if(literal, Linear::difference(*result, item).equals(0.0));
        }
    }
}
