//! A column that takes one of a list of values is their sum, each times a binary, of which exactly one is 1.

use super::{Interval, Lowering, add_guard, row};

impl Lowering<'_> {
    pub(super) fn finite(&mut self, column: u32, values: &[f64]) {
        self.origin = self.model.column_origin(column as usize);
        // Counting from the value nearest zero keeps the coefficients small where the values are timestamps.
        let base = 0f64.clamp(values[0], values[values.len() - 1]);
        let mut link = row([(column, 1.0)], Interval::point(base));
        for (literal, value) in self.choose(values.len(), None).into_iter().zip(values) {
            add_guard(&mut link, Some(literal), base - value);
        }
        self.push(link);
    }
}
