//! How searches meet: each works for a round from the same shared solution and bound, and reports what it found.

use std::sync::Arc;

use orthant_core::problem::Row;
use orthant_core::solver::Context;

/// A verified point of the problem.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    /// The minimised objective, constant included.
    pub objective: f64,
    pub point: Arc<[f64]>,
}

/// What every search may read during a round. It changes only between rounds.
#[derive(Clone, Debug)]
pub(crate) struct Shared {
    pub incumbent: Option<Incumbent>,
    /// A proven lower bound on the minimised objective, constant included.
    pub bound: f64,
    /// The user's lazy rows so far. Rows are only ever appended.
    pub lazy_rows: Vec<Row>,
}

/// A proposed solution, as `(column, value)`. It is completed by propagation and verified before it counts.
///
/// The columns that decide a schedule or a route are enough: start times and the options that are present, or the
/// arcs that are chosen.
pub(crate) type Candidate = Vec<(u32, f64)>;

/// What a search did in a round.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    /// The work done, in the units of [`Subsolver::run`].
    pub work: u64,
    /// Best last.
    pub candidates: Vec<Candidate>,
    /// No point has an objective below the least of this, the incumbent's and the candidates'. It is `∞` when the
    /// search has proved that nothing better is left, and `-∞` when it proves nothing.
    pub bound: f64,
    /// Whether further rounds would be of no use.
    pub finished: bool,
    pub nodes: u64,
    pub iterations: u64,
}

impl Default for Report {
    fn default() -> Self {
        Self { work: 0, candidates: Vec::new(), bound: f64::NEG_INFINITY, finished: false, nodes: 0, iterations: 0 }
    }
}

/// A search that can be paused. What it does depends on its seed, what is shared and the work allowed, never the clock.
pub(crate) trait Subsolver: Send {
    /// Its name in the log.
    fn name(&self) -> &'static str;

    /// Goes on for about `work` units, each roughly a nanosecond, or until `context` says to stop.
    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report;
}
