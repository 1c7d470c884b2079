//! Sums of products in twice the working precision (Ogita, Rump and Oishi), with the doubt that their data carry.

/// The most decimals that are looked for in a sum.
const MOST_DECIMALS: i32 = 12;

/// How far `value` may lie from the number that was meant. A whole number is exact; any other is a rounded decimal.
#[inline]
pub fn doubt(value: f64) -> f64 {
    if value == value as i64 as f64 { 0.0 } else { f64::EPSILON * value.abs() }
}

/// `a + b`, and exactly what rounding took from it.
#[inline]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let kept = sum - a;
    (sum, (a - (sum - kept)) + (b - kept))
}

/// A sum whose only error is that of its data.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    high: f64,
    low: f64,
    doubt: f64,
}

impl Sum {
    pub fn of(value: f64) -> Self {
        Self { high: value, low: 0.0, doubt: doubt(value) }
    }

    /// Adds `value` times the exact number `factor`.
    pub fn plus_product(self, value: f64, factor: f64) -> Self {
        let product = value * factor;
        let (high, lost) = two_sum(self.high, product);
        let low = self.low + lost + value.mul_add(factor, -product);
        Self { high, low, doubt: self.doubt + doubt(value) * factor.abs() }
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }

    /// The number of fewest decimals that the data allow the sum to be: `1700000000.1 − 1700000000` is `0.1`.
    pub fn simplest(self) -> f64 {
        let value = self.value();
        let rounded =
            (0..=MOST_DECIMALS).map(|decimals| 10f64.powi(decimals)).map(|unit| (value * unit).round() / unit);
        rounded.into_iter().find(|rounded| (rounded - value).abs() <= self.doubt).unwrap_or(value) + 0.0
    }
}
