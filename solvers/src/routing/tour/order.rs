//! A tour as an array, changed by reversals that can be undone.

/// The nodes in the order of travel.
#[derive(Clone, Default)]
pub(super) struct Order {
    nodes: Vec<u32>,
    position: Vec<u32>,
    /// The reversals so far, as the first position and the length.
    journal: Vec<(u32, u32)>,
    /// How many pairs of nodes have been exchanged.
    pub swaps: u64,
}

impl Order {
    pub fn assign(&mut self, nodes: &[u32]) {
        self.nodes = nodes.to_vec();
        self.position.resize(nodes.len(), 0);
        nodes.iter().zip(0..).for_each(|(&node, position)| self.position[node as usize] = position);
        self.journal.clear();
    }

    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    #[inline(always)]
    fn wrap(&self, position: usize) -> usize {
        if position >= self.nodes.len() { position - self.nodes.len() } else { position }
    }

    /// The node `steps` after `node`, for at most a full turn.
    #[inline(always)]
    pub fn ahead(&self, node: usize, steps: usize) -> usize {
        self.nodes[self.wrap(self.position[node] as usize + steps)] as usize
    }

    #[inline(always)]
    pub fn next(&self, node: usize) -> usize {
        self.ahead(node, 1)
    }

    #[inline(always)]
    pub fn previous(&self, node: usize) -> usize {
        self.ahead(node, self.nodes.len() - 1)
    }

    /// How many steps lead from one node to another.
    #[inline(always)]
    pub fn steps(&self, from: usize, to: usize) -> usize {
        self.wrap((self.position[to] as usize + self.nodes.len()) - self.position[from] as usize)
    }

    /// Reverses the path from `first` to `last`, or the rest of the tour if that is shorter.
    pub fn flip(&mut self, first: usize, last: usize) {
        let (length, all) = (self.steps(first, last) + 1, self.nodes.len());
        match 2 * length <= all {
            true => self.reverse(self.position[first] as usize, length),
            false => self.reverse(self.wrap(self.position[last] as usize + 1), all - length),
        }
    }

    /// Exchanges two of the three paths that begin at these nodes, given in the order of travel. Any two give the same
    /// tour, and no path changes direction.
    pub fn exchange(&mut self, firsts: [usize; 3]) {
        let lengths = [0, 1, 2].map(|k| self.steps(firsts[k], firsts[(k + 1) % 3]));
        let longest = (0..3).max_by_key(|&k| lengths[k]).unwrap_or(0);
        let (a, b) = ((longest + 1) % 3, (longest + 2) % 3);
        let start = self.position[firsts[a]] as usize;
        self.reverse(start, lengths[a] + lengths[b]);
        self.reverse(start, lengths[b]);
        self.reverse(self.wrap(start + lengths[b]), lengths[a]);
    }

    /// A point that [`undo`](Self::undo) can return to.
    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for k in (mark..self.journal.len()).rev() {
            self.apply(self.journal[k].0 as usize, self.journal[k].1 as usize);
        }
        self.journal.truncate(mark);
    }

    /// Makes every change so far final.
    pub fn commit(&mut self) {
        self.journal.clear();
    }

    fn reverse(&mut self, start: usize, length: usize) {
        self.journal.push((start as u32, length as u32));
        self.apply(start, length);
    }

    fn apply(&mut self, mut left: usize, length: usize) {
        let (last, mut right) = (self.nodes.len() - 1, self.wrap(left + length.max(1) - 1));
        for _ in 0..length / 2 {
            let (a, b) = (self.nodes[left], self.nodes[right]);
            (self.nodes[left], self.nodes[right]) = (b, a);
            (self.position[b as usize], self.position[a as usize]) = (left as u32, right as u32);
            left = if left == last { 0 } else { left + 1 };
            right = if right == 0 { last } else { right - 1 };
        }
        self.swaps += length as u64 / 2;
    }
}
