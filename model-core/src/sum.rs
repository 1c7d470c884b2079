//! Sums in twice the working precision, by error-free transformations (Ogita, Rump and Oishi).

use crate::tolerance::CANCELLED;

/// A sum that keeps its rounding errors, so that terms may cancel to about 1e-30 of their size.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    rounded: f64,
    error: f64,
    size: f64,
}

impl Sum {
    /// Adds `term`.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.error += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
        self.size += term.abs();
    }

    /// Adds the unrounded product `a · b`.
    #[inline]
    pub fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        if product != 0.0 {
            self.error += a.mul_add(b, -product);
            self.add(product);
        }
    }

    /// Adds the unrounded product `a · b · c`.
    #[inline]
    pub fn add_triple_product(&mut self, a: f64, b: f64, c: f64) {
        let product = a * b;
        self.error += a.mul_add(b, -product) * c;
        self.add_product(product, c);
    }

    /// The sum, rounded once.
    #[inline]
    pub fn value(self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.error } else { self.rounded }
    }

    /// The sum of the terms' magnitudes.
    #[inline]
    pub fn size(self) -> f64 {
        self.size
    }
}

/// The terms by ascending column, with repeats summed and zeros dropped.
pub(crate) fn merged(terms: impl IntoIterator<Item = (u32, f64)>) -> Vec<(u32, f64)> {
    let mut terms: Vec<_> = terms.into_iter().collect();
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            let sum = kept.1 + next.1;
            kept.1 = if sum.abs() < CANCELLED * kept.1.abs() + CANCELLED * next.1.abs() { 0.0 } else { sum };
        }
        same
    });
    terms.retain(|term| term.1 != 0.0);
    terms
}
