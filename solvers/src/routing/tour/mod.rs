//! Chained Lin–Kernighan, for a tour through every node.

mod candidates;
mod improve;
mod order;
mod priced;

use std::sync::Arc;

use orthant_core::solver::Context;

use self::improve::Improver;
pub(super) use self::priced::PricedTourSearch;
use super::network::Network;
use super::offers::Offers;
use crate::subsolver::{Report, Shared, Subsolver};

/// Kicks between looks at the clock.
const KICKS_AT_ONCE: usize = 16;

/// After this many kicks a node with no better tour, worse ones are accepted for as long, less and less readily.
const PATIENCE: u64 = 10;

/// The first temperature of such a phase, as a share of the mean leg.
const WARMTH: f64 = 0.5;

/// Once offers are being refused, the kicks that are proposed out of as many as there are nodes.
const SAMPLED_KICKS: usize = 20;

/// Kicks a node for a tour that only starts another search.
const STARTING_KICKS: usize = 1;

pub(super) struct TourSearch {
    network: Arc<Network>,
    /// Made in the first round, so that its cost counts as work.
    improver: Option<Improver>,
    best: (f64, Vec<u32>),
    /// Kicks since the best tour last improved.
    stalled: u64,
    offers: Offers,
    random: fastrand::Rng,
}

/// A good tour through every node, whatever the side constraints, as the route from the depot, and the work done.
pub(super) fn starting_route(network: &Arc<Network>, random: &mut fastrand::Rng) -> (Vec<u32>, u64) {
    let mut improver = Improver::new(network);
    improver.descend();
    (0..STARTING_KICKS * network.nodes).for_each(|_| kick(&mut improver, 0.0, random, |_| {}));
    (route_of(network, improver.order.nodes()), improver.work())
}

/// Kicks the tour and improves it, and keeps the result unless it is worse by more than `tolerance`. `see` is shown
/// the tour after each of the two.
fn kick(improver: &mut Improver, tolerance: f64, random: &mut fastrand::Rng, mut see: impl FnMut(&[u32])) {
    let before = improver.cost;
    improver.order.commit();
    improver.kick(random);
    see(improver.order.nodes());
    improver.descend();
    see(improver.order.nodes());
    if improver.cost > before + tolerance + improver.least_gain() {
        improver.order.undo(0);
        improver.cost = before;
    }
}

fn route_of(network: &Network, tour: &[u32]) -> Vec<u32> {
    let at = tour.iter().position(|&node| node as usize == network.depot).unwrap_or(0);
    [&tour[at + 1..], &tour[..at]].concat()
}

impl TourSearch {
    /// The network needs three nodes or more.
    pub fn new(network: &Arc<Network>, seed: u64) -> Self {
        Self {
            network: network.clone(),
            improver: None,
            best: (f64::INFINITY, Vec::new()),
            stalled: 0,
            offers: Offers::new(network, seed),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    fn note(&mut self, improver: &mut Improver) {
        if improver.cost < self.best.0 - improver.least_gain() {
            improver.recount();
            if improver.cost < self.best.0 {
                (self.best, self.stalled) = ((improver.cost, improver.order.nodes().to_vec()), 0);
            }
        }
    }

    /// 0 while the search makes progress, and then a falling temperature in every other phase.
    fn temperature(&self) -> f64 {
        let phase = PATIENCE * self.network.nodes as u64;
        let legs = self.best.0.abs() % self.network.missing;
        let left = 1.0 - (self.stalled % phase) as f64 / phase as f64;
        if (self.stalled / phase) % 2 == 1 { WARMTH * left * legs / self.network.nodes as f64 } else { 0.0 }
    }
}

impl Subsolver for TourSearch {
    fn name(&self) -> &'static str {
        "Lin-Kernighan"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let start = self.improver.as_ref().map_or(0, Improver::work);
        let mut improver = self.improver.take().unwrap_or_else(|| Improver::new(&self.network));
        improver.descend();
        self.note(&mut improver);
        if let Some([route]) = self.offers.begin(shared).as_deref() {
            let tour = [&[self.network.depot as u32], &route[..]].concat();
            let legs = tour.iter().zip(tour.iter().cycle().skip(1));
            let cost: f64 = legs.map(|(&from, &to)| self.network.guide.get(from as usize, to as usize)).sum();
            let is_better = cost < self.best.0 - improver.least_gain();
            if tour.len() == self.network.nodes && (is_better || self.offers.is_refused()) {
                improver.assign(&tour);
                self.note(&mut improver);
            }
        }
        // A first point is handed in at once, however long the round.
        let is_awaited = start == 0 && shared.incumbent.is_none();
        while improver.work() - start < work && !is_awaited && context.stop().is_none() {
            let temperature = self.temperature();
            for _ in 0..KICKS_AT_ONCE {
                let tolerance = -temperature * (1.0 - self.random.f64()).ln();
                let is_sampled = self.offers.is_doubted() && self.random.usize(..self.network.nodes) < SAMPLED_KICKS;
                kick(&mut improver, tolerance, &mut self.random, |tour| {
                    if is_sampled {
                        self.offers.propose(&[route_of(&self.network, tour)], 0.0);
                    }
                });
                self.stalled += 1;
                self.note(&mut improver);
            }
        }
        self.offers.propose(&[route_of(&self.network, &self.best.1)], 0.0);
        let work = improver.work() - start;
        self.improver = Some(improver);
        Report { work, candidates: self.offers.end(), ..Report::default() }
    }
}
