//! Rows that are stated by sets of nodes, so that they have a coefficient for every link, loaded or not.

use super::links::{Columns, Links};
use crate::routing::NONE;

/// `lower ≤ Σ terms − Σ entries(set) ≤ upper`, where `entries` counts how often the routes enter a set.
///
/// By the degree rows, that count is the set's size less the links within it, and is also the arcs that leave it, or
/// half the edges. Each set is written in whichever way is sparser.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// Each in ascending order, with whether it is written by the links that leave it.
    pub sets: Vec<(Vec<u32>, bool)>,
    /// By link.
    pub terms: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

/// A set of nodes that is quick to replace.
pub(super) struct Marks {
    stamps: Vec<u64>,
    now: u64,
}

impl Marks {
    pub fn new(nodes: usize) -> Self {
        Self { stamps: vec![0; nodes], now: 1 }
    }

    pub fn assign(&mut self, nodes: &[u32]) {
        self.now += 1;
        nodes.iter().for_each(|&node| self.insert(node));
    }

    #[inline]
    pub fn insert(&mut self, node: u32) {
        self.stamps[node as usize] = self.now;
    }

    #[inline]
    pub fn has(&self, node: u32) -> bool {
        self.stamps[node as usize] == self.now
    }
}

impl Cut {
    /// The routes enter the sets at least `entries` times in all. Only a tour's sets may hold the depot.
    pub fn entering(links: &Links, sets: impl IntoIterator<Item = Vec<u32>>, entries: f64) -> Self {
        let nodes = links.network.nodes;
        let smaller_side = |mut set: Vec<u32>| {
            set.sort_unstable();
            if links.is_hamiltonian && 2 * set.len() > nodes {
                set = (0..nodes as u32).filter(|node| set.binary_search(node).is_err()).collect();
            }
            (set, false)
        };
        let mut sets: Vec<_> = sets.into_iter().map(smaller_side).collect();
        sets.sort_unstable();
        Self { sets, terms: Vec::new(), lower: f64::NEG_INFINITY, upper: -entries }
    }

    pub fn linear(terms: Vec<(u32, f64)>, lower: f64, upper: f64) -> Self {
        Self { sets: Vec::new(), terms, lower, upper }
    }

    /// Equal for equal cuts, and almost never otherwise.
    pub fn key(&self) -> u64 {
        let sets = self.sets.iter().flat_map(|(set, _)| set.iter().chain(&[NONE]));
        let words = sets.chain(self.terms.iter().map(|term| &term.0));
        words.fold(self.upper.to_bits(), |key, &word| {
            (key.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    /// Chooses how each set is written.
    pub fn fit(&mut self, links: &Links, columns: &Columns, marks: &mut Marks) {
        for (set, by_border) in &mut self.sets {
            marks.assign(set);
            let ends = || set.iter().flat_map(|&node| &columns.at[node as usize]);
            let inner = ends().filter(|end| marks.has(end.0)).count();
            *by_border = ends().count() - inner < if links.is_directed { inner } else { inner / 2 };
        }
    }

    /// The limits of the row as it is written.
    pub fn limits(&self) -> (f64, f64) {
        let sizes: usize = self.sets.iter().filter(|(_, by_border)| !by_border).map(|(set, _)| set.len()).sum();
        (self.lower + sizes as f64, self.upper + sizes as f64)
    }

    /// Visits the row's columns with their coefficients, which add up where a column repeats. Gives the links seen.
    #[inline]
    pub fn expand(
        &self,
        links: &Links,
        columns: &Columns,
        marks: &mut Marks,
        mut visit: impl FnMut(usize, f64),
    ) -> u64 {
        let (mut seen, leaving) = (self.terms.len(), if links.is_directed { -1.0 } else { -0.5 });
        for (set, by_border) in &self.sets {
            marks.assign(set);
            for &node in set {
                seen += columns.at[node as usize].len() + 2;
                for &(other, column) in &columns.at[node as usize] {
                    match (marks.has(other), by_border) {
                        (false, true) => visit(column as usize, leaving),
                        (true, false) if links.is_directed || node <= other => visit(column as usize, 1.0),
                        _ => {}
                    }
                }
            }
        }
        for &(link, value) in self.terms.iter().filter(|term| columns.has(term.0)) {
            visit(columns.column_of[link as usize] as usize, value);
        }
        seen as u64
    }
}
