//! Which node each load or time belongs to, and where a tour's loads and times begin.

use super::graph::Graph;
use crate::routing::NONE;

/// The weight of the greater share, which tells a node with no column from one that merely comes first or last.
const ONE_SIDED: f64 = 1e-3;

/// What the differences between two columns show.
pub(in crate::routing) struct Owners {
    /// By column, the node at one end of every arc that switches a difference on it, or [`NONE`].
    pub node: Vec<u32>,
    /// Whether any column has an owner.
    pub any: bool,
    /// By node, the share of its arcs in and of its arcs out, whichever is less, that carry one of its columns.
    carried: Vec<f64>,
}

impl Owners {
    pub fn of(graph: &Graph) -> Self {
        let (columns, nodes) = (graph.problem.num_columns(), graph.circuit.nodes);
        let mut candidates: Vec<Option<[u32; 2]>> = vec![None; columns];
        let mut any = false;
        graph.for_each_difference(|from, to, difference| {
            let (Some(high), Some(low)) = (difference.high, difference.low) else { return };
            let ends = [from as u32, to as u32];
            any = true;
            // Where nothing else decides, the first candidate wins, so that the quantity grows along the arc.
            let (early, late) = if difference.gap >= 0.0 { (low, high) } else { (high, low) };
            for (column, first) in [(early, ends), (late, [ends[1], ends[0]])] {
                let kept = candidates[column].get_or_insert(first);
                *kept = kept.map(|node| if ends.contains(&node) { node } else { NONE });
            }
        });
        let first = |kept: &Option<[u32; 2]>| kept.map_or(NONE, |[a, b]| if a == NONE { b } else { a });
        let mut node: Vec<u32> = candidates.iter().map(first).collect();
        let is_open = |column: usize| candidates[column].is_some_and(|kept| !kept.contains(&NONE));
        if (0..columns).any(is_open) {
            graph.for_each_difference(|from, to, difference| {
                let (Some(high), Some(low)) = (difference.high, difference.low) else { return };
                for (open, known) in [(high, low), (low, high)] {
                    if is_open(open) && !is_open(known) && node[known] != NONE {
                        node[open] = (from + to) as u32 - node[known];
                    }
                }
            });
        }
        let mut carried = vec![0.0; nodes];
        if any && graph.circuit.depot.is_none() {
            let (mut degrees, mut uses) = (vec![[0u32; 2]; nodes], vec![[0u32; 2]; columns]);
            for (_, from, to) in graph.arcs().filter(|(_, from, to)| from != to) {
                degrees[from][0] += 1;
                degrees[to][1] += 1;
            }
            graph.for_each_difference(|from, _, difference| {
                let (Some(high), Some(low)) = (difference.high, difference.low) else { return };
                [high, low].into_iter().for_each(|column| uses[column][usize::from(node[column] != from as u32)] += 1);
            });
            for (column, owner) in node.iter().enumerate().filter(|(_, owner)| **owner != NONE) {
                let share =
                    |side: usize| f64::from(uses[column][side]) / f64::from(degrees[*owner as usize][side].max(1));
                carried[*owner as usize] += share(0).min(share(1)) + ONE_SIDED * share(0).max(share(1)).min(1.0);
            }
        }
        Self { node, any, carried }
    }

    /// The depot, or else the node that a tour is best taken to start from: one that it must visit, and that loads and
    /// times do not pass through. Where every node is optional, it is the costliest to leave out.
    pub fn depot(&self, graph: &Graph) -> usize {
        if let Some(depot) = graph.circuit.depot {
            return depot as usize;
        }
        let mut keys: Vec<_> = self.carried.iter().map(|&carried| (false, carried, 0.0)).collect();
        for (arc, node, _) in graph.arcs().filter(|(_, from, to)| from == to) {
            keys[node] = (true, keys[node].1, -graph.problem.cost()[graph.circuit.arcs[arc].column as usize]);
        }
        (1..keys.len()).fold(0, |best, node| if keys[node] < keys[best] { node } else { best })
    }
}
