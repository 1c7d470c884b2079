//! Finding the cuts that a point of the relaxation violates.

mod capacity;
mod combs;
mod flow;
mod paths;
mod subtours;

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

pub(super) use self::capacity::routes_for;
use super::cut::{Cut, Marks};
use super::links::Links;

/// A cut must be violated by this much.
const LEAST_VIOLATION: f64 = 0.01;

/// The most cuts in a round, beyond one for every [`NODES_PER_CUT`] nodes.
const MOST_CUTS: usize = 25;
const NODES_PER_CUT: usize = 5;

/// How many cuts are kept after they leave the LP.
const POOL_SIZE: usize = 1000;

/// Cuts are ranked by violation over this power of their size.
const SIZE_EXPONENT: f64 = 0.25;

type Edges = Vec<(u32, u32, f64)>;

/// A point as an undirected graph, in which a node's edges add up to twice its visits.
struct Support<'a> {
    links: &'a Links,
    /// The links that are used, with their values.
    point: &'a [(u32, f64)],
    edges: Edges,
    at: Vec<Vec<(u32, f64)>>,
    loops: Vec<f64>,
}

/// The edges with the lesser end first, parallel ones added up and loops dropped, and the same by node.
fn merged(nodes: usize, edges: impl Iterator<Item = (u32, u32, f64)>) -> (Edges, Vec<Vec<(u32, f64)>>) {
    let mut all: Edges = edges.filter(|edge| edge.0 != edge.1).map(|(a, b, x)| (a.min(b), a.max(b), x)).collect();
    all.sort_by_key(|edge| (edge.0, edge.1));
    let sum = |same: &[(u32, u32, f64)]| (same[0].0, same[0].1, same.iter().map(|edge| edge.2).sum());
    let edges: Edges = all.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(sum).collect();
    let mut at = vec![Vec::new(); nodes];
    for &(a, b, x) in &edges {
        at[a as usize].push((b, x));
        at[b as usize].push((a, x));
    }
    (edges, at)
}

pub(super) struct Separator {
    pool: VecDeque<Cut>,
    /// By link; 0 between calls.
    values: Vec<f64>,
    /// Whether a set of customers might be one path, by a hash of the set.
    verdicts: HashMap<u64, bool>,
    marks: Marks,
    random: fastrand::Rng,
}

impl Separator {
    pub fn new(links: &Links, seed: u64) -> Self {
        Self {
            pool: VecDeque::new(),
            values: vec![0.0; links.all.len()],
            verdicts: HashMap::new(),
            marks: Marks::new(links.network.nodes),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Keeps cuts that have left the LP, as the heuristics might not find them again.
    pub fn keep(&mut self, cuts: Vec<Cut>) {
        self.pool.extend(cuts);
        self.pool.drain(..self.pool.len().saturating_sub(POOL_SIZE));
    }

    /// The most violated cuts, and the work done. A whole point with none obeys the network.
    pub fn separate(&mut self, links: &Links, point: &[(u32, f64)]) -> (Vec<Cut>, u64) {
        let network = &links.network;
        let ends = point.iter().map(|&(link, x)| (links.all[link as usize].from, links.all[link as usize].to, x));
        let (edges, at) = merged(network.nodes, ends.clone());
        let mut support = Support { links, point, edges, at, loops: vec![0.0; network.nodes] };
        ends.filter(|(from, to, _)| from == to).for_each(|(node, _, x)| support.loops[node as usize] = x);

        let mut found = Vec::new();
        let mut work = 150 * point.len() as u64 + subtours::separate(&support, &mut found);
        if links.is_hamiltonian && found.len() < MOST_CUTS {
            work += combs::separate(&support, &mut self.random, &mut found);
        }
        if !network.capacities.is_empty() || !network.resources.is_empty() {
            work += capacity::separate(&support, &mut self.verdicts, &mut self.random, &mut found);
            work += paths::separate(&support, &mut found);
        }

        point.iter().for_each(|&(link, x)| self.values[link as usize] = x);
        let mut violation = |cut: &Cut| {
            let mut activity: f64 = cut.terms.iter().map(|&(link, value)| value * self.values[link as usize]).sum();
            for (set, _) in &cut.sets {
                self.marks.assign(set);
                let ends = set.iter().flat_map(|&node| &support.at[node as usize]);
                activity -= 0.5 * ends.map(|end| if self.marks.has(end.0) { 0.0 } else { end.1 }).sum::<f64>();
                work += 10 + 12 * set.len() as u64;
            }
            work += cut.terms.len() as u64;
            activity - cut.upper
        };
        for _ in 0..self.pool.len() {
            let Some(cut) = self.pool.pop_front() else { break };
            if violation(&cut) > LEAST_VIOLATION { found.push(cut) } else { self.pool.push_back(cut) }
        }
        let mut keys = HashSet::new();
        found.retain(|cut| keys.insert(cut.key()));
        // Of two cuts that are violated alike, the smaller makes the sparser row.
        let size = |cut: &Cut| cut.terms.len() + cut.sets.iter().map(|(set, _)| set.len()).sum::<usize>();
        let scored = found.into_iter().map(|cut| (violation(&cut), cut)).filter(|it| it.0 > 0.5 * LEAST_VIOLATION);
        let mut scored: Vec<_> =
            scored.map(|(violation, cut)| (violation / (size(&cut) as f64).powf(SIZE_EXPONENT), cut)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        point.iter().for_each(|&(link, _)| self.values[link as usize] = 0.0);
        (scored.into_iter().take(MOST_CUTS + network.nodes / NODES_PER_CUT).map(|it| it.1).collect(), work)
    }
}
