//! Interval arithmetic on bounds.

use std::ops::{Add, Mul};

/// The reals from `lower` to `upper`. Only `lower` can be `-∞`, and only `upper` `∞`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Interval {
    pub(crate) const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub(crate) const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub(crate) fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub(crate) fn at_most(upper: f64) -> Self {
        Self { upper, ..Self::ALL }
    }

    pub(crate) fn at_least(lower: f64) -> Self {
        Self { lower, ..Self::ALL }
    }

    /// The least interval that covers both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    /// The values of the larger of one number from each.
    pub(crate) fn max(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.max(other.upper))
    }

    /// The absolute values.
    pub(crate) fn abs(self) -> Self {
        self.max(self * -1.0).max(Self::point(0.0))
    }

    pub(crate) fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }
}

impl Add for Interval {
    type Output = Self;

    /// An end that overflows the wrong way is taken to be absent.
    fn add(self, other: Self) -> Self {
        let (lower, upper) = (self.lower + other.lower, self.upper + other.upper);
        Self::new(
            if lower < f64::INFINITY { lower } else { f64::NEG_INFINITY },
            if upper > f64::NEG_INFINITY { upper } else { f64::INFINITY },
        )
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    /// `scale` is not zero.
    fn mul(self, scale: f64) -> Self {
        let (a, b) = (self.lower * scale, self.upper * scale);
        if scale > 0.0 { Self::new(a, b) } else { Self::new(b, a) }
    }
}
