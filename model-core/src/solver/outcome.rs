//! What a backend gives back.

use super::Method;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The point is optimal, within the gap for a search.
    Optimal,
    /// No point satisfies the constraints.
    Infeasible,
    /// There are feasible points with ever better objectives.
    Unbounded,
    /// The time limit stopped the solve.
    TimeLimit,
    /// The iteration limit stopped the solve.
    IterationLimit,
    /// The node limit stopped the search.
    NodeLimit,
    /// The solve was cancelled.
    Interrupted,
    /// No answer could be found that passes the checks.
    Numerical,
}

impl Status {
    /// Whether a limit or a cancellation ended the solve.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::TimeLimit | Self::IterationLimit | Self::NodeLimit | Self::Interrupted)
    }
}

/// Where a column, or a row's activity, stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BasisStatus {
    /// Determined by the others.
    Basic,
    /// Held at its lower bound.
    AtLower,
    /// Held at its upper bound.
    AtUpper,
    /// Without bounds, and held at zero.
    Free,
}

/// A simplex basis. As many entries are basic as there are rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Basis {
    /// The status of each column.
    pub columns: Vec<BasisStatus>,
    /// The status of each row's activity.
    pub rows: Vec<BasisStatus>,
}

/// A backend's answer, in the minimised form of the problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How the solve ended.
    pub status: Status,
    /// The algorithm that gave the answer.
    pub method: Method,
    /// A feasible point: the optimum, the best found before a limit, or where an unbounded ray starts.
    pub point: Option<Vec<f64>>,
    /// A proven lower bound on the minimised objective, constant included, or `-∞`.
    pub bound: f64,
    /// For a continuous optimum, the objective's derivative by each row's limits: positive at a lower limit. The
    /// duals of each cone follow.
    pub duals: Option<Vec<f64>>,
    /// The last basis, if the method has one.
    pub basis: Option<Basis>,
    /// Row multipliers that prove infeasibility, signed and laid out like the duals.
    pub farkas: Option<Vec<f64>>,
    /// A direction that stays feasible and lowers the objective without end.
    pub ray: Option<Vec<f64>>,
    /// The next best points after `point`, best first, when they were asked for.
    pub runners_up: Vec<Vec<f64>>,
    /// Simplex pivots and interior-point steps.
    pub iterations: u64,
    /// Branch-and-bound nodes.
    pub nodes: u64,
}

impl Outcome {
    /// An outcome that carries nothing but its status.
    pub fn new(status: Status, method: Method) -> Self {
        Self {
            status,
            method,
            point: None,
            bound: f64::NEG_INFINITY,
            duals: None,
            basis: None,
            farkas: None,
            ray: None,
            runners_up: Vec::new(),
            iterations: 0,
            nodes: 0,
        }
    }
}

/// Why a backend will not take a problem. The caller turns the indices into names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
#[non_exhaustive]
pub struct Refusal {
    /// What is wrong and how to mend it.
    pub reason: String,
    /// The rows that show it.
    pub rows: Vec<usize>,
    /// The columns that show it.
    pub columns: Vec<usize>,
}

impl Refusal {
    /// A refusal that points at no row or column.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), rows: Vec::new(), columns: Vec::new() }
    }
}
