//! Branch, cut and price, one solve of the LP at a time. Every cost here is that of the arcs alone.

use std::collections::BinaryHeap;
use std::sync::Arc;

use orthant_core::solver::{Context, Status};

use super::branching::Branching;
use super::links::Links;
use super::lp::Lp;
use super::node::Node;
use super::separate::{Separator, routes_for};
use crate::engine::tolerance::{LP_ERROR, NEGLIGIBLE};
use crate::routing::network::Network;
use crate::simplex::{Limits, LpStatus};

/// The neighbours of each node in the first core.
const CORE_NEIGHBOURS: usize = 6;

/// A value within this of a whole number counts as whole.
const WHOLE: f64 = 1e-6;

/// The pivots of one step, after which a long solve yields and later goes on.
const STEP_PIVOTS: u64 = 500;

/// Cutting stops when the last so many rounds, at the root and below it, closed less than this share of the gap.
const ROOT_ROUNDS: usize = 8;
const NODE_ROUNDS: usize = 2;
const ROOT_PROGRESS: f64 = 0.01;
const NODE_PROGRESS: f64 = 0.05;

/// The gap, as a share of the objective, that is assumed when the real one is wider.
const WIDEST_GAP: f64 = 0.05;

/// The root is priced after this many rounds of cuts, for a bound on the way.
const PRICING_ROUNDS: usize = 5;

/// Links are given up for good only when this share of them can be.
const ELIMINATION_SHARE: f64 = 0.2;

/// The most failures of the simplex method at one node.
const MOST_FAILURES: u32 = 3;

/// The node in hand.
struct Visit {
    node: Node,
    /// The LP's objective before each round of cuts.
    objectives: Vec<f64>,
    /// Whether the LP has passed the cutoff without the safe bound doing so, and must be solved to the end.
    is_close: bool,
    failures: u32,
}

pub(super) struct Tree {
    pub lp: Lp,
    separator: Separator,
    branching: Branching,
    open: BinaryHeap<Node>,
    visit: Option<Visit>,
    pub nodes: u64,
    created: u64,
    /// What every solution's cost is a multiple of, if anything.
    step: Option<f64>,
    /// Only solutions that cost less than this are sought.
    pub cutoff: f64,
    /// The least bound of a node that had to be dropped unsolved.
    dropped: f64,
    /// The root's last bound, and for each link that is alive, how much using it adds to that.
    root: (f64, Vec<f64>),
    /// The root's bound once it has been branched on.
    pub root_bound: Option<f64>,
    /// The arcs of the solutions found, best last.
    pub solutions: Vec<Vec<usize>>,
}

impl Tree {
    /// `known` are the arcs of a solution, if there is one.
    pub fn new(network: &Arc<Network>, known: &[usize], seed: u64) -> Self {
        let links = Arc::new(Links::new(network));
        let mut core: Vec<u32> = known.iter().map(|&k| links.of_arc(k)).collect();
        let (depot, near) = (
            network.depot,
            network.nearest(CORE_NEIGHBOURS, |a, b| network.guide.get(a, b).min(network.guide.get(b, a))),
        );
        for (a, near) in near.iter().enumerate() {
            let others = near.iter().map(|&b| b as usize).chain([a]).chain((network.fleet.1 > 1).then_some(depot));
            core.extend(others.flat_map(|b| [links.between(a, b), links.between(b, a)]).flatten());
        }
        core.sort_unstable();
        core.dedup();
        let load = |demand: &[f64]| network.customers().filter(|&c| !network.is_optional(c)).map(|c| demand[c]).sum();
        let needed = network.capacities.iter().map(|it| routes_for(load(&it.demand), it.limit));
        let fleet = (needed.fold(network.fleet.0 as f64, f64::max), network.fleet.1 as f64);
        let root = Node { bound: f64::NEG_INFINITY, number: 0, fleet, decisions: None };
        Self {
            lp: Lp::new(&links, core),
            separator: Separator::new(&links, seed),
            branching: Branching::default(),
            open: (fleet.0 <= fleet.1).then_some(root).into_iter().collect(),
            visit: None,
            nodes: 0,
            created: 0,
            step: links.cost_step(),
            cutoff: f64::INFINITY,
            dropped: f64::INFINITY,
            root: (f64::NEG_INFINITY, Vec::new()),
            root_bound: None,
            solutions: Vec::new(),
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.visit.is_none() && self.open.is_empty()
    }

    /// No solution costs less than both this and the cutoff.
    pub fn bound(&self) -> f64 {
        let nodes = self.open.peek().into_iter().chain(self.visit.as_ref().map(|visit| &visit.node));
        let bound = nodes.fold(self.dropped, |least, node| least.min(node.bound));
        if bound > self.threshold() {
            f64::INFINITY
        } else {
            self.step.map_or(bound, |step| step * (bound / step).ceil())
        }
    }

    /// A bound above this leaves no solution below the cutoff.
    fn threshold(&self) -> f64 {
        let margin = LP_ERROR + NEGLIGIBLE * self.cutoff.abs();
        match self.step {
            _ if self.cutoff == f64::INFINITY => f64::MAX,
            Some(step) => (step * (((self.cutoff - WHOLE) / step).ceil() - 1.0) + WHOLE).min(self.cutoff - WHOLE),
            None => self.cutoff - margin,
        }
    }

    /// Solves the LP once, and acts on the result.
    pub fn advance(&mut self, context: &Context) {
        let Some(mut visit) = self.visit.take().or_else(|| self.next_visit()) else { return };
        let threshold = self.threshold();
        let cutoff = if visit.is_close || threshold == f64::MAX { f64::INFINITY } else { threshold + WHOLE };
        self.lp.charge(2000 + 20 * self.lp.core.links.len() as u64);
        let goes_on = visit.node.bound <= threshold
            && match self.lp.simplex.solve_dual(Limits { iterations: STEP_PIVOTS, cutoff }, context) {
                LpStatus::Optimal => self.use_optimum(&mut visit, context),
                LpStatus::Cutoff => {
                    visit.is_close = !self.price(&mut visit);
                    true
                }
                LpStatus::Infeasible => self.use_infeasibility(&mut visit),
                LpStatus::Stopped(Status::IterationLimit | Status::TimeLimit | Status::Interrupted) => true,
                LpStatus::Stopped(_) | LpStatus::Unbounded => self.recover(&mut visit),
            };
        if goes_on && visit.node.bound <= self.threshold() {
            self.visit = Some(visit);
        }
    }

    fn next_visit(&mut self) -> Option<Visit> {
        let Some(node) = self.open.pop().filter(|node| node.bound <= self.threshold()) else {
            self.open.clear();
            return None;
        };
        self.nodes += 1;
        self.eliminate();
        self.lp.reset(node.fleet);
        node.bounds().for_each(|(link, bounds)| self.lp.narrow(link, bounds));
        let is_possible = node.bounds().all(|(link, bounds)| bounds.0 == 0 || self.lp.alive.has(link));
        is_possible.then_some(Visit { node, objectives: Vec::new(), is_close: false, failures: 0 })
    }

    /// Gives up the links that the root's reduced costs rule out, and says whether the LP changed.
    fn eliminate(&mut self) -> bool {
        let room = self.threshold() - self.root.0;
        let doomed = self.root.1.iter().filter(|&&cost| cost > room).count();
        self.lp.charge(self.root.1.len() as u64);
        if room < 0.0 || doomed as f64 <= ELIMINATION_SHARE * self.root.1.len() as f64 {
            return false;
        }
        let (links, costs) = self.lp.alive.links.iter().zip(&self.root.1).filter(|it| *it.1 <= room).unzip();
        self.root.1 = costs;
        self.lp.keep_alive(links);
        true
    }

    /// Raises the node's bound from the duals, brings in the links that they undervalue, and says whether any came.
    fn price(&mut self, visit: &mut Visit) -> bool {
        let mut duals = Vec::new();
        self.lp.simplex.write_duals(&mut duals);
        let bound = self.lp.price(&duals, 1.0);
        visit.node.bound = visit.node.bound.max(bound);
        if visit.node.number == 0 && bound > self.root.0 {
            self.root = (bound, self.lp.reduced.clone());
        }
        if visit.node.bound > self.threshold() {
            return false;
        }
        let entering =
            self.lp.entering(NEGLIGIBLE * self.lp.simplex.objective().abs() / duals.len() as f64 + NEGLIGIBLE);
        if !entering.is_empty() {
            self.lp.change_core(&entering);
            return true;
        }
        // A link that would take this bound past the cutoff keeps its value below this node.
        let room = self.threshold() - bound;
        let priced = self.lp.alive.links.iter().zip(&self.lp.reduced).filter(|it| it.1.abs() > room);
        let free = priced.map(|(&link, &cost)| (link, cost, self.lp.bounds(link))).filter(|it| it.2.0 < it.2.1);
        let loaded = free.filter(|it| visit.node.number > 0 && self.lp.core.has(it.0));
        let fixed: Vec<_> =
            loaded.map(|(link, cost, (a, b))| (link, if cost > 0.0 { (a, a) } else { (b, b) })).collect();
        fixed.iter().for_each(|&(link, bounds)| self.lp.narrow(link, bounds));
        visit.node = visit.node.with(fixed);
        false
    }

    /// Closes the node if no link could make it feasible. Says whether it stays open.
    fn use_infeasibility(&mut self, visit: &mut Visit) -> bool {
        let mut multipliers = self.lp.simplex.farkas();
        let largest = multipliers.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
        multipliers.iter_mut().for_each(|value| *value /= largest);
        if self.lp.price(&multipliers, 0.0) > 0.0 {
            return false;
        }
        let entering = self.lp.entering(NEGLIGIBLE);
        if entering.is_empty() {
            return self.recover(visit);
        }
        self.lp.change_core(&entering);
        true
    }

    /// Starts the LP afresh after a failure, or drops the node with the bound that it has. Says whether it stays open.
    fn recover(&mut self, visit: &mut Visit) -> bool {
        visit.failures += 1;
        self.lp.load();
        if visit.failures == MOST_FAILURES {
            self.dropped = self.dropped.min(visit.node.bound);
        }
        visit.failures < MOST_FAILURES
    }

    /// Cuts, prices or branches. Says whether the node stays in hand.
    fn use_optimum(&mut self, visit: &mut Visit, context: &Context) -> bool {
        let (objective, is_root) = (self.lp.simplex.objective(), visit.node.number == 0);
        if is_root && visit.objectives.len().is_multiple_of(PRICING_ROUNDS) && (self.price(visit) || self.eliminate()) {
            return true;
        }
        let values = self.lp.core.links.iter().enumerate().map(|(j, &link)| (link, self.lp.simplex.value(j)));
        let point: Vec<_> = values.filter(|it| it.1 > WHOLE).collect();
        let is_fractional = |x: f64| (x - x.round()).abs() > WHOLE;
        let fractional: Vec<_> = point.iter().copied().filter(|it| is_fractional(it.1)).collect();
        self.lp.age_cuts();

        let (rounds, progress) = if is_root { (ROOT_ROUNDS, ROOT_PROGRESS) } else { (NODE_ROUNDS, NODE_PROGRESS) };
        let gap = (self.cutoff - objective).min(WIDEST_GAP * objective.abs());
        let has_stalled =
            visit.objectives.iter().rev().nth(rounds - 1).is_some_and(|old| objective - old <= progress * gap);
        if fractional.is_empty() || !has_stalled {
            let (cuts, work) = self.separator.separate(&self.lp.links, &point);
            self.lp.charge(work);
            if !cuts.is_empty() {
                visit.objectives.push(objective);
                self.separator.keep(self.lp.add_cuts(cuts));
                return true;
            } else if fractional.is_empty() {
                self.record(&point);
            }
        }
        let routes = self.lp.routes();
        if self.price(visit) || visit.node.bound > self.threshold() {
            return true;
        }
        if is_root {
            self.root_bound = Some(visit.node.bound);
        }

        let (node, cutoff) = (&visit.node, self.threshold());
        let children = if is_fractional(routes) && node.fleet.0 < routes && routes < node.fleet.1 {
            [(node.fleet.0, routes.floor()), (routes.ceil(), node.fleet.1)].map(|fleet| Node { fleet, ..node.clone() })
        } else {
            let is_free = |it: &(u32, f64)| self.lp.bounds(it.0).0 < self.lp.bounds(it.0).1;
            let fractional: Vec<_> = fractional.into_iter().filter(is_free).collect();
            // A whole point that the safe bound does not quite close is split at any link that it uses.
            let fallback = point.iter().copied().find(is_free);
            let Some((link, x)) = self.branching.choose(&mut self.lp, &fractional, cutoff, context).or(fallback) else {
                self.dropped = self.dropped.min(node.bound);
                return false;
            };
            let (lower, upper) = self.lp.bounds(link);
            let below = ((x - WHOLE).floor() as u8).clamp(lower, upper - 1);
            [(lower, below), (below + 1, upper)].map(|bounds| node.with(vec![(link, bounds)]))
        };
        for child in children {
            self.created += 1;
            self.open.push(Node { number: self.created, ..child });
        }
        false
    }

    /// Takes a whole point that no cut removes as a solution.
    fn record(&mut self, point: &[(u32, f64)]) {
        let (links, network) = (&self.lp.links, &self.lp.links.network);
        let chosen = point.iter().flat_map(|&(link, x)| std::iter::repeat_n(link as usize, x.round() as usize));
        let cost: f64 = chosen.clone().map(|link| links.all[link].cost).sum();
        if cost < self.cutoff {
            self.cutoff = cost;
            self.solutions.extend(network.arcs_of(&links.routes(chosen)));
        }
    }
}
