//! A set of routes that is changed in place, and put back if the change is refused.

use std::sync::Arc;

use super::orders::Orders;
use super::route::Route;
use super::sides::Sides;
use crate::routing::NONE;
use crate::routing::network::{Network, Routes};

/// The work of bringing one stop up to date, and of each resource there.
const STOP_WORK: u64 = 4;
const RESOURCE_WORK: u64 = 10;

/// How good a plan is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score {
    /// The cost of the arcs, the loops and the charges, and that of the charges alone.
    pub cost: f64,
    pub charges: f64,
    /// Missing arcs, broken limits and orders, and routes too few or too many.
    pub faults: usize,
    /// The customers that must be visited and are not.
    pub absent: usize,
    /// The weighted violation of the side constraints, and how many are broken.
    pub penalty: f64,
    pub broken: usize,
}

impl Score {
    pub fn is_feasible(&self) -> bool {
        self.faults + self.absent + self.broken == 0
    }
}

pub(super) struct Plan {
    pub network: Arc<Network>,
    /// Some may be empty.
    pub routes: Vec<Route>,
    /// By node, its route or [`NONE`].
    pub route_of: Vec<u32>,
    /// The customers that must be visited and have no route.
    pub absent: Vec<u32>,
    /// The number of routes that are not empty.
    pub used: usize,
    pub sides: Sides,
    pub orders: Option<Orders>,
    pub work: u64,
    /// The cost of the customers' loops.
    left_out: f64,
    /// The routes changed since the last commit, and at the same positions what they were.
    touched: Vec<usize>,
    saved: Vec<Route>,
    saved_absent: Vec<u32>,
    saved_totals: (usize, f64),
}

impl Plan {
    /// No routes at all. `leg` is the size of a typical arc's cost.
    pub fn new(network: &Arc<Network>, leg: f64) -> Self {
        let mut plan = Self {
            network: network.clone(),
            routes: Vec::new(),
            route_of: vec![NONE; network.nodes],
            absent: Vec::new(),
            used: 0,
            sides: Sides::new(network, leg),
            orders: Orders::new(network),
            work: 0,
            left_out: 0.0,
            touched: Vec::new(),
            saved: Vec::new(),
            saved_absent: Vec::new(),
            saved_totals: (0, 0.0),
        };
        plan.assign(&[]);
        plan
    }

    pub fn assign(&mut self, routes: &[Vec<u32>]) {
        let network = &*self.network;
        self.routes = routes.iter().filter(|route| !route.is_empty()).map(|route| Route::new(network, route)).collect();
        self.used = self.routes.len();
        self.route_of.fill(NONE);
        for (route, r) in self.routes.iter().zip(0..) {
            route.customers().iter().for_each(|&customer| self.route_of[customer as usize] = r);
        }
        let outside = network.customers().filter(|&customer| self.route_of[customer] == NONE);
        let (left_out, absent): (Vec<_>, Vec<_>) = outside.partition(|&customer| network.is_optional(customer));
        self.absent = absent.into_iter().map(|customer| customer as u32).collect();
        self.left_out = left_out.iter().map(|&node| network.guide.get(node, node)).sum();
        let loops = left_out.iter().map(|&node| (node, node));
        self.sides.assign(network, self.routes.iter().flat_map(Route::arcs).chain(loops));
        if self.used == 0 && !self.sides.is_empty() {
            self.sides.add(network, network.depot, network.depot, 1.0);
        }
        self.work += 50 * network.nodes as u64;
        self.commit();
    }

    pub fn to_routes(&self) -> Routes {
        self.routes.iter().filter(|route| !route.is_empty()).map(|route| route.customers().to_vec()).collect()
    }

    /// The greatest charge for the peak.
    pub fn peak(&self) -> f64 {
        self.routes.iter().fold(0.0, |peak, route| route.charges.1.max(peak))
    }

    pub fn score(&mut self) -> Score {
        let network = &*self.network;
        let is_idle = self.used == 0 && network.is_optional(network.depot);
        let idle = if is_idle { network.guide.get(network.depot, network.depot) } else { 0.0 };
        let charges = self.peak() + self.routes.iter().map(|route| route.charges.0).sum::<f64>();
        let (cost, mut faults) = self.routes.iter().fold((0.0, 0), |sum, it| (sum.0 + it.cost, sum.1 + it.faults));
        if let Some(orders) = &mut self.orders {
            faults += orders.broken(network, &self.routes, &self.route_of);
            self.work +=
                network.resources.iter().map(|it| 4 * network.nodes + 10 * it.orders.len()).sum::<usize>() as u64;
        }
        Score {
            cost: cost + self.left_out + idle + charges,
            charges,
            faults: faults + network.fleet.0.saturating_sub(self.used) + self.used.saturating_sub(network.fleet.1),
            absent: self.absent.len(),
            penalty: self.sides.state.0,
            broken: self.sides.state.1,
        }
    }

    /// An empty route.
    pub fn vacant(&mut self) -> usize {
        self.routes.iter().position(Route::is_empty).unwrap_or_else(|| {
            self.routes.push(Route::new(&self.network, &[]));
            self.routes.len() - 1
        })
    }

    /// Takes the customers at the positions that `goes` accepts out of a route, and appends them to `removed`.
    pub fn remove(&mut self, r: usize, goes: impl Fn(usize) -> bool, removed: &mut Vec<u32>) {
        self.touch(r);
        let (network, route, sides) = (&*self.network, &mut self.routes[r], &mut self.sides);
        let mut kept = 0;
        for position in 0..route.stops.len() {
            let node = route.stops[position] as usize;
            if !goes(position) {
                (route.stops[kept], kept) = (node as u32, kept + 1);
                continue;
            }
            removed.push(node as u32);
            self.route_of[node] = NONE;
            if network.is_optional(node) {
                self.left_out += network.guide.get(node, node);
            }
            if !sides.is_empty() {
                let (from, to) = (route.stops[kept - 1] as usize, route.stops[position + 1] as usize);
                for (from, to, sign) in insertion(from, node, to, self.used > 1) {
                    sides.add(network, from, to, -sign);
                }
            }
        }
        route.stops.truncate(kept);
        route.refresh(network);
        self.used -= usize::from(route.is_empty());
        self.charge(r, 2);
    }

    /// Puts a customer after the stop at position `after`.
    pub fn insert(&mut self, r: usize, after: usize, customer: usize) {
        self.touch(r);
        let (network, route) = (&*self.network, &mut self.routes[r]);
        if !self.sides.is_empty() {
            let (from, to) = (route.stops[after] as usize, route.stops[after + 1] as usize);
            for (from, to, sign) in insertion(from, customer, to, self.used > 0) {
                self.sides.add(network, from, to, sign);
            }
        }
        if network.is_optional(customer) {
            self.left_out -= network.guide.get(customer, customer);
        }
        self.used += usize::from(route.is_empty());
        self.route_of[customer] = r as u32;
        route.insert(network, after, customer);
        self.charge(r, 1);
    }

    /// Lets the stops of one route from position `second` on follow the stop at position `first` of another, and
    /// joins what is left of the two. The first route must keep a customer.
    pub fn exchange_tails(&mut self, (a, first): (usize, usize), (b, second): (usize, usize)) {
        let tails = [self.routes[b].stops[second..].to_vec(), self.routes[a].stops[first + 1..].to_vec()];
        for ((r, kept), tail) in [(a, first + 1), (b, second)].into_iter().zip(tails) {
            self.touch(r);
            let (network, route) = (&*self.network, &mut self.routes[r]);
            let (last, old, new) = (route.stops[kept - 1] as usize, route.stops[kept] as usize, tail[0] as usize);
            for (next, sign) in [(old, -1.0), (new, 1.0)] {
                if !self.sides.is_empty() && last != next {
                    self.sides.add(network, last, next, sign);
                }
            }
            route.stops.truncate(kept);
            route.stops.extend(tail);
            route.refresh(network);
            route.customers().iter().for_each(|&customer| self.route_of[customer as usize] = r as u32);
            self.used -= usize::from(route.is_empty());
            self.charge(r, 3);
        }
    }

    pub fn commit(&mut self) {
        self.touched.clear();
        self.saved_absent.clone_from(&self.absent);
        self.saved_totals = (self.used, self.left_out);
        self.sides.commit();
    }

    pub fn rollback(&mut self) {
        for &r in &self.touched {
            self.routes[r].customers().iter().for_each(|&customer| self.route_of[customer as usize] = NONE);
        }
        for (r, saved) in self.touched.drain(..).zip(&mut self.saved) {
            std::mem::swap(&mut self.routes[r], saved);
            self.routes[r].customers().iter().for_each(|&customer| self.route_of[customer as usize] = r as u32);
        }
        self.absent.clone_from(&self.saved_absent);
        (self.used, self.left_out) = self.saved_totals;
        self.sides.rollback();
    }

    fn touch(&mut self, r: usize) {
        if !self.touched.contains(&r) {
            if self.saved.len() == self.touched.len() {
                self.saved.push(Route::default());
            }
            self.saved[self.touched.len()].clone_from(&self.routes[r]);
            self.touched.push(r);
        }
    }

    fn charge(&mut self, r: usize, passes: u64) {
        let per_stop = passes * STOP_WORK / 2 + RESOURCE_WORK * self.network.resources.len() as u64;
        self.work += 60 + per_stop * self.routes[r].stops.len() as u64;
    }
}

/// The arcs that come and go when `customer` is put between two stops. Between the depot and itself there is an arc
/// only while no other route runs.
#[inline]
pub(super) fn insertion(from: usize, customer: usize, to: usize, others_run: bool) -> [(usize, usize, f64); 4] {
    let replaced = if from == to && others_run { 0.0 } else { -1.0 };
    [(from, customer, 1.0), (customer, to, 1.0), (from, to, replaced), (customer, customer, -1.0)]
}
