//! The arcs that a move may add, and a first tour made of them.

use crate::linalg::disjoint_sets::DisjointSets;
use crate::routing::NONE;
use crate::routing::network::Network;

/// Neighbours by cost, for a symmetric and for an asymmetric problem.
const NEAREST: usize = 6;
const NEAREST_DIRECTED: usize = 10;

/// Neighbours by α-nearness, which reach from one cluster of nodes to the next.
const ALPHA_NEAREST: usize = 4;

/// For each node, where it may go next and at what cost, cheapest first.
pub(super) fn neighbours(network: &Network) -> Vec<Vec<(u32, f64)>> {
    let cost = |from: usize, to: usize| network.guide.get(from, to);
    let has_alpha = network.is_symmetric && network.guide.is_dense();
    let mut lists = network.nearest(if has_alpha { NEAREST } else { NEAREST_DIRECTED }, cost);
    if has_alpha {
        lists.iter_mut().zip(alpha_nearest(network)).for_each(|(list, more)| list.extend(more));
    }
    let priced = |(from, list): (usize, Vec<u32>)| {
        let mut list: Vec<_> = list.into_iter().map(|to| (to, cost(from, to as usize))).collect();
        list.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        list.dedup();
        list.retain(|entry| entry.1 < network.missing);
        list
    };
    lists.into_iter().enumerate().map(priced).collect()
}

/// The edges that lengthen a minimum spanning tree least when they are forced into it.
fn alpha_nearest(network: &Network) -> Vec<Vec<u32>> {
    let nodes = network.nodes;
    // Prim's order puts each node after its parent.
    let (mut outside, mut tree): (Vec<_>, _) = ((1..nodes).map(|node| (node, 0, f64::INFINITY)).collect(), Vec::new());
    let mut last = 0;
    while !outside.is_empty() {
        let mut nearest = (0, f64::INFINITY);
        for (k, (node, parent, cost)) in outside.iter_mut().enumerate() {
            if network.guide.get(last, *node) < *cost {
                (*parent, *cost) = (last, network.guide.get(last, *node));
            }
            nearest = if *cost < nearest.1 { (k, *cost) } else { nearest };
        }
        last = outside[nearest.0].0;
        tree.push(outside.swap_remove(nearest.0));
    }
    let mut above = vec![(0, 0.0); nodes];
    tree.iter().for_each(|&(node, parent, cost)| above[node] = (parent, cost));
    let (mut longest, mut on_path, mut keyed) = (vec![0.0; nodes], vec![NONE; nodes], Vec::new());
    let list = |from: usize| {
        // The longest edge on the tree's path to each node: first up to the root, then down from it.
        let mut node = from;
        (longest[from], on_path[from]) = (f64::NEG_INFINITY, from as u32);
        while node != 0 {
            let (parent, cost) = above[node];
            (longest[parent], on_path[parent], node) = (longest[node].max(cost), from as u32, parent);
        }
        for &(node, parent, cost) in tree.iter().filter(|entry| on_path[entry.0] != from as u32) {
            longest[node] = longest[parent].max(cost);
        }
        keyed.clear();
        let alpha = |to: usize| (network.guide.get(from, to) - longest[to], to as u32);
        keyed.extend((0..nodes).filter(|&to| to != from).map(alpha));
        if keyed.len() > ALPHA_NEAREST {
            keyed.select_nth_unstable_by(ALPHA_NEAREST, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        }
        keyed.iter().take(ALPHA_NEAREST).map(|entry| entry.1).collect()
    };
    (0..nodes).map(list).collect()
}

/// Takes the cheapest arcs that keep to paths, and then joins each path to the nearest that is left.
pub(super) fn greedy_tour(network: &Network, neighbours: &[Vec<(u32, f64)>]) -> Vec<u32> {
    let nodes = network.nodes;
    let mut arcs: Vec<_> =
        (0..nodes).flat_map(|from| neighbours[from].iter().map(move |&(to, cost)| (cost, from, to as usize))).collect();
    arcs.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A directed path has its successor in the first slot and its predecessor in the second.
    let (mut links, mut paths) = (vec![[NONE; 2]; nodes], DisjointSets::new(nodes));
    for (_, from, to) in arcs {
        let slot = |node: usize, own: usize| {
            [own, 1 - own].into_iter().find(|&k| links[node][k] == NONE && (k == own || network.is_symmetric))
        };
        if let (Some(out), Some(into)) = (slot(from, 0), slot(to, 1))
            && paths.find(from as u32) != paths.find(to as u32)
        {
            paths.join(from as u32, to as u32);
            (links[from][out], links[to][into]) = (to as u32, from as u32);
        }
    }
    let is_start = |&node: &usize| links[node][1] == NONE || (network.is_symmetric && links[node][0] == NONE);
    let (mut starts, mut placed): (Vec<usize>, _) = ((0..nodes).filter(is_start).collect(), vec![false; nodes]);
    let mut tour = Vec::<u32>::with_capacity(nodes);
    loop {
        let cost = |node: usize| tour.last().map_or(0.0, |&last| network.guide.get(last as usize, node));
        let mut here = starts.iter().copied().min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        if here.is_none() {
            return tour;
        }
        while let Some(node) = here {
            placed[node] = true;
            tour.push(node as u32);
            here =
                links[node].iter().filter(|&&next| next != NONE).map(|&next| next as usize).find(|&next| !placed[next]);
        }
        starts.retain(|&node| !placed[node]);
    }
}
