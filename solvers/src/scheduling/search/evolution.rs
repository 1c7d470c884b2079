//! A genetic search over activity lists, decoded by the serial scheme with forward–backward improvement.

use std::sync::Arc;

use fastrand::Rng;

use super::construct::Builder;
use super::population::Population;
use super::{Best, Search};
use crate::scheduling::shop::{Schedule, Shop};

/// The work of building a child, for each activity.
const WORK_PER_ACTIVITY: u64 = 10;
/// The work of a typical child with its decoding, for each activity.
const TYPICAL_WORK: f64 = 300.0;
/// The population, as a multiple of the square root of an epoch's children for each activity, and its limits.
const POPULATION: f64 = 5.0;
const POPULATION_LIMITS: (f64, f64) = (4.0, 400.0);
/// The most activities that a mutation moves in the list, and the most whose modes it draws anew.
const MOST_SHIFTS: usize = 4;
const MOST_MODE_CHANGES: usize = 2;
/// The least and the most quarters of its first parent's list that a child keeps.
const KEPT_QUARTERS: (usize, usize) = (1, 3);
/// The share of children that are decoded backward first, which spares a pass.
const BACKWARD_SHARE: f64 = 0.3;

pub(super) struct Evolution {
    shop: Arc<Shop>,
    builder: Builder,
    population: Population,
    /// The activities that have a choice of modes.
    choosers: Vec<usize>,
    marked: Vec<bool>,
    rng: Rng,
}

impl Evolution {
    pub fn new(shop: &Arc<Shop>, rng: Rng) -> Self {
        Self {
            shop: shop.clone(),
            builder: Builder::new(shop),
            population: Population::new(shop, 0),
            choosers: (0..shop.len()).filter(|&a| shop.choice(a).open.len() > 1).collect(),
            marked: vec![false; shop.len()],
            rng,
        }
    }

    /// Keeps a stretch of one parent's list as it is, and orders what comes before and after it like the other parent.
    fn cross(&mut self) -> (Vec<u32>, Schedule) {
        let (father, mother) = self.population.parents(&mut self.rng);
        let (count, mut schedule) = (self.shop.len(), father.schedule.clone());
        let length = self.rng.usize(KEPT_QUARTERS.0 * count / 4..=KEPT_QUARTERS.1 * count / 4);
        let first = self.rng.usize(..=count - length);
        let (early, rest) = father.order.split_at(first);
        let (kept, late) = rest.split_at(length);
        let mut order = Vec::with_capacity(count);
        for (part, next) in [(early, kept), (late, &[][..])] {
            self.marked.fill(false);
            part.iter().for_each(|&a| self.marked[a as usize] = true);
            order.extend(mother.order.iter().filter(|&&a| self.marked[a as usize]));
            order.extend(next);
            for &a in self.choosers.iter().filter(|&&a| self.marked[a]) {
                self.shop.set_mode(&mut schedule.modes, a, mother.schedule.modes[a]);
            }
        }
        (order, schedule)
    }

    /// Moves a few activities in the list, and changes a few modes. Marks those that are to take the earliest mode.
    fn mutate(&mut self, order: &mut [u32], schedule: &mut Schedule) {
        let (count, rng) = (order.len(), &mut self.rng);
        for _ in 0..rng.usize(..=MOST_SHIFTS) {
            let (from, reach) = (rng.usize(..count), 1 + (count >> rng.u32(..4)));
            let to = rng.usize(from.saturating_sub(reach)..count.min(from + reach + 1));
            if to < from { order[to..=from].rotate_right(1) } else { order[from..=to].rotate_left(1) }
        }
        self.marked.fill(false);
        for _ in 0..rng.usize(..=MOST_MODE_CHANGES) {
            let Some(&a) = rng.choice(&self.choosers) else { return };
            let open = &self.shop.choice(a).open;
            self.shop.set_mode(&mut schedule.modes, a, open[rng.usize(..open.len())]);
        }
        if !self.choosers.is_empty() && rng.bool() {
            let first = rng.usize(..count);
            order[first..].iter().take(1 + (count >> rng.u32(1..6))).for_each(|&a| self.marked[a as usize] = true);
        }
    }
}

impl Search for Evolution {
    fn name(&self) -> &'static str {
        "activity lists"
    }

    fn restart(&mut self, epoch: u64, from: Option<&Schedule>) {
        let count = self.shop.len() as f64;
        let children = epoch as f64 / (TYPICAL_WORK * count);
        let size = (POPULATION * (children / count).sqrt()).clamp(POPULATION_LIMITS.0, POPULATION_LIMITS.1);
        self.population = Population::new(&self.shop, size as usize);
        from.into_iter().for_each(|schedule| self.adopt(schedule, 0.0));
    }

    fn adopt(&mut self, schedule: &Schedule, progress: f64) {
        self.population.offer(schedule, &schedule.order(&self.shop), progress);
    }

    fn step(&mut self, progress: f64, best: &mut Best) -> u64 {
        let (order, schedule) = if self.population.is_full() {
            let (mut order, mut schedule) = self.cross();
            self.mutate(&mut order, &mut schedule);
            let serial = &mut self.builder.serial;
            if self.shop.is_makespan && self.rng.f64() < BACKWARD_SHARE {
                serial.backward(&mut order, &mut schedule);
                serial.forward(&mut order, &mut schedule, |a| self.marked[a]);
            } else {
                serial.forward(&mut order, &mut schedule, |a| self.marked[a]);
                best.offer(&schedule);
                if self.shop.is_makespan {
                    serial.justify(&mut order, &mut schedule);
                }
            }
            (order, schedule)
        } else {
            let schedule = self.builder.random(&mut self.rng);
            (schedule.order(&self.shop), schedule)
        };
        best.offer(&schedule);
        self.population.offer(&schedule, &order, progress);
        let own = WORK_PER_ACTIVITY * order.len() as u64;
        own + std::mem::take(&mut self.builder.serial.work) + std::mem::take(&mut self.population.work)
    }
}
