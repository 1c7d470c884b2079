//! The tuned numbers of the portfolio.

use crate::cp;
use crate::plugin::parameters;

parameters! {
    /// A search with a share of 0 does not run. Work is in the units of a [`Subsolver`](crate::subsolver::Subsolver).
    pub(super) struct Parameters {
        /// The share of all local searches together.
        local_search: f64 = 8.0,
        clause_learning: f64 = 4.0,
        neighbourhoods: f64 = 2.0,
        lower_bound: f64 = 0.3,
        route_bounds: f64 = 5.0,
        /// Branch-and-cut's share where the LP may well be the better guide.
        tree: f64 = 4.0,
        /// Its share on whole schedules and routes, where it seldom is.
        tree_on_sequences: f64 = 0.2,
        /// What is left of the general searches' shares where searches made for routes know the problem.
        beside_routes: f64 = 0.1,
        /// A heuristic keeps its whole share until the work has grown by this factor since its last gain.
        patience: f64 = 2.0,
        /// The least part of its share that it keeps. Annealing and populations gain late, after long without a gain.
        least_local_part: f64 = 0.6,
        least_neighbourhood_part: f64 = 0.2,
        /// A round is this part of the work so far, within these limits, and long enough to read the problem often.
        round_part: f64 = 0.05,
        shortest_round: u64 = 200_000,
        longest_round: u64 = 60_000_000,
        round_per_entry: u64 = 100,
        /// The most bytes that a search may take while there are others to run and a solution to show.
        most_memory: u64 = 250_000_000,
        /// The part of all work that may go into repairing candidates that break a constraint.
        repair_part: f64 = 0.15,
        searches: cp::Parameters = cp::Parameters::default(),
    }
}
