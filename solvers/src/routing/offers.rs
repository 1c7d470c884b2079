//! How a local search trades solutions with the portfolio.
//!
//! The network may leave out constraints and costs. That shows when the incumbent is worse than an offer promised, and
//! the search then makes several offers in a round. If its best was not taken at all, it also keeps returning to the
//! incumbent, whose neighbours are the likeliest to pass.

use std::sync::Arc;

use hashbrown::HashSet;

use super::network::{Network, Routes};
use crate::subsolver::{Candidate, Shared};

/// The most candidates in a round once offers are being refused.
const MOST_OFFERS: usize = 8;

/// How many solutions are remembered as offered.
const MOST_REMEMBERED: usize = 1 << 16;

/// Objectives within this share of each other count as equal.
const SAME_OBJECTIVE: f64 = 1e-7;

pub(super) struct Offers {
    network: Arc<Network>,
    /// The least cost of any offer, without the network's constant, and that offer's hash.
    promised: (f64, u64),
    /// The incumbent's objective at the start of the round, and its hash.
    incumbent: (f64, u64),
    is_doubted: bool,
    offered: HashSet<u64>,
    /// This round's offers with their costs and hashes, and how many were proposed.
    pending: Vec<(f64, u64, Vec<usize>)>,
    proposed: usize,
    random: fastrand::Rng,
}

/// The columns of some arcs, at 1.
pub(super) fn candidate(network: &Network, arcs: &[usize]) -> Candidate {
    arcs.iter().map(|&k| (network.arcs[k].column, 1.0)).collect()
}

impl Offers {
    pub fn new(network: &Arc<Network>, seed: u64) -> Self {
        Self {
            network: network.clone(),
            promised: (f64::INFINITY, 0),
            incumbent: (f64::INFINITY, 0),
            is_doubted: false,
            offered: HashSet::new(),
            pending: Vec::new(),
            proposed: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Starts a round, and gives the incumbent's routes if they are new or if offers are being refused.
    pub fn begin(&mut self, shared: &Shared) -> Option<Routes> {
        let objective = shared.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.objective);
        let is_new = objective < std::mem::replace(&mut self.incumbent.0, objective);
        self.is_doubted = self.promised.0.is_finite() && self.may_improve(self.promised.0);
        let incumbent = shared.incumbent.as_ref().filter(|_| is_new || self.is_refused())?;
        let routes = self.network.routes_at(&incumbent.point);
        self.incumbent.1 = self.network.arcs_of(&routes).map_or(0, |arcs| hash(&arcs));
        Some(routes)
    }

    /// Whether the best offer promised more than the incumbent gives, and did not become it.
    pub fn is_refused(&self) -> bool {
        self.is_doubted && self.promised.1 != self.incumbent.1
    }

    /// Whether the network has been seen to promise more than the problem gives.
    pub fn is_doubted(&self) -> bool {
        self.is_doubted
    }

    /// Proposes routes that obey the network, with their resources' charges. Among many in a round, each is as likely
    /// as another to be offered, except that the cheapest always is.
    pub fn propose(&mut self, routes: &[Vec<u32>], charges: f64) {
        let Some(arcs) = self.network.arcs_of(routes) else { return };
        let cost = charges + arcs.iter().map(|&k| self.network.costs[k]).sum::<f64>();
        let key = hash(&arcs);
        let is_known = self.offered.contains(&key) || self.pending.iter().any(|entry| entry.1 == key);
        if is_known || !self.may_improve(cost) {
            return;
        }
        self.proposed += 1;
        let mut entry = (cost, key, arcs);
        if let Some(best) = self.pending.first_mut().filter(|best| cost <= best.0) {
            std::mem::swap(best, &mut entry);
        }
        let room = if self.is_doubted { MOST_OFFERS } else { 1 };
        if self.pending.len() < room {
            self.pending.push(entry);
        } else if let slot @ 1.. = self.random.usize(..self.proposed)
            && slot < room
        {
            self.pending[slot] = entry;
        }
    }

    /// Ends a round with its candidates, best last.
    pub fn end(&mut self) -> Vec<Candidate> {
        self.proposed = 0;
        self.pending.sort_by(|a, b| b.0.total_cmp(&a.0));
        if let Some(best) = self.pending.last().filter(|best| best.0 < self.promised.0) {
            self.promised = (best.0, best.1);
        }
        if self.offered.len() >= MOST_REMEMBERED {
            self.offered.clear();
        }
        self.offered.extend(self.pending.iter().map(|entry| entry.1));
        self.pending.drain(..).map(|(.., arcs)| candidate(&self.network, &arcs)).collect()
    }

    /// Whether routes of this cost could be better than the incumbent.
    fn may_improve(&self, cost: f64) -> bool {
        cost + SAME_OBJECTIVE * cost.abs() + self.network.constant < self.incumbent.0
    }
}

/// The same for the same arcs in any order.
fn hash(arcs: &[usize]) -> u64 {
    arcs.iter().fold(0, |hash, &k| hash.wrapping_add(fastrand::Rng::with_seed(k as u64).u64(..)))
}
