//! Minimum cuts in a small undirected graph, by shortest augmenting paths.

use crate::routing::cutting::cut::Marks;

/// Less room than this on an edge counts as none.
const NO_ROOM: f64 = 1e-9;

pub(super) struct Flow {
    /// By node, its half-edges. Half-edge `h` and `h ^ 1` are the two directions of an edge.
    at: Vec<Vec<u32>>,
    heads: Vec<u32>,
    capacity: Vec<f64>,
    room: Vec<f64>,
    used: Vec<u32>,
    /// The nodes that the last search reached, and the half-edge into each.
    pub reached: Vec<u32>,
    marks: Marks,
    parents: Vec<u32>,
    pub work: u64,
}

impl Flow {
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32, f64)>) -> Self {
        let (mut at, mut heads, mut capacity) = (vec![Vec::new(); nodes], Vec::new(), Vec::new());
        for (a, b, weight) in edges {
            for (from, to) in [(a, b), (b, a)] {
                at[from as usize].push(heads.len() as u32);
                heads.push(to);
                capacity.push(weight);
            }
        }
        let (room, marks, work) = (capacity.clone(), Marks::new(nodes), 60 * nodes as u64);
        Self { at, heads, capacity, room, used: Vec::new(), reached: Vec::new(), marks, parents: vec![0; nodes], work }
    }

    /// Whether a cut of less than `limit` parts `source` from the sinks. If so, `reached` is its side of the least one.
    pub fn has_cut(&mut self, source: u32, is_sink: impl Fn(u32) -> bool, mut limit: f64) -> bool {
        self.used.drain(..).for_each(|h| self.room[h as usize] = self.capacity[h as usize]);
        while limit > 0.0 {
            let Some(sink) = self.search(source, &is_sink) else { return true };
            let (parents, heads) = (&self.parents, &self.heads);
            let before = |&h: &usize| {
                Some(heads[h ^ 1]).filter(|&node| node != source).map(|node| parents[node as usize] as usize)
            };
            let path = std::iter::successors(Some(parents[sink as usize] as usize), before);
            let amount = path.clone().map(|h| self.room[h]).fold(f64::INFINITY, f64::min);
            for h in path {
                self.room[h] -= amount;
                self.room[h ^ 1] += amount;
                self.used.extend([h as u32, h as u32 ^ 1]);
            }
            limit -= amount;
        }
        false
    }

    pub fn has_reached(&self, node: u32) -> bool {
        self.marks.has(node)
    }

    fn search(&mut self, source: u32, is_sink: impl Fn(u32) -> bool) -> Option<u32> {
        self.reached.clear();
        self.reached.push(source);
        self.marks.assign(&[source]);
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            self.work += 10 + 4 * self.at[node as usize].len() as u64;
            for &h in &self.at[node as usize] {
                let head = self.heads[h as usize];
                if self.room[h as usize] > NO_ROOM && !self.marks.has(head) {
                    self.parents[head as usize] = h;
                    if is_sink(head) {
                        return Some(head);
                    }
                    self.marks.insert(head);
                    self.reached.push(head);
                }
            }
        }
        None
    }
}
