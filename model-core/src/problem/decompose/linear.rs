//! Sums of columns, shifted values and literals, from which rows are made.

use crate::problem::{Literal, Row, Shifted};

#[derive(Clone, Default)]
pub(super) struct Linear {
    terms: Vec<(u32, f64)>,
    constant: f64,
}

impl Linear {
    /// The sum of some columns.
    pub(super) fn sum(columns: impl IntoIterator<Item = u32>) -> Self {
        Self::weighted(columns.into_iter().map(|column| (column, 1.0)))
    }

    pub(super) fn weighted(terms: impl IntoIterator<Item = (u32, f64)>) -> Self {
        Self { terms: terms.into_iter().collect(), constant: 0.0 }
    }

    /// `left - right`.
    pub(super) fn difference(left: Shifted, right: Shifted) -> Self {
        Self::default().plus(1.0, left).plus(-1.0, right)
    }

    pub(super) fn plus(mut self, scale: f64, value: Shifted) -> Self {
        self.terms.extend(value.column.map(|column| (column, scale)));
        self.constant += scale * value.offset;
        self
    }

    /// Adds `scale` while a literal holds. No literal always holds.
    pub(super) fn plus_if(mut self, scale: f64, literal: Option<Literal>) -> Self {
        self.terms.extend(literal.map(|literal| (literal.column, if literal.value { scale } else { -scale })));
        if literal.is_none_or(|literal| !literal.value) {
            self.constant += scale;
        }
        self
    }

    /// The row that holds the sum within limits. Its columns ascend, and none has a zero.
    pub(super) fn within(mut self, lower: f64, upper: f64) -> Row {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0.0 };
            same
        });
        self.terms.retain(|term| term.1 != 0.0);
        Row { terms: self.terms, lower: lower - self.constant + 0.0, upper: upper - self.constant + 0.0 }
    }

    pub(super) fn at_most(self, upper: f64) -> Row {
        self.within(f64::NEG_INFINITY, upper)
    }

    pub(super) fn at_least(self, lower: f64) -> Row {
        self.within(lower, f64::INFINITY)
    }

    pub(super) fn equals(self, value: f64) -> Row {
        self.within(value, value)
    }
}

/// The statement that `first + gap <= second`, on whole values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precedence {
    first: Option<u32>,
    second: Option<u32>,
    /// Between the columns, with the offsets taken in.
    gap: f64,
}

impl Precedence {
    pub(super) fn new(first: Shifted, gap: f64, second: Shifted) -> Self {
        Self { first: first.column, second: second.column, gap: first.offset - second.offset + gap }
    }

    pub(super) fn row(self) -> Row {
        let value = |column| Shifted { column, offset: 0.0 };
        Linear::difference(value(self.second), value(self.first)).at_least(self.gap)
    }

    pub(super) fn holds(self, x: &[f64]) -> bool {
        self.is_certain(x, x)
    }

    /// Whether it holds wherever the columns are within these bounds.
    pub(super) fn is_certain(self, lower: &[f64], upper: &[f64]) -> bool {
        if self.first == self.second {
            return self.gap <= 0.0;
        }
        let at = |column: Option<u32>, bounds: &[f64]| column.map_or(0.0, |column| bounds[column as usize].round());
        at(self.first, upper) + self.gap <= at(self.second, lower)
    }

    /// Whether it holds somewhere within these bounds.
    pub(super) fn is_possible(self, lower: &[f64], upper: &[f64]) -> bool {
        self.is_certain(upper, lower)
    }
}
