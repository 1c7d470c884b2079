//! Maximum flow: a network without supplies whose costs reward the flow through one node, the *hub*.
//!
//! The hub is the source and sink in one. It is the ground when their rows are left out or free, and an end of the
//! return arc when there is one. Splitting it by the costs of its arcs gives the usual problem, and the minimum cut
//! gives the potentials.

mod push_relabel;

use super::graph::{FlowResult, Magnitudes, Network};
use super::monitor::Monitor;
use super::number::{Number, SAFE_IN_INTEGER};
use push_relabel::Preflow;

/// A hub split in two. One half is *metered*, and the other keeps the hub's number and has arcs of no cost.
#[derive(Clone, Copy)]
struct Split {
    hub: u32,
    /// The number of the metered half.
    metered: u32,
    /// The cost of each unit that leaves the metered half; a unit that enters it costs the opposite.
    toll: f64,
}

impl Split {
    fn find(network: &Network) -> Option<Self> {
        if network.supply.iter().any(|&supply| supply != 0.0) {
            return None;
        }
        let mut priced = (0..network.num_arcs()).filter(|&arc| network.cost[arc] != 0.0 && is_edge(network, arc));
        let first = priced.next()?;
        let metered = network.num_nodes() as u32;
        let candidates = [(network.tail[first], network.cost[first]), (network.head[first], -network.cost[first])];
        candidates.into_iter().map(|(hub, toll)| Self { hub, metered, toll }).find(|split| {
            priced.clone().all(|arc| {
                network.cost[arc] == if network.tail[arc] == split.hub { split.toll } else { -split.toll }
                    && (network.tail[arc] == split.hub || network.head[arc] == split.hub)
            })
        })
    }

    /// The ends of `arc` once the hub is split.
    #[inline]
    fn ends(self, network: &Network, arc: usize) -> (u32, u32) {
        match (network.tail[arc], network.head[arc]) {
            ends if network.cost[arc] == 0.0 => ends,
            (tail, head) if tail == self.hub => (self.metered, head),
            (tail, _) => (tail, self.metered),
        }
    }
}

/// Whether `arc` can carry flow from one node to another.
#[inline]
fn is_edge(network: &Network, arc: usize) -> bool {
    network.capacity[arc] > 0.0 && network.tail[arc] != network.head[arc]
}

/// Solves `network` if it asks for a maximum flow, and that is finite.
pub(super) fn solve(network: &Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> Option<FlowResult> {
    let split = Split::find(network)?;
    // No finite cut reaches this, so it can stand in for a missing capacity.
    let ample = 2.0 * magnitudes.flow + f64::from(magnitudes.flow == 0.0);
    let unlimited = network.capacity.iter().filter(|capacity| capacity.is_infinite()).count();
    match magnitudes.exact_flows {
        true if ample * (unlimited as f64) < SAFE_IN_INTEGER => solve_in::<i64>(network, split, ample, monitor),
        true => None,
        false => solve_in::<f64>(network, split, ample, monitor),
    }
}

fn solve_in<F: Number>(network: &Network, split: Split, ample: f64, monitor: &mut Monitor) -> Option<FlowResult> {
    let Split { hub, metered, toll } = split;
    let (source, sink) = if toll < 0.0 { (metered, hub) } else { (hub, metered) };
    let arcs = 0..network.num_arcs();
    let edges = arcs.clone().filter(|&arc| is_edge(network, arc)).map(|arc| {
        let (tail, head) = split.ends(network, arc);
        (tail, head, F::of(network.capacity[arc].min(ample)))
    });
    let mut preflow = Preflow::new(network.num_nodes() + 1, edges);
    let sink_side = match preflow.maximise(source as usize, sink as usize, monitor) {
        Ok(sink_side) => sink_side,
        Err(status) => return Some(FlowResult::Stopped { status, flow: Some(vec![0.0; network.num_arcs()]) }),
    };

    let mut edge_flows = preflow.flows();
    let mut flow = vec![0.0; network.num_arcs()];
    for arc in arcs {
        if is_edge(network, arc) {
            flow[arc] = edge_flows.next()?.float();
            let (tail, head) = split.ends(network, arc);
            if network.capacity[arc].is_infinite() && !sink_side[tail as usize] && sink_side[head as usize] {
                return None;
            }
        } else if network.cost[arc] < 0.0 {
            flow[arc] = Some(network.capacity[arc]).filter(|capacity| capacity.is_finite())?;
        }
    }
    let hub_side = sink_side[hub as usize];
    let potential = sink_side[..metered as usize].iter().map(|&side| if side == hub_side { 0.0 } else { -toll });
    Some(FlowResult::Optimal { flow, potential: potential.collect(), forest: None })
}
