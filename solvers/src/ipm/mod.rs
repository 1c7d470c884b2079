//! The primal–dual interior-point method, for linear programs and convex quadratic objectives.
//!
//! [`standard`] restates the problem, [`path`] iterates on it, and [`kkt`] solves each Newton system.

mod certificate;
pub(crate) mod conic;
mod iterate;
mod kkt;
mod newton;
mod path;
mod predict;
mod scaling;
mod stall;
mod standard;
mod start;
mod step;
mod tolerance;
mod vector;

pub(crate) use path::{Effort, End, Estimate, Goal, Prepared, follow};
pub(crate) use predict::{Rival, prepare_if_suited};
