//! What else the problem says about the values of a resource: charges for lateness, and orders between two nodes.
//!
//! Only the local search uses these, so nothing here needs to be a relaxation.

use super::graph::Graph;
use super::implications::Difference;
use super::resources::Resource;
use crate::routing::NONE;

/// A cost of `rate` for each unit by which a node's value passes `due`.
#[derive(Clone, Copy, Debug)]
pub(in crate::routing) struct Charge {
    pub due: f64,
    pub rate: f64,
    /// Whether it applies only where the node ends its route.
    pub if_last: bool,
    /// Whether only the greatest such charge over all nodes is paid, as with a makespan.
    pub is_peak: bool,
}

/// The value at `later` is at least that at `earlier` plus `gap`.
#[derive(Clone, Copy, Debug)]
pub(in crate::routing) struct Order {
    pub earlier: usize,
    pub later: usize,
    pub gap: f64,
}

/// A column that costs something is at least a node's value plus `gap`.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Floor {
    column: usize,
    resource: usize,
    node: usize,
    if_last: bool,
    gap: f64,
}

/// Gives the resources their charges and orders. Each charged column gets a finite lower bound, which its charges
/// start from.
pub(super) fn read(graph: &mut Graph, resources: &mut [Resource], depot: usize) {
    let (problem, nodes) = (graph.problem, graph.circuit.nodes);
    if !resources.iter().any(|resource| resource.grows) {
        return;
    }
    // By column: its resource, its node, and the sign of the column in the resource.
    let mut homes = vec![None; problem.num_columns()];
    for (r, resource) in resources.iter().enumerate().filter(|(_, resource)| resource.grows) {
        for (node, &quantity) in resource.members.iter().enumerate().filter(|(_, quantity)| **quantity != NONE) {
            homes[quantity as usize / 2] = Some((r as u8, node as u32, quantity % 2 == 0));
        }
    }
    let home = |column: usize| homes[column].map(|(r, node, rises)| (r as usize, node as usize, rises));
    let floor = |high: usize, low: usize, gap: f64, if_last: bool| match (home(high), home(low)) {
        (None, Some((resource, node, true))) if problem.cost()[high] > 0.0 => {
            Some(Floor { column: high, resource, node, if_last, gap })
        }
        _ => None,
    };
    let mut floors = Vec::new();
    graph.for_each_plain_difference(|high, low, gap| match (home(high), home(low)) {
        (Some((r, a, rises)), Some((other, b, _))) if r == other && a != b => {
            let (later, earlier) = if rises { (a, b) } else { (b, a) };
            resources[r].orders.push(Order { earlier, later, gap });
        }
        _ => floors.extend(floor(high, low, gap, false)),
    });
    let costed = || (0..problem.num_columns()).filter(|&j| graph.arc_of[j] == NONE && problem.cost()[j] != 0.0);
    if costed().any(|column| home(column).is_none()) {
        graph.for_each_difference(|from, to, Difference { high, low, gap, .. }| {
            if let (Some(high), Some(low), true) = (high, low, to == depot) {
                floors.extend(floor(high, low, gap, true).filter(|floor| floor.node == from));
            }
        });
    }

    let mut charges = Vec::new();
    for (column, (r, node, rises)) in costed().filter_map(|column| Some((column, home(column)?))) {
        let (due, rate) = (resources[r].lower[node], problem.cost()[column] * if rises { 1.0 } else { -1.0 });
        if rate > 0.0 && due.is_finite() {
            charges.push((r, node, Charge { due, rate, if_last: false, is_peak: false }));
        }
    }
    floors.sort_by(|a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal));
    floors.dedup_by_key(|floor| (floor.column, floor.resource, floor.node, floor.if_last));
    for same in floors.chunk_by(|a, b| a.column == b.column) {
        let (column, is_peak) = (same[0].column, same.len() > 1);
        let least = |it: &Floor| graph.bounds.lower[resources[it.resource].members[it.node] as usize / 2] + it.gap;
        let always = same.iter().filter(|floor| !floor.if_last).map(least).fold(graph.bounds.lower[column], f64::max);
        graph.bounds.lower[column] = always;
        // With no bound the objective has none either, and any start will do.
        let (base, rate) = (if always.is_finite() { always } else { 0.0 }, problem.cost()[column]);
        let charge = |floor: &Floor| Charge { due: base - floor.gap, rate, if_last: floor.if_last, is_peak };
        charges.extend(same.iter().map(|floor| (floor.resource, floor.node, charge(floor))));
    }
    for (r, node, charge) in charges {
        resources[r].charges.resize(nodes, Vec::new());
        resources[r].charges[node].push(charge);
    }
}

impl Resource {
    /// About the most that the charges of two solutions can differ by.
    pub(super) fn charge_scale(&self, graph: &Graph) -> f64 {
        if self.charges.is_empty() {
            return 0.0;
        }
        let longest = graph.arcs().map(|(_, from, to)| self.transit.get(from, to)).fold(0.0, f64::max);
        longest * self.lower.len() as f64 * self.charges.iter().flatten().map(|charge| charge.rate).sum::<f64>()
    }

    /// The sum of a node's charges at `value`, and the greatest of those for the peak. It must have charges.
    #[inline]
    pub fn charges_at(&self, node: usize, value: f64, is_last: bool) -> (f64, f64) {
        self.charges[node].iter().filter(|charge| is_last || !charge.if_last).fold((0.0, 0.0), |(sum, peak), charge| {
            let cost = charge.rate * (value - charge.due).max(0.0);
            if charge.is_peak { (sum, cost.max(peak)) } else { (sum + cost, peak) }
        })
    }
}
