//! A bucket queue of nodes by score. Scores within about one percent share a bucket, where the newest comes first.

/// The bits of an `f32` that are dropped to give its bucket.
const DROPPED: u32 = 17;
/// Scores from 1 to 2⁶⁴.
const BUCKETS: usize = 64 << (23 - DROPPED);

/// Rings of nodes, each through the head of its bucket. The heads are numbered after the nodes.
pub(super) struct Queue {
    /// The previous and the next in the ring.
    links: Vec<(u32, u32)>,
    first_head: usize,
    /// No bucket before this head holds a node.
    lowest: usize,
}

impl Queue {
    pub fn new(nodes: usize) -> Self {
        Self { links: (0..(nodes + BUCKETS) as u32).map(|k| (k, k)).collect(), first_head: nodes, lowest: nodes }
    }

    /// Adds a node that is not in the queue.
    pub fn insert(&mut self, node: usize, score: f32) {
        let bucket = ((1.0 + score).to_bits() - 1f32.to_bits()) >> DROPPED;
        let head = self.first_head + (bucket as usize).min(BUCKETS - 1);
        let next = std::mem::replace(&mut self.links[head].1, node as u32);
        self.links[next as usize].0 = node as u32;
        self.links[node] = (head as u32, next);
        self.lowest = self.lowest.min(head);
    }

    /// Takes a node out, if it is in.
    pub fn remove(&mut self, node: usize) {
        let (previous, next) = std::mem::replace(&mut self.links[node], (node as u32, node as u32));
        self.links[previous as usize].1 = next;
        self.links[next as usize].0 = previous;
    }

    /// Takes out a node of the lowest bucket.
    pub fn pop(&mut self) -> Option<usize> {
        self.lowest = (self.lowest..self.links.len()).find(|&head| self.links[head].1 as usize != head)?;
        let node = self.links[self.lowest].1 as usize;
        self.remove(node);
        Some(node)
    }
}
