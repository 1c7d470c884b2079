//! `y = if b { t } else { e }` becomes `b => y = t` and `!b => y = e`, on the sides needed, and `y = element(k, items)`
//! the global constraint.

use std::ops::Range;

use super::polarity::Polarity;
use super::{Guard, Interval, Lowering, row};
use crate::problem::{Element, Global, Literal, Row, Shifted};

impl Lowering<'_> {
    /// The row that holds `y` to a form on the sides needed.
    pub(super) fn tie(&self, y: u32, form: u32, polarity: Polarity) -> Row {
        let form = self.model.forms.get(form);
        row(form.scaled(-1.0).chain([(y, 1.0)]), polarity.limits() + Interval::point(form.constant))
    }

    /// The test and the two branches are consecutive forms.
    pub(super) fn select(&mut self, y: u32, test: u32, polarity: Polarity) {
        let terms = self.model.forms.get(test).terms;
        let first = self.switchable(Literal { column: terms.indices[0], value: terms.values[0] > 0.0 });
        self.tighten();
        for (when, taken, other) in [(first, test + 1, test + 2), (!first, test + 2, test + 1)] {
            // In the other branch `y` is that branch's value, and the terms that the two share cancel.
            let (tie, taken, other) =
                (self.tie(y, taken, polarity), self.model.forms.get(taken), self.model.forms.get(other));
            let difference = self.range(crate::sum::merged(other.scaled(1.0).chain(taken.scaled(-1.0))));
            self.switch(when, tie, difference + Interval::point(other.constant));
        }
    }

    /// Adds the global constraint, and returns the row that ties its index to the position as written.
    ///
    /// That row binds under `guard` alone, so the index is a column of its own unless there is none.
    pub(super) fn element(&mut self, y: u32, forms: Range<u32>, guard: Guard) -> Row {
        self.tighten();
        let (position, last) = (self.model.forms.get(forms.start), forms.len() as f64 - 2.0);
        let (index, link) = match (position.terms.indices, position.terms.values, guard) {
            (&[column], [1.0], None) => {
                (Shifted { column: Some(column), offset: position.constant }, position.within(0.0, last))
            }
            _ => {
                let (column, mut link) = (self.whole_column(Interval::new(0.0, last)), position.within(0.0, 0.0));
                link.terms.push((column, -1.0));
                (Shifted::column(column), link)
            }
        };
        index.column.into_iter().for_each(|column| self.integer[column as usize] = true);
        let items = forms.skip(1).map(|form| self.as_shifted(form)).collect();
        self.global(Global::Element(Element { index, items, result: Shifted::column(y) }), None);
        link
    }

    fn as_shifted(&mut self, form: u32) -> Shifted {
        let value = self.model.forms.get(form);
        let column = match (value.terms.indices, value.terms.values) {
            ([], _) => None,
            (&[column], [1.0]) => Some(column),
            _ => {
                let column = self.column(self.range(value.scaled(1.0)));
                self.integer[column as usize] = self.model.is_whole_sum(value.scaled(1.0));
                self.push(row(value.scaled(1.0).chain([(column, -1.0)]), Interval::point(0.0)));
                Some(column)
            }
        };
        Shifted { column, offset: value.constant }
    }
}
