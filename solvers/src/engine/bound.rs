//! Bounds in a form that treats lower and upper alike.

use orthant_core::problem::Literal;

/// The statement `y[side] ≥ value`, where `y[2j] = x[j]` and `y[2j + 1] = −x[j]`. Every tightening raises a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bound {
    pub side: u32,
    pub value: f64,
}

impl Bound {
    #[inline]
    pub fn at_least(column: usize, value: f64) -> Self {
        Self { side: 2 * column as u32, value }
    }

    #[inline]
    pub fn at_most(column: usize, value: f64) -> Self {
        Self { side: 2 * column as u32 + 1, value: -value }
    }

    /// The branch that rounds the fractional `value` of an integer column up or down.
    pub fn rounding(column: usize, value: f64, up: bool) -> Self {
        if up { Self::at_least(column, value.floor() + 1.0) } else { Self::at_most(column, value.floor()) }
    }

    pub fn of_literal(literal: Literal) -> Self {
        Self::rounding(literal.column as usize, 0.5, literal.value)
    }

    #[inline]
    pub fn column(self) -> usize {
        self.side as usize / 2
    }

    #[inline]
    pub fn is_upper(self) -> bool {
        self.side & 1 == 1
    }

    /// The opposite statement, for an integer column.
    #[inline]
    pub fn negated(self) -> Self {
        Self { side: self.side ^ 1, value: 1.0 - self.value }
    }

    /// By how much `point` falls short of the bound.
    pub fn shortfall(self, point: &[f64]) -> f64 {
        self.value - if self.is_upper() { -point[self.column()] } else { point[self.column()] }
    }
}

/// The term `weight · y[side]` of a `≤` row, with a positive weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub side: u32,
    /// At least the most by which the term can vary within the global bounds.
    pub reach: f32,
    pub weight: f64,
}

impl Term {
    #[inline]
    pub fn new(column: usize, coefficient: f64) -> Self {
        Self { side: 2 * column as u32 + u32::from(coefficient < 0.0), reach: f32::INFINITY, weight: coefficient.abs() }
    }
}

/// The value `y[side] + offset`, by which a propagator reads a column, its negative or a constant alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub side: u32,
    pub offset: f64,
}

impl View {
    pub fn of_column(column: usize) -> Self {
        Self { side: 2 * column as u32, offset: 0.0 }
    }

    #[inline]
    pub fn column(self) -> usize {
        self.side as usize / 2
    }

    #[inline]
    pub fn plus(self, shift: f64) -> Self {
        Self { offset: self.offset + shift, ..self }
    }

    #[inline]
    pub fn at_least(self, value: f64) -> Bound {
        Bound { side: self.side, value: value - self.offset }
    }

    #[inline]
    pub fn at_most(self, value: f64) -> Bound {
        (-self).at_least(-value)
    }

    /// The least value that `bound`, which is on this view's side, allows.
    #[inline]
    pub fn under(self, bound: Bound) -> f64 {
        bound.value + self.offset
    }
}

impl std::ops::Neg for View {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { side: self.side ^ 1, offset: -self.offset }
    }
}

/// Column bounds to read: the current ones, or those at an earlier place on the trail.
pub(crate) trait Bounds {
    /// The lower bound of `y[side]`.
    fn value(&self, side: u32) -> f64;

    #[inline]
    fn least(&self, view: View) -> f64 {
        self.value(view.side) + view.offset
    }

    #[inline]
    fn most(&self, view: View) -> f64 {
        view.offset - self.value(view.side ^ 1)
    }

    #[inline]
    fn entails(&self, bound: Bound) -> bool {
        self.value(bound.side) >= bound.value
    }

    #[inline]
    fn refutes(&self, bound: Bound) -> bool {
        -self.value(bound.side ^ 1) < bound.value
    }
}
