//! Each convex function becomes one second-order cone, which holds its column from the only side that it can be.
//!
//! A cone always binds. Where a guard frees a function's first argument from its domain, the cone takes a column that
//! is never negative instead, and that column is at most the argument while the guard holds.

use std::ops::Range;

use super::{Guard, Interval, Lowering};
use crate::function::Convex;
use crate::problem::{Affine, Cone, Row};

impl Lowering<'_> {
    fn affine(&self, form: u32) -> Affine {
        let form = self.model.forms.get(form);
        Affine::new(form.scaled(1.0), form.constant)
    }

    /// Holds `y` to a function of `forms`. Returns the row that ties the cone to the first of them, if one is needed.
    pub(super) fn cone(&mut self, y: u32, function: &Convex, forms: Range<u32>, guard: Guard) -> Option<Row> {
        let (y, half) = (Affine::column(y), Affine::constant(0.5));
        let mut entries: Vec<_> = forms.clone().map(|form| self.affine(form)).collect();
        let link = guard.and_then(|_| self.free_domain(function, forms.start)).map(|(column, link)| {
            entries[0] = Affine::column(column);
            link
        });
        self.logic.cones.push(match function {
            Convex::Norm => Cone::plain(y, entries),
            Convex::Square => Cone::rotated(y, half, entries),
            Convex::Quotient => Cone::rotated(y, Affine::combination(&[(0.5, &entries.remove(0))]), entries),
            Convex::Sqrt => Cone::rotated(entries.remove(0), half, [y]),
            Convex::Quadratic(_) => unreachable!("it has been gathered into squares"),
        });
        link
    }

    /// A column to stand for a first argument and the row that ties them, unless the bounds keep it in the domain.
    fn free_domain(&mut self, function: &Convex, argument: u32) -> Option<(u32, Row)> {
        self.tighten();
        let (range, divides) = (self.form_range(argument), matches!(function, Convex::Quotient));
        if self.derive && (range.lower > 0.0 || range.lower == 0.0 && !divides) {
            return None;
        }
        let column = self.column(Interval::new(0.0, range.upper.max(f64::from(divides))));
        let mut link = self.model.forms.get(argument).within(0.0, f64::INFINITY);
        link.terms.push((column, -1.0));
        Some((column, link))
    }
}
