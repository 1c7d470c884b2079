//! Recognises schedules in a problem, constructs them and improves them by local search.

mod buckets;
mod columns;
mod detect;
mod difference;
mod objective;
mod read;
mod search;
mod shop;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use orthant_core::problem::Problem;

use crate::subsolver::Subsolver;
pub(crate) use detect::detect;
use search::{Driver, Kind};

/// The local searches for the schedule in `problem`; none if it has no scheduling constraint.
///
/// The first round of each only constructs a schedule. Candidates meet the constraints that are understood, and may
/// break others.
pub(crate) fn subsolvers(problem: &Problem, seed: u64) -> Vec<Box<dyn Subsolver>> {
    let Some(shop) = read::shop(problem).map(Arc::new) else { return Vec::new() };
    Kind::all_for(&shop).into_iter().take(1).map(|kind| Box::new(Driver::new(&shop, kind, seed)) as _).collect()
}
