//! The tuned numbers of the searches without an LP.

use crate::plugin::parameters;

parameters! {
    /// Work is in the units of a [`Subsolver`](crate::subsolver::Subsolver).
    pub(crate) struct Parameters {
        /// The conflicts between restarts are this times the Luby sequence.
        restart_unit: u64 = 50,
        /// What is left of an activity after each conflict.
        activity_decay: f64 = 0.95,
        /// A solution found within this many conflicts came so easily that the next is asked to gain twice as much.
        easy_conflicts: u64 = 30,
        /// The conflicts first allowed for refuting a lower bound.
        bound_conflicts: u64 = 100,
        /// The conflicts allowed in a neighbourhood, and in completing or repairing a candidate.
        neighbourhood_conflicts: u64 = 200,
        completion_conflicts: u64 = 300,
        /// The work allowed there, for each entry of what is searched.
        work_per_entry: u64 = 40_000,
        /// The number of tasks, nodes or columns that a neighbourhood frees at first, and the factor of each change.
        first_size: f64 = 20.0,
        size_step: f64 = 1.15,
        /// One neighbourhood in this many looks for another solution that is merely as good.
        plateau_period: u64 = 3,
        /// Whether every explanation is replayed from scratch.
        replays: bool = false,
    }
}

/// A stride on the objective that proves too long is divided by this.
pub(super) const STRIDE_CUT: f64 = 4.0;

/// An attempt to refute a lower bound gets one more conflict for each so many in the whole search so far.
pub(super) const ALLOWANCE_GROWTH: u64 = 4;

/// The work of one of the engine's units.
pub(super) const ENGINE_WORK: u64 = 5;

/// The work of loading one entry of a problem into the engine, and of reading it once.
pub(super) const LOADING_WORK: u64 = 100;
pub(super) const READING_WORK: u64 = 8;
