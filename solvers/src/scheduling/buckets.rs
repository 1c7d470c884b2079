//! Items sorted into numbered lists that share one allocation.

/// A list of items for each key.
#[derive(Clone, Debug)]
pub(super) struct Buckets<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Buckets<T> {
    /// Each list keeps the order of `entries`, whose keys are below `keys`.
    pub fn new(keys: usize, entries: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        let mut starts = vec![0; keys + 1];
        entries.iter().for_each(|entry| starts[entry.0 + 1] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        Self { starts, items: entries.into_iter().map(|entry| entry.1).collect() }
    }
}

impl<T> std::ops::Index<usize> for Buckets<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
