//! The built-in backends of orthant.
//!
//! Depend on the `orthant` crate instead. Only what it re-exports is stable.

pub mod analysis;
mod constraints;
mod convexity;
mod cp;
mod cuts;
mod dispatch;
mod engine;
mod exact;
mod guidance;
mod heuristics;
#[cfg(feature = "ipm")]
mod ipm;
mod linalg;
mod lp;
mod mip;
mod network;
mod plugin;
mod portfolio;
mod presolve;
mod relaxation;
mod routing;
mod scheduling;
mod simplex;
mod subsolver;
mod symmetry;
#[cfg(test)]
mod testing;

pub use convexity::require_convex;
pub use dispatch::Builtin;
pub use mip::help;
