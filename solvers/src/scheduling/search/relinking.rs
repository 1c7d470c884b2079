//! Tabu search from points on the paths between the members of a population.

use std::sync::Arc;

use fastrand::Rng;

use super::construct::Builder;
use super::graph::{Move, NO_MACHINE};
use super::population::Population;
use super::tabu::Tabu;
use super::{Best, Search, tune};
use crate::scheduling::shop::{Cost, FAR, Schedule, Shop, Time};

/// The iterations in a step.
const BATCH: usize = 16;
/// The random swaps that a child gets at least, so that it differs from parents that are alike.
const LEAST_SWAPS: usize = 10;

/// One run of tabu search.
struct Descent {
    best: Schedule,
    /// The graph's makespan at `best`.
    record: Time,
    idle: u64,
}

pub(super) struct Relinking {
    shop: Arc<Shop>,
    builder: Builder,
    tabu: Tabu,
    population: Population,
    descent: Option<Descent>,
    /// Where the next descent starts, if not from the population.
    given: Option<Schedule>,
    /// The iterations without a new record that end a descent.
    patience: u64,
    rng: Rng,
}

impl Relinking {
    pub fn new(shop: &Arc<Shop>, rng: Rng) -> Self {
        let (builder, tabu, population) = (Builder::new(shop), Tabu::new(shop), Population::new(shop, 0));
        Self { shop: shop.clone(), builder, tabu, population, descent: None, given: None, patience: 0, rng }
    }

    /// Loads the graph with one parent and swaps neighbours until it is halfway to the other. Returns the work.
    fn relink(&mut self) -> u64 {
        let (rng, graph, count) = (&mut self.rng, &mut self.tabu.graph, self.shop.len());
        let (from, to) = self.population.parents(rng);
        let modes: Vec<_> = (0..count).map(|a| if rng.bool() { from } else { to }.schedule.modes[a]).collect();
        graph.load(&from.order, &modes);
        let mut goal = vec![0; count];
        to.order.iter().enumerate().for_each(|(rank, &a)| goal[a as usize] = rank);
        let (mut distance, mut work) = (0, 0);
        for sequence in &graph.sequences {
            // Insertion sort counts the pairs that are out of order, in time that grows with their number.
            let mut ranks: Vec<_> = sequence.iter().map(|&a| goal[a as usize]).collect();
            for k in 1..ranks.len() {
                let place = ranks[..k].partition_point(|&rank| rank < ranks[k]);
                ranks[place..=k].rotate_right(1);
                distance += k - place;
            }
        }
        let mut swap = |rng: &mut Rng, wanted: &dyn Fn(usize, usize) -> bool| {
            let a = rng.usize(..count);
            let (operation, next) = (graph.operations[a], graph.after[a].machine as usize);
            let change = Move { activity: a, mode: graph.modes[a], position: operation.position as usize + 1 };
            operation.machine != NO_MACHINE && next < count && wanted(a, next) && graph.apply(change).is_some()
        };
        let (mut left, mut misses) = ((distance / 2).min(50 * count), 0);
        while left > 0 && misses < 4 * count {
            (left, misses) = if swap(rng, &|a, b| goal[a] > goal[b]) { (left - 1, 0) } else { (left, misses + 1) };
            work += if misses == 0 { 100 } else { 8 };
        }
        for _ in distance / 2..LEAST_SWAPS {
            swap(rng, &|_, _| true);
        }
        work
    }

    /// Loads the start of the next descent, and returns the work.
    fn begin(&mut self, best: &Best) -> u64 {
        let mut work = 0;
        if self.given.is_none() && self.population.is_full() {
            work = self.relink();
        } else {
            let schedule = self.given.take().unwrap_or_else(|| self.builder.random(&mut self.rng));
            self.tabu.graph.load(&schedule.order(&self.shop), &schedule.modes);
        }
        // Until the deadlines are met, only they count. After that, a miss is as bad as no improvement.
        let aim = if best.cost().violation > 0.0 { FAR / 4 } else { best.cost().value as Time - 1 };
        self.tabu.graph.set_aim(aim);
        self.tabu.graph.update_heads();
        self.tabu.graph.update_tails();
        self.tabu.forget();
        let start = Schedule {
            starts: self.tabu.graph.starts().to_vec(),
            modes: self.tabu.graph.modes.clone(),
            cost: Cost::WORST,
        };
        self.descent = Some(Descent { best: start, record: Time::MAX, idle: 0 });
        work + std::mem::take(&mut self.builder.serial.work)
    }
}

impl Search for Relinking {
    fn name(&self) -> &'static str {
        "tabu search"
    }

    fn restart(&mut self, epoch: u64, from: Option<&Schedule>) {
        let count = self.shop.len() as f64;
        let iterations = epoch as f64 / (1000.0 + 6.0 * count);
        let size = (tune(12, 0.1) * (iterations / count).sqrt()).clamp(2.0, 30.0);
        self.patience = (iterations / (size * tune(13, 30.0))).max(count) as u64;
        self.population = Population::new(&self.shop, size as usize);
        (self.descent, self.given) = (None, from.cloned());
    }

    fn adopt(&mut self, schedule: &Schedule, progress: f64) {
        if let Some(Descent { best, .. }) = self.descent.take().filter(|descent| descent.record < Time::MAX) {
            self.population.offer(&best, &best.order(&self.shop), progress);
        }
        self.given = Some(schedule.clone());
    }

    fn step(&mut self, progress: f64, best: &mut Best) -> u64 {
        let Some(descent) = &mut self.descent else { return self.begin(best) };
        let mut work = 0;
        for _ in 0..BATCH {
            let graph = &self.tabu.graph;
            if graph.makespan() < descent.record {
                (descent.record, descent.idle) = (graph.makespan(), 0);
                descent.best.starts.copy_from_slice(graph.starts());
                descent.best.modes.copy_from_slice(&graph.modes);
                descent.best.cost = self.shop.cost(graph.starts(), &graph.modes, &mut Vec::new());
                best.offer(&descent.best);
                work += 3 * self.shop.len() as u64;
                if descent.best.cost.violation == 0.0 && (descent.best.cost.value as Time) < descent.record {
                    // The aim is met, and only the deadlines' slack is left to gain.
                    self.given = Some(descent.best.clone());
                    self.descent = None;
                    return work;
                }
            }
            let (spent, moved) = self.tabu.iterate(descent.record, &mut self.rng);
            work += spent;
            descent.idle += if moved { 1 } else { 1 + self.patience / 8 };
        }
        if descent.idle > self.patience {
            self.population.offer(&descent.best, &descent.best.order(&self.shop), progress);
            self.descent = None;
        }
        work
    }
}
