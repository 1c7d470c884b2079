//! Questions about a problem beyond its optimum.
//!
//! Costs, objective values and prices cross this module's boundary in the sense in which the objective was written.

mod conflict;
mod corner;
mod noise;
mod parameter;
mod parametric;
mod ranging;
mod segment;
mod tableau;
#[cfg(test)]
mod tests;
mod tolerance;
mod tracing;
mod vertex;

pub use conflict::{Conflict, Member, conflict, conflict_among, linear_conflict};
pub use corner::basis_at;
pub use parameter::{Limit, Parameter};
pub use parametric::parametric;
pub use segment::Segment;
pub use tableau::Tableau;
pub use vertex::Vertex;

pub use crate::lp::{Price, dual};
