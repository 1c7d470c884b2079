//! Small arithmetic shared by the separators.

use orthant_core::tolerance::ROUNDING;

use super::tolerance::CANCELLED;
use crate::presolve::gcd;

/// The largest denominator tried when a common measure of fractional coefficients is sought.
const LARGEST_DENOMINATOR: f64 = 1000.0;

/// Up to this size a whole number is exact, and up to this size a fraction's numerator is believed.
const LARGEST_NUMERATOR: (f64, f64) = (1e15, 1e6);

/// A term of a continued fraction this near below a whole number is taken for it.
const NUDGE: f64 = 1e-9;

/// `x.floor()` for `|x| < 2⁶³`, without the library call that baseline x86-64 needs.
#[inline]
pub(super) fn floor(x: f64) -> f64 {
    let truncated = x as i64 as f64;
    truncated - f64::from(u8::from(truncated > x))
}

/// The distance from `x` to the nearest whole number.
#[inline]
pub(super) fn fractionality(x: f64) -> f64 {
    (x - floor(x + 0.5)).abs()
}

/// The largest number of which each of `values`, none zero, is a whole multiple up to rounding, if one is found.
pub(crate) fn common_measure(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    if values.clone().all(|value| value.abs() < LARGEST_NUMERATOR.0 && value == floor(value)) {
        let divisor = values.fold(0, |divisor, value| if divisor == 1 { 1 } else { gcd(divisor, value.abs() as u64) });
        return (divisor > 0).then_some(divisor as f64);
    }
    let smallest = values.clone().fold(f64::INFINITY, |least, value| least.min(value.abs()));
    let mut denominator = 1.0;
    for value in values {
        denominator *= denominator_of(value.abs() / smallest * denominator, LARGEST_DENOMINATOR / denominator)?;
    }
    Some(smallest / denominator)
}

/// The least `q ≤ limit` that makes `q · x` whole, by continued fractions.
fn denominator_of(x: f64, limit: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, x);
    while current <= limit && x * current < LARGEST_NUMERATOR.1 {
        if fractionality(x * current) <= CANCELLED * x * current {
            return Some(current);
        }
        rest = 1.0 / (rest - floor(rest));
        (previous, current) = (current, floor(rest + NUDGE) * current + previous);
    }
    None
}

/// A sparse sum that remembers the size of what went into each entry, to tell a small entry from a cancelled one.
#[derive(Clone, Default)]
pub(super) struct Sum {
    /// The value and the sum of the terms' magnitudes.
    entries: Vec<(f64, f64)>,
    listed: Vec<u32>,
}

impl Sum {
    /// Makes it the zero vector with at least `len` positions.
    pub(super) fn reset(&mut self, len: usize) {
        self.listed.drain(..).for_each(|position| self.entries[position as usize] = (0.0, 0.0));
        if self.entries.len() < len {
            self.entries.resize(len, (0.0, 0.0));
        }
    }

    #[inline]
    pub(super) fn add(&mut self, position: u32, value: f64) {
        let entry = &mut self.entries[position as usize];
        if entry.1 == 0.0 && value != 0.0 {
            self.listed.push(position);
        }
        *entry = (entry.0 + value, entry.1 + value.abs());
    }

    /// How many positions have been touched.
    pub(super) fn len(&self) -> usize {
        self.listed.len()
    }

    /// Whether every term was finite. If not, [`iter`](Self::iter) is no longer the sum.
    pub(super) fn is_finite(&self) -> bool {
        self.listed.iter().all(|&position| self.entries[position as usize].1.is_finite())
    }

    /// Raises `limit` by what the entries lost to cancellation, so that `Σ iter() ≤ limit` follows from the exact sum.
    /// `reach` is the largest size that a position's variable can have.
    pub(super) fn charge(&self, limit: &mut Limit, reach: impl Fn(u32) -> f64) {
        for &position in &self.listed {
            let (value, size) = self.entries[position as usize];
            if value.abs() < size && !(value == 0.0 && size == floor(size)) {
                let (reach, dropped) = (reach(position), value.abs() <= CANCELLED * size);
                limit.value += reach * if dropped { value.abs() } else { 0.0 };
                limit.size += reach * (size - value.abs()) * (f64::EPSILON / ROUNDING);
            }
        }
    }

    /// The entries that did not cancel, in the order in which they were first touched.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, f64)> + Clone + '_ {
        self.listed.iter().filter_map(|&position| {
            let (value, size) = self.entries[position as usize];
            (value.abs() > CANCELLED * size).then_some((position, value))
        })
    }
}

/// A right side with the size of the terms that made it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limit {
    pub value: f64,
    pub size: f64,
}

impl Limit {
    pub(super) fn new(value: f64) -> Self {
        Self { value, size: value.abs() }
    }

    #[inline]
    pub(super) fn subtract(&mut self, term: f64) {
        self.value -= term;
        self.size += term.abs();
    }

    /// The value, raised by what rounding may have taken from it.
    pub(super) fn safe(self) -> f64 {
        self.value + ROUNDING * self.size
    }
}
