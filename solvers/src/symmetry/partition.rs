//! Colour refinement: an ordered partition of the vertices, split until each cell's members have alike neighbours.
//!
//! Every step depends on cells and colours alone, never on vertex numbers, so two partitions that an automorphism maps
//! onto each other stay so, cell for cell, and leave the same trace.

use super::graph::Graph;

#[derive(Clone)]
pub(super) struct Partition {
    /// The vertices, cell by cell. A cell is named by its first position.
    order: Vec<u32>,
    position: Vec<u32>,
    cell: Vec<u32>,
    /// By cell.
    size: Vec<u32>,
    /// The cells split off so far, oldest first.
    pub splits: Vec<u32>,
    pending: Vec<u32>,
    is_pending: Vec<bool>,
    /// By vertex, a hash of its edges into the cell being used to split; zero if it has none.
    signature: Vec<u64>,
    /// By cell, how many members have a signature; those are gathered at its end.
    touched: Vec<u32>,
    touched_cells: Vec<u32>,
    splitter: Vec<u32>,
    pub work: u64,
}

fn mix(a: u64, b: u64) -> u64 {
    let product = (a.rotate_left(29) ^ b).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ (product >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Partition {
    /// The coarsest stable partition that respects the graph's colours.
    pub(super) fn new(graph: &Graph) -> Self {
        let len = graph.colours.len();
        let mut order: Vec<_> = (0..len as u32).collect();
        order.sort_by_key(|&vertex| graph.colours[vertex as usize]);
        let (mut position, mut cell, mut size) = (vec![0; len], vec![0; len], vec![0; len]);
        let (mut pending, mut is_pending, mut start) = (Vec::new(), vec![false; len], 0);
        for members in order.chunk_by(|&a, &b| graph.colours[a as usize] == graph.colours[b as usize]) {
            for (offset, &vertex) in members.iter().enumerate() {
                (position[vertex as usize], cell[vertex as usize]) = ((start + offset) as u32, start as u32);
            }
            (size[start], is_pending[start]) = (members.len() as u32, true);
            pending.push(start as u32);
            start += members.len();
        }
        let mut partition = Self {
            order,
            position,
            cell,
            size,
            splits: Vec::new(),
            pending,
            is_pending,
            signature: vec![0; len],
            touched: vec![0; len],
            touched_cells: Vec::new(),
            splitter: Vec::new(),
            work: 0,
        };
        partition.refine(graph);
        partition.splits.clear();
        partition
    }

    #[inline]
    pub(super) fn cell_of(&self, vertex: u32) -> u32 {
        self.cell[vertex as usize]
    }

    /// The cell that ends where `cell` begins.
    pub(super) fn cell_before(&self, cell: u32) -> u32 {
        self.cell_of(self.order[cell as usize - 1])
    }

    #[inline]
    pub(super) fn members(&self, cell: u32) -> &[u32] {
        &self.order[cell as usize..][..self.size[cell as usize] as usize]
    }

    /// Gives `vertex`, which shares its cell, a cell of its own and refines. Returns a hash of the splits made.
    pub(super) fn individualise(&mut self, vertex: u32, graph: &Graph) -> u64 {
        self.touch(vertex, 1);
        self.split_touched(0);
        self.refine(graph)
    }

    /// Merges cells again until `splits` is `len` long.
    pub(super) fn undo(&mut self, len: usize) {
        for cell in self.splits.drain(len..).rev() {
            let (parent, size) = (self.cell[self.order[cell as usize - 1] as usize], self.size[cell as usize]);
            self.order[cell as usize..][..size as usize].iter().for_each(|&vertex| self.cell[vertex as usize] = parent);
            self.size[parent as usize] += size;
        }
    }

    fn refine(&mut self, graph: &Graph) -> u64 {
        let (mut trace, mut splitter) = (0, std::mem::take(&mut self.splitter));
        while let Some(cell) = self.pending.pop() {
            self.is_pending[cell as usize] = false;
            splitter.clear();
            splitter.extend_from_slice(self.members(cell));
            for &vertex in &splitter {
                self.work += 1 + 2 * graph.edges(vertex).len() as u64;
                for &(other, colour) in graph.edges(vertex) {
                    if self.size[self.cell_of(other) as usize] > 1 {
                        self.touch(other, (mix(0, colour.into()) >> 24) + 1);
                    }
                }
            }
            trace = self.split_touched(trace);
        }
        self.splitter = splitter;
        trace
    }

    #[inline]
    fn touch(&mut self, vertex: u32, amount: u64) {
        let signature = &mut self.signature[vertex as usize];
        let first = *signature == 0;
        *signature = signature.saturating_add(amount);
        if first {
            let cell = self.cell_of(vertex) as usize;
            if self.touched[cell] == 0 {
                self.touched_cells.push(cell as u32);
            }
            self.touched[cell] += 1;
            let (from, to) = (self.position[vertex as usize], cell as u32 + self.size[cell] - self.touched[cell]);
            self.order.swap(from as usize, to as usize);
            self.position[self.order[from as usize] as usize] = from;
            self.position[vertex as usize] = to;
        }
    }

    fn split_touched(&mut self, mut trace: u64) -> u64 {
        self.touched_cells.sort_unstable();
        while let Some(cell) = self.touched_cells.pop() {
            let cell = cell as usize;
            let end = cell + self.size[cell] as usize;
            let first = end - std::mem::take(&mut self.touched[cell]) as usize;
            self.order[first..end].sort_unstable_by_key(|&vertex| self.signature[vertex as usize]);
            self.work += 3 * (end - first) as u64;
            let (oldest, mut current, mut previous) = (self.splits.len(), cell, 0);
            for position in first..end {
                let vertex = self.order[position] as usize;
                let signature = std::mem::take(&mut self.signature[vertex]);
                if signature != previous && position > cell {
                    self.size[current] = (position - current) as u32;
                    current = position;
                    self.splits.push(current as u32);
                    trace = mix(mix(trace, signature), position as u64);
                }
                (self.position[vertex], self.cell[vertex], previous) = (position as u32, current as u32, signature);
            }
            self.size[current] = (end - current) as u32;
            self.queue_parts(cell as u32, oldest);
        }
        trace
    }

    /// Queues the parts of a split cell. If the whole has been used already, its largest part adds nothing.
    fn queue_parts(&mut self, cell: u32, oldest: usize) {
        let parts = std::iter::once(cell).chain(self.splits[oldest..].iter().copied());
        let largest = parts.clone().max_by_key(|&part| self.size[part as usize]);
        let skipped = if self.is_pending[cell as usize] { Some(cell) } else { largest };
        for part in parts.filter(|&part| Some(part) != skipped) {
            self.is_pending[part as usize] = true;
            self.pending.push(part);
        }
    }
}
