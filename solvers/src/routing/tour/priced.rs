//! Lin–Kernighan under side constraints, which are moved into the costs by Lagrangian multipliers.
//!
//! Each phase searches under fixed multipliers and keeps the best tour met that obeys the rows. A multiplier then rises
//! if its row is broken and falls if not, so that the search stays near the rows' limits.

use std::sync::Arc;

use orthant_core::problem::Row;
use orthant_core::solver::Context;

use super::improve::Improver;
use super::{kick, route_of};
use crate::routing::network::{Network, allowance};
use crate::routing::offers::Offers;
use crate::subsolver::{Report, Shared, Subsolver};

/// With more rows than this, multipliers steer too loosely.
const MOST_ROWS: usize = 20;

/// The kicks of a phase, for each node.
const SPELL_KICKS: usize = 2;

/// A multiplier's step grows by this factor while it keeps its direction, halves when it turns, and is at least this
/// share of the multiplier.
const GROWTH: f64 = 1.4;
const LEAST_STEP: f64 = 0.03;

/// The first step, at which a row's typical coefficient costs this share of a mean leg.
const FIRST_STEP: f64 = 0.2;

/// The search ends after this many phases with no better tour.
const PATIENCE: u32 = 150;

/// The temperature of the kicks, as a share of a mean leg.
const WARMTH: f64 = 0.1;

struct Priced {
    /// With its terms in order of arc.
    row: Row,
    multiplier: f64,
    step: f64,
}

impl Priced {
    /// 1 if the arcs put the row above its limits, -1 if below, and otherwise 0.
    fn side(&self, arcs: &[usize]) -> f64 {
        let Row { terms, lower, upper } = &self.row;
        let found = arcs.iter().filter_map(|&k| terms.binary_search_by_key(&(k as u32), |term| term.0).ok());
        let activity: f64 = found.map(|at| terms[at].1).sum();
        f64::from(activity > upper + allowance(*upper)) - f64::from(activity < lower - allowance(*lower))
    }
}

pub(in crate::routing) struct PricedTourSearch {
    network: Arc<Network>,
    rows: Vec<Priced>,
    /// The phase in hand, with its kicks left.
    phase: Option<(Improver, usize)>,
    tour: Vec<u32>,
    /// The mean leg of the first tour.
    leg: f64,
    best: f64,
    /// Phases since the best tour last improved.
    stalled: u32,
    work: u64,
    offers: Offers,
    random: fastrand::Rng,
}

impl PricedTourSearch {
    /// The search, for a tour through every node, if it has a few side constraints.
    pub fn new(network: &Arc<Network>, seed: u64) -> Option<Self> {
        let priced = |row: &Row| {
            let mut row = row.clone();
            row.terms.sort_unstable_by_key(|term| term.0);
            Priced { row, multiplier: 0.0, step: 0.0 }
        };
        ((1..=MOST_ROWS).contains(&network.sides.len()) && network.resources.is_empty()).then(|| Self {
            network: network.clone(),
            rows: network.sides.iter().map(priced).collect(),
            phase: None,
            tour: Vec::new(),
            leg: 0.0,
            best: f64::INFINITY,
            stalled: 0,
            work: 0,
            offers: Offers::new(network, seed),
            random: fastrand::Rng::with_seed(seed),
        })
    }

    fn begin_phase(&mut self) -> (Improver, usize) {
        let tolls = self.rows.iter().flat_map(|it| it.row.terms.iter().map(|&(k, value)| (k, it.multiplier * value)));
        let mut improver = Improver::new(&Arc::new(self.network.with_tolls(tolls)));
        if !self.tour.is_empty() {
            improver.assign(&self.tour);
        }
        improver.descend();
        if self.tour.is_empty() {
            self.leg = improver.cost.abs() % self.network.missing / self.network.nodes as f64;
        }
        self.work += 30 * self.network.arcs.len() as u64 + improver.work();
        self.consider(improver.order.nodes());
        (improver, SPELL_KICKS * self.network.nodes)
    }

    fn end_phase(&mut self, tour: &[u32]) {
        let arcs = self.network.arcs_of(&[route_of(&self.network, tour)]);
        for (priced, arcs) in self.rows.iter_mut().zip(arcs.iter().cycle()) {
            let (side, old) = (priced.side(arcs), priced.multiplier);
            if side == 0.0 && old == 0.0 {
                continue;
            }
            let terms = &priced.row.terms;
            let typical = terms.iter().map(|term| term.1.abs()).sum::<f64>() / terms.len() as f64;
            let direction = if side == 0.0 { -old.signum() } else { side };
            let size = match priced.step * direction {
                0.0 => FIRST_STEP * self.leg / typical,
                along if along > 0.0 => GROWTH * along,
                against => -0.5 * against,
            };
            priced.step = direction * size.max(LEAST_STEP * old.abs()).min(self.network.missing / typical);
            priced.multiplier = if side == 0.0 && priced.step.abs() > old.abs() { 0.0 } else { old + priced.step };
        }
        (self.tour, self.stalled) = (tour.to_vec(), self.stalled + 1);
    }

    /// Proposes the tour if it is the best that obeys the rows.
    fn consider(&mut self, tour: &[u32]) {
        let routes = [route_of(&self.network, tour)];
        self.work += 15 * tour.len() as u64;
        let Some(arcs) = self.network.arcs_of(&routes) else { return };
        let cost: f64 = arcs.iter().map(|&k| self.network.costs[k]).sum();
        if cost < self.best {
            self.work += 60 * (tour.len() * self.rows.len()) as u64;
            if self.rows.iter().all(|row| row.side(&arcs) == 0.0) {
                (self.best, self.stalled) = (cost, 0);
                self.offers.propose(&routes, 0.0);
            }
        }
    }
}

impl Subsolver for PricedTourSearch {
    fn name(&self) -> &'static str {
        "priced Lin-Kernighan"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let start = self.work;
        self.offers.begin(shared);
        while self.work - start < work && self.stalled < PATIENCE && context.stop().is_none() {
            let (mut improver, kicks) = self.phase.take().unwrap_or_else(|| self.begin_phase());
            let (cost, done) = (improver.cost, improver.work());
            let tolerance = -WARMTH * self.leg * (1.0 - self.random.f64()).ln();
            kick(&mut improver, tolerance, &mut self.random, |_| {});
            self.work += improver.work() - done;
            if (improver.cost - cost).abs() > improver.least_gain() {
                self.consider(improver.order.nodes());
            }
            if kicks > 0 { self.phase = Some((improver, kicks - 1)) } else { self.end_phase(improver.order.nodes()) }
        }
        let finished = self.stalled >= PATIENCE;
        Report { work: self.work - start, candidates: self.offers.end(), finished, ..Report::default() }
    }
}
