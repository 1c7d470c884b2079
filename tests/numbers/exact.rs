//! Exact rational numbers. A float in a model stands for its shortest decimal, which is what the LP text says.

use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig as Exact;

/// The decimal that `value` prints as.
pub fn decimal(value: f64) -> Exact {
    if value.abs() < 1e15 && value.fract() == 0.0 {
        return Exact::from(value as i64);
    }
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').expect("a finite number");
    let decimals = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    let digits = IBig::from(digits.replace('.', "").parse::<i64>().unwrap());
    let exponent = exponent.parse::<i32>().unwrap() - decimals;
    let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 { Exact::from_parts(digits, power) } else { Exact::from(digits * IBig::from(power)) }
}

/// The decimal of a bound, unless it is infinite.
pub fn bound(value: f64) -> Option<Exact> {
    value.is_finite().then(|| decimal(value))
}

/// The nearest float.
pub fn float(value: &Exact) -> f64 {
    value.to_f64().value()
}

/// The float that prints as `value`, if it is whole and below 2⁵³ or has at most 14 digits.
pub fn printable(value: &Exact) -> Option<f64> {
    let nearest = float(value);
    let short = if nearest.fract() == 0.0 { nearest.abs() < 9e15 } else { rounded(nearest, 14) == nearest };
    (short && decimal(nearest) == *value).then_some(nearest)
}

/// `value` to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    if value.is_finite() { format!("{value:.*e}", digits - 1).parse().unwrap() } else { value }
}

/// `Σ coefficient · point[column]`.
pub fn dot(terms: &[(usize, f64)], point: &[Exact]) -> Exact {
    terms.iter().fold(Exact::ZERO, |sum, &(j, value)| sum + decimal(value) * &point[j])
}
