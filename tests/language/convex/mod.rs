//! `square`, `norm`, `quadratic`, `square(e) / y` and `sqrt`.

mod answers;
mod closed_forms;
mod enumeration;
mod words;

/// Asserts that two numbers agree to three digits, which is what a smooth optimum tells of its point and its duals.
#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-3 * expected.abs(), "found {found}, expected {expected}");
}

fn length(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// `count` numbers from `low` to `high`.
fn numbers(rng: &mut fastrand::Rng, count: usize, low: f64, high: f64) -> Vec<f64> {
    (0..count).map(|_| low + (high - low) * rng.f64()).collect()
}
