//! The tolerance of the convex functions.
//!
//! A square magnifies a solver's error in a large argument, and a root that in a small one. So a constraint is judged
//! with each such function at the value that suits it best, among those that it has while each argument moves by the
//! tolerance of a row. As the model is convex in them, that is the least value, or the greatest of a root. What a user
//! reads is the value at the point itself.

use std::borrow::Cow;
use std::ops::Range;

use super::{Definition, Form, Written};
use crate::function::Convex;
use crate::verify::allowance;

/// A quotient with no value counts as 0. Its constraint, if that binds, fails for its domain.
pub(super) fn or_zero(function: &Convex, value: f64) -> f64 {
    if matches!(function, Convex::Quotient) && value == f64::INFINITY { 0.0 } else { value }
}

impl Written {
    /// The error that an argument may carry. Whole values carry none.
    fn noise(&self, form: Form<'_>, x: &[f64]) -> f64 {
        allowance(form.terms.iter().filter(|&(j, _)| !(x[j].fract() == 0.0 && self.is_whole(j))), x)
    }

    fn arguments_at(&self, forms: Range<u32>, x: &[f64]) -> Vec<f64> {
        forms.map(|form| self.forms.get(form).at(x)).collect()
    }

    /// The value of a convex function at `x`.
    pub(super) fn convex_at(&self, function: &Convex, forms: Range<u32>, x: &[f64]) -> f64 {
        let noise = self.noise(self.forms.get(forms.start), x);
        function.value(&self.arguments_at(forms, x), noise)
    }

    fn favourable_at(&self, function: &Convex, forms: Range<u32>, x: &[f64]) -> f64 {
        let noise: Vec<_> = forms.clone().map(|form| self.noise(self.forms.get(form), x)).collect();
        function.favourable(&self.arguments_at(forms, x), &noise)
    }

    /// Whether a definition whose first argument lies in its domain has a value, which `square(1) / 0` has not.
    pub(super) fn has_value(&self, definition: u32, x: &[f64]) -> bool {
        let convex = self.definitions[definition as usize].convex();
        convex.is_none_or(|(function, forms)| self.favourable_at(function, forms, x).is_finite())
    }

    /// The point at which constraints and the solver's claims are judged: `x` with each convex function at its most
    /// favourable value, and the other definitions worked out from those.
    pub fn favourable<'a>(&self, x: &'a [f64]) -> Cow<'a, [f64]> {
        self.favourable_among(x, &|_| true)
    }

    /// The same in a relaxation, where the other definitions need not equal their functions.
    pub fn favourable_in_relaxation<'a>(&self, x: &'a [f64]) -> Cow<'a, [f64]> {
        self.favourable_among(x, &|definition| definition.convex().is_some())
    }

    fn favourable_among<'a>(&self, x: &'a [f64], chosen: &dyn Fn(&Definition) -> bool) -> Cow<'a, [f64]> {
        if !self.has_convex {
            return x.into();
        }
        let mut x = x.to_vec();
        for definition in self.definitions.iter().filter(|definition| chosen(definition)) {
            x[definition.column as usize] = match definition.convex() {
                Some((function, forms)) => or_zero(function, self.favourable_at(function, forms, &x)),
                None => self.value_of(definition, &x),
            };
        }
        x.into()
    }
}
