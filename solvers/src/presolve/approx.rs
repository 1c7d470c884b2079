//! Numbers that carry a bound on their error (running error analysis).
//!
//! A whole number is exact. Any other datum is taken for a rounded decimal.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::interval::Side;

/// The size from which floats skip whole numbers.
const LAST_EXACT: f64 = 9e15;

/// The exponent of the last power of ten that a float holds exactly.
const LAST_EXACT_POWER: f64 = 22.0;

/// How many times its error the last place of a decimal must be, for a number to be recognised as that decimal.
const RECOGNISABLE: f64 = 1e3;

/// The most decimals that are looked for.
const MOST_DECIMALS: f64 = 15.0;

/// Whether `value` is a whole number that sums and products keep exactly.
#[inline]
pub fn is_exact(value: f64) -> bool {
    value == value as i64 as f64 && value.abs() < LAST_EXACT
}

/// How far `value` may lie from the number that was meant.
#[inline]
pub fn doubt(value: f64) -> f64 {
    if is_exact(value) || value.is_infinite() { 0.0 } else { f64::EPSILON * value.abs() }
}

/// By how much the decimal that `value` was read from exceeds it, if that has few enough digits to be told from a
/// result of arithmetic.
pub fn excess_of_decimal(value: f64) -> Option<f64> {
    if is_exact(value) {
        return Some(0.0);
    }
    let decimals = (f64::from(f64::DIGITS) - value.abs().log10().ceil()).min(LAST_EXACT_POWER);
    let unit = 10f64.powi(decimals as i32);
    let digits = (value * unit).round();
    (decimals >= 0.0 && digits / unit == value).then(|| -value.mul_add(unit, -digits) / unit)
}

/// `a + b`, and exactly what rounding took from it.
#[inline]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let kept = sum - a;
    (sum, (a - (sum - kept)) + (b - kept))
}

/// A number within `error` of `value`. An infinite one has no error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Approx {
    pub value: f64,
    pub error: f64,
}

impl Approx {
    #[inline]
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error: if value.is_finite() { error } else { 0.0 } }
    }

    /// A number of the problem as given.
    #[inline]
    pub fn datum(value: f64) -> Self {
        Self { value, error: doubt(value) }
    }

    /// The least or the greatest that the number can be.
    #[inline]
    pub fn end(self, side: Side) -> f64 {
        self.value + side.sign() * self.error
    }

    /// The short decimal that the number is but for its error, if any: `(1e9 + 0.1) − 1e9` is `0.1`.
    pub fn decimal(self) -> Option<Self> {
        if self.error <= doubt(self.value) {
            return Some(self);
        }
        let decimals = (-(RECOGNISABLE * self.error).log10()).floor().min(MOST_DECIMALS);
        let unit = 10f64.powi(decimals as i32);
        let nearest = (self.value * unit).round() / unit + 0.0;
        (decimals >= 0.0 && (nearest - self.value).abs() <= self.error).then(|| Self::datum(nearest))
    }

    /// Whether its error is too small to hide a multiple of `unit`. If not, the nearest decimal may not be the one
    /// meant.
    pub fn resolves(self, unit: f64) -> bool {
        RECOGNISABLE * self.error <= unit
    }

    /// That decimal, or else the number as it is.
    pub fn cleaned(self) -> Self {
        self.decimal().unwrap_or(self)
    }

    /// That decimal, or else the `side` end.
    pub fn safe(self, side: Side) -> f64 {
        self.decimal().map_or(self.end(side), |decimal| decimal.value)
    }

    /// The furthest whole number towards `side` that may lie within this `side` bound, or within `slack` of it.
    pub fn whole_bound(self, side: Side, slack: f64) -> f64 {
        side.sign() * (side.sign() * self.value + (self.error + slack)).floor() + 0.0
    }
}

impl Neg for Approx {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl Add for Approx {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (sum, lost) = two_sum(self.value, other.value);
        Self::new(sum, self.error + other.error + lost.abs())
    }
}

impl Sub for Approx {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Approx {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.value * other.value;
        Self::new(product, self.error * other.value.abs() + other.error * self.value.abs() + 0.5 * doubt(product))
    }
}

impl Div for Approx {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let quotient = self.value / other.value;
        Self::new(quotient, (self.error + other.error * quotient.abs()) / other.value.abs() + 0.5 * doubt(quotient))
    }
}

#[test]
fn errors_cover_the_truth_and_whole_numbers_have_none() {
    let datum = Approx::datum;
    let tenth = datum(1e9 + 0.1) - datum(1e9);
    assert!(tenth.value != 0.1 && (tenth.value - 0.1).abs() <= tenth.error);
    assert_eq!(tenth.cleaned().value, 0.1);
    let third = (datum(1e9 + 0.1) - datum(1e9)) / datum(0.3);
    assert!(third.decimal().is_none() && third.safe(Side::Lower) < 1.0 / 3.0 && 1.0 / 3.0 < third.safe(Side::Upper));
    let whole = (datum(2_671_291_871.0) * datum(82.0) - datum(1.0)) / datum(1.0);
    assert_eq!((whole.value, whole.error), (219_045_933_421.0, 0.0));
    assert_eq!((datum(0.3) / datum(0.1)).whole_bound(Side::Upper, 0.0), 3.0);
}
