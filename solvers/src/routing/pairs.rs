//! A value for each ordered pair of nodes.

use hashbrown::HashMap;

/// A full table is kept while it has at most this many cells, or [`CELLS_PER_ENTRY`] for each entry.
const FREE_CELLS: usize = 1 << 21;
const CELLS_PER_ENTRY: usize = 8;

/// A full table, or a hash table where the graph is large and sparse.
#[derive(Clone, Debug)]
pub(super) struct Pairs<T> {
    nodes: usize,
    dense: Vec<T>,
    sparse: HashMap<(u32, u32), T>,
    default: T,
}

impl<T: Copy> Pairs<T> {
    /// `default` everywhere, with room for about `entries` other values.
    pub fn new(nodes: usize, entries: usize, default: T) -> Self {
        let cells = nodes.saturating_mul(nodes);
        let is_dense = cells <= FREE_CELLS.max(CELLS_PER_ENTRY * entries);
        Self { nodes, dense: vec![default; if is_dense { cells } else { 0 }], sparse: HashMap::new(), default }
    }

    pub fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, from: usize, to: usize) -> T {
        match self.dense.get(from * self.nodes + to) {
            Some(&value) => value,
            None => self.look_up(from, to),
        }
    }

    pub fn set(&mut self, from: usize, to: usize, value: T) {
        match self.dense.get_mut(from * self.nodes + to) {
            Some(cell) => *cell = value,
            None => _ = self.sparse.insert((from as u32, to as u32), value),
        }
    }

    #[cold]
    fn look_up(&self, from: usize, to: usize) -> T {
        self.sparse.get(&(from as u32, to as u32)).copied().unwrap_or(self.default)
    }
}
