//! Simulated annealing on machine sequences, for objectives that add up the ends of many activities.
//!
//! A move changes a critical path to a term that costs something, and is valued exactly.

use std::sync::Arc;

use fastrand::Rng;

use super::construct::Builder;
use super::graph::{Graph, Move, NO_MACHINE};
use super::{Best, Search, tune};
use crate::scheduling::shop::{Cost, Schedule, Shop, Time};

/// The moves in a step.
const BATCH: usize = 16;
/// How fast the temperature follows the share of worse moves that are accepted.
const GAIN: f64 = 0.02;
/// The work of a move, of visiting a node, and of an activity or a term in the cost.
const WORK_PER_MOVE: u64 = 250;
const WORK_PER_VISIT: u64 = 4;
const WORK_PER_TERM: u64 = 2;

pub(super) struct Annealing {
    shop: Arc<Shop>,
    builder: Builder,
    graph: Graph,
    cost: Cost,
    /// The heads and the objective's nodes, as they were before the move in hand.
    heads: Vec<Time>,
    values: Vec<f64>,
    trial_values: Vec<f64>,
    /// For the violation, and for the value.
    temperatures: [f64; 2],
    /// The number of times that an epoch cools down, and the one that is under way.
    cycles: f64,
    cycle: u64,
    path: Vec<u32>,
    terms: u64,
    rng: Rng,
}

impl Annealing {
    pub fn new(shop: &Arc<Shop>, rng: Rng) -> Self {
        let budgets: usize = shop.budgets.iter().map(|budget| budget.amounts.len()).sum();
        Self {
            shop: shop.clone(),
            builder: Builder::new(shop),
            graph: Graph::new(shop),
            cost: Cost::WORST,
            heads: Vec::new(),
            values: Vec::new(),
            trial_values: Vec::new(),
            temperatures: [0.0; 2],
            cycles: 1.0,
            cycle: 0,
            path: Vec::new(),
            terms: (shop.len() + shop.objective.size() + shop.checks.len() + budgets) as u64,
            rng,
        }
    }

    fn load(&mut self, schedule: &Schedule) {
        self.graph.load(&schedule.order(&self.shop), &schedule.modes);
        self.graph.update_heads();
        self.heads.clone_from(&self.graph.heads);
        self.cost = self.shop.cost(self.graph.starts(), &self.graph.modes, &mut self.values);
    }

    /// An activity that is too late, or that holds the objective up.
    fn culprit(&mut self) -> usize {
        let (shop, graph, rng) = (&*self.shop, &self.graph, &mut self.rng);
        let (starts, modes, first) = (graph.starts(), &graph.modes[..], rng.usize(..shop.len()));
        let mut all = (first..shop.len()).chain(0..first);
        let found = if self.cost.violation > 0.0 {
            let broken = shop.checks.iter().filter(|arc| starts[arc.from] + arc.lag(modes) > starts[arc.to]);
            let stretched = rng.choice(broken.collect::<Vec<_>>()).filter(|_| rng.bool());
            stretched.map(|arc| arc.from).or_else(|| all.find(|&a| starts[a] > shop.mode(a, modes).deadline))
        } else if shop.is_makespan {
            all.find(|&a| (starts[a] + shop.mode(a, modes).tail) as f64 == self.cost.value)
        } else {
            shop.objective.blame(starts, modes, &self.values, rng)
        };
        found.unwrap_or(first)
    }

    fn propose(&mut self) -> Option<Move> {
        let end = self.culprit();
        let (graph, rng) = (&self.graph, &mut self.rng);
        graph.critical_path(end, &mut self.path, rng);
        let is_random = rng.f64() < tune(14, 0.05);
        let activity =
            if is_random { rng.usize(..graph.modes.len()) } else { self.path[rng.usize(..self.path.len())] as usize };
        let open = &self.shop.choice(activity).open;
        let mode = open[rng.usize(..open.len())];
        if mode != graph.modes[activity] && rng.bool() {
            let Some(used) = self.shop.activities[activity].modes[mode as usize].uses.first() else {
                return Some(Move { activity, mode, position: 0 });
            };
            let sequence = &graph.sequences[used.resource];
            let others = sequence.len() - usize::from(used.resource == graph.operations[activity].machine as usize);
            let same_time = sequence.partition_point(|&a| graph.heads[a as usize] < graph.heads[activity]);
            return Some(Move { activity, mode, position: (same_time + rng.usize(..3)).saturating_sub(1).min(others) });
        }
        let (mut activity, mut earlier) = (activity, rng.bool());
        if !is_random {
            let arcs = || self.path.windows(2).filter(|arc| graph.after[arc[0] as usize].machine == arc[1]);
            let arc = arcs().nth(rng.usize(..arcs().count().max(1)))?;
            earlier = rng.bool();
            activity = arc[usize::from(earlier)] as usize;
        }
        let operation = Some(graph.operations[activity]).filter(|operation| operation.machine != NO_MACHINE)?;
        let (from, last) = (operation.position as usize, graph.sequences[operation.machine as usize].len() - 1);
        // The distance is 1 about half the time, and otherwise spread over every scale.
        let distance =
            if rng.f64() < tune(15, 0.5) { 1 } else { (last as f64 + 1.0).powf(rng.f64() * rng.f64()) as usize + 1 };
        let position = if earlier { from.saturating_sub(distance) } else { last.min(from + distance) };
        (position != from).then_some(Move { activity, mode: graph.modes[activity], position })
    }

    /// The Metropolis rule, at a temperature that is steered so that `share` of the worse moves pass.
    fn accepts(&mut self, cost: Cost, share: f64) -> bool {
        if cost <= self.cost {
            return true;
        }
        let by_value = cost.violation == self.cost.violation;
        let rise = if by_value { cost.value - self.cost.value } else { cost.violation - self.cost.violation };
        let temperature = &mut self.temperatures[usize::from(by_value)];
        if *temperature == 0.0 {
            *temperature = share * rise;
        }
        let passes = rise < -*temperature * self.rng.f64().ln();
        let share = if by_value { share } else { share * tune(19, 0.1) };
        *temperature *= 1.0 + GAIN * (share - f64::from(passes));
        passes
    }
}

impl Search for Annealing {
    fn name(&self) -> &'static str {
        "annealing"
    }

    fn restart(&mut self, epoch: u64, from: Option<&Schedule>) {
        let count = self.shop.len() as f64;
        let moves = epoch as f64 / (WORK_PER_MOVE as f64 + 5.0 * count);
        self.cycles = (moves / (tune(16, 30.0) * count * count)).floor().max(1.0);
        self.cycle = 0;
        let schedule = from.cloned().unwrap_or_else(|| self.builder.random(&mut self.rng));
        self.load(&schedule);
    }

    fn adopt(&mut self, schedule: &Schedule, _: f64) {
        self.load(schedule);
    }

    fn step(&mut self, progress: f64, best: &mut Best) -> u64 {
        let cycles = progress * self.cycles;
        if cycles as u64 != self.cycle {
            self.cycle = cycles as u64;
            self.temperatures = self.temperatures.map(|t| t * tune(20, 10.0));
        }
        let (hot, cold) = (tune(17, 0.2), tune(18, 0.01));
        let share = hot * (cold / hot).powf(cycles.fract());
        let mut work = std::mem::take(&mut self.builder.serial.work);
        for _ in 0..BATCH {
            let undo = self.propose().and_then(|change| self.graph.apply(change));
            work += WORK_PER_MOVE + WORK_PER_VISIT * self.path.len() as u64;
            let Some(undo) = undo else { continue };
            self.graph.update_heads();
            let cost = self.shop.cost(self.graph.starts(), &self.graph.modes, &mut self.trial_values);
            work += WORK_PER_TERM * self.terms;
            if self.accepts(cost, share) {
                self.cost = cost;
                self.heads.copy_from_slice(&self.graph.heads);
                std::mem::swap(&mut self.values, &mut self.trial_values);
                if cost < best.cost() {
                    best.offer(&Schedule {
                        starts: self.graph.starts().to_vec(),
                        modes: self.graph.modes.clone(),
                        cost,
                    });
                }
            } else {
                self.graph.apply(undo);
                self.graph.restore_heads(&self.heads);
            }
        }
        work + WORK_PER_VISIT * std::mem::take(&mut self.graph.visits)
    }
}
