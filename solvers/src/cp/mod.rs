//! Searches that need no LP: lazy clause generation on the engine, and what is built on it.
//!
//! They take global constraints as they are. An LP is solved only for the continuous columns of a point whose integer
//! columns are all fixed.

mod activities;
mod bound_search;
mod branching;
mod completion;
mod descent;
mod leaf;
mod learner;
mod neighbourhood;
mod objective;
mod orders;
mod parameters;
mod proof_search;
mod restriction;
#[cfg(test)]
mod tests;

pub(crate) use bound_search::BoundSearch;
pub(crate) use completion::Completion;
pub(crate) use neighbourhood::NeighbourhoodSearch;
pub(crate) use parameters::Parameters;
pub(crate) use proof_search::ProofSearch;
pub(crate) use restriction::size;
