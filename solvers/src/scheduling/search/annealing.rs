//! Simulated annealing on machine sequences, for objectives that add up the ends of many activities.
//!
//! A move changes a critical path to a term that costs something, and is valued exactly.

use fastrand::Rng;

use super::graph::{DEADLINES_ONLY, Graph, Move, NO_MACHINE};
use super::relinking::Descent;
use crate::scheduling::shop::{Cost, Schedule, Shop, Time};

/// The moves between looks at the caller.
const BATCH: u64 = 16;
/// How fast the temperature follows the share of worse moves that are accepted.
const GAIN: f64 = 0.06;
/// The share of worse moves that are accepted at the start of a run, and at its end.
const SHARES: (f64, f64) = (0.2, 0.02);
/// The factor on that share for moves that add to the violation.
const VIOLATION_FACTOR: f64 = 0.1;
/// The least moves of a run for each pair of activities, unless the epoch is shorter, and the most runs in an epoch.
const MOVES_PER_PAIR: f64 = 4.0;
const MOST_RUNS: f64 = 300.0;
/// The share of moves that are off the critical paths, and of shifts that pass one neighbour only.
const RANDOM_SHARE: f64 = 0.2;
const SWAP_SHARE: f64 = 0.5;
/// The work of a typical move, and what each activity adds to that.
const TYPICAL_WORK: (f64, f64) = (250.0, 4.0);
/// The work of a move, of a step on the critical path, and of an activity or a term in the cost.
const WORK_PER_MOVE: u64 = 250;
const WORK_PER_STEP: u64 = 8;
const WORK_PER_TERM: u64 = 1;

pub(super) struct Annealing {
    cost: Cost,
    /// The heads and the objective's nodes, as they were before the move in hand.
    heads: Vec<Time>,
    values: Vec<f64>,
    trial_values: Vec<f64>,
    /// For the violation, and for the value.
    temperatures: [f64; 2],
    /// The moves of a run, and those that have been tried in this one.
    length: u64,
    tried: u64,
    path: Vec<u32>,
    terms: u64,
}

impl Descent for Annealing {
    const NAME: &'static str = "annealing";

    fn plan(&mut self, shop: &Shop, epoch: u64) -> usize {
        let count = shop.len() as f64;
        let moves = epoch as f64 / (TYPICAL_WORK.0 + TYPICAL_WORK.1 * count);
        let runs = (moves / (MOVES_PER_PAIR * count * count)).floor().clamp(1.0, MOST_RUNS);
        self.length = (moves / runs) as u64;
        runs.sqrt() as usize
    }

    fn begin(&mut self, graph: &mut Graph, _: Cost) {
        graph.set_aim(DEADLINES_ONLY);
        graph.update_heads();
        self.heads.clone_from(&graph.heads);
        (self.cost, self.tried) = (graph.shop.cost(graph.starts(), &graph.modes, &mut self.values), 0);
    }

    fn advance(&mut self, graph: &mut Graph, found: &mut Schedule, rng: &mut Rng) -> (u64, bool) {
        let (hot, cold) = SHARES;
        let share = hot * (cold / hot).powf(self.tried as f64 / (1 + self.length) as f64);
        let mut work = 0;
        for _ in 0..BATCH {
            let undo = self.propose(graph, rng).and_then(|change| graph.apply(change));
            work += WORK_PER_MOVE + WORK_PER_STEP * self.path.len() as u64;
            let Some(undo) = undo else { continue };
            graph.update_heads();
            let cost = self.trial_cost(graph);
            work += WORK_PER_TERM * self.terms;
            if self.accepts(cost, share, rng) {
                self.cost = cost;
                self.heads.copy_from_slice(&graph.heads);
                std::mem::swap(&mut self.values, &mut self.trial_values);
                if cost < found.cost {
                    graph.save(found, cost);
                }
            } else {
                graph.apply(undo);
                graph.restore_heads(&self.heads);
            }
        }
        self.tried += BATCH;
        (work, self.tried >= self.length)
    }
}

impl Annealing {
    pub fn new(shop: &Shop) -> Self {
        let budgets: usize = shop.budgets.iter().map(|budget| budget.amounts.len()).sum();
        Self {
            cost: Cost::WORST,
            heads: Vec::new(),
            values: Vec::new(),
            trial_values: Vec::new(),
            temperatures: [0.0; 2],
            length: 0,
            tried: 0,
            path: Vec::new(),
            terms: (shop.len() + 2 * (shop.objective.size() + shop.checks.len() + budgets)) as u64,
        }
    }

    /// The same as [`Shop::cost`], from the graph's flat arrays.
    fn trial_cost(&mut self, graph: &Graph) -> Cost {
        let (shop, starts, modes) = (&graph.shop, graph.starts(), &graph.modes);
        if shop.is_makespan {
            return shop.cost(starts, modes, &mut self.trial_values);
        }
        let violation = graph.overrun() + shop.excess(starts, modes);
        Cost { violation, value: shop.objective.value(starts, modes, &mut self.trial_values) }
    }

    /// An activity that is too late, or that holds the objective up.
    fn culprit(&self, graph: &Graph, rng: &mut Rng) -> usize {
        let (shop, starts, modes) = (&*graph.shop, graph.starts(), &graph.modes[..]);
        let first = rng.usize(..shop.len());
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

    /// A change of mode or of position, nearly always on a critical path.
    fn propose(&mut self, graph: &Graph, rng: &mut Rng) -> Option<Move> {
        graph.critical_path(self.culprit(graph, rng), &mut self.path, rng);
        let is_random = rng.f64() < RANDOM_SHARE;
        let mut activity = if is_random { rng.usize(..graph.modes.len()) } else { *rng.choice(&self.path)? as usize };
        let mode = *rng.choice(&graph.shop.choice(activity).open)?;
        if mode != graph.modes[activity] && rng.bool() {
            let Some(used) = graph.shop.activities[activity].modes[mode as usize].uses.first() else {
                return Some(Move { activity, mode, position: 0 });
            };
            let sequence = &graph.sequences[used.resource];
            let others = sequence.len() - usize::from(used.resource == graph.operations[activity].machine as usize);
            let same_time = sequence.partition_point(|&a| graph.heads[a as usize] < graph.heads[activity]);
            return Some(Move { activity, mode, position: (same_time + rng.usize(..3)).saturating_sub(1).min(others) });
        }
        let earlier = rng.bool();
        if !is_random {
            let arcs = || self.path.windows(2).filter(|arc| graph.after[arc[0] as usize].machine == arc[1]);
            activity = arcs().nth(rng.usize(..arcs().count().max(1)))?[usize::from(earlier)] as usize;
        }
        let operation = Some(graph.operations[activity]).filter(|operation| operation.machine != NO_MACHINE)?;
        let (from, last) = (operation.position as usize, graph.sequences[operation.machine as usize].len() - 1);
        // Other distances than 1 are spread over every scale, the short ones most.
        let distance =
            if rng.f64() < SWAP_SHARE { 1 } else { (last as f64 + 1.0).powf(rng.f64() * rng.f64()) as usize + 1 };
        let position = if earlier { from.saturating_sub(distance) } else { last.min(from + distance) };
        (position != from).then_some(Move { activity, mode: graph.modes[activity], position })
    }

    /// The Metropolis rule, at a temperature that is steered so that `share` of the worse moves pass.
    fn accepts(&mut self, cost: Cost, share: f64, rng: &mut Rng) -> bool {
        if cost <= self.cost {
            return true;
        }
        let by_value = cost.violation == self.cost.violation;
        let rise = if by_value { cost.value - self.cost.value } else { cost.violation - self.cost.violation };
        let share = if by_value { share } else { share * VIOLATION_FACTOR };
        let temperature = &mut self.temperatures[usize::from(by_value)];
        if *temperature == 0.0 {
            *temperature = share * rise;
        }
        let passes = rise < -*temperature * rng.f64().ln();
        *temperature *= 1.0 + GAIN * (share - f64::from(passes));
        passes
    }
}
