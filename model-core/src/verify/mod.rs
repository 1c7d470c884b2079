//! Checks of an answer against its problem, independent of how the answer was found.
//!
//! Every comparison is written so that NaN fails it.

mod certificate;
pub(crate) mod cone;
mod loose;
mod optimality;
mod point;
mod repair;

pub use certificate::{farkas, farkas_margin, ray, tidy_farkas, tidy_ray};
pub use loose::loosened;
pub use optimality::optimality;
pub(crate) use point::{allowance, set_holds};
pub use point::{point, row_holds};

use crate::problem::Problem;
use crate::solver::{Outcome, Status};
pub use crate::sum::Sum;

/// The first thing found wrong with an answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The answer lacks a part that its status needs, or the part has the wrong length.
    #[error("the answer has no {0} of the right length")]
    Missing(&'static str),
    /// A column, and how far it lies outside its bounds.
    #[error("column {0} breaks its bounds by {1:.1e}")]
    Bound(usize, f64),
    /// A row, and how far it lies outside its limits.
    #[error("row {0} is broken by {1:.1e}")]
    Row(usize, f64),
    /// An integer column, and its value.
    #[error("integer column {0} has the value {1}")]
    Fractional(usize, f64),
    /// The kind and position of a logical condition that does not hold.
    #[error("{0} {1} does not hold")]
    Logic(&'static str, usize),
    /// A row whose dual has a sign that its limits do not allow.
    #[error("the dual of row {0} has the wrong sign by {1:.1e}")]
    RowDual(usize, f64),
    /// A column whose reduced cost has a sign that its bounds do not allow.
    #[error("the reduced cost of column {0} has the wrong sign by {1:.1e}")]
    ReducedCost(usize, f64),
    /// The distance between the primal and dual objectives.
    #[error("the duality gap is {0:.1e}")]
    Gap(f64),
    /// A certificate that does not prove its claim.
    #[error("the certificate proves nothing: {0}")]
    Certificate(&'static str),
}

/// Checks every part that `outcome` carries, and that it carries a point when optimal and a ray when unbounded. A
/// certificate that fails still proves its verdict if it can be repaired.
pub fn outcome(problem: &Problem, outcome: &Outcome) -> Result<(), Fault> {
    outcome.point.iter().chain(&outcome.runners_up).try_for_each(|x| point(problem, x))?;
    let feasible_point = || outcome.point.as_ref().ok_or(Fault::Missing("point"));
    match outcome.status {
        Status::Optimal => {
            let x = feasible_point()?;
            outcome.duals.as_ref().map_or(Ok(()), |y| optimality(problem, x, y))
        }
        Status::Infeasible if outcome.point.is_some() => Err(Fault::Certificate("a feasible point comes with it")),
        Status::Infeasible => outcome.farkas.as_ref().map_or(Ok(()), |y| {
            farkas(problem, y).or_else(|fault| tidy_farkas(problem, y.clone()).map(drop).ok_or(fault))
        }),
        Status::Unbounded => {
            let direction = feasible_point().and(outcome.ray.as_ref().ok_or(Fault::Missing("ray")))?;
            ray(problem, direction).or_else(|fault| tidy_ray(problem, direction.clone()).map(drop).ok_or(fault))
        }
        _ => Ok(()),
    }
}

fn expect_length(part: &'static str, values: &[f64], length: usize) -> Result<(), Fault> {
    (values.len() == length).then_some(()).ok_or(Fault::Missing(part))
}

fn require(holds: bool, fault: impl FnOnce() -> Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault()) }
}
