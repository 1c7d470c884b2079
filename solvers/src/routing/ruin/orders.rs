//! Orders between the values at two nodes, such as one visit before another, or two at the same time.

use std::ops::Range;

use super::route::Route;
use crate::routing::NONE;
use crate::routing::network::{Network, Resource, allowance};

/// The most passes of waiting. Orders that still fail after them are taken to be a cycle.
const MOST_PASSES: usize = 8;

pub(super) struct Orders {
    /// By node, the nodes that must come before it in its own route, and those that must come after.
    partners: Vec<[Vec<u32>; 2]>,
    /// By node, its position in its route and its value.
    stops: Vec<(usize, f64)>,
}

impl Orders {
    pub fn new(network: &Network) -> Option<Self> {
        let orders = || network.resources.iter().flat_map(|resource| &resource.orders);
        orders().next()?;
        let mut partners = vec![[Vec::new(), Vec::new()]; network.nodes];
        for order in orders().filter(|order| order.gap >= 0.0) {
            partners[order.later][0].push(order.earlier as u32);
            partners[order.earlier][1].push(order.later as u32);
        }
        Some(Self { partners, stops: vec![(0, 0.0); network.nodes] })
    }

    /// The positions in a route after which `customer` is on the right side of its partners there.
    pub fn positions(&self, route: &Route, customer: usize) -> Range<usize> {
        let at = |partners: &[u32], stop: &u32| partners.contains(stop);
        let [before, after] = &self.partners[customer];
        let first = if before.is_empty() { None } else { route.stops.iter().rposition(|stop| at(before, stop)) };
        let end = if after.is_empty() { None } else { route.stops.iter().position(|stop| at(after, stop)) };
        first.unwrap_or(0)..end.unwrap_or(route.legs.len())
    }

    /// How many orders fail, or push a later stop out of its window, when each node waits as long as they ask.
    pub fn broken(&mut self, network: &Network, routes: &[Route], route_of: &[u32]) -> usize {
        let mut broken = 0;
        for (r, resource) in network.resources.iter().enumerate().filter(|(_, it)| !it.orders.is_empty()) {
            for route in routes {
                for (k, &node) in route.stops.iter().enumerate() {
                    self.stops[node as usize] = (k, route.windows[r * route.stops.len() + k].0);
                }
            }
            let mut failed = 0;
            for _ in 0..MOST_PASSES {
                let mut waited = 0;
                failed = 0;
                for order in
                    resource.orders.iter().filter(|it| route_of[it.earlier] != NONE && route_of[it.later] != NONE)
                {
                    let (route, (position, value)) = (&routes[route_of[order.later] as usize], self.stops[order.later]);
                    let needed = self.stops[order.earlier].1 + order.gap;
                    if needed <= value + allowance(value) {
                        continue;
                    }
                    let is_inverted = route_of[order.earlier] == route_of[order.later]
                        && order.gap >= 0.0
                        && self.stops[order.earlier].0 > position;
                    if is_inverted || needed > route.windows[r * route.stops.len() + position].1 {
                        failed += 1;
                    } else {
                        self.wait(resource, route, position, needed);
                        waited += 1;
                    }
                }
                failed += waited;
                if waited == 0 {
                    break;
                }
            }
            broken += failed;
        }
        broken
    }

    fn wait(&mut self, resource: &Resource, route: &Route, position: usize, mut value: f64) {
        for pair in route.stops[position..].windows(2) {
            let (node, next) = (pair[0] as usize, pair[1] as usize);
            if value <= self.stops[node].1 {
                return;
            }
            self.stops[node].1 = value;
            value = resource.advance(value, node, next);
        }
    }
}
