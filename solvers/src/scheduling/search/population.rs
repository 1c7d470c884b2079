//! Good schedules that are kept apart, by a distance that shrinks to nothing over an epoch.

use fastrand::Rng;

use crate::scheduling::shop::{Schedule, Shop};

/// The distance at the start of an epoch, as a share of the mean distance between the first members.
const FIRST_DISTANCE: f64 = 0.4;

pub(super) struct Member {
    pub schedule: Schedule,
    /// The activities by start.
    pub order: Vec<u32>,
}

pub(super) struct Population {
    pub members: Vec<Member>,
    capacity: usize,
    /// What a different mode adds to the distance: the mean length.
    mode_distance: u64,
    first_distance: f64,
    /// The work since it was last taken.
    pub work: u64,
}

impl Population {
    pub fn new(shop: &Shop, capacity: usize) -> Self {
        let total: u64 = shop.activities.iter().map(|activity| activity.modes[0].length as u64).sum();
        Self {
            members: Vec::new(),
            capacity,
            mode_distance: 1 + total / shop.len() as u64,
            first_distance: 0.0,
            work: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.members.len() >= self.capacity
    }

    fn distance(&self, a: &Schedule, b: &Schedule) -> f64 {
        let starts = a.starts.iter().zip(&b.starts).fold(0, |sum: u64, (a, b)| sum.wrapping_add(a.abs_diff(*b)));
        let modes = a.modes.iter().zip(&b.modes).filter(|(a, b)| a != b).count();
        starts as f64 + self.mode_distance as f64 * modes as f64
    }

    /// Two members, which differ if there are two.
    pub fn parents(&self, rng: &mut Rng) -> (&Member, &Member) {
        let (count, first) = (self.members.len(), rng.usize(..self.members.len()));
        (&self.members[first], &self.members[(first + rng.usize(1..count.max(2))) % count])
    }

    /// Takes in a schedule unless it is the worst, or a better one is near it. It replaces the nearest of those that
    /// are near, or else the worst. `progress` runs from 0 to 1 over the epoch.
    pub fn offer(&mut self, schedule: &Schedule, order: &[u32], progress: f64) {
        let member = || Member { schedule: schedule.clone(), order: order.to_vec() };
        if !self.is_full() {
            self.members.push(member());
            if self.is_full() {
                let gaps = self.members.windows(2).map(|pair| self.distance(&pair[0].schedule, &pair[1].schedule));
                self.first_distance = FIRST_DISTANCE * gaps.sum::<f64>() / self.capacity as f64;
            }
            return;
        }
        let cost = |k: usize| self.members[k].schedule.cost;
        let worst = (0..self.members.len()).reduce(|a, b| if cost(b) > cost(a) { b } else { a }).unwrap_or(0);
        if schedule.cost > cost(worst) {
            return;
        }
        let (mut replaced, mut near) = (worst, self.first_distance * (1.0 - progress).max(0.0));
        let limit = near;
        for (k, other) in self.members.iter().enumerate() {
            let distance = self.distance(schedule, &other.schedule);
            self.work += order.len() as u64;
            if distance <= limit && other.schedule.cost < schedule.cost {
                return;
            } else if distance <= near {
                (replaced, near) = (k, distance);
            }
        }
        self.members[replaced] = member();
    }
}
