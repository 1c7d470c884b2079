//! The tuned numbers of the portfolio. Work is in the units of a [`Subsolver`](crate::subsolver::Subsolver).

use crate::cp;

#[derive(Clone, Copy, Debug)]
#[allow(dead_code)]
pub(super) struct Parameters {
    /// The shares of the work. A search with a share of 0 does not run.
    pub local_search: f64,
    pub clause_learning: f64,
    pub neighbourhoods: f64,
    pub lower_bound: f64,
    pub route_bounds: f64,
    /// Branch-and-cut's share where the LP may well be the better guide, and where it seldom is.
    pub tree: f64,
    pub tree_on_sequences: f64,
    /// What is left of the general searches' shares where searches made for routes know the problem.
    pub beside_routes: f64,
    /// A heuristic keeps its whole share until the work has grown by this factor since its last gain.
    pub patience: f64,
    /// The least part of its share that it keeps.
    pub least_part: f64,
    /// A round is this part of the work so far, within these limits, and long enough to read the problem often.
    pub round_part: f64,
    pub shortest_round: u64,
    pub longest_round: u64,
    pub round_per_entry: u64,
    /// A search waits until the others have done this much work for each entry that it has to load.
    pub delay_per_entry: u64,
    /// The most entries that a search loads while there are others to run and a solution to show.
    pub largest_load: u64,
    /// The part of all work that may go into repairing candidates that break a constraint.
    pub repair_part: f64,
    pub searches: cp::Parameters,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            local_search: 8.0,
            clause_learning: 3.0,
            neighbourhoods: 2.0,
            lower_bound: 0.3,
            route_bounds: 5.0,
            tree: 3.0,
            tree_on_sequences: 0.2,
            beside_routes: 0.15,
            patience: 2.0,
            least_part: 0.25,
            round_part: 0.05,
            shortest_round: 200_000,
            longest_round: 60_000_000,
            round_per_entry: 100,
            delay_per_entry: 500,
            largest_load: 2_000_000,
            repair_part: 0.15,
            searches: cp::Parameters::default(),
        }
    }
}
