//! Sets of customers that need several routes: rounded capacity cuts, and two-path cuts for windows.

use hashbrown::HashMap;

use super::{LEAST_VIOLATION, Support};
use crate::engine::tolerance::NEGLIGIBLE;
use crate::routing::cutting::cut::Cut;
use crate::routing::network::{Network, RELATIVE_ALLOWANCE, Resource};

/// The largest set that is searched for a single path, and the most steps of that search.
const MOST_PATH_NODES: usize = 14;
const MOST_PATH_STEPS: u32 = 1000;

/// How many sets' verdicts are remembered.
const MOST_REMEMBERED: usize = 1 << 17;

/// The greatest random bonus in the choice of the next node, which varies the sets from round to round.
const NOISE: f64 = 0.15;

/// The routes that the load of `demand` needs under `limit`.
pub(in crate::routing::cutting) fn routes_for(demand: f64, limit: f64) -> f64 {
    (demand / limit * (1.0 - RELATIVE_ALLOWANCE)).ceil()
}

/// Grows a set from each customer, always by the node most tightly joined to it, and keeps its most violated stage.
pub(super) fn separate(
    support: &Support,
    verdicts: &mut HashMap<u64, bool>,
    random: &mut fastrand::Rng,
    found: &mut Vec<Cut>,
) -> u64 {
    let network = &*support.links.network;
    let timed = || network.resources.iter().filter(|resource| resource.grows);
    if verdicts.len() > MOST_REMEMBERED {
        verdicts.clear();
    }
    let (mut joined, mut bonus, mut work) = (vec![0.0; network.nodes], vec![0.0; network.nodes], 0);
    let mut is_taken = vec![false; network.nodes];
    let largest = if network.capacities.is_empty() { MOST_PATH_NODES } else { network.nodes };
    for seed in network.customers() {
        joined.fill(0.0);
        is_taken.fill(false);
        is_taken[network.depot] = true;
        let (noise, by_demand) = (NOISE * random.f64(), random.choice(&network.capacities).filter(|_| random.bool()));
        let (mut set, mut frontier, mut loads) = (Vec::new(), vec![seed], vec![0.0; network.capacities.len()]);
        let (mut entries, mut best, mut key, mut is_mandatory) = (0.0, (LEAST_VIOLATION, 0, 0.0, 0), 0u64, true);
        let mut loop_terms = Vec::new();
        while !frontier.is_empty() && set.len() < largest {
            let score = |k: usize| joined[frontier[k]] + bonus[frontier[k]];
            let next = (1..frontier.len()).fold(0, |best, k| if score(k) > score(best) { k } else { best });
            let node = frontier.swap_remove(next);
            work += 40 + 2 * frontier.len() as u64;
            is_taken[node] = true;
            set.push(node as u32);
            entries += 1.0 - support.loops[node] - joined[node];
            for &(other, weight) in support.at[node].iter().filter(|end| !is_taken[end.0 as usize]) {
                let other = other as usize;
                if joined[other] == 0.0 {
                    frontier.push(other);
                    bonus[other] = noise * random.f64() + by_demand.map_or(0.0, |it| it.demand[other] / it.limit);
                }
                joined[other] += weight;
            }
            if network.is_optional(node) {
                is_mandatory = false;
                if support.loops[node] > 0.5 {
                    continue;
                }
                // Leaving out a node that is counted saves at most the routes that it needs alone.
                let alone =
                    network.capacities.iter().map(|it| routes_for(it.demand[node], it.limit)).fold(1.0, f64::max);
                loop_terms.extend(support.links.between(node, node).map(|link| (link, -alone)));
                entries += alone * support.loops[node];
            }
            let mut needed: f64 = 1.0;
            for (load, capacity) in loads.iter_mut().zip(&network.capacities) {
                *load += capacity.demand[node];
                needed = needed.max(routes_for(*load, capacity.limit));
            }
            key = key.wrapping_add(fastrand::Rng::with_seed(node as u64).u64(..));
            if needed < 2.0
                && 2.0 - entries > best.0
                && is_mandatory
                && set.len() <= MOST_PATH_NODES
                && timed().count() > 0
            {
                let search = || timed().all(|resource| may_be_one_path(network, resource, &set, &mut work));
                needed += f64::from(!*verdicts.entry(key).or_insert_with(search));
            }
            if needed - entries > best.0 + NEGLIGIBLE {
                best = (needed - entries, set.len(), needed, loop_terms.len());
            }
        }
        if best.1 > 0 {
            loop_terms.truncate(best.3);
            found.push(Cut { terms: loop_terms, ..Cut::entering(support.links, [set[..best.1].to_vec()], best.2) });
        }
    }
    work
}

/// False only if no path through exactly these nodes keeps to their windows.
fn may_be_one_path(network: &Network, resource: &Resource, set: &[u32], work: &mut u64) -> bool {
    let mut nodes: Vec<usize> = set.iter().map(|&node| node as usize).collect();
    nodes.sort_by(|&a, &b| resource.upper[a].total_cmp(&resource.upper[b]));
    let pairs = nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a, b)));
    let rises = pairs.filter(|&(a, b)| network.arc(a, b).is_some()).all(|(a, b)| resource.transit.get(a, b) >= 0.0);
    // Each entry is the nodes not yet visited, the last one that was, and the value there.
    let all = (1u32 << nodes.len()) - 1;
    let mut stack: Vec<_> =
        nodes.iter().enumerate().rev().map(|(k, &node)| (all ^ 1 << k, node, resource.lower[node])).collect();
    for _ in 0..MOST_PATH_STEPS {
        let Some((left, last, value)) = stack.pop() else { return false };
        *work += 6 * nodes.len() as u64;
        if left == 0 {
            break;
        } else if rises && resource.exceeds(value, nodes[left.trailing_zeros() as usize]) {
            continue;
        }
        for (k, &node) in nodes.iter().enumerate().rev().filter(|(k, _)| left >> k & 1 == 1) {
            let value = resource.advance(value, last, node);
            if network.arc(last, node).is_some() && !resource.exceeds(value, node) {
                stack.push((left ^ 1 << k, node, value));
            }
        }
    }
    true
}
