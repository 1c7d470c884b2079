//! One route, with what an insertion needs to know at each stop.

use crate::linalg::clone_in_place;
use crate::routing::network::{Network, allowance};

/// The stops of a route, with the depot at both ends.
#[derive(Default)]
pub(super) struct Route {
    pub stops: Vec<u32>,
    /// The cost of the arc from each stop to the next.
    pub legs: Vec<f64>,
    /// By capacity.
    pub loads: Vec<f64>,
    /// By resource and then by stop: the least value there, and the greatest that lets the rest of the route follow.
    pub windows: Vec<(f64, f64)>,
    /// The cost of the arcs that exist.
    pub cost: f64,
    /// The sum of the resources' charges, and the greatest of those for the peak.
    pub charges: (f64, f64),
    /// The number of missing arcs and broken limits.
    pub faults: usize,
}
clone_in_place!(Route { stops, legs, loads, windows, cost, charges, faults });

impl Route {
    pub fn new(network: &Network, customers: &[u32]) -> Self {
        let depot = [network.depot as u32];
        let mut route = Self { stops: [&depot, customers, &depot].concat(), ..Self::default() };
        route.refresh(network);
        route
    }

    pub fn customers(&self) -> &[u32] {
        &self.stops[1..self.stops.len() - 1]
    }

    pub fn is_empty(&self) -> bool {
        self.stops.len() == 2
    }

    /// The arcs in order; an empty route has none.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.stops.windows(2).map(|pair| (pair[0] as usize, pair[1] as usize)).filter(|(from, to)| from != to)
    }

    /// Works out everything else from the stops.
    pub fn refresh(&mut self, network: &Network) {
        let Self { stops, legs, loads, .. } = self;
        legs.clear();
        match stops.len() {
            2 => legs.push(0.0),
            _ => legs.extend(stops.windows(2).map(|pair| network.guide.get(pair[0] as usize, pair[1] as usize))),
        }
        loads.clear();
        let customers = &stops[1..stops.len() - 1];
        loads.extend(network.capacities.iter().map(|it| customers.iter().map(|&c| it.demand[c as usize]).sum::<f64>()));
        self.total(network);
    }

    /// Puts `customer` after the stop at position `after`.
    pub fn insert(&mut self, network: &Network, after: usize, customer: usize) {
        self.legs[after] = network.guide.get(self.stops[after] as usize, customer);
        self.legs.insert(after + 1, network.guide.get(customer, self.stops[after + 1] as usize));
        self.stops.insert(after + 1, customer as u32);
        self.loads.iter_mut().zip(&network.capacities).for_each(|(load, capacity)| *load += capacity.demand[customer]);
        self.total(network);
    }

    fn total(&mut self, network: &Network) {
        (self.cost, self.charges, self.faults) = (0.0, (0.0, 0.0), 0);
        for &leg in &self.legs {
            if leg < network.missing { self.cost += leg } else { self.faults += 1 }
        }
        self.faults += self.loads.iter().zip(&network.capacities).filter(|(load, it)| **load > it.limit).count();
        let (stops, count) = (&self.stops, self.stops.len());
        self.windows.clear();
        self.windows.resize(count * network.resources.len(), (0.0, allowance(0.0)));
        if count == 2 {
            return;
        }
        for (resource, windows) in network.resources.iter().zip(self.windows.chunks_exact_mut(count)) {
            for k in 1..count {
                windows[k].0 = resource.advance(windows[k - 1].0, stops[k - 1] as usize, stops[k] as usize);
            }
            let mut is_broken = windows[count - 1].0 > windows[count - 1].1;
            for k in (1..count - 1).rev() {
                let (upper, transit) =
                    (resource.upper[stops[k] as usize], resource.transit.get(stops[k] as usize, stops[k + 1] as usize));
                windows[k].1 = (windows[k + 1].1 - transit).min(upper + allowance(upper));
                is_broken |= windows[k].0 > upper + allowance(upper);
            }
            self.faults += usize::from(is_broken);
            for k in (1..count - 1).filter(|_| !resource.charges.is_empty()) {
                let (sum, peak) = resource.charges_at(stops[k] as usize, windows[k].0, k + 2 == count);
                self.charges = (self.charges.0 + sum, self.charges.1.max(peak));
            }
        }
    }

    /// How much the charges rise if `customer` follows the stop at position `after`, given the plan's `peak`, and how
    /// many stops that delays.
    pub fn added_charges(&self, network: &Network, after: usize, customer: usize, peak: f64) -> (f64, u64) {
        let (last, mut added, mut highest, mut delayed) = (self.stops.len() - 2, 0.0, peak, 0);
        for (r, resource) in network.resources.iter().enumerate().filter(|(_, it)| !it.charges.is_empty()) {
            let windows = &self.windows[r * self.stops.len()..];
            let mut exchange =
                |new: (f64, f64), old: (f64, f64)| (added, highest) = (added + new.0 - old.0, highest.max(new.1));
            let (before, mut here) = (self.stops[after] as usize, customer);
            let mut value = resource.advance(windows[after].0, before, customer);
            exchange(resource.charges_at(customer, value, after == last), (0.0, 0.0));
            if after == last {
                let charges = |is_last: bool| resource.charges_at(before, windows[after].0, is_last);
                exchange(charges(false), charges(true));
            }
            for (k, window) in windows.iter().enumerate().take(last + 1).skip(after + 1) {
                let next = self.stops[k] as usize;
                (value, here, delayed) = (resource.advance(value, here, next), next, delayed + 1);
                if value == window.0 {
                    break;
                }
                exchange(resource.charges_at(next, value, k == last), resource.charges_at(next, window.0, k == last));
            }
        }
        (added + highest - peak, delayed)
    }

    /// Whether the capacities leave room for `customer`.
    #[inline]
    pub fn has_room(&self, network: &Network, customer: usize) -> bool {
        self.loads.iter().zip(&network.capacities).all(|(load, it)| load + it.demand[customer] <= it.limit)
    }

    /// Whether the resources let `customer` follow the stop at position `after`.
    #[inline]
    pub fn admits(&self, network: &Network, after: usize, customer: usize) -> bool {
        let (from, to) = (self.stops[after] as usize, self.stops[after + 1] as usize);
        network.resources.iter().enumerate().filter(|(_, it)| it.grows).all(|(r, resource)| {
            let windows = &self.windows[r * self.stops.len() + after..];
            let value = resource.advance(windows[0].0, from, customer);
            !resource.exceeds(value, customer) && resource.advance(value, customer, to) <= windows[1].1
        })
    }
}
