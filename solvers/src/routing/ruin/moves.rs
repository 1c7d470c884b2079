//! The two halves of a step: removing adjacent strings of customers, and inserting them greedily with blinks.

use std::sync::Arc;

use super::plan::{Plan, insertion};
use crate::routing::NONE;
use crate::routing::network::Network;
use crate::routing::pairs::Pairs;

/// The mean number of customers removed, and the longest string.
const MEAN_REMOVED: f64 = 10.0;
const LONGEST_STRING: f64 = 10.0;

/// The chance that a step takes one or two long strings instead, and their greatest length.
const LONG_CHANCE: f64 = 0.05;
const LONG_STRING: f64 = 30.0;

/// The chance that a step begins by exchanging the tails of two routes, which strings are too short to do, and among
/// how many neighbours it joins a customer to one.
const TAILS_CHANCE: f64 = 0.1;
const TAIL_NEIGHBOURS: usize = 15;

/// The chance that a string keeps a run of customers in its middle, and that the run stops growing at each one.
const SPLIT_CHANCE: f64 = 0.5;
const SPLIT_END: f64 = 0.1;

/// The chance that a position is overlooked.
const BLINK: f64 = 0.01;

/// How many neighbours of the first customer are searched for routes to ruin.
const NEIGHBOURS: usize = 100;

/// With more customers than this, an insertion first tries only the routes of this many neighbours.
const MANY_CUSTOMERS: usize = 150;
const NEAR: usize = 30;

/// One insertion in this many tries every route all the same.
const ANYWHERE_EVERY: u64 = 4;

/// With fewer routes than this, a route can lose several strings.
const FEW_ROUTES: usize = 3;

/// The chance that a step visits optional customers whatever they cost, so that a cluster of them can pay together.
const EAGER_CHANCE: f64 = 0.15;

/// The work of pricing a position, of its side constraints, of the charges at a stop, and of looking at a route.
const POSITION_WORK: u64 = 4;
const SIDE_WORK: u64 = 70;
const CHARGE_WORK: u64 = 12;
const ROUTE_WORK: u64 = 12;

/// Which customers are inserted first.
#[derive(Clone, Copy)]
enum Order {
    Random,
    Demand,
    Far,
    Near,
    Narrow,
    Early,
    Late,
}

/// An order is drawn from this list, or from its first so many where there are no windows.
const ORDERS: [Order; 17] = {
    use Order::*;
    [
        Random, Random, Random, Random, Demand, Demand, Demand, Demand, Far, Far, Near, Narrow, Narrow, Early, Early,
        Late, Late,
    ]
};
const ORDERS_WITHOUT_WINDOWS: usize = 11;

pub(super) struct Moves {
    network: Arc<Network>,
    /// The guide transposed, if that differs, so that the arcs into a customer lie together.
    inward: Option<Pairs<f64>>,
    pub neighbours: Vec<Vec<u32>>,
    customers: Vec<u32>,
    /// The customers to insert.
    removed: Vec<u32>,
    /// The routes that have lost a string in this step.
    ruined: Vec<u32>,
    /// By route, the last insertion that looked at it.
    seen: Vec<u64>,
    insertions: u64,
    pub random: fastrand::Rng,
}

/// How the insertions of one step are priced.
#[derive(Clone, Copy)]
struct Mood {
    /// See [`Sides::cost_of`](super::sides::Sides::cost_of).
    price: f64,
    /// Whether an arc that does not exist may be used, in the hope that a later insertion replaces it.
    takes_missing: bool,
    /// The plan's greatest charge for the peak, if the resources have any charges.
    peak: Option<f64>,
}

/// The added cost, the route, and the position of the stop before.
type Place = (f64, usize, usize);

impl Moves {
    pub fn new(network: &Arc<Network>, seed: u64) -> Self {
        let inward = (!network.is_symmetric).then(|| {
            let mut inward = Pairs::new(network.nodes, network.arcs.len(), network.missing);
            network.usable().for_each(|(_, from, to)| inward.set(to, from, network.guide.get(from, to)));
            inward
        });
        let closeness = |a: usize, b: usize| match b == network.depot {
            true => f64::INFINITY,
            false => network.guide.get(a, b).min(inward.as_ref().unwrap_or(&network.guide).get(a, b)),
        };
        Self {
            network: network.clone(),
            neighbours: network.nearest(NEIGHBOURS, closeness),
            inward,
            customers: network.customers().map(|customer| customer as u32).collect(),
            removed: Vec::new(),
            ruined: Vec::new(),
            seen: Vec::new(),
            insertions: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Removes a string from each of a few routes near a random customer.
    pub fn ruin(&mut self, plan: &mut Plan) {
        let Self { network, random, removed, ruined, .. } = self;
        let pool = if !plan.absent.is_empty() && random.bool() { &plan.absent } else { &self.customers };
        let seed = pool[random.usize(..pool.len())];
        if random.f64() < TAILS_CHANCE {
            exchange_tails(plan, seed, &self.neighbours[seed as usize], random);
        }
        let longest = if random.f64() < LONG_CHANCE { LONG_STRING } else { LONGEST_STRING };
        let longest = longest.min(self.customers.len() as f64 / plan.used.max(1) as f64);
        let mut strings = (1.0 + random.f64() * (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0)) as usize;
        let (mut recalls, repeats) = (random.usize(1..=MEAN_REMOVED as usize), plan.used < FEW_ROUTES);
        removed.clear();
        ruined.clear();
        for &customer in [seed].iter().chain(&self.neighbours[seed as usize]) {
            plan.work += 4;
            let r = plan.route_of[customer as usize];
            if r == NONE {
                if recalls > 0 && network.is_optional(customer as usize) && !removed.contains(&customer) {
                    removed.push(customer);
                    recalls -= 1;
                }
                continue;
            } else if ruined.contains(&r) && !(repeats && random.bool()) {
                continue;
            }
            let stops = &plan.routes[r as usize].stops;
            let (size, at) = (stops.len() - 2, stops.iter().position(|&stop| stop == customer).unwrap_or(1));
            let length = ((1.0 + random.f64() * longest.min(size as f64)) as usize).min(size);
            let mut kept = 0;
            if 1 < length && length < size && random.f64() < SPLIT_CHANCE {
                kept = 1;
                while length + kept < size && random.f64() > SPLIT_END {
                    kept += 1;
                }
            }
            let span = length + kept;
            let first = random.usize((at + 1).saturating_sub(span).max(1)..=at.min(size + 1 - span));
            let gap = first + if kept > 0 { random.usize(1..length) } else { 0 };
            plan.remove(r as usize, |k| (first..first + span).contains(&k) && !(gap..gap + kept).contains(&k), removed);
            ruined.push(r);
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
    }

    /// Inserts the removed and the absent customers. Gives up, and says so, once more than `most_absent` find no place.
    pub fn recreate(&mut self, plan: &mut Plan, most_absent: usize) -> bool {
        let mut removed = std::mem::take(&mut self.removed);
        removed.append(&mut plan.absent);
        self.arrange(&mut removed);
        let price = if plan.sides.is_empty() || self.random.bool() { 0.0 } else { self.random.f64() };
        let mut mood = Mood { price, takes_missing: self.random.bool(), peak: None };
        let is_eager = self.random.f64() < EAGER_CHANCE;
        let has_charges = self.network.resources.iter().any(|resource| !resource.charges.is_empty());
        for customer in removed.drain(..).map(|customer| customer as usize) {
            mood.peak = has_charges.then(|| plan.peak());
            let is_optional = self.network.is_optional(customer);
            let worth = match is_optional && !is_eager {
                true => self.network.guide.get(customer, customer),
                false if mood.takes_missing => f64::INFINITY,
                false => 0.5 * self.network.missing,
            };
            match self.best_place(plan, customer, worth, mood) {
                Some((r, after)) => plan.insert(r, after, customer),
                None if is_optional => {}
                None => plan.absent.push(customer as u32),
            }
            if plan.absent.len() > most_absent {
                break;
            }
        }
        self.removed = removed;
        plan.absent.len() <= most_absent
    }

    /// Queues every optional customer that is left out, for a first plan.
    pub fn recall_all(&mut self, plan: &Plan) {
        let is_left_out = |&c: &u32| plan.route_of[c as usize] == NONE && self.network.is_optional(c as usize);
        self.removed = self.customers.iter().copied().filter(is_left_out).collect();
    }

    /// Orders customers at random, by demand, by distance from the depot or by window.
    fn arrange(&mut self, customers: &mut [u32]) {
        let network = &*self.network;
        self.random.shuffle(customers);
        let mut by =
            |key: &dyn Fn(usize) -> f64| customers.sort_by(|&a, &b| key(a as usize).total_cmp(&key(b as usize)));
        let (capacity, resource) = (self.random.choice(&network.capacities), self.random.choice(&network.resources));
        let count = if resource.is_some() { ORDERS.len() } else { ORDERS_WITHOUT_WINDOWS };
        match (ORDERS[usize::from(self.random.u8(..count as u8))], capacity, resource) {
            (Order::Demand, Some(capacity), _) => by(&|c| -capacity.demand[c]),
            (Order::Far, ..) => by(&|c| -network.guide.get(network.depot, c)),
            (Order::Near, ..) => by(&|c| network.guide.get(network.depot, c)),
            (Order::Narrow, _, Some(resource)) => by(&|c| resource.upper[c] - resource.lower[c]),
            (Order::Early, _, Some(resource)) => by(&|c| resource.lower[c]),
            (Order::Late, _, Some(resource)) => by(&|c| -resource.upper[c]),
            _ => {}
        }
    }

    /// The cheapest place that adds less than `worth`.
    fn best_place(&mut self, plan: &mut Plan, customer: usize, worth: f64, mood: Mood) -> Option<(usize, usize)> {
        const NOWHERE: usize = usize::MAX;
        let mut best: Place = (worth, NOWHERE, 0);
        let (fewest, most) = self.network.fleet;
        if plan.used < fewest.min(most) {
            // A route that the fleet row demands is opened at any cost.
            let r = plan.vacant();
            best.0 = worth.max(0.5 * self.network.missing);
            self.scan(plan, r, customer, mood, &mut best);
            if best.1 != NOWHERE {
                return Some((r, 0));
            }
            best.0 = worth;
        }
        self.insertions += 1;
        self.seen.resize(plan.routes.len(), 0);
        if self.customers.len() > MANY_CUSTOMERS && plan.sides.is_empty() && mood.peak.is_none() {
            plan.work += 2 * NEAR as u64;
            for k in 0..NEAR.min(self.neighbours[customer].len()) {
                let r = plan.route_of[self.neighbours[customer][k] as usize];
                if r != NONE && std::mem::replace(&mut self.seen[r as usize], self.insertions) != self.insertions {
                    self.scan(plan, r as usize, customer, mood, &mut best);
                }
            }
        }
        // Any route passes close to a customer near the depot, and some pass a customer on their way out.
        let is_anywhere = best.1 == NOWHERE || self.insertions.is_multiple_of(ANYWHERE_EVERY);
        for r in 0..if is_anywhere { plan.routes.len() } else { 0 } {
            if self.seen[r] != self.insertions && !plan.routes[r].is_empty() {
                self.scan(plan, r, customer, mood, &mut best);
            }
        }
        if plan.used < most {
            let r = plan.vacant();
            self.scan(plan, r, customer, mood, &mut best);
        }
        (best.1 != NOWHERE).then_some((best.1, best.2))
    }

    #[inline]
    fn scan(&mut self, plan: &mut Plan, r: usize, customer: usize, mood: Mood, best: &mut Place) {
        let (network, route, sides) = (&*self.network, &plan.routes[r], &mut plan.sides);
        plan.work += ROUTE_WORK;
        if !route.has_room(network, customer) {
            return;
        }
        let inward = self.inward.as_ref().unwrap_or(&network.guide);
        // No insertion saves more penalty than there is.
        let relief = if mood.price > 0.0 { f64::INFINITY } else { sides.state.0.max(0.0) };
        let positions = plan.orders.as_ref().map_or(0..usize::MAX, |orders| orders.positions(route, customer));
        plan.work += POSITION_WORK * route.legs.len() as u64;
        for (after, (pair, leg)) in route.stops.windows(2).zip(&route.legs).enumerate() {
            let (from, to) = (pair[0] as usize, pair[1] as usize);
            let mut added = inward.get(customer, from) + network.guide.get(customer, to) - leg;
            if added - relief >= best.0 {
                continue;
            }
            plan.work += 8 + 8 * network.resources.len() as u64;
            if !positions.contains(&after) || !route.admits(network, after, customer) {
                continue;
            }
            if let Some(peak) = mood.peak {
                let (charges, delayed) = route.added_charges(network, after, customer, peak);
                (added, plan.work) = (added + charges, plan.work + CHARGE_WORK * (1 + delayed));
            }
            if !sides.is_empty() {
                plan.work += SIDE_WORK;
                added += sides.cost_of(network, &insertion(from, customer, to, plan.used > 0), mood.price);
            }
            if added < best.0 && self.random.f64() >= BLINK {
                *best = (added, r, after);
            }
        }
    }
}

/// Sends `customer` on to a neighbour in another route, if there is one. The ruin that follows may mend the two.
fn exchange_tails(plan: &mut Plan, customer: u32, neighbours: &[u32], random: &mut fastrand::Rng) {
    let place = |node: u32| {
        let r = plan.route_of[node as usize] as usize;
        Some((r, plan.routes.get(r)?.stops.iter().position(|&stop| stop == node)?))
    };
    let near = &neighbours[..TAIL_NEIGHBOURS.min(neighbours.len())];
    let others = near.iter().filter(|&&other| plan.route_of[other as usize] != plan.route_of[customer as usize]);
    let other = others.clone().nth(random.usize(..others.count().max(1)));
    if let (Some(first), Some(second)) = (place(customer), other.and_then(|&other| place(other))) {
        plan.exchange_tails(first, second);
    }
}
