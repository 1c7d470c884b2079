//! A branch-and-cut of the network alone, for bounds and proofs.
//!
//! The network is a relaxation, so its bounds hold for the problem. Its own solutions are only candidates: a bound is
//! never reported above the cost of one until the incumbent has matched it.

mod branching;
mod cut;
mod links;
mod lp;
mod node;
mod separate;
mod tree;

use std::sync::Arc;

use orthant_core::solver::Context;

use self::tree::Tree;
use super::network::Network;
use super::offers::candidate;
use crate::engine::tolerance::NEGLIGIBLE;
use crate::subsolver::{Report, Shared, Subsolver};

/// The share of a time limit that the search always gets, and the share that it can expect at most. Between them it
/// goes on only while the share of the root's gap that it has closed keeps up with its time, or has reached the third.
const LEAST_SHARE: f64 = 0.1;
const MOST_SHARE: f64 = 0.6;
const ENOUGH_CLOSED: f64 = 0.9;

/// With a gap below this share of the objective, the search goes on for half of its greatest share in any case.
const NARROW_GAP: f64 = 0.002;

/// The most nodes, which keeps the open ones within some hundred megabytes.
const MOST_NODES: u64 = 500_000;

pub(super) struct BranchAndCut {
    network: Arc<Network>,
    seed: u64,
    /// Made in the first round, so that its cost counts as work.
    tree: Option<Tree>,
}

impl BranchAndCut {
    /// The search, unless the depot may be left out or the rest of the objective has no bound.
    pub fn new(network: &Arc<Network>, seed: u64) -> Option<Self> {
        let applies = network.constant.is_finite() && !network.is_optional(network.depot);
        applies.then(|| Self { network: network.clone(), seed, tree: None })
    }
}

impl Subsolver for BranchAndCut {
    fn name(&self) -> &'static str {
        "routing cuts"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let (network, quiet) = (&self.network, context.quiet(|_| {}));
        let start = self.tree.as_ref().map_or((0, 0, 0), |tree| (tree.lp.work(), tree.nodes, tree.lp.iterations()));
        let tree = self.tree.get_or_insert_with(|| {
            let known = shared.incumbent.as_ref().and_then(|it| network.arcs_of(&network.routes_at(&it.point)));
            Tree::new(network, &known.unwrap_or_default(), self.seed)
        });
        let incumbent = shared.incumbent.as_ref().map_or(f64::INFINITY, |it| it.objective - network.constant);
        tree.cutoff = tree.cutoff.min(incumbent);
        while tree.lp.work() - start.0 < work && !tree.is_exhausted() && context.stop().is_none() {
            tree.advance(&quiet);
        }

        let candidates: Vec<_> = tree.solutions.drain(..).map(|arcs| candidate(network, &arcs)).collect();
        let is_matched = incumbent <= tree.cutoff + NEGLIGIBLE * (tree.cutoff.abs() + network.constant.abs());
        let bound = if is_matched { tree.bound() } else { tree.bound().min(tree.cutoff) };
        let is_over = tree.is_exhausted() || tree.nodes >= MOST_NODES || is_too_slow(tree, context);
        Report {
            work: tree.lp.work() - start.0,
            bound: bound + network.constant,
            finished: is_over && candidates.is_empty(),
            candidates,
            nodes: tree.nodes - start.1,
            iterations: tree.lp.iterations() - start.2,
        }
    }
}

/// Whether the time limit is better spent on the other searches.
fn is_too_slow(tree: &Tree, context: &Context) -> bool {
    let Some(limit) = context.settings().time_limit else { return false };
    let (spent, gap) = (tree.lp.work() as f64 / limit.as_nanos() as f64, tree.cutoff - tree.bound());
    let closed = tree.root_bound.map_or(0.0, |root| 1.0 - gap / (tree.cutoff - root));
    let is_narrow = gap < NARROW_GAP * tree.cutoff.abs() && spent < 0.5 * MOST_SHARE;
    spent > LEAST_SHARE && tree.cutoff.is_finite() && !is_narrow && closed < (spent / MOST_SHARE).min(ENOUGH_CLOSED)
}
