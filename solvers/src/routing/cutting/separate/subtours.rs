//! Subtour elimination, exactly: a set without the depot is entered at least as often as any node in it is visited.

use super::flow::Flow;
use super::{LEAST_VIOLATION, Support};
use crate::routing::cutting::cut::Cut;

/// Each node in turn is cut from the depot and the nodes before it, whose own sets have been seen to.
pub(super) fn separate(support: &Support, found: &mut Vec<Cut>) -> u64 {
    let (links, network) = (support.links, &support.links.network);
    let mut flow = Flow::new(network.nodes, support.edges.iter().copied());
    // Taken outwards from the depot, a node's flow has not far to go.
    flow.has_cut(network.depot as u32, |_| false, 1.0);
    let mut order = flow.reached[1..].to_vec();
    order.extend((0..network.nodes as u32).filter(|&node| !flow.has_reached(node)));
    order.sort_by(|&a, &b| support.loops[a as usize].total_cmp(&support.loops[b as usize]));
    let (mut is_sink, mut is_cut) = (vec![false; network.nodes], vec![false; network.nodes]);
    is_sink[network.depot] = true;
    for node in order {
        let needed = 2.0 * (1.0 - support.loops[node as usize] - LEAST_VIOLATION);
        if !is_cut[node as usize] && flow.has_cut(node, |other| is_sink[other as usize], needed) {
            flow.reached.iter().for_each(|&other| is_cut[other as usize] = true);
            let mut cut = Cut::entering(links, [flow.reached.clone()], 1.0);
            if flow.reached.iter().all(|&other| network.is_optional(other as usize)) {
                cut.terms.extend(links.between(node as usize, node as usize).map(|link| (link, -1.0)));
            }
            found.push(cut);
        }
        is_sink[node as usize] = !is_cut[node as usize];
    }
    flow.work
}
