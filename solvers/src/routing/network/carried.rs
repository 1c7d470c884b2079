//! Reading the resources from the differences that arcs switch on.

use hashbrown::HashMap;

use super::graph::Graph;
use super::owners::Owners;
use super::resources::Resource;
use crate::linalg::disjoint_sets::DisjointSets;
use crate::routing::NONE;
use crate::routing::pairs::Pairs;

/// Each resource holds a number for every pair of nodes, so only this many are read.
const MOST_RESOURCES: usize = 8;

/// The resources that the problem implies. Whatever does not fit is left out, so they are a relaxation.
pub(in crate::routing) fn read(graph: &Graph, owners: &Owners, depot: usize) -> Vec<Resource> {
    if !owners.any {
        return Vec::new();
    }
    let nodes = graph.circuit.nodes;
    // Quantity `2j` is column `j`, and `2j + 1` its negation. A difference reads as `(head, tail)` in either sign.
    let readings = |high: Option<usize>, low: Option<usize>| {
        [(high.map(|j| 2 * j), low.map(|j| 2 * j)), (low.map(|j| 2 * j + 1), high.map(|j| 2 * j + 1))]
    };
    let range = |quantity: usize| graph.bounds.range(quantity / 2, if quantity.is_multiple_of(2) { 1.0 } else { -1.0 });
    let owner = |quantity: usize| owners.node[quantity / 2] as usize;

    let quantities = 2 * graph.problem.num_columns();
    let (mut linked, mut seen) = (DisjointSets::new(quantities), vec![[false; 2]; quantities]);
    graph.for_each_difference(|from, to, difference| {
        for reading in readings(difference.high, difference.low) {
            if let (Some(head), Some(tail)) = reading
                && (owner(tail), owner(head)) == (from, to)
                && from != depot
                && to != depot
            {
                linked.join(head as u32, tail as u32);
                (seen[head][0], seen[tail][1]) = (true, true);
            }
        }
    });
    // A node may have one column for arriving and another for leaving. The second is then read as the first plus a
    // stay.
    let (mut arrivals, mut departures) = (HashMap::new(), HashMap::new());
    graph.for_each_plain_difference(|high, low, stay| {
        for reading in readings(Some(high), Some(low)) {
            if let (Some(leaving), Some(arriving)) = reading
                && owner(leaving) == owner(arriving)
                && !seen[leaving][0]
                && !seen[arriving][1]
                && (seen[leaving][1] || seen[arriving][0])
            {
                linked.join(leaving as u32, arriving as u32);
                arrivals.insert(leaving, (arriving, stay));
                departures.insert(arriving, (leaving, stay));
                (seen[leaving][1], seen[arriving][0]) = (false, true);
            }
        }
    });
    let mut groups = linked.groups((0..quantities as u32).filter(|&quantity| seen[quantity as usize] != [false; 2]));
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));

    // Groups that share no node are pieces of one resource, which arcs with nothing to say have split.
    let (mut members, mut resource_of) = (Vec::<Vec<u32>>::new(), vec![u8::MAX; quantities]);
    for group in &groups {
        let fits = |taken: &Vec<u32>| group.iter().all(|&quantity| taken[owner(quantity as usize)] == NONE);
        let r = members.iter().position(fits).unwrap_or(members.len());
        if r == MOST_RESOURCES {
            continue;
        } else if r == members.len() {
            members.push(vec![NONE; nodes]);
        }
        for &quantity in group {
            let member = &mut members[r][owner(quantity as usize)];
            if *member == NONE {
                (*member, resource_of[quantity as usize]) = (quantity, r as u8);
            }
        }
    }

    let by_bounds = |members: &Vec<u32>| {
        let window = |&quantity: &u32| {
            let (lower, upper) = if quantity == NONE { (0.0, 0.0) } else { range(quantity as usize) };
            let Some(&(leaving, stay)) = departures.get(&(quantity as usize)) else { return (lower, upper) };
            // The value is the arrival, or the first time that leaving allows if that is later.
            let (first, last) = (range(leaving).0 - stay, range(leaving).1 - stay);
            (lower.max(first), upper.max(first).min(last))
        };
        let (lower, upper): (Vec<f64>, Vec<f64>) = members.iter().map(window).unzip();
        let mut transit = Pairs::new(nodes, graph.circuit.arcs.len(), f64::NEG_INFINITY);
        graph.arcs().for_each(|(_, from, to)| transit.set(from, to, lower[to] - upper[from]));
        Resource {
            lower,
            upper,
            transit,
            grows: false,
            members: members.clone(),
            charges: Vec::new(),
            orders: Vec::new(),
        }
    };
    let mut resources: Vec<Resource> = members.iter().map(by_bounds).collect();
    graph.for_each_difference(|from, to, difference| {
        for (head, tail) in readings(difference.high, difference.low) {
            let at = |quantity: Option<usize>, node: usize| {
                quantity.filter(|&q| resource_of[q] != u8::MAX && owner(q) == node).map(|q| resource_of[q] as usize)
            };
            let mut raise = |r: usize, transit: &dyn Fn(&Resource) -> f64| {
                let raised = transit(&resources[r]).max(resources[r].transit.get(from, to));
                resources[r].transit.set(from, to, raised);
            };
            let stands_for = |leaving: usize| arrivals.get(&leaving).filter(|it| departures[&it.0] == (leaving, it.1));
            let arrival = tail.filter(|_| !arrivals.is_empty()).and_then(stands_for);
            let (gap, stay) = (difference.gap, arrival.map_or(0.0, |it| it.1));
            // A value that was raised to allow leaving is no longer the arrival's column.
            let source = arrival.map(|it| it.0).or(tail.filter(|tail| !departures.contains_key(tail)));
            match (at(head, to), at(source, from)) {
                (Some(r), Some(other)) if r == other => raise(r, &|_| gap + stay),
                (entered, left) => {
                    if let Some(r) = entered {
                        raise(r, &|resource| gap + tail.map_or(0.0, |tail| range(tail).0) - resource.upper[from]);
                    }
                    if let Some(r) = left {
                        raise(r, &|resource| gap + stay - head.map_or(0.0, |head| range(head).1) + resource.lower[to]);
                    }
                }
            }
        }
    });
    for resource in &mut resources {
        let mut inner = graph.arcs().filter(|&(_, from, to)| from != to && from != depot && to != depot);
        resource.grows = inner.any(|(_, from, to)| resource.transit.get(from, to) > 0.0);
    }
    resources
}
