//! Covers the pairs with cliques, each of which is a machine.

use hashbrown::HashMap;
use orthant_core::problem::{NoOverlap, Setups, Shifted, Task};

use super::Rows;
use super::pairs::{Node, Pair};
use crate::scheduling::buckets::Buckets;
use crate::scheduling::difference::round_up;

/// The look-ups allowed for each pair, which keeps the time linear on graphs that are far from a set of cliques.
const LOOKUPS_PER_PAIR: usize = 60;

struct Edge {
    /// From the lower node to the higher, and back.
    lags: [f64; 2],
    covered: bool,
}

struct Conflicts<'a> {
    rows: &'a Rows,
    nodes: Vec<Node>,
    edges: HashMap<(usize, usize), Edge>,
    /// By node, once asked for: the columns that follow it, each with a lag.
    later: Vec<Option<HashMap<u32, f64>>>,
    lookups: usize,
}

/// Machines that cover the pairs. Two tasks of a machine may also be kept apart by precedences or by their bounds.
pub(super) fn machines(rows: &Rows, pairs: &[Pair]) -> Vec<NoOverlap> {
    let (mut numbers, mut nodes, mut seeds) = (HashMap::new(), Vec::new(), Vec::new());
    let mut edges: HashMap<_, Edge> = HashMap::with_capacity(pairs.len());
    for pair in pairs {
        let [u, v] = pair.nodes.map(|node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() - 1
            })
        });
        let (ends, lags) = if u < v { ((u, v), pair.lags) } else { ((v, u), [pair.lags[1], pair.lags[0]]) };
        let edge = edges.entry(ends).or_insert_with(|| {
            seeds.push(ends);
            Edge { lags, covered: false }
        });
        // With positive lags, the starts decide the order of both disjunctions alike.
        if lags.iter().chain(&edge.lags).all(|&lag| lag > 0.0) {
            edge.lags = [0, 1].map(|k| lags[k].max(edge.lags[k]));
        }
    }
    let neighbours = Buckets::new(nodes.len(), seeds.iter().flat_map(|&(u, v)| [(u, v), (v, u)]));
    let mut tried = vec![usize::MAX; nodes.len()];
    let mut graph = Conflicts { rows, later: vec![None; nodes.len()], nodes, edges, lookups: 0 };
    let mut machines = Vec::new();
    for (round, &(u, v)) in seeds.iter().enumerate() {
        if graph.edges[&(u, v)].covered || graph.lookups > LOOKUPS_PER_PAIR * pairs.len() {
            continue;
        }
        let (mut clique, mut next) = (vec![u, v], 0);
        (tried[u], tried[v]) = (round, round);
        let common = neighbours[u].iter().filter(|&&w| graph.edges.contains_key(&(v.min(w), v.max(w))));
        let mut candidates: Vec<_> = common.copied().collect();
        loop {
            graph.lookups += candidates.len();
            for w in candidates {
                if std::mem::replace(&mut tried[w], round) != round
                    && clique.iter().all(|&m| graph.lags(m, w).is_some())
                {
                    clique.push(w);
                }
            }
            let Some(&member) = clique.get(next) else { break };
            (candidates, next) = (neighbours[member].to_vec(), next + 1);
        }
        clique.sort_unstable_by_key(|&u| graph.nodes[u]);
        machines.push(graph.machine(&clique));
    }
    machines
}

impl Conflicts<'_> {
    /// The lags from `u` to `v` and back, if the two are kept apart. An order that cannot occur has an infinite lag.
    fn lags(&mut self, u: usize, v: usize) -> Option<[f64; 2]> {
        self.lookups += 1;
        if let Some(edge) = self.edges.get(&(u.min(v), u.max(v))) {
            return Some(if u < v { edge.lags } else { [edge.lags[1], edge.lags[0]] });
        }
        let forward = self.precedes(u, v).map(|lag| [lag, f64::INFINITY]);
        forward.or_else(|| self.precedes(v, u).map(|lag| [f64::INFINITY, lag]))
    }

    fn precedes(&mut self, u: usize, v: usize) -> Option<f64> {
        let (rows, (from, present), to) = (self.rows, self.nodes[u], self.nodes[v].0);
        let later = self.later[u].get_or_insert_with(|| rows.later(from, present.as_slice()));
        let by_bounds = rows.columns.lower[to as usize] - rows.columns.upper[from as usize];
        let lag = round_up(later.get(&to).map_or(by_bounds, |lag| lag.max(by_bounds)));
        (lag > 0.0 && lag.is_finite()).then_some(lag)
    }

    /// Splits each lag into time after the first task's column, time before the second's, and a setup.
    fn machine(&mut self, clique: &[usize]) -> NoOverlap {
        let count = clique.len();
        let (mut lags, mut stated) = (vec![f64::INFINITY; count * count], vec![false; count * count]);
        for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (u, v) = (clique[i], clique[j]);
            [lags[count * i + j], lags[count * j + i]] = self.lags(u, v).expect("members of a clique are apart");
            if let Some(edge) = self.edges.get_mut(&(u.min(v), u.max(v))) {
                (edge.covered, stated[count * i + j], stated[count * j + i]) = (true, true, true);
            }
        }
        let least = |of: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
            (0..count).map(|i| (0..count).map(|j| of(i, j)).fold(f64::INFINITY, f64::min)).collect()
        };
        let setups = |after: &[f64], before: &[f64]| -> Vec<f64> {
            let setup = |k: usize| if stated[k] { lags[k] - after[k / count] - before[k % count] } else { 0.0 };
            (0..count * count).map(setup).collect()
        };
        // The columns are starts, unless reading them as ends does away with the setups.
        let (mut after, mut before) = (least(&|i, j| lags[count * i + j]), vec![0.0; count]);
        let mut times = setups(&after, &before);
        if times.iter().any(|&time| time > 0.0) {
            let lengths = least(&|j, i| lags[count * i + j]);
            let other = setups(&before, &lengths);
            if other.iter().all(|&time| time == 0.0) {
                (after, before, times) = (before, lengths, other);
            }
        }
        let task = |k: usize| {
            let (column, present) = self.nodes[clique[k]];
            let at = |offset: f64| Shifted { column: Some(column), offset };
            Task {
                start: at(0.0 - before[k]),
                end: at(after[k]),
                length: Shifted::constant(before[k] + after[k]),
                present,
            }
        };
        let needed = times.iter().any(|&time| time > 0.0);
        let setups = needed.then(|| Setups { kinds: (0..count as u32).collect(), count, times });
        NoOverlap { tasks: (0..count).map(task).collect(), setups }
    }
}
