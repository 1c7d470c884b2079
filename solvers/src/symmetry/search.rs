//! Finds generators of the symmetry group by individualisation and refinement, under a work budget.
//!
//! One path fixes columns until no two share a cell. Going back up it, each fixed column is matched against the others
//! of its cell in a second partition, until the two differ only in single vertices. Every permutation is verified
//! against the graph, so running out of budget or giving up on a match loses symmetries but never invents one.

use orthant_core::solver::Context;

use super::graph::Graph;
use super::partition::Partition;
use super::permutation::Permutation;
use crate::linalg::disjoint_sets::DisjointSets;

/// The work allowed: a floor, and so much for each edge.
const WORK: (u64, u64) = (3_000_000, 100);
/// The partners tried for a vertex before a match is given up.
const PARTNERS: usize = 8;

struct Search<'a> {
    graph: &'a Graph,
    left: Partition,
    right: Partition,
    /// The identity, except while a candidate is checked.
    image: Vec<u32>,
    preimage: Vec<u32>,
    work: u64,
    budget: u64,
    context: &'a Context,
}

/// Generators of a group of column permutations that map the problem onto itself. Each moves an integer column.
pub(super) fn generators(graph: &Graph, integer: &[bool], context: &Context) -> Vec<Permutation> {
    let left = Partition::new(graph);
    let is_open = |partition: &Partition, column: u32| partition.members(partition.cell_of(column)).len() > 1;
    let mut open: Vec<_> =
        (0..graph.num_columns as u32).filter(|&j| integer[j as usize] && is_open(&left, j)).collect();
    if open.is_empty() {
        return Vec::new();
    }
    // A small cell holds one column of each machine or bin, so that fixing it fixes just that one.
    open.sort_by_key(|&column| left.members(left.cell_of(column)).len());
    let identity: Vec<_> = (0..graph.colours.len() as u32).collect();
    let mut search = Search {
        graph,
        right: left.clone(),
        left,
        image: identity.clone(),
        preimage: identity,
        work: 0,
        budget: WORK.0 + WORK.1 * graph.num_edges() as u64,
        context,
    };
    let mut path = Vec::new();
    for column in open {
        if is_open(&search.left, column) && search.may_continue() {
            path.push((column, search.left.splits.len()));
            search.left.individualise(column, graph);
        }
    }
    search.right = Partition::clone(&search.left);
    let (mut orbits, mut found) = (DisjointSets::new(graph.colours.len()), Vec::new());
    for (column, level) in path.into_iter().rev() {
        search.undo(level);
        let (cell, mut failed) = (search.left.members(search.left.cell_of(column)).to_vec(), Vec::new());
        search.work += cell.len() as u64;
        for other in cell {
            let orbit = orbits.find(other);
            if orbit == orbits.find(column) || failed.contains(&orbit) {
                continue;
            }
            if !search.may_continue() {
                return found;
            }
            match search.matching(column, other, level) {
                Some(permutation) => {
                    permutation.moves().iter().for_each(|&(from, to)| orbits.join(from, to));
                    found.push(permutation);
                }
                None => failed.push(orbit),
            }
            search.work += failed.len() as u64;
            search.undo(level);
        }
    }
    found
}

impl Search<'_> {
    fn may_continue(&self) -> bool {
        self.work + self.left.work + self.right.work < self.budget && self.context.stop().is_none()
    }

    fn undo(&mut self, level: usize) {
        self.left.undo(level);
        self.right.undo(level);
    }

    /// An automorphism that keeps the partition at `level` and takes `from` to `to`.
    fn matching(&mut self, mut from: u32, to: u32, level: usize) -> Option<Permutation> {
        let mut partners = vec![to];
        while self.may_continue() {
            let before = self.left.splits.len();
            let trace = self.left.individualise(from, self.graph);
            partners.iter().find(|&&partner| {
                self.right.undo(before);
                self.right.individualise(partner, self.graph) == trace
                    && self.right.splits[before..] == self.left.splits[before..]
            })?;
            let moved = self.map_singletons(level);
            let valid = self.graph.is_automorphism(&self.image, &moved, &mut self.work);
            let columns = moved.iter().filter(|&&vertex| (vertex as usize) < self.graph.num_columns);
            let permutation = valid.then(|| Permutation::new(columns.map(|&j| (j, self.image[j as usize])).collect()));
            moved
                .iter()
                .for_each(|&vertex| (self.image[vertex as usize], self.preimage[vertex as usize]) = (vertex, vertex));
            if valid {
                return permutation;
            }
            (from, partners) = self.next_pair(level)?;
        }
        None
    }

    /// Maps each left singleton to the right one, and closes the chains that this leaves. Returns the moved vertices.
    fn map_singletons(&mut self, level: usize) -> Vec<u32> {
        let mut moved = Vec::new();
        for &split in &self.left.splits[level..] {
            // What a split leaves behind can be a singleton too.
            for cell in [split, self.left.cell_before(split)] {
                if let (&[from], &[to]) = (self.left.members(cell), self.right.members(cell))
                    && self.image[from as usize] != to
                {
                    (self.image[from as usize], self.preimage[to as usize]) = (to, from);
                    moved.push(from);
                }
            }
        }
        self.work += 2 * (self.left.splits.len() - level) as u64;
        for index in 0..moved.len() {
            let first = moved[index];
            if self.preimage[first as usize] == first {
                let mut last = first;
                while self.image[last as usize] != last {
                    last = self.image[last as usize];
                }
                (self.image[last as usize], self.preimage[first as usize]) = (first, last);
                moved.push(last);
            }
        }
        moved
    }

    /// A vertex in a cell whose two sides differ, and its likeliest partners.
    fn next_pair(&mut self, level: usize) -> Option<(u32, Vec<u32>)> {
        let (left, right) = (&self.left, &self.right);
        let changed =
            left.splits[level..].iter().flat_map(|&cell| left.members(cell).iter().chain(right.members(cell)));
        let differs = |v: u32| left.cell_of(v) != right.cell_of(v) && left.members(left.cell_of(v)).len() > 1;
        let from = *changed.inspect(|_| self.work += 1).find(|&&vertex| differs(vertex))?;
        let mut partners = right.members(left.cell_of(from)).to_vec();
        self.work += partners.len() as u64;
        // Exchanges come first, since they keep the permutation small.
        partners.sort_by_key(|&v| (left.cell_of(v) != right.cell_of(from), left.cell_of(v) == right.cell_of(v)));
        partners.truncate(PARTNERS);
        Some((from, partners))
    }
}
