//! The primal–dual interior-point method, for linear programs and convex quadratic objectives.
//!
//! [`standard`] restates the problem, [`path`] iterates on it, and [`kkt`] solves each Newton system.

mod certificate;
mod iterate;
mod kkt;
mod newton;
mod path;
mod predict;
mod scaling;
mod standard;
mod start;
mod step;
mod tolerance;
mod vector;
mod watch;

pub(crate) use path::{End, Estimate, Goal, Prepared, follow};
pub(crate) use predict::prepare_if_suited;

/// [`convexity::require_convex`](crate::convexity::require_convex), with no limits.
pub(crate) fn require_convex(hessian: &orthant_core::problem::Matrix) -> Result<(), orthant_core::solver::Refusal> {
    use orthant_core::problem::{Matrix, Parts};
    let (n, zeros) = (hessian.num_rows(), vec![0.0; hessian.num_rows()]);
    let parts = Parts::linear(Matrix::from_entries(0, n, []), zeros.clone(), (zeros.clone(), zeros), (vec![], vec![]));
    let problem = Parts { hessian: Some(hessian.clone()), ..parts }.into_problem();
    crate::convexity::require_convex(&problem, &Default::default()).map(drop)
}
