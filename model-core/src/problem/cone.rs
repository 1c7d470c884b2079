//! Second-order cones over affine functions of the columns.

use crate::sum::Sum;

/// The function `constant + Σ value · x[column]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine {
    /// `(column, coefficient)`, each column at most once.
    pub terms: Vec<(u32, f64)>,
    /// The value where every column is zero.
    pub constant: f64,
}

impl Affine {
    /// The function with these terms in order of column. Repeated columns are summed, and zeros dropped.
    pub fn new(terms: impl IntoIterator<Item = (u32, f64)>, constant: f64) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != 0.0);
        Self { terms, constant }
    }

    /// A function with no terms.
    pub fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    /// The value of one column.
    pub fn column(column: u32) -> Self {
        Self { terms: vec![(column, 1.0)], constant: 0.0 }
    }

    /// The value at `x`.
    pub fn at(&self, x: &[f64]) -> f64 {
        let mut sum = Sum::default();
        self.terms.iter().for_each(|&(column, value)| sum.add_product(value, x[column as usize]));
        sum.add(self.constant);
        sum.value()
    }

    /// The sum of these functions, each times its weight.
    #[doc(hidden)]
    pub fn combination(parts: &[(f64, &Self)]) -> Self {
        let terms =
            parts.iter().flat_map(|(weight, part)| part.terms.iter().map(move |term| (term.0, weight * term.1)));
        Self::new(terms, parts.iter().map(|(weight, part)| weight * part.constant).sum())
    }
}

/// A second-order cone: `t ≥ ‖w‖`, or if it is rotated `2pq ≥ ‖w‖²` with `p, q ≥ 0`. The *heads* are `t`, or `p` and
/// `q`, and the *tail* is `w`.
///
/// Its duals, one for each entry, lie in a cone of the same kind. Each is the rate at which the minimised objective
/// falls as the constant of its entry rises.
#[derive(Clone, Debug, PartialEq)]
pub struct Cone {
    pub(super) is_rotated: bool,
    pub(super) entries: Vec<Affine>,
}

impl Cone {
    /// The cone `head ≥ ‖tail‖`.
    pub fn plain(head: Affine, tail: impl IntoIterator<Item = Affine>) -> Self {
        Self::of(false, [head].into_iter().chain(tail))
    }

    /// The cone `2 · first · second ≥ ‖tail‖²`, with neither factor negative.
    pub fn rotated(first: Affine, second: Affine, tail: impl IntoIterator<Item = Affine>) -> Self {
        Self::of(true, [first, second].into_iter().chain(tail))
    }

    /// The cone with these entries, which must include its heads.
    pub(crate) fn of(is_rotated: bool, entries: impl IntoIterator<Item = Affine>) -> Self {
        Self { is_rotated, entries: entries.into_iter().map(|it| Affine::new(it.terms, it.constant)).collect() }
    }

    /// Whether it has two heads.
    pub fn is_rotated(&self) -> bool {
        self.is_rotated
    }

    /// The heads, then the tail.
    pub fn entries(&self) -> &[Affine] {
        &self.entries
    }

    /// `[t]` or `[p, q]`.
    pub fn heads(&self) -> &[Affine] {
        &self.entries[..1 + usize::from(self.is_rotated)]
    }

    /// The entries of `w`.
    pub fn tail(&self) -> &[Affine] {
        &self.entries[1 + usize::from(self.is_rotated)..]
    }
}
