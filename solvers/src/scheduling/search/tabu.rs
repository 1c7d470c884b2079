//! Tabu search for the makespan. A move may not undo a recent change of order or of mode.

use std::sync::Arc;

use fastrand::Rng;

use super::graph::{Graph, Move};
use super::{moves, tune};
use crate::scheduling::shop::{Shop, Time};

/// The most entries in the table of forbidden orders. Beyond that, pairs share entries.
const MOST_ENTRIES: usize = 1 << 16;
/// The work of an iteration, of visiting a node, and of estimating a shift or a change of mode.
const WORK_PER_ITERATION: u64 = 300;
const WORK_PER_VISIT: u64 = 4;
const WORK_PER_SHIFT: u64 = 30;
const WORK_PER_REASSIGNMENT: u64 = 70;

pub(super) struct Tabu {
    pub graph: Graph,
    /// By pair, the iteration until which the first may not be put before the second.
    orders: Vec<u64>,
    /// By `first_mode[activity] + mode`, the iteration until which it may not be taken.
    modes: Vec<u64>,
    first_mode: Vec<usize>,
    iteration: u64,
    tenure: u64,
    path: Vec<u32>,
    moves: Vec<(Move, Time)>,
}

impl Tabu {
    pub fn new(shop: &Arc<Shop>) -> Self {
        let first_mode = shop.first_modes();
        Self {
            graph: Graph::new(shop),
            orders: vec![0; (shop.len() * shop.len()).next_power_of_two().min(MOST_ENTRIES)],
            modes: vec![0; first_mode[shop.len()]],
            first_mode,
            iteration: 0,
            tenure: tune(7, 4.0) as u64,
            path: Vec::new(),
            moves: Vec::new(),
        }
    }

    /// Lifts every ban.
    pub fn forget(&mut self) {
        self.iteration += 1 << 16;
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
        (first * (self.graph.modes.len() | 1) + second) & (self.orders.len() - 1)
    }

    #[inline]
    fn is_tabu(&self, change: Move) -> bool {
        if change.mode != self.graph.modes[change.activity] {
            return self.modes[self.first_mode[change.activity] + change.mode as usize] > self.iteration;
        }
        Self::pairs(&self.graph, change).any(|(first, second)| self.orders[self.entry(first, second)] > self.iteration)
    }

    /// Makes the best move that is allowed or that promises to beat `record`, or else a random one. Returns the work,
    /// and whether there was a move.
    pub fn iterate(&mut self, record: Time, rng: &mut Rng) -> (u64, bool) {
        let (graph, list) = (&self.graph, &mut self.moves);
        graph.critical_path(graph.critical_end(rng), &mut self.path, rng);
        list.clear();
        moves::shifts(graph, &self.path, |change, estimate| list.push((change, estimate)));
        let mut work =
            WORK_PER_ITERATION + WORK_PER_SHIFT * list.len() as u64 + WORK_PER_VISIT * self.path.len() as u64;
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
            let (change, _) = self.moves.swap_remove(self.choose(record, rng));
            moved = self.make(change, rng);
        }
        self.graph.update_heads();
        self.graph.update_tails();
        (work + WORK_PER_VISIT * std::mem::take(&mut self.graph.visits), moved)
    }

    fn choose(&self, record: Time, rng: &mut Rng) -> usize {
        let (mut chosen, mut least, mut ties) = (None, Time::MAX, 0);
        let weight = tune(8, 0.0) as Time;
        for (k, &(change, estimate)) in self.moves.iter().enumerate() {
            let mut score = 4 * estimate;
            if change.mode != self.graph.modes[change.activity] {
                let modes = &self.graph.shop.activities[change.activity].modes;
                score += weight
                    * (modes[change.mode as usize].length - modes[self.graph.modes[change.activity] as usize].length);
            }
            if score <= least
                && (estimate < record && (tune(11, 1.0) > 0.0 || change.mode == self.graph.modes[change.activity])
                    || !self.is_tabu(change))
            {
                ties = if score < least { 1 } else { ties + 1 };
                if ties == 1 || rng.u32(..ties) == 0 {
                    (chosen, least) = (Some(k), score);
                }
            }
        }
        chosen.unwrap_or_else(|| rng.usize(..self.moves.len()))
    }

    /// Makes a move unless it closes a cycle, and bans the way back.
    fn make(&mut self, change: Move, rng: &mut Rng) -> bool {
        let Some(undo) = self.graph.apply(change) else { return false };
        if undo.mode != change.mode {
            let tenure = tune(9, 10.0) as u64;
            self.modes[self.first_mode[undo.activity] + undo.mode as usize] =
                self.iteration + tenure + rng.u64(..=tenure);
            return true;
        }
        let until = self.iteration + self.tenure + rng.u64(..=tune(10, 4.0) as u64);
        for (first, second) in Self::pairs(&self.graph, undo) {
            let entry = self.entry(first, second);
            self.orders[entry] = until;
        }
        true
    }
}
