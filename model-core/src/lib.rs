//! The parts of orthant that know no algorithm: models, the sparse standard form, the solver traits, verification
//! and file formats.
//!
//! Depend on the `orthant` crate instead. Only what it re-exports is stable.

pub mod error;
pub mod expr;
pub mod family;
mod function;
pub mod io;
pub mod lower;
pub mod problem;
pub mod repair;
mod short;
mod site;
pub mod solver;
pub mod squares;
#[cfg(feature = "serde")]
mod stored;
pub mod sum;
pub mod support;
pub mod tolerance;
pub mod verify;
pub mod written;
