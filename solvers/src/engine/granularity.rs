//! The step by which an objective moves.

use num_integer::gcd;
use orthant_core::problem::Problem;

/// Factors that make common costs whole: cents, thirds and sixths of them, and finer decimals.
const SCALES: [f64; 4] = [1.0, 600.0, 1e4, 7.2e5];

/// Into how many parts the least cost is tried to be divided.
const PARTS: f64 = 60.0;

/// The share of a scaled cost by which rounding may keep it from being whole.
const WHOLE: f64 = 1e-14;

/// From this size, any number is whole to within that share.
const LARGEST_MULTIPLE: f64 = 1e12;

/// The largest step of which every cost is a multiple, if all are on integer columns.
pub(crate) fn granularity(problem: &Problem) -> Option<f64> {
    let mut costs = Vec::new();
    for (j, &cost) in problem.cost().iter().enumerate() {
        if cost != 0.0 && problem.lower()[j] != problem.upper()[j] {
            costs.push(problem.integer()[j].then_some(cost.abs())?);
        }
    }
    let smallest = costs.iter().copied().reduce(f64::min)?;
    let whole = |value: f64| value < LARGEST_MULTIPLE && (value - value.round()).abs() <= WHOLE * value;
    let mut scales = SCALES.into_iter().chain([1.0 / smallest, PARTS / smallest]);
    let scale = scales.find(|scale| costs.iter().all(|cost| whole(cost * scale)))?;
    let divisor = costs.iter().fold(0, |all, cost| gcd(all, (cost * scale).round() as u64));
    Some(divisor as f64 / scale)
}
