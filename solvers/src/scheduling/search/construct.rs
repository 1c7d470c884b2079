//! Schedules from priority rules.

use std::sync::Arc;

use fastrand::Rng;

use super::serial::Serial;
use crate::scheduling::shop::{Cost, FAR, Schedule, Shop, Time};

/// How far a random rule may move an activity, as a share of the spread of the priorities.
const SHAKE: f64 = 0.3;
/// The weights that the rules for sums give to the due date, against the work that comes before it. One above 1 stands
/// for the due date alone.
const DUE_WEIGHTS: [f64; 4] = [0.0, 0.3, 1.0, 1e3];

/// An activity whose start costs something.
struct Target {
    activity: u32,
    weight: f64,
    /// The time from its earliest start to its due date.
    slack: f64,
    /// The longest chain of precedences up to its end.
    work: f64,
    release: f64,
}

pub(super) struct Builder {
    shop: Arc<Shop>,
    pub serial: Serial,
    /// The shortest mode of each activity.
    modes: Vec<u32>,
    /// Each activity's latest start, for a makespan of 0.
    latest: Vec<f64>,
    /// Each activity's latest start that meets the deadlines.
    deadlines: Vec<Time>,
    targets: Vec<Target>,
}

impl Builder {
    pub fn new(shop: &Arc<Shop>) -> Self {
        let mut modes = vec![0; shop.len()];
        for choice in &shop.choices {
            let length =
                |&m: &u32| choice.activities.iter().map(|&a| shop.activities[a].modes[m as usize].length).sum::<Time>();
            shop.set_mode(
                &mut modes,
                choice.activities[0],
                choice.open.iter().copied().min_by_key(length).unwrap_or(0),
            );
        }
        let (mut tails, mut deadlines) = (vec![0; shop.len()], vec![0; shop.len()]);
        for a in shop.topological.iter().rev().map(|&a| a as usize) {
            let arcs = shop.after[a].iter().map(|&k| &shop.precedences[k as usize]);
            tails[a] =
                arcs.clone().map(|arc| arc.lag(&modes) + tails[arc.to]).fold(shop.mode(a, &modes).tail, Time::max);
            deadlines[a] =
                arcs.map(|arc| deadlines[arc.to] - arc.lag(&modes)).fold(shop.mode(a, &modes).deadline, Time::min);
        }
        let (mut heads, mut chains) = (vec![0; shop.len()], vec![0; shop.len()]);
        for a in shop.topological.iter().map(|&a| a as usize) {
            let arcs = shop.before[a].iter().map(|&k| &shop.precedences[k as usize]);
            heads[a] =
                arcs.clone().map(|arc| heads[arc.from] + arc.lag(&modes)).fold(shop.mode(a, &modes).release, Time::max);
            chains[a] = arcs.map(|arc| chains[arc.from] + arc.lag(&modes)).fold(0, Time::max);
        }
        let pressures = if shop.is_makespan { Vec::new() } else { shop.objective.pressures(&modes) };
        let target = |pressure: crate::scheduling::objective::Pressure| {
            let a = pressure.activity;
            Target {
                activity: a as u32,
                weight: pressure.weight,
                slack: (pressure.due - heads[a] as f64).max(0.0),
                work: (chains[a] + shop.mode(a, &modes).length) as f64,
                release: (heads[a] - chains[a]) as f64,
            }
        };
        let targets = pressures.into_iter().filter(|pressure| pressure.weight > 0.0).map(target).collect();
        let least = tails.iter().copied().filter(|&tail| tail > -FAR / 2).min().unwrap_or(0);
        let latest = tails.iter().map(|&tail| (least - tail.max(least)) as f64).collect();
        Self { shop: shop.clone(), serial: Serial::new(shop), modes, latest, deadlines, targets }
    }

    /// The best schedule of the plain rules.
    pub fn first(&mut self) -> Schedule {
        let mut best = self.build(self.sorted(|a| self.latest[a]), true);
        let mut orders = Vec::new();
        if best.cost.violation > 0.0 {
            orders.push(self.sorted(|a| self.deadlines[a] as f64));
        }
        if !self.targets.is_empty() {
            orders.extend(DUE_WEIGHTS.map(|due| self.by_targets(due, || 1.0)));
        }
        for order in orders {
            let schedule = self.build(order, true);
            if schedule.cost < best.cost {
                best = schedule;
            }
        }
        best
    }

    /// A schedule from a rule with noise.
    pub fn random(&mut self, rng: &mut Rng) -> Schedule {
        let order = if self.targets.is_empty() || rng.u8(..4) == 0 {
            let spread = -self.latest.iter().copied().fold(0.0, f64::min);
            self.sorted(|a| self.latest[a] + SHAKE * (spread + 1.0) * rng.f64())
        } else {
            self.by_targets(DUE_WEIGHTS[rng.usize(..DUE_WEIGHTS.len())], || 1.0 + SHAKE * rng.f64())
        };
        if self.shop.budgets.is_empty() && self.shop.choices.len() == self.shop.len() || rng.bool() {
            return self.build(order, true);
        }
        // The mode that ends first takes no account of budgets, nor of other activities that share the choice.
        let shortest = self.modes.clone();
        for choice in &self.shop.choices {
            self.shop.set_mode(&mut self.modes, choice.activities[0], choice.open[rng.usize(..choice.open.len())]);
        }
        let schedule = self.build(order, false);
        self.modes = shortest;
        schedule
    }

    fn sorted(&self, mut key: impl FnMut(usize) -> f64) -> Vec<u32> {
        let mut keyed: Vec<_> = self.shop.topological.iter().map(|&a| (key(a as usize), a)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|entry| entry.1).collect()
    }

    /// The targets by weighted work and slack, each of which the serial scheme places with all that it waits for.
    fn by_targets(&self, due: f64, mut noise: impl FnMut() -> f64) -> Vec<u32> {
        let origin = self.targets.iter().map(|target| target.release).fold(f64::INFINITY, f64::min);
        let mut keys = vec![f64::INFINITY; self.shop.len()];
        for Target { activity, weight, slack, work, release } in &self.targets {
            let key = if due > 1.0 {
                release - origin + work + slack
            } else {
                (work + due * (release - origin + slack)) / weight
            };
            keys[*activity as usize] = keys[*activity as usize].min(key * noise());
        }
        self.sorted(|a| keys[a])
    }

    fn build(&mut self, mut order: Vec<u32>, flexible: bool) -> Schedule {
        let mut schedule = Schedule { starts: vec![0; order.len()], modes: self.modes.clone(), cost: Cost::WORST };
        self.serial.forward(&mut order, &mut schedule, |_| flexible);
        if self.shop.is_makespan {
            let mut justified = schedule.clone();
            self.serial.justify(&mut order, &mut justified);
            if justified.cost < schedule.cost {
                return justified;
            }
        }
        schedule
    }
}
