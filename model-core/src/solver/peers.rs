//! What a search exchanges with searches in other processes.
//!
//! They begin by racing on the same problem, and share only [`News`]. Then one branch-and-cut may be told to lead: the
//! others join its tree, on its presolved problem, and open nodes pass to whoever has none. From then on points are in
//! that problem's columns, and objectives lack [`SharedTree::offset`].

use std::time::Duration;

use crate::problem::Problem;

/// What other searches of the same problem have found.
#[derive(Clone, Debug)]
pub struct News {
    /// A point that has not been handed over before. The receiver checks it like any candidate.
    pub point: Option<Vec<f64>>,
    /// A proven lower bound on the minimised objective, constant included, or `-∞`.
    pub bound: f64,
}

impl Default for News {
    fn default() -> Self {
        Self { point: None, bound: f64::NEG_INFINITY }
    }
}

/// A tree search's connection to the coordinator. Messages keep their order.
pub trait Peers {
    /// Where this search stands among the others.
    fn membership(&mut self) -> &mut Membership;

    /// The next order. With `wait`, it blocks for a few milliseconds if there is none.
    fn receive(&mut self, wait: bool) -> Option<Order>;

    /// Sends a report without blocking.
    fn send(&mut self, report: Report);
}

/// What a search remembers between two meetings.
#[derive(Clone, Debug)]
pub struct Membership {
    /// Its part.
    pub role: Role,
    /// The objective of the last incumbent that it passed on as the leader.
    pub told: f64,
    /// The time at which its next [`Report::Standing`] is due.
    pub report_at: Duration,
}

impl Membership {
    /// That of a search that has not yet met the others.
    pub fn new(role: Role) -> Self {
        Self { role, told: f64::INFINITY, report_at: Duration::ZERO }
    }
}

/// A search's part among its peers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It covers the whole problem, in the style with this number.
    Racing(usize),
    /// Its tree is shared, and it checks everyone's candidates.
    Leading,
    /// It searches nodes of the leader's tree.
    Helping,
}

/// From the coordinator to a tree search.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Order {
    /// Share your tree. The answer is [`Report::Tree`].
    Lead,
    /// Give up some open nodes. The answer is [`Report::Nodes`], even if there are none.
    Give,
    /// Search these. Only a search that has reported [`Report::Idle`] is sent any.
    Take(Nodes),
    /// For the leader: check a helper's point.
    Check(Vec<f64>),
    /// For a helper: the leader's incumbent, as its objective and a point that need not be feasible.
    Beat(f64, Vec<f64>),
    /// For the leader: no node is left anywhere, and those closed by others held nothing below this.
    Finish(f64),
}

/// From a tree search to the coordinator.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Report {
    /// How a tree that can be shared stands.
    Standing {
        /// The number of open nodes.
        open: usize,
        /// Nothing below this lies in a node that the search holds or has closed.
        bound: f64,
    },
    /// No node is left, and those that were closed held nothing below this.
    Idle(f64),
    /// What others need to join.
    Tree(Box<SharedTree>),
    /// The nodes that were given up.
    Nodes(Nodes),
    /// A helper's point, for the leader to check.
    Candidate(Vec<f64>),
    /// The leader's new incumbent, as in [`Order::Beat`].
    Incumbent(f64, Vec<f64>),
}

/// Bounds on columns as `(side, value)`: side `2j` says `x[j] ≥ value`, and side `2j + 1` says `−x[j] ≥ value`.
pub type Bounds = Vec<(u32, f64)>;

/// A row as `(terms, lower, upper)`.
pub type Cut = (Vec<(u32, f64)>, f64, f64);

/// The root of the leader's tree.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SharedTree {
    /// The presolved problem.
    pub problem: Problem,
    /// By column, whether it is whole at some optimum.
    pub implied: Vec<bool>,
    /// What has been learnt about all nodes.
    pub bounds: Bounds,
    /// The cuts in the leader's LP.
    pub cuts: Vec<Cut>,
    /// Pseudocosts as `(side, gain for each unit moved, observations)`.
    pub gains: Vec<(u32, f64, u32)>,
    /// The objective of the first LP.
    pub first_bound: Option<f64>,
    /// The bound at the end of the root.
    pub root_bound: f64,
    /// The constant that was taken out of the objective.
    pub offset: f64,
    /// The objective at the model's origin.
    pub constant: f64,
}

/// Open nodes, with the branchings that lead to them.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Nodes {
    /// `(parent, bounds, whether the first is a two-way branching)`. A parent stands before its children.
    pub paths: Vec<(Option<usize>, Bounds, bool)>,
    /// `(path, bound, estimate)`. The root has no path.
    pub open: Vec<(Option<usize>, f64, f64)>,
}
