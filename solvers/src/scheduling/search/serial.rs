//! The serial schedule generation scheme: each activity in turn goes to the first time at which it fits.
//!
//! Run backward, the same code works on negated times and puts each activity as late as it fits.

use std::sync::Arc;

use super::timeline::{Bookings, Profile};
use crate::scheduling::buckets::Buckets;
use crate::scheduling::shop::{FAR, Resource, Schedule, Shop, Time, Use};

/// The work of placing an activity, of fitting one of its needs, and of passing a booking or a precedence.
const WORK_PER_ACTIVITY: u64 = 50;
const WORK_PER_NEED: u64 = 45;
const WORK_PER_STEP: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    /// A profile, and the packed amounts.
    Pools(usize, u64),
    /// A resource, and the kind of setup.
    Machine(usize, u32),
}

#[derive(Clone, Copy)]
struct Requirement {
    offset: Time,
    length: Time,
    holder: Holder,
}

/// An activity to wait for. The lag is `None` where it depends on the modes.
#[derive(Clone, Copy)]
struct Wait {
    activity: u32,
    precedence: u32,
    lag: Option<Time>,
}

/// The shop in one direction of time.
struct Side {
    waits: Buckets<Wait>,
    /// By `first_mode[activity] + mode`.
    needs: Buckets<Requirement>,
    blocked: Vec<Requirement>,
}

pub(super) struct Serial {
    shop: Arc<Shop>,
    /// Forward, then backward.
    sides: Arc<[Side; 2]>,
    first_mode: Vec<usize>,
    profiles: Vec<Profile>,
    machines: Vec<Bookings>,
    placed: Vec<bool>,
    stack: Vec<u32>,
    /// The step of its profile at which each need of the activity in hand fits.
    steps: Vec<usize>,
    keys: Vec<(Time, u32)>,
    values: Vec<f64>,
    /// The work since it was last taken.
    pub work: u64,
}

impl Serial {
    pub fn new(shop: &Arc<Shop>) -> Self {
        let mut profiles: Vec<Profile> = Vec::new();
        let mut field = |resource: &Resource| {
            let &Resource::Pool(capacity) = resource else { return None };
            loop {
                match profiles.last_mut().and_then(|profile| profile.add_pool(capacity)) {
                    Some(shift) => return Some((profiles.len() - 1, shift, capacity)),
                    None => profiles.push(Profile::default()),
                }
            }
        };
        let fields: Vec<_> = shop.resources.iter().map(&mut field).collect();
        let modes = || shop.activities.iter().flat_map(|activity| &activity.modes);
        let side = |backward: bool| {
            let wait = |(k, arc): (usize, &crate::scheduling::shop::Precedence)| {
                let (first, second) = if backward { (arc.to, arc.from) } else { (arc.from, arc.to) };
                let lag = (arc.leaving.len() + arc.entering.len() == 2).then(|| arc.leaving[0] + arc.entering[0]);
                (second, Wait { activity: first as u32, precedence: k as u32, lag })
            };
            let all = modes()
                .enumerate()
                .flat_map(|(m, mode)| needs(&mode.uses, &fields, backward).into_iter().map(move |need| (m, need)));
            Side {
                waits: Buckets::new(shop.len(), shop.precedences.iter().enumerate().map(wait)),
                needs: Buckets::new(modes().count(), all),
                blocked: shop.blocked.chunks(1).flat_map(|used| needs(used, &fields, backward)).collect(),
            }
        };
        Self {
            shop: shop.clone(),
            sides: Arc::new([side(false), side(true)]),
            first_mode: shop.first_modes(),
            profiles,
            machines: vec![Bookings::default(); shop.resources.len()],
            placed: vec![false; shop.len()],
            stack: Vec::new(),
            steps: vec![0; modes().map(|mode| mode.uses.len()).max().unwrap_or(0)],
            keys: Vec::new(),
            values: Vec::new(),
            work: 0,
        }
    }

    /// Schedules every activity as early as it fits, in `order` but after its predecessors. Those that are `flexible`
    /// take the mode that ends first. `order` is left sorted by start.
    pub fn forward(&mut self, order: &mut [u32], schedule: &mut Schedule, flexible: impl Fn(usize) -> bool) {
        let shop = self.shop.clone();
        self.generate(order, schedule, false, flexible, |a, mode| shop.activities[a].modes[mode].release);
        schedule.cost = shop.cost(&schedule.starts, &schedule.modes, &mut self.values);
        self.work += if shop.is_makespan { 0 } else { WORK_PER_STEP * shop.objective.size() as u64 };
        self.sort(order, |a| schedule.starts[a]);
    }

    /// Schedules every activity as late as it fits within the makespan, from the back of `order`, which is left sorted
    /// by start. The times may break releases, so they serve only to order a forward pass.
    pub fn backward(&mut self, order: &mut [u32], schedule: &mut Schedule) {
        let (shop, makespan) = (self.shop.clone(), schedule.cost.value as Time);
        let last = schedule.starts.iter().copied().max().unwrap_or(0);
        let latest = |a: usize, mode: usize| {
            let mode = &shop.activities[a].modes[mode];
            -mode.deadline.min(if mode.tail > -FAR { makespan - mode.tail } else { last })
        };
        order.reverse();
        self.generate(order, schedule, true, |_| false, latest);
        schedule.starts.iter_mut().for_each(|start| *start = -*start);
        order.reverse();
        self.sort(order, |a| schedule.starts[a]);
    }

    /// Forward–backward improvement of a makespan: pushes everything late, in order of the ends, and then early again.
    pub fn justify(&mut self, order: &mut [u32], schedule: &mut Schedule) {
        self.sort_by_end(order, schedule);
        self.backward(order, schedule);
        self.forward(order, schedule, |_| false);
    }

    pub fn sort_by_end(&mut self, order: &mut [u32], schedule: &Schedule) {
        let shop = self.shop.clone();
        self.sort(order, |a| schedule.starts[a] + shop.mode(a, &schedule.modes).length);
    }

    fn sort(&mut self, order: &mut [u32], key: impl Fn(usize) -> Time) {
        self.keys.clear();
        self.keys.extend(order.iter().map(|&a| (key(a as usize), a)));
        self.keys.sort_by_key(|entry| entry.0);
        order.iter_mut().zip(&self.keys).for_each(|(a, entry)| *a = entry.1);
    }

    fn generate(
        &mut self,
        order: &[u32],
        Schedule { starts, modes, .. }: &mut Schedule,
        backward: bool,
        flexible: impl Fn(usize) -> bool,
        release: impl Fn(usize, usize) -> Time,
    ) {
        let (shop, sides) = (self.shop.clone(), self.sides.clone());
        let side = &sides[usize::from(backward)];
        self.profiles.iter_mut().for_each(Profile::clear);
        self.machines.iter_mut().for_each(Bookings::clear);
        self.placed.fill(false);
        side.blocked.iter().for_each(|need| self.book(need, 0, 0));
        let ready = |a: usize, starts: &[Time], modes: &[u32]| {
            let lag = |wait: &Wait| wait.lag.unwrap_or_else(|| shop.precedences[wait.precedence as usize].lag(modes));
            let waits = side.waits[a].iter().map(|wait| starts[wait.activity as usize] + lag(wait));
            waits.fold(release(a, modes[a] as usize), Time::max)
        };
        let mut order = order.iter().copied();
        while let Some(next) = self.stack.pop().or_else(|| order.next()) {
            let a = next as usize;
            if self.placed[a] {
                continue;
            }
            if side.waits[a].iter().any(|wait| !self.placed[wait.activity as usize]) {
                self.stack.push(next);
                self.stack.extend(side.waits[a].iter().map(|wait| wait.activity).filter(|&b| !self.placed[b as usize]));
                continue;
            }
            if flexible(a) && shop.choice(a).activities.len() == 1 && shop.choice(a).open.len() > 1 {
                let mut ending = |&m: &u32| {
                    modes[a] = m;
                    let start =
                        self.fit(&side.needs[self.first_mode[a] + m as usize], ready(a, starts, modes), backward);
                    let mode = shop.mode(a, modes);
                    // The length counts twice, as it also delays whatever comes later.
                    ((start - mode.deadline).max(0), start + 2 * mode.length, m)
                };
                modes[a] = shop.choice(a).open.iter().map(&mut ending).min().map_or(0, |best| best.2);
            }
            let needs = &side.needs[self.first_mode[a] + modes[a] as usize];
            starts[a] = self.fit(needs, ready(a, starts, modes), backward);
            needs.iter().enumerate().for_each(|(k, need)| self.book(need, starts[a], self.steps[k]));
            self.placed[a] = true;
        }
        self.work += WORK_PER_ACTIVITY * shop.len() as u64 + WORK_PER_STEP * shop.precedences.len() as u64;
    }

    /// The first start from `start` at which all the needs fit.
    #[inline]
    fn fit(&mut self, needs: &[Requirement], mut start: Time, backward: bool) -> Time {
        let (mut agreed, mut k) = (0, 0);
        while agreed < needs.len() {
            let Requirement { offset, length, holder } = needs[k];
            let (fitted, step) = match holder {
                Holder::Pools(p, amounts) => self.profiles[p].fit(start + offset, length, amounts),
                Holder::Machine(r, kind) => {
                    let (fitted, passed) =
                        self.machines[r].fit(start + offset, length, kind, self.shop.setups(r), backward);
                    self.work += WORK_PER_STEP * passed as u64;
                    (fitted, 0)
                }
            };
            agreed = if fitted == start + offset { agreed + 1 } else { 1 };
            (start, self.steps[k]) = (fitted - offset, step);
            k = if k + 1 == needs.len() { 0 } else { k + 1 };
            self.work += WORK_PER_NEED;
        }
        start
    }

    #[inline]
    fn book(&mut self, need: &Requirement, start: Time, step: usize) {
        match need.holder {
            Holder::Pools(p, amounts) => self.profiles[p].book(start + need.offset, need.length, amounts, step),
            Holder::Machine(r, kind) => self.machines[r].book(start + need.offset, need.length, kind),
        }
    }
}

/// The uses as needs, with those of one profile and one span packed together. `fields` has each pool's profile, shift
/// and capacity.
fn needs(uses: &[Use], fields: &[Option<(usize, u32, u64)>], backward: bool) -> Vec<Requirement> {
    let mut needs: Vec<Requirement> = Vec::new();
    for &Use { resource, offset, length, amount, kind } in uses {
        let offset = if backward { -offset - length } else { offset };
        let Some((profile, shift, capacity)) = fields[resource] else {
            needs.push(Requirement { offset, length, holder: Holder::Machine(resource, kind) });
            continue;
        };
        let packed = amount.min(capacity) << shift;
        let alike = |need: &&mut Requirement| {
            (need.offset, need.length) == (offset, length) && matches!(need.holder, Holder::Pools(p, _) if p == profile)
        };
        match needs.iter_mut().find(alike) {
            Some(Requirement { holder: Holder::Pools(_, amounts), .. }) => *amounts += packed,
            _ => needs.push(Requirement { offset, length, holder: Holder::Pools(profile, packed) }),
        }
    }
    needs
}
