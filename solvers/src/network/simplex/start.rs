//! The first basis: a forest of shortest paths towards the demands, hung from the root by artificial arcs.
//!
//! From an all-artificial basis, most early pivots move no flow and only grow such a forest, one arc at a time.

use orthant_core::solver::Status;

use super::link::{Link, Way};
use super::reserve::ArcState;
use super::tree::{ROOT, Tree};
use crate::network::graph::{Adjacency, Magnitudes, NONE, Network};
use crate::network::monitor::Monitor;
use crate::network::number::Number;
use crate::network::paths::{Step, dijkstra};

/// The bound at which each arc starts, and the excess that this leaves at each node.
///
/// Arcs of negative cost start full if their flows mostly cancel at the nodes, as in a circulation. If instead they
/// pile up, as when a profit is maximised over an assignment, few of them will be full in the end.
pub(super) fn initial_flow<F: Number>(network: &Network, magnitudes: Magnitudes) -> (Vec<ArcState>, Vec<F>) {
    let empty = |&capacity: &f64| if capacity > 0.0 { ArcState::Empty } else { ArcState::Taken };
    let mut state: Vec<ArcState> = network.capacity.iter().map(empty).collect();
    let supply: Vec<F> = network.supply.iter().map(|&supply| F::of(supply)).collect();
    if !magnitudes.negative_cost {
        return (state, supply);
    }
    let gainful =
        |&arc: &usize| network.cost[arc] < 0.0 && network.capacity[arc] > 0.0 && network.capacity[arc].is_finite();
    let (mut excess, mut moved) = (supply.clone(), 0.0);
    for arc in (0..network.num_arcs()).filter(gainful) {
        let ((tail, head), capacity) = (network.ends(arc), network.capacity[arc]);
        if tail != head {
            excess[tail] -= F::of(capacity);
            excess[head] += F::of(capacity);
            moved += capacity;
        }
    }
    if excess.iter().map(|excess| excess.float().abs()).sum::<f64>() >= moved {
        return (state, supply);
    }
    (0..network.num_arcs()).filter(gainful).for_each(|arc| state[arc] = ArcState::Full);
    (state, excess)
}

/// The start, end and unit cost of `way`.
#[inline]
pub(super) fn follow(network: &Network, way: Way) -> (u32, u32, f64) {
    let (tail, head, cost) = (network.tail[way.arc()], network.head[way.arc()], network.cost[way.arc()]);
    if way.is_backward() { (head, tail, -cost) } else { (tail, head, cost) }
}

/// A strongly feasible tree whose artificial arcs carry `excess`. The ways that it uses leave `ways`.
pub(super) fn initial_tree<C: Number, F: Number>(
    network: &Network,
    ways: &mut Vec<Way>,
    excess: &[F],
    penalty: C,
    monitor: &mut Monitor,
) -> Result<Tree<C, F>, Status> {
    let nodes = network.num_nodes();
    let backwards = (0..).zip(&*ways).map(|(position, &way)| {
        let (from, to, cost) = follow(network, way);
        (to, Step { to: from, arc: position, length: if cost > 0.0 { cost } else { 0.0 } })
    });
    let demands: Vec<u32> = (0..nodes as u32).filter(|&node| excess[node as usize] < F::ZERO).collect();
    let paths = dijkstra(&Adjacency::new(nodes, backwards), nodes, &demands, monitor)?;
    let mut order = paths.order;
    order.extend((0..nodes as u32).filter(|&node| paths.distance[node as usize].is_infinite()));

    let mut parent = vec![ROOT; nodes + 1];
    let mut link = vec![Link::artificial(F::ZERO, penalty); nodes + 1];
    for node in order.iter().map(|&node| node as usize) {
        // A supply sent down its path at once would fill arcs that pivots must then empty.
        if paths.via[node] == NONE || excess[node] != F::ZERO {
            link[node + 1] = Link::artificial(excess[node], penalty);
            continue;
        }
        let way = std::mem::replace(&mut ways[paths.via[node] as usize], Way::ARTIFICIAL);
        let (_, to, cost) = follow(network, way);
        parent[node + 1] = to + 1;
        link[node + 1] = Link { way, cost: C::of(cost), up: F::of(network.capacity[way.arc()]), down: F::ZERO };
    }
    ways.retain(|way| !way.is_artificial());
    order.iter_mut().for_each(|node| *node += 1);
    Ok(Tree::new(&parent, link, &order))
}
