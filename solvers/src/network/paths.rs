//! Shortest paths: a network with one source or one sink, whose capacities cannot bind.
//!
//! Dijkstra's method is used where no cost is negative. Otherwise it is Bellman–Ford with Tarjan's subtree
//! disassembly, which keeps the parent arcs a tree and so meets a negative cycle as soon as one closes.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use orthant_core::solver::Status;

use super::graph::{Adjacency, FlowResult, Magnitudes, NONE, Network};
use super::monitor::Monitor;
use super::number::EXACT_IN_FLOAT;
use super::tolerance::PRICE_NOISE;

/// An arc as a search follows it.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub to: u32,
    pub arc: u32,
    pub length: f64,
}

/// Shortest paths from a set of origins.
pub(super) struct Paths {
    /// `∞` where no path leads.
    pub distance: Vec<f64>,
    /// The last arc of each node's path, or `NONE`.
    pub via: Vec<u32>,
    /// The nodes reached, each after its parent.
    pub order: Vec<u32>,
}

/// Why a search gave no paths.
enum Halt {
    NegativeCycle(Vec<u32>),
    Limit(Status),
}

/// Solves `network` if it asks for shortest paths.
pub(super) fn solve(network: &Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> Option<FlowResult> {
    let (nodes, total) = (network.num_nodes(), network.total_supply());
    let only = |sign: f64| {
        let mut ends = (0..nodes).filter(|&node| sign * network.supply[node] > 0.0);
        ends.next().filter(|_| ends.next().is_none())
    };
    // With one sink, the search runs against the arcs.
    let (origin, sign) = only(1.0).map(|source| (source, 1.0)).or_else(|| only(-1.0).map(|sink| (sink, -1.0)))?;
    let sums_round = magnitudes.exact_costs && magnitudes.cost * nodes as f64 >= EXACT_IN_FLOAT / 4.0;
    if sums_round || network.capacity.iter().any(|&capacity| capacity > 0.0 && capacity < total) {
        return None;
    }
    let (from, to) = if sign > 0.0 { (network.tail, network.head) } else { (network.head, network.tail) };
    let open = (0..network.num_arcs()).filter(|&arc| network.capacity[arc] > 0.0);
    let step = |arc: usize| (from[arc], Step { to: to[arc], arc: arc as u32, length: network.cost[arc] });
    let steps = Adjacency::new(nodes, open.clone().map(step));
    let route = |paths: &Paths| route(network, paths, from, sign);

    let noise = if magnitudes.exact_costs { 0.0 } else { PRICE_NOISE * magnitudes.cost };
    let mut search = |origins: &[u32]| match magnitudes.negative_cost {
        true => bellman_ford(&steps, nodes, origins, from, noise, monitor),
        false => dijkstra(&steps, nodes, origins, monitor).map_err(Halt::Limit),
    };
    let found = search(&[origin as u32]).and_then(|paths| {
        // Nodes out of reach need potentials too, and may hide a negative cycle.
        let unreached: Vec<u32> = (0..nodes as u32).filter(|&v| paths.distance[v as usize].is_infinite()).collect();
        let rest = if unreached.is_empty() { Vec::new() } else { search(&unreached)?.distance };
        Ok((paths, rest))
    });
    match found {
        Ok((paths, rest)) => {
            let flow = route(&paths)?;
            let Paths { mut distance, via, .. } = paths;
            let entering = open.map(step).filter(|&(from, _)| distance[from as usize].is_infinite());
            let gaps = entering.map(|(from, step)| distance[step.to as usize] - step.length - rest[from as usize]);
            let lift = gaps.filter(|gap| gap.is_finite()).fold(0.0, f64::max);
            distance.iter_mut().zip(&rest).filter(|(d, _)| d.is_infinite()).for_each(|(d, rest)| *d = rest + lift);
            distance.iter_mut().for_each(|distance| *distance *= -sign);
            let is_basis = rest.iter().all(|&rest| rest >= 0.0) && lift == 0.0;
            Some(FlowResult::Optimal { flow, potential: distance, forest: is_basis.then_some(via) })
        }
        Err(Halt::NegativeCycle(cycle)) if cycle.iter().all(|&arc| network.capacity[arc as usize].is_infinite()) => {
            let level = Adjacency::new(nodes, open.map(step).map(|(from, step)| (from, Step { length: 0.0, ..step })));
            match dijkstra(&level, nodes, &[origin as u32], monitor) {
                Ok(paths) => Some(FlowResult::Unbounded { flow: route(&paths)?, cycle }),
                Err(status) => Some(FlowResult::Stopped { status, flow: None }),
            }
        }
        // The cycle fills up to a capacity, so this is a general flow problem after all.
        Err(Halt::NegativeCycle(_)) => None,
        Err(Halt::Limit(status)) => Some(FlowResult::Stopped { status, flow: None }),
    }
}

/// The flow that serves every node along its path, unless one with a supply or demand has no path.
fn route(network: &Network, paths: &Paths, from: &[u32], sign: f64) -> Option<Vec<f64>> {
    let mut wanted: Vec<f64> = network.supply.iter().map(|supply| -sign * supply).collect();
    if wanted.iter().zip(&paths.distance).any(|(&wanted, distance)| wanted != 0.0 && distance.is_infinite()) {
        return None;
    }
    let mut flow = vec![0.0; network.num_arcs()];
    for &node in paths.order[1..].iter().rev() {
        let arc = paths.via[node as usize] as usize;
        flow[arc] = wanted[node as usize];
        wanted[from[arc] as usize] += flow[arc];
    }
    Some(flow)
}

impl Paths {
    fn new(nodes: usize, origins: &[u32]) -> Self {
        let mut distance = vec![f64::INFINITY; nodes];
        origins.iter().for_each(|&origin| distance[origin as usize] = 0.0);
        Self { distance, via: vec![NONE; nodes], order: Vec::with_capacity(nodes) }
    }
}

/// Shortest paths from `origins` over steps of no negative length.
pub(super) fn dijkstra(
    steps: &Adjacency<Step>,
    nodes: usize,
    origins: &[u32],
    monitor: &mut Monitor,
) -> Result<Paths, Status> {
    let mut paths = Paths::new(nodes, origins);
    // Floats that are not negative are ordered as their bits are. Equal distances leave in order of arrival, which
    // keeps the tree shallow.
    let key = |distance: f64, arrival: u32, node: u32| {
        Reverse(u128::from(distance.to_bits()) << 64 | u128::from(arrival) << 32 | u128::from(node))
    };
    let mut heap: BinaryHeap<_> = origins.iter().map(|&origin| key(0.0, 0, origin)).collect();
    let mut arrivals = 0;
    while let Some(Reverse(entry)) = heap.pop() {
        let (distance, node) = (f64::from_bits((entry >> 64) as u64), entry as u32 as usize);
        if distance > paths.distance[node] {
            continue;
        }
        paths.order.push(node as u32);
        for step in steps.of(node) {
            let (to, through) = (step.to as usize, distance + step.length);
            if through < paths.distance[to] {
                (paths.distance[to], paths.via[to]) = (through, step.arc);
                arrivals += 1;
                heap.push(key(through, arrivals, step.to));
            }
        }
        monitor.spend(1 + steps.of(node).len())?;
    }
    Ok(paths)
}

/// Shortest paths from `origins`, where `from` gives each arc's start and a gain within `noise` is none.
fn bellman_ford(
    steps: &Adjacency<Step>,
    nodes: usize,
    origins: &[u32],
    from: &[u32],
    noise: f64,
    monitor: &mut Monitor,
) -> Result<Paths, Halt> {
    let mut paths = Paths::new(nodes, origins);
    // The tree as a ring in preorder through an extra root. Depth 0 marks a node that is not in it.
    let (mut next, mut previous, mut depth) = (vec![nodes; nodes + 1], vec![nodes; nodes + 1], vec![0u32; nodes + 1]);
    let insert = |next: &mut [usize], previous: &mut [usize], parent: usize, node: usize| {
        let after = next[parent];
        (next[parent], previous[node], next[node], previous[after]) = (node, parent, after, node);
    };
    let mut queued = vec![false; nodes];
    let mut queue: VecDeque<usize> = origins.iter().map(|&origin| origin as usize).collect();
    for &origin in &queue {
        insert(&mut next, &mut previous, nodes, origin);
        (depth[origin], queued[origin]) = (1, true);
    }
    while let Some(node) = queue.pop_front() {
        queued[node] = false;
        if depth[node] == 0 {
            continue;
        }
        for step in steps.of(node) {
            let (to, through) = (step.to as usize, paths.distance[node] + step.length);
            // A node that was taken out must come back even if rounding has swallowed its gain.
            if through >= paths.distance[to] - noise && (depth[to] != 0 || through > paths.distance[to]) {
                continue;
            }
            if depth[to] != 0 {
                // Everything below `to` is about to improve, so scanning it now would be wasted.
                let mut after = next[to];
                while depth[after] > depth[to] {
                    (depth[after], after) = (0, next[after]);
                }
                if to == node || depth[node] == 0 {
                    let back =
                        |&arc: &u32| Some(from[arc as usize] as usize).filter(|&v| v != to).map(|v| paths.via[v]);
                    return Err(Halt::NegativeCycle(std::iter::successors(Some(step.arc), back).collect()));
                }
                let before = previous[to];
                (next[before], previous[after]) = (after, before);
            }
            insert(&mut next, &mut previous, node, to);
            (paths.distance[to], paths.via[to], depth[to]) = (through, step.arc, depth[node] + 1);
            if !std::mem::replace(&mut queued[to], true) {
                queue.push_back(to);
            }
        }
        monitor.spend(1 + steps.of(node).len()).map_err(Halt::Limit)?;
    }
    let preorder = std::iter::successors(Some(next[nodes]), |&node| Some(next[node]));
    paths.order.extend(preorder.take_while(|&node| node != nodes).map(|node| node as u32));
    Ok(paths)
}
