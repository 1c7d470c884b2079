//! Tabu search for the makespan. A move may not undo a recent change of order or of mode.

use fastrand::Rng;

use super::graph::{DEADLINES_ONLY, Graph, Move};
use super::moves;
use super::relinking::Descent;
use crate::scheduling::shop::{Cost, Schedule, Shop, Time};

/// The iterations between looks at the caller.
const BATCH: usize = 16;
/// The most entries in the table of banned orders. Beyond that, pairs share entries.
const MOST_ENTRIES: usize = 1 << 16;
/// The least number of iterations for which an old order, or an old mode, is banned. The most is twice that.
const ORDER_TENURE: u64 = 5;
const TENURE_WITH_SETUPS: u64 = 10;
const MODE_TENURE: u64 = 10;
/// How many units of extra length count as one of makespan, so that of similar moves the one with less work wins.
const LENGTH_PER_MAKESPAN: Time = 4;
/// The population, as a multiple of the square root of an epoch's iterations for each activity, and its limits.
const POPULATION: f64 = 0.13;
const POPULATION_LIMITS: (f64, f64) = (2.0, 30.0);
/// A run ends when this share of the iterations for each member passes without a record.
const PATIENCE: f64 = 0.04;
/// The work of a typical iteration, and what each activity adds to that.
const TYPICAL_WORK: (f64, f64) = (1000.0, 6.0);
/// The work of an iteration, of a step on the critical path, and of estimating a shift or a change of mode.
const WORK_PER_ITERATION: u64 = 300;
const WORK_PER_STEP: u64 = 8;
const WORK_PER_SHIFT: u64 = 35;
const WORK_PER_REASSIGNMENT: u64 = 110;

pub(super) struct Tabu {
    /// By pair, the iteration until which the first may not be put before the second.
    orders: Vec<u64>,
    /// By `first_mode[activity] + mode`, the iteration until which it may not be taken.
    modes: Vec<u64>,
    first_mode: Vec<usize>,
    iteration: u64,
    /// The graph's least makespan in this run, and the iterations since.
    record: Time,
    idle: u64,
    /// The idle iterations that end a run.
    patience: u64,
    path: Vec<u32>,
    moves: Vec<(Move, Time)>,
}

impl Descent for Tabu {
    const NAME: &'static str = "tabu search";

    fn plan(&mut self, shop: &Shop, epoch: u64) -> usize {
        let count = shop.len() as f64;
        let iterations = epoch as f64 / (TYPICAL_WORK.0 + TYPICAL_WORK.1 * count);
        let size = (POPULATION * (iterations / count).sqrt()).clamp(POPULATION_LIMITS.0, POPULATION_LIMITS.1);
        self.patience = (PATIENCE * iterations / size).max(count) as u64;
        size as usize
    }

    fn begin(&mut self, graph: &mut Graph, best: Cost) {
        // Until the deadlines are met, only they count. After that, a miss is as bad as no improvement.
        graph.set_aim(if best.violation > 0.0 { DEADLINES_ONLY } else { best.value as Time - 1 });
        graph.update_heads();
        graph.update_tails();
        (self.record, self.idle) = (Time::MAX, 0);
        self.iteration += 2 * TENURE_WITH_SETUPS.max(MODE_TENURE);
    }

    fn advance(&mut self, graph: &mut Graph, found: &mut Schedule, rng: &mut Rng) -> (u64, bool) {
        let mut work = 0;
        for _ in 0..BATCH {
            if graph.makespan() < self.record {
                (self.record, self.idle) = (graph.makespan(), 0);
                let cost = graph.shop.cost(graph.starts(), &graph.modes, &mut Vec::new());
                if cost <= found.cost {
                    graph.save(found, cost);
                }
                // With the aim met, the longest path may be one that only adds to a deadline's slack.
                if cost.violation == 0.0 && (cost.value as Time) < self.record {
                    self.begin(graph, cost);
                }
            }
            let (spent, moved) = self.iterate(graph, rng);
            work += spent;
            self.idle += if moved { 1 } else { 1 + self.patience / BATCH as u64 };
        }
        (work, self.idle > self.patience)
    }
}

impl Tabu {
    pub fn new(shop: &Shop) -> Self {
        let first_mode = shop.first_modes();
        Self {
            orders: vec![0; (shop.len() * shop.len()).next_power_of_two().min(MOST_ENTRIES)],
            modes: vec![0; first_mode[shop.len()]],
            first_mode,
            iteration: 0,
            record: Time::MAX,
            idle: 0,
            patience: 0,
            path: Vec::new(),
            moves: Vec::new(),
        }
    }

    /// The pairs that a move within a machine puts in order, each first before second.
    #[inline]
    fn pairs(graph: &Graph, change: Move) -> impl Iterator<Item = (usize, usize)> {
        let (a, operation) = (change.activity, graph.operations[change.activity]);
        let (from, to) = (operation.position as usize, change.position);
        let passed = &graph.sequences[operation.machine as usize][if from < to { from + 1..to + 1 } else { to..from }];
        passed.iter().map(move |&b| if from < to { (b as usize, a) } else { (a, b as usize) })
    }

    #[inline]
    fn entry(&self, first: usize, second: usize) -> usize {
        (first * (self.first_mode.len() | 1) + second) & (self.orders.len() - 1)
    }

    #[inline]
    fn is_tabu(&self, graph: &Graph, change: Move) -> bool {
        if change.mode != graph.modes[change.activity] {
            return self.modes[self.first_mode[change.activity] + change.mode as usize] > self.iteration;
        }
        Self::pairs(graph, change).any(|(first, second)| self.orders[self.entry(first, second)] > self.iteration)
    }

    /// Makes a move. Returns the work, and whether there was one.
    fn iterate(&mut self, graph: &mut Graph, rng: &mut Rng) -> (u64, bool) {
        let list = &mut self.moves;
        graph.critical_path(graph.critical_end(rng), &mut self.path, rng);
        list.clear();
        moves::shifts(graph, &self.path, |change, estimate| list.push((change, estimate)));
        let mut work = WORK_PER_ITERATION + WORK_PER_SHIFT * list.len() as u64 + WORK_PER_STEP * self.path.len() as u64;
        if self.modes.len() > graph.modes.len() {
            for a in self.path.iter().map(|&a| a as usize) {
                for &mode in graph.shop.choice(a).open.iter().filter(|&&mode| mode != graph.modes[a]) {
                    list.extend(moves::reassignment(graph, a, mode));
                    work += WORK_PER_REASSIGNMENT;
                }
            }
        }
        self.iteration += 1;
        let mut moved = false;
        while !moved && !self.moves.is_empty() {
            let (change, _) = self.moves.swap_remove(self.choose(graph, rng));
            moved = self.make(graph, change, rng);
        }
        graph.update_heads();
        graph.update_tails();
        (work, moved)
    }

    /// The best move that is allowed or that promises a record, or else a random one.
    fn choose(&self, graph: &Graph, rng: &mut Rng) -> usize {
        let (mut chosen, mut least, mut ties) = (None, Time::MAX, 0);
        for (k, &(change, estimate)) in self.moves.iter().enumerate() {
            let mut score = estimate.saturating_mul(LENGTH_PER_MAKESPAN);
            if change.mode != graph.modes[change.activity] {
                let modes = &graph.shop.activities[change.activity].modes;
                score = score.saturating_add(
                    modes[change.mode as usize].length - modes[graph.modes[change.activity] as usize].length,
                );
            }
            if score <= least && (estimate < self.record || !self.is_tabu(graph, change)) {
                ties = if score < least { 1 } else { ties + 1 };
                if ties == 1 || rng.u32(..ties) == 0 {
                    (chosen, least) = (Some(k), score);
                }
            }
        }
        chosen.unwrap_or_else(|| rng.usize(..self.moves.len()))
    }

    /// Makes a move unless it closes a cycle, and bans the way back.
    fn make(&mut self, graph: &mut Graph, change: Move, rng: &mut Rng) -> bool {
        let Some(undo) = graph.apply(change) else { return false };
        let mut until = |tenure: u64| self.iteration + rng.u64(tenure..=2 * tenure);
        if undo.mode != change.mode {
            self.modes[self.first_mode[undo.activity] + undo.mode as usize] = until(MODE_TENURE);
            return true;
        }
        let has_setups = graph.setups(graph.operations[undo.activity].machine).is_some();
        let until = until(if has_setups { TENURE_WITH_SETUPS } else { ORDER_TENURE });
        for (first, second) in Self::pairs(graph, undo) {
            let entry = self.entry(first, second);
            self.orders[entry] = until;
        }
        true
    }
}
