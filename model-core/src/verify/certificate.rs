//! Whether a Farkas certificate proves infeasibility, or a ray unboundedness.
//!
//! Sums carry their rounding errors, so the only slack is [`CANCELLED`]: a certificate that passes is exact for a
//! problem whose entries differ from the given ones in their last bits, as those that its author wrote in decimals do.

use super::repair::{Forms, repaired};
use super::{Fault, Sum, expect_length, require};
use crate::problem::Problem;
use crate::tolerance::{CANCELLED, HUGE};

/// The shares of a certificate's largest entry below which entries are tried as zero, in turn.
const NOISE: [f64; 6] = [0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7];

/// Whether `sum` is zero but for the last bits of its terms.
pub(super) fn cancels(sum: Sum) -> bool {
    sum.size().is_finite() && sum.value().abs() <= CANCELLED * sum.size()
}

/// Checks that the rows, weighted by `y` (positive on a lower limit), add up to one that no point within the column
/// bounds satisfies. Integrality and logic play no part.
pub fn farkas(problem: &Problem, y: &[f64]) -> Result<(), Fault> {
    if !problem.cones().is_empty() {
        return super::cone::farkas(problem, y);
    }
    expect_length("certificate", y, problem.num_rows())?;
    let margin = farkas_margin(problem, y);
    require(!margin.is_nan(), || Fault::Certificate("it is empty, or leans on a bound that is absent"))?;
    require(margin > CANCELLED, || Fault::Certificate("the combined row can be met"))
}

/// By what share of its terms the row combined with `y`, one weight a row, misses its limit at best; NaN if it has no
/// terms or an infinite one.
pub fn farkas_margin(problem: &Problem, y: &[f64]) -> f64 {
    let mut combined = vec![Sum::default(); problem.num_columns()];
    problem.matrix().for_each_entry(|row, column, value| combined[column].add_product(value, y[row]));

    let mut shortfall = Sum::default();
    for (i, &weight) in y.iter().enumerate().filter(|&(_, &weight)| weight != 0.0) {
        shortfall.add_product(weight, if weight > 0.0 { problem.row_lower()[i] } else { problem.row_upper()[i] });
    }
    let mut size = shortfall.size();
    for (j, &coefficient) in combined.iter().enumerate().filter(|(_, sum)| sum.size() != 0.0) {
        let (lower, upper) = (problem.lower()[j], problem.upper()[j]);
        if cancels(coefficient) {
            size += coefficient.size() * lower.max(-upper).max(0.0);
        } else {
            let bound = if coefficient.value() > 0.0 { upper } else { lower };
            shortfall.add_product(-coefficient.value(), bound);
            size += coefficient.size() * bound.abs();
        }
    }
    shortfall.value() / size
}

/// Whether a value that changes by `step` without end stays within these limits.
fn is_open(step: f64, lower: f64, upper: f64) -> bool {
    step > 0.0 && upper == f64::INFINITY || step < 0.0 && lower == f64::NEG_INFINITY
}

/// Checks that moving along `direction` keeps every row and bound and lowers the objective without end.
pub fn ray(problem: &Problem, direction: &[f64]) -> Result<(), Fault> {
    if !problem.cones().is_empty() {
        return super::cone::ray(problem, direction);
    }
    expect_length("ray", direction, problem.num_columns())?;
    let mut slope = Sum::default();
    for (j, &step) in direction.iter().enumerate().filter(|&(_, &step)| step != 0.0) {
        require(is_open(step, problem.lower()[j], problem.upper()[j]), || Fault::Certificate("the ray meets a bound"))?;
        slope.add_product(problem.cost()[j], step);
    }
    let improves = slope.value() < -CANCELLED * slope.size();
    require(improves, || Fault::Certificate("the ray does not improve the objective"))?;

    let mut rows = vec![Sum::default(); problem.num_rows()];
    problem.matrix().for_each_entry(|row, column, value| rows[row].add_product(value, direction[column]));
    for (i, &row) in rows.iter().enumerate() {
        let stays = cancels(row) || is_open(row.value(), problem.row_lower()[i], problem.row_upper()[i]);
        require(stays, || Fault::Certificate("the ray meets a row"))?;
    }
    if let Some(hessian) = problem.hessian() {
        let mut bend = vec![Sum::default(); direction.len()];
        hessian.for_each_entry(|i, j, q| bend[i].add_product(q, direction[j]));
        require(bend.into_iter().all(cancels), || Fault::Certificate("the objective curves along the ray"))?;
    }
    Ok(())
}

/// A certificate that passes [`farkas`], made from the computed weights `y` by removing their noise and errors.
pub fn tidy_farkas(problem: &Problem, y: Vec<f64>) -> Option<Vec<f64>> {
    if !problem.cones().is_empty() {
        return super::cone::tidy_farkas(problem, &y);
    }
    expect_length("certificate", &y, problem.num_rows()).ok()?;
    let forms = Forms {
        count: problem.num_columns(),
        entries: &|visit| problem.matrix().for_each_entry(|row, column, value| visit(column, row, value)),
        allows: &|j, value| if value > 0.0 { problem.upper()[j] < HUGE } else { problem.lower()[j] > -HUGE },
    };
    tidy_or_repair(y, &forms, &|y| farkas(problem, y))
}

/// A direction that passes [`ray`], made from a computed one by removing its noise and errors.
pub fn tidy_ray(problem: &Problem, direction: Vec<f64>) -> Option<Vec<f64>> {
    if !problem.cones().is_empty() {
        return super::cone::tidy_ray(problem, &direction);
    }
    expect_length("ray", &direction, problem.num_columns()).ok()?;
    let rows = problem.num_rows();
    let forms = Forms {
        count: rows + problem.hessian().map_or(0, |hessian| hessian.num_rows()),
        entries: &|visit| {
            problem.matrix().for_each_entry(&mut *visit);
            problem.hessian().inspect(|hessian| hessian.for_each_entry(|i, j, q| visit(rows + i, j, q)));
        },
        allows: &|i, value| i < rows && is_open(value, problem.row_lower()[i], problem.row_upper()[i]),
    };
    tidy_or_repair(direction, &forms, &|direction| ray(problem, direction))
}

fn tidy_or_repair(
    certificate: Vec<f64>,
    forms: &Forms<'_>,
    check: &dyn Fn(&[f64]) -> Result<(), Fault>,
) -> Option<Vec<f64>> {
    without_noise(certificate.clone(), |candidate| check(candidate).is_ok().then(|| candidate.to_vec())).or_else(|| {
        without_noise(certificate, |candidate| repaired(candidate, forms).filter(|mended| check(mended).is_ok()))
    })
}

/// Scales `certificate` to a largest entry of 1, and zeroes ever larger noise until `accept` makes something of it.
fn without_noise(mut certificate: Vec<f64>, accept: impl Fn(&[f64]) -> Option<Vec<f64>>) -> Option<Vec<f64>> {
    let largest = certificate.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    certificate.iter_mut().for_each(|entry| *entry /= largest);
    let mut tried = usize::MAX;
    NOISE.into_iter().find_map(|noise| {
        certificate.iter_mut().filter(|entry| entry.abs() <= noise).for_each(|entry| *entry = 0.0);
        let nonzeros = certificate.iter().filter(|&&entry| entry != 0.0).count();
        (std::mem::replace(&mut tried, nonzeros) != nonzeros).then(|| accept(&certificate)).flatten()
    })
}
