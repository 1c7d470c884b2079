//! Disjoint sets.

/// Items in sets that can be joined.
pub(super) struct Partition(Vec<u32>);

impl Partition {
    pub fn new(items: usize) -> Self {
        Self((0..items as u32).collect())
    }

    /// The item that stands for the set of `item`.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    /// Joins two sets, and says whether they were apart. The least item stands for a set.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// The sets that `items` fall into.
    pub fn groups(&mut self, items: impl Iterator<Item = usize>) -> Vec<Vec<u32>> {
        let mut keyed: Vec<_> = items.map(|item| (self.find(item), item as u32)).collect();
        keyed.sort_unstable();
        keyed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|entry| entry.1).collect()).collect()
    }
}
