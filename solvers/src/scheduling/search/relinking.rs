//! Local search on machine sequences, from points on the paths between the members of a population.

use std::sync::Arc;

use fastrand::Rng;

use super::construct::Builder;
use super::graph::{Graph, Move, NO_MACHINE};
use super::population::Population;
use super::{Best, Search};
use crate::scheduling::shop::{Cost, Schedule, Shop};

/// The random swaps that a child gets at least, so that it differs from parents that are alike.
const LEAST_SWAPS: usize = 10;
/// The most swaps on a path, for each activity.
const MOST_SWAPS: usize = 50;
/// The draws in a row, for each activity, that may find nothing to swap.
const MOST_MISSES: usize = 4;
/// The work of a swap, and of a draw that finds none.
const WORK_PER_SWAP: u64 = 100;
const WORK_PER_MISS: u64 = 8;

/// A local search that improves the schedule in a graph, one run at a time.
pub(super) trait Descent: Send {
    const NAME: &'static str;

    /// Sizes its runs for an epoch of so much work, and returns the size of population that suits them.
    fn plan(&mut self, shop: &Shop, epoch: u64) -> usize;

    /// Begins a run from a graph that has just been loaded. `best` is the best of all runs.
    fn begin(&mut self, graph: &mut Graph, best: Cost);

    /// Makes a few moves, and keeps the best schedule of this run in `found`. Returns the work, and whether the run
    /// has ended.
    fn advance(&mut self, graph: &mut Graph, found: &mut Schedule, rng: &mut Rng) -> (u64, bool);
}

pub(super) struct Relinking<D> {
    shop: Arc<Shop>,
    builder: Builder,
    graph: Graph,
    descent: D,
    population: Population,
    /// The best schedule of the run under way, if there is one.
    found: Option<Schedule>,
    /// Where the next run starts, if not from the population.
    given: Option<Schedule>,
    rng: Rng,
}

impl<D: Descent> Relinking<D> {
    pub fn new(shop: &Arc<Shop>, descent: D, rng: Rng) -> Self {
        let (builder, graph, population) = (Builder::new(shop), Graph::new(shop), Population::new(shop, 0));
        Self { shop: shop.clone(), builder, graph, descent, population, found: None, given: None, rng }
    }

    /// Loads the graph with one parent and swaps neighbours until it is halfway to the other. Returns the work.
    fn relink(&mut self) -> u64 {
        let (rng, graph, count) = (&mut self.rng, &mut self.graph, self.shop.len());
        let (from, to) = self.population.parents(rng);
        let mut modes: Vec<_> = (0..count).map(|a| if rng.bool() { from } else { to }.schedule.modes[a]).collect();
        if from.schedule.modes == to.schedule.modes {
            let a = rng.usize(..count);
            modes[a] = rng.choice(&self.shop.choice(a).open).map_or(modes[a], |&mode| mode);
        }
        graph.load(&from.order, &modes);
        let mut goal = vec![0; count];
        to.order.iter().enumerate().for_each(|(rank, &a)| goal[a as usize] = rank);
        let (mut distance, mut work) = (0, 0);
        for sequence in &graph.sequences {
            // An insertion sort counts the pairs that are out of order.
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
        let (mut left, mut misses) = ((distance / 2).min(MOST_SWAPS * count), 0);
        while left > 0 && misses < MOST_MISSES * count {
            (left, misses) = if swap(rng, &|a, b| goal[a] > goal[b]) { (left - 1, 0) } else { (left, misses + 1) };
            work += if misses == 0 { WORK_PER_SWAP } else { WORK_PER_MISS };
        }
        for _ in distance / 2..LEAST_SWAPS {
            swap(rng, &|_, _| true);
        }
        work
    }

    /// Begins the next run, and returns the work.
    fn begin(&mut self, best: Cost) -> u64 {
        let mut work = 0;
        if self.given.is_none() && self.population.is_full() {
            work = self.relink();
        } else {
            let schedule = self.given.take().unwrap_or_else(|| self.builder.random(&mut self.rng));
            self.graph.load(&schedule.order(&self.shop), &schedule.modes);
        }
        self.descent.begin(&mut self.graph, best);
        let (starts, modes) = (self.graph.starts().to_vec(), self.graph.modes.clone());
        self.found = Some(Schedule { cost: self.shop.cost(&starts, &modes, &mut Vec::new()), starts, modes });
        work + std::mem::take(&mut self.builder.serial.work)
    }
}

impl<D: Descent> Search for Relinking<D> {
    fn name(&self) -> &'static str {
        D::NAME
    }

    fn restart(&mut self, epoch: u64, from: Option<&Schedule>) {
        self.population = Population::new(&self.shop, self.descent.plan(&self.shop, epoch));
        (self.found, self.given) = (None, from.cloned());
    }

    fn adopt(&mut self, schedule: &Schedule, _: f64) {
        self.given = Some(schedule.clone());
    }

    fn step(&mut self, progress: f64, best: &mut Best) -> u64 {
        let Some(found) = &mut self.found else { return self.begin(best.cost()) };
        let (work, has_ended) = self.descent.advance(&mut self.graph, found, &mut self.rng);
        best.offer(found);
        if has_ended {
            self.population.offer(found, &found.order(&self.shop), progress);
            self.found = None;
        }
        work + self.graph.take_work()
    }
}
