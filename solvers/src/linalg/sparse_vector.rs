//! A dense array that knows where its nonzeros are.

/// Stands in for a sum that cancelled, so that a listed position stays nonzero and is not listed twice.
pub(crate) const CANCELLED: f64 = 1e-100;

/// How many entries a sweep clears in the time that a listed one takes.
const SWEEP_GAIN: usize = 4;

/// A vector whose nonzeros are each listed once. A listed position may hold zero or [`CANCELLED`].
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseVector {
    /// Every entry, zeros too.
    pub values: Vec<f64>,
    /// The positions of the nonzeros in `..count`, with one spare slot for branch-free appending.
    slots: Vec<u32>,
    count: usize,
}

impl SparseVector {
    /// The listed positions, in no order.
    #[inline]
    pub(crate) fn indices(&self) -> &[u32] {
        &self.slots[..self.count]
    }

    /// The listed entries as `(position, value)`, in no order.
    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        self.indices().iter().map(|&i| (i as usize, self.values[i as usize]))
    }

    /// Adds `value` at `position`.
    #[inline]
    pub(crate) fn add(&mut self, position: usize, value: f64) {
        let old = self.values[position];
        self.slots[self.count] = position as u32;
        self.count += usize::from(old == 0.0);
        let new = old + value;
        self.values[position] = if new == 0.0 { CANCELLED } else { new };
    }

    /// Makes the vector zero.
    pub(crate) fn clear(&mut self) {
        if self.count * SWEEP_GAIN > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.slots[..self.count].iter().for_each(|&i| self.values[i as usize] = 0.0);
        }
        self.count = 0;
    }

    /// Makes it the zero vector of length `len`.
    pub(crate) fn reset(&mut self, len: usize) {
        self.clear();
        self.values.resize(len, 0.0);
        self.slots.resize(len + 1, 0);
    }
}
