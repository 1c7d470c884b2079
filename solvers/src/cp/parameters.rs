//! The tuned numbers of the searches without an LP.

/// Work is in the units of a [`Subsolver`](crate::subsolver::Subsolver).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters {
    /// The conflicts between restarts are this times the Luby sequence.
    pub restart_unit: u64,
    /// What is left of an activity after each conflict.
    pub activity_decay: f64,
    /// A solution found within this many conflicts came so easily that the next is asked to gain twice as much.
    pub easy_conflicts: u64,
    /// The conflicts first allowed for refuting a lower bound.
    pub bound_conflicts: u64,
    /// The conflicts allowed in a neighbourhood, and in completing or repairing a candidate.
    pub neighbourhood_conflicts: u64,
    pub completion_conflicts: u64,
    /// And the work, as a multiple of the whole problem's size.
    pub work_per_entry: u64,
    /// The number of tasks, nodes or columns that a neighbourhood frees at first, and the factor by which that changes.
    pub first_size: f64,
    pub size_step: f64,
    /// One neighbourhood in this many looks for another solution that is merely as good.
    pub plateau_period: u64,
    /// Whether every explanation is replayed from scratch.
    pub replays: bool,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            restart_unit: 50,
            activity_decay: 0.95,
            easy_conflicts: 30,
            bound_conflicts: 100,
            neighbourhood_conflicts: 200,
            completion_conflicts: 300,
            work_per_entry: 40_000,
            first_size: 20.0,
            size_step: 1.08,
            plateau_period: 3,
            replays: false,
        }
    }
}

/// The work of one of the engine's units.
pub(super) const ENGINE_WORK: u64 = 2;

/// The work of loading one entry of a problem into the engine, and of reading it once.
pub(super) const LOADING_WORK: u64 = 100;
pub(super) const READING_WORK: u64 = 8;
