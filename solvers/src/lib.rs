//! The built-in backends of orthant.
//!
//! Depend on the `orthant` crate instead. Only what it re-exports is stable.

pub mod analysis;
#[allow(dead_code)]
mod constraints;
mod cp;
mod dispatch;
#[allow(dead_code)]
mod engine;
mod exact;
mod guidance;
#[cfg(feature = "ipm")]
mod ipm;
mod linalg;
mod lp;
mod mip;
mod network;
mod portfolio;
mod presolve;
mod routing;
mod scheduling;
mod simplex;
mod subsolver;
#[cfg(test)]
mod testing;

pub use dispatch::{Builtin, require_convex};
