//! The built-in backends of orthant.
//!
//! Depend on the `orthant` crate instead. Only what it re-exports is stable.

pub mod analysis;
#[allow(dead_code, unused_imports)]
mod constraints;
mod dispatch;
#[allow(dead_code)]
mod engine;
mod exact;
#[cfg(feature = "ipm")]
mod ipm;
mod linalg;
mod lp;
mod mip;
mod network;
mod presolve;
#[allow(dead_code, unused_imports)]
mod routing;
#[allow(dead_code, unused_imports)]
mod scheduling;
mod simplex;
#[expect(dead_code)]
mod subsolver;
#[cfg(test)]
mod testing;

pub use dispatch::{Builtin, require_convex};
