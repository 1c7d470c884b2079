//! Blossoms and combs, for a tour through every node.
//!
//! Blossoms are found from the cuts of a Gomory–Hu tree, as by Letchford, Reinelt and Theis. Sets that the point enters
//! exactly once are shrunk first, in a few ways, and a blossom of the shrunk graph is a comb.

use super::flow::Flow;
use super::{LEAST_VIOLATION, Support, merged};
use crate::linalg::disjoint_sets::DisjointSets;
use crate::routing::cutting::cut::{Cut, Marks};

/// An edge within this of 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;

/// The chances with which any edge at 1 is shrunk, in the tries after the first, which shrinks nothing.
const SHRINK_CHANCES: [f64; 4] = [0.0, 0.15, 0.3, 0.6];

/// A graph with fewer nodes has no blossom.
const FEWEST_NODES: usize = 6;

/// The support graph with some sets of nodes made one.
#[derive(Clone)]
struct Shrunk {
    members: Vec<Vec<u32>>,
    edges: Vec<(u32, u32, f64)>,
    at: Vec<Vec<(u32, f64)>>,
}

pub(super) fn separate(support: &Support, random: &mut fastrand::Rng, found: &mut Vec<Cut>) -> u64 {
    let members = (0..support.at.len() as u32).map(|node| vec![node]).collect();
    let mut graph = Shrunk { members, edges: support.edges.clone(), at: support.at.clone() };
    let mut work = graph.blossoms(support, found);
    work += graph.shrink(0.0, random);
    for chance in SHRINK_CHANCES {
        let mut further = graph.clone();
        work += further.shrink(chance, random) + further.blossoms(support, found);
    }
    work
}

impl Shrunk {
    /// Shrinks each edge at 1 with `chance`, and then those that lie on a path of them or make a new one.
    fn shrink(&mut self, mut chance: f64, random: &mut fastrand::Rng) -> u64 {
        let mut work = 0;
        loop {
            work += 300 * self.edges.len() as u64;
            let mut target: Vec<u32> = (0..self.members.len() as u32).collect();
            let (mut is_taken, mut left) = (vec![false; target.len()], target.len());
            for &(a, b, _) in self.edges.iter().filter(|edge| edge.2 >= 1.0 - WHOLE) {
                let [u, v] = [a, b].map(|node| &self.at[node as usize]);
                let weight = |to: u32| u.iter().chain(v).filter(|end| end.0 == to).map(|end| end.1).sum::<f64>();
                let is_safe = |to: u32| to != a && to != b && !is_taken[to as usize] && weight(to) >= 1.0 - WHOLE;
                if is_taken[a as usize] || is_taken[b as usize] || left <= FEWEST_NODES {
                    continue;
                }
                let third = u.iter().chain(v).map(|end| end.0).find(|&to| is_safe(to));
                if third.is_some() || random.f64() < chance {
                    // The third node stays as it is for this pass, so that an edge at 1 remains.
                    [a, b].into_iter().chain(third).for_each(|node| is_taken[node as usize] = true);
                    (target[b as usize], left) = (a, left - 1);
                }
            }
            if left == target.len() {
                return work;
            }
            let (mut members, mut number) = (Vec::<Vec<u32>>::new(), vec![0; target.len()]);
            // An edge's first end is the lesser, so it is numbered first.
            for (node, own) in self.members.drain(..).enumerate() {
                if target[node] as usize == node {
                    number[node] = members.len() as u32;
                    members.push(own);
                } else {
                    number[node] = number[target[node] as usize];
                    members[number[node] as usize].extend(own);
                }
            }
            (self.edges, self.at) =
                merged(left, self.edges.iter().map(|&(a, b, weight)| (number[a as usize], number[b as usize], weight)));
            (self.members, chance) = (members, 0.0);
        }
    }

    fn blossoms(&self, support: &Support, found: &mut Vec<Cut>) -> u64 {
        let nodes = self.members.len();
        let fractional = || self.edges.iter().filter(|edge| edge.2 < 1.0 - WHOLE);
        let mut parts = DisjointSets::new(nodes);
        fractional().for_each(|edge| parts.join(edge.0, edge.1));
        let mut flow = Flow::new(nodes, fractional().map(|&(a, b, x)| (a, b, x.min(1.0 - x))));
        let (mut marks, mut parent) = (Marks::new(nodes), vec![0; nodes]);
        for part in parts.groups(0..nodes as u32).into_iter().filter(|part| part.len() >= 3) {
            found.extend(self.blossom(support, &part, &mut marks));
            part.iter().for_each(|&node| parent[node as usize] = part[0]);
            // Gusfield's tree, without the cuts of 1 or more, which no violated blossom has.
            for &node in &part[1..] {
                let sink = parent[node as usize];
                if flow.has_cut(node, |other| other == sink, 1.0 - 2.0 * LEAST_VIOLATION) {
                    found.extend(self.blossom(support, &flow.reached, &mut marks));
                    for &other in flow.reached.iter().filter(|&&other| other > node) {
                        parent[other as usize] =
                            if parent[other as usize] == sink { node } else { parent[other as usize] };
                    }
                }
            }
        }
        2 * flow.work + 100 * nodes as u64
    }

    /// The best blossom on this handle, if it is violated. Its teeth are an odd number of the edges that leave it.
    fn blossom(&self, support: &Support, handle: &[u32], marks: &mut Marks) -> Option<Cut> {
        marks.assign(handle);
        let ends = handle.iter().flat_map(|&a| self.at[a as usize].iter().map(move |&(b, x)| (a, b, x)));
        let border = ends.filter(|edge| !marks.has(edge.1));
        let mut slack: f64 = border.clone().map(|edge| edge.2.min(1.0 - edge.2)).sum();
        let mut odd_one = None;
        if border.clone().filter(|edge| edge.2 > 0.5).count() % 2 == 0 {
            let nearest = border.clone().min_by(|a, b| (a.2 - 0.5).abs().total_cmp(&(b.2 - 0.5).abs()))?;
            (slack, odd_one) = (slack + (1.0 - 2.0 * nearest.2).abs(), Some(nearest));
        }
        if slack > 1.0 - 2.0 * LEAST_VIOLATION {
            return None;
        }
        let nodes = |parts: &[u32]| parts.iter().flat_map(|&part| &self.members[part as usize]).copied().collect();
        let teeth = border.filter(|&edge| (edge.2 > 0.5) != (Some(edge) == odd_one));
        let mut sets: Vec<Vec<u32>> = teeth.map(|(a, b, _)| nodes(&[a, b])).collect();
        let teeth = sets.len();
        sets.push(nodes(handle));
        (teeth >= 3).then(|| Cut::entering(support.links, sets, (teeth + teeth.div_ceil(2)) as f64))
    }
}
