//! Paths that break a window, forbidden by the tournament rows of Ascheuer, Fischetti and Grötschel.

use super::{LEAST_VIOLATION, Support};
use crate::routing::cutting::cut::Cut;
use crate::routing::network::Resource;

/// The steps allowed from one start, for each node. A whole point needs only one.
const STEPS_PER_NODE: usize = 4;

struct Search<'a> {
    support: &'a Support<'a>,
    resource: &'a Resource,
    /// By node, the arcs of the support that leave it and that enter it.
    out: &'a [Vec<(usize, f64)>],
    into: &'a [Vec<(usize, f64)>],
    path: Vec<usize>,
    is_on_path: Vec<bool>,
    steps_left: usize,
    found: &'a mut Vec<Cut>,
}

pub(super) fn separate(support: &Support, found: &mut Vec<Cut>) -> u64 {
    let (links, network) = (support.links, &support.links.network);
    let (mut out, mut into) = (vec![Vec::new(); network.nodes], vec![Vec::new(); network.nodes]);
    for &(link, x) in support.point {
        let (from, to) = (links.all[link as usize].from as usize, links.all[link as usize].to as usize);
        if from != to {
            out[from].push((to, x));
            into[to].push((from, x));
        }
    }
    let mut work = 0;
    for resource in &network.resources {
        let is_on_path = vec![false; network.nodes];
        let mut search =
            Search { support, resource, out: &out, into: &into, path: Vec::new(), is_on_path, steps_left: 0, found };
        for start in 0..network.nodes {
            search.steps_left = STEPS_PER_NODE * network.nodes;
            search.explore(start);
            work += 40 * (STEPS_PER_NODE * network.nodes - search.steps_left) as u64;
        }
    }
    work
}

impl Search<'_> {
    /// Follows every path from `start` whose tournament lacks less than 1 of being full.
    fn explore(&mut self, start: usize) {
        let depot = self.support.links.network.depot;
        // Each entry is the length of the path before a node, the node, the value there, and what is lacking.
        let mut stack = vec![(0, start, self.resource.lower[start], 0.0)];
        while let Some((length, node, value, lack)) = stack.pop().filter(|_| self.steps_left > 0) {
            self.steps_left -= 1;
            self.path.drain(length.min(self.path.len())..).for_each(|node| self.is_on_path[node] = false);
            self.path.push(node);
            self.is_on_path[node] = node != depot;
            if self.resource.exceeds(value, node) {
                self.forbid();
            } else if node != depot || length == 0 {
                for &(next, x) in self.out[node].iter().filter(|arc| !self.is_on_path[arc.0]) {
                    let inward = self.into[next].iter().filter(|arc| self.is_on_path[arc.0]).map(|arc| arc.1);
                    let lack = lack + 1.0 - if node == depot || next == depot { x } else { inward.sum() };
                    if lack < 1.0 - LEAST_VIOLATION {
                        stack.push((length + 1, next, self.resource.advance(value, node, next), lack));
                    }
                }
            }
        }
    }

    /// Forbids the path, unless it breaks the window without its first node too.
    fn forbid(&mut self) {
        let (links, path, resource) = (self.support.links, &self.path, self.resource);
        let [_, second, .., last] = path[..] else { return };
        let advance = |value: f64, pair: &[usize]| resource.advance(value, pair[0], pair[1]);
        if resource.exceeds(path[1..].windows(2).fold(resource.lower[second], advance), last) {
            return;
        }
        let counts = |i: usize, j: usize| j == i + 1 || ![path[i], path[j]].contains(&links.network.depot);
        let pairs = (0..path.len()).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| counts(i, j));
        let terms = pairs.filter_map(|(i, j)| Some((links.between(path[i], path[j])?, 1.0))).collect();
        self.found.push(Cut::linear(terms, f64::NEG_INFINITY, path.len() as f64 - 2.0));
    }
}
