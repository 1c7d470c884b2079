//! Ruin and recreate under simulated annealing: slack induction by string removals, after Christiaens and Vanden
//! Berghe.
//!
//! Capacities, windows and the fleet always hold, and a customer with no place is absent. While any is, a plan is
//! judged by how often its absent customers have been so before, so that those that are hard to place go first.

mod moves;
mod orders;
mod plan;
mod route;
mod sides;

use std::sync::Arc;

use orthant_core::solver::Context;

use self::moves::Moves;
use self::plan::{Plan, Score};
use super::network::{Network, Routes, TIE_BREAK};
use super::offers::Offers;
use super::tour::starting_route;
use crate::engine::tolerance::NEGLIGIBLE;
use crate::subsolver::{Report, Shared, Subsolver};

/// Steps between looks at the clock, changes of temperature and changes of the penalties' weights.
const PHASE: u32 = 100;

/// The temperatures, in mean legs, at the start of a full cycle, at the start of a reheating, and at the end of both.
const HOT: f64 = 2.0;
const WARM: f64 = 0.4;
const COLD: f64 = 0.02;

/// The work of the first cycle, for each customer. Without a time limit, each is twice as long as the last.
const FIRST_CYCLE: u64 = 500_000;

/// The shares of a time limit for the second cycle and for each later one.
const MAIN_SHARE: f64 = 0.4;
const LATER_SHARE: f64 = 0.12;

/// Under a time limit no cycle has more work than this times the customers squared: several short ones do better.
const LONGEST_CYCLE: f64 = 1e5;

/// The work of a step beyond its removals and insertions.
const STEP_WORK: u64 = 600;

/// The tables of a larger network fit the caches less well: each so many nodes add 1 to the cost of a unit of the
/// plan's own count, up to this much.
const NODES_PER_SLOWDOWN: f64 = 600.0;
const MOST_SLOWDOWN: f64 = 3.0;

/// Once offers are being refused, the chance that a new plan is proposed.
const SAMPLE_CHANCE: f64 = 0.1;

/// The unit of temperature where near legs do not give it, as a share of the mean prize or else of the mean arc.
const PRIZE_SHARE: f64 = 0.5;
const SHORT_LEG: f64 = 0.1;

pub(super) struct RuinSearch {
    network: Arc<Network>,
    seed: u64,
    /// Made in the first round, so that its cost counts as work.
    annealing: Option<Annealing>,
    offers: Offers,
}

struct Annealing {
    moves: Moves,
    plan: Plan,
    score: Score,
    /// The best plan that breaks nothing.
    best: Option<(Score, Routes)>,
    /// By customer, the steps that have ended with it absent.
    absences: Vec<u64>,
    /// The size of a typical arc's cost.
    leg: f64,
    /// The cycles begun, and the present one's first work, length and first temperature in legs.
    cycles: u32,
    cycle: (u64, u64, f64),
}

impl RuinSearch {
    /// The network needs a customer.
    pub fn new(network: &Arc<Network>, seed: u64) -> Self {
        Self { network: network.clone(), seed, annealing: None, offers: Offers::new(network, seed) }
    }
}

impl Subsolver for RuinSearch {
    fn name(&self) -> &'static str {
        "ruin and recreate"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let start = self.annealing.as_ref().map_or(0, |annealing| annealing.plan.work);
        let annealing = self.annealing.get_or_insert_with(|| Annealing::new(&self.network, self.seed));
        if let Some(routes) = self.offers.begin(shared) {
            annealing.adopt(&routes, self.offers.is_refused());
        }
        let done = |annealing: &Annealing| (slowdown(&self.network) * (annealing.plan.work - start) as f64) as u64;
        // A first point is handed in at once, however long the round.
        let is_awaited = start == 0 && shared.incumbent.is_none();
        while done(annealing) < work && !(is_awaited && annealing.best.is_some()) && context.stop().is_none() {
            let temperature = annealing.temperature(context);
            (0..PHASE).for_each(|_| annealing.step(temperature, &mut self.offers));
            annealing.plan.work += annealing.plan.sides.adapt(PHASE);
            annealing.score = annealing.plan.score();
        }
        annealing.best.iter().for_each(|best| self.offers.propose(&best.1, best.0.charges));
        Report { work: done(annealing), candidates: self.offers.end(), ..Report::default() }
    }
}

fn slowdown(network: &Network) -> f64 {
    MOST_SLOWDOWN.min(1.0 + network.nodes as f64 / NODES_PER_SLOWDOWN)
}

/// The mean cost of an arc to a customer's few nearest neighbours, above the cheapest arc, and of leaving it out.
fn typical_leg(network: &Network, neighbours: &[Vec<u32>]) -> f64 {
    const FEW: usize = 5;
    let cost = |a: usize, b: usize| network.guide.get(a, b).min(network.guide.get(b, a));
    let near = network.customers().flat_map(|a| neighbours[a].iter().take(FEW).map(move |&b| cost(a, b as usize)));
    let least = near.clone().fold(f64::INFINITY, f64::min);
    let mean = |values: &mut dyn Iterator<Item = f64>| {
        let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / f64::max(count, 1.0)
    };
    let leg = mean(&mut near.map(|cost| cost - least));
    let optional = network.customers().filter(|&node| network.is_optional(node));
    let prize = mean(&mut optional.map(|node| network.guide.get(node, node).abs()));
    let any = mean(&mut network.usable().map(|(_, from, to)| network.guide.get(from, to).abs()));
    // A prize far above any detour is a penalty, which would drown the distances, unless those only break ties.
    let leg = if network.breaks_ties { leg.max(PRIZE_SHARE * prize) } else { leg };
    let rates = network.resources.iter().flat_map(|resource| resource.charges.iter().flatten());
    let leg = if network.breaks_ties && rates.count() > 0 { leg / TIE_BREAK } else { leg };
    [leg, SHORT_LEG * any, 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0)
}

impl Annealing {
    fn new(network: &Arc<Network>, seed: u64) -> Self {
        let mut moves = Moves::new(network, seed);
        let leg = typical_leg(network, &moves.neighbours);
        let mut plan = Plan::new(network, leg);
        plan.work += 20 * network.arcs.len() as u64;
        let is_toured = super::is_plain_tour(network);
        if is_toured {
            let (route, work) = starting_route(network, &mut moves.random);
            plan.assign(&[route]);
            plan.work += work;
        }
        moves.recall_all(&plan);
        moves.recreate(&mut plan, usize::MAX);
        plan.commit();
        let cycle = (plan.work, FIRST_CYCLE * network.nodes as u64, if is_toured { WARM } else { HOT });
        let absences = vec![0; network.nodes];
        let mut annealing = Self { score: plan.score(), moves, plan, best: None, absences, leg, cycles: 1, cycle };
        annealing.note();
        annealing
    }

    /// Keeps the plan if it is the best.
    fn note(&mut self) {
        if self.score.is_feasible()
            && self.best.as_ref().is_none_or(|best| self.score.cost < best.0.cost - NEGLIGIBLE * self.leg)
        {
            self.best = Some((self.score, self.plan.to_routes()));
            self.plan.work += 5 * self.plan.network.nodes as u64;
        }
    }

    fn move_to(&mut self, routes: &[Vec<u32>]) {
        self.plan.assign(routes);
        self.score = self.plan.score();
        self.note();
    }

    /// Records the incumbent, and goes on from it if it is the best so far or `always`.
    fn adopt(&mut self, routes: &[Vec<u32>], always: bool) {
        let (own, before) = (self.plan.to_routes(), self.best.as_ref().map(|best| best.0.cost));
        self.move_to(routes);
        if !always && self.best.as_ref().map(|best| best.0.cost) == before {
            self.move_to(&own);
        }
    }

    /// The temperature now. A cycle that has run its course gives way to the next, from the best plan.
    fn temperature(&mut self, context: &Context) -> f64 {
        if self.best.is_none() {
            self.cycle.0 = self.plan.work;
        }
        if self.plan.work - self.cycle.0 >= self.cycle.1 {
            self.cycles += 1;
            let longest = LONGEST_CYCLE * (self.plan.network.nodes as f64).powi(2);
            let limit = context.settings().time_limit.map(|limit| limit.as_nanos() as f64);
            let (length, heat) = match limit.map(|limit| limit / slowdown(&self.plan.network)) {
                Some(limit) if self.cycles == 2 || longest < LATER_SHARE * limit => {
                    ((MAIN_SHARE * limit).min(longest), HOT)
                }
                Some(limit) => (LATER_SHARE * limit, WARM),
                None => (2.0 * self.cycle.1 as f64, HOT),
            };
            self.cycle = (self.plan.work, (length as u64).max(1), heat);
            if let Some((_, routes)) = self.best.clone() {
                self.move_to(&routes);
            }
        }
        let (start, length, heat) = self.cycle;
        self.leg * heat * (COLD / heat).powf((self.plan.work - start) as f64 / length as f64)
    }

    /// Ruins and recreates once.
    fn step(&mut self, temperature: f64, offers: &mut Offers) {
        let weight = |plan: &Plan, absences: &[u64]| plan.absent.iter().map(|&c| absences[c as usize]).sum::<u64>();
        let (old, old_weight) = (self.score, weight(&self.plan, &self.absences));
        self.plan.work += STEP_WORK + 2 * self.plan.routes.len() as u64;
        self.moves.ruin(&mut self.plan);
        let is_whole = self.moves.recreate(&mut self.plan, if old.absent + old.faults == 0 { 0 } else { usize::MAX });
        let new = self.plan.score();
        let tolerance = -temperature * (1.0 - self.moves.random.f64()).ln();
        let is_cheap = new.cost + new.penalty <= old.cost + old.penalty + tolerance;
        let (defects, old_defects) = (new.absent + new.faults, old.absent + old.faults);
        let new_weight = weight(&self.plan, &self.absences);
        let is_accepted = is_whole
            && (defects < old_defects
                || (new.faults <= old.faults && new_weight < old_weight)
                || (defects == old_defects && new_weight <= old_weight && is_cheap));
        self.score = new;
        if is_whole && new.is_feasible() {
            self.note();
            if offers.is_doubted() && self.moves.random.f64() < SAMPLE_CHANCE {
                offers.propose(&self.plan.to_routes(), new.charges);
                self.plan.work += 30 * self.plan.network.nodes as u64;
            }
        }
        if is_accepted {
            self.plan.commit();
        } else {
            self.plan.rollback();
            self.score = old;
        }
        self.plan.absent.iter().for_each(|&customer| self.absences[customer as usize] += 1);
        self.plan.sides.observe();
    }
}
