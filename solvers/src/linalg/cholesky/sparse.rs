//! Compressed columns whose indices need not be sorted, for the method's own copies and patterns.

use std::ops::Range;

/// Column `j` occupies `starts[j]..starts[j + 1]`. A bare pattern has no values.
#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Sparse {
    /// No columns yet.
    pub fn new() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    /// `columns` columns holding the `(column, index)` pairs that `entries` emits, in the order emitted. It is called
    /// twice and must emit the same pairs.
    pub fn pattern(columns: usize, entries: impl Fn(&mut Buckets)) -> Self {
        let mut buckets = Buckets { next: vec![0; columns + 2], indices: None };
        entries(&mut buckets);
        for j in 2..columns + 2 {
            buckets.next[j] += buckets.next[j - 1];
        }
        buckets.indices = Some(vec![0; buckets.next[columns + 1] as usize]);
        entries(&mut buckets);
        buckets.next.pop();
        Self { starts: buckets.next, indices: buckets.indices.unwrap_or_default(), values: Vec::new() }
    }

    /// Appends an entry to the open column.
    #[inline]
    pub fn push(&mut self, index: usize, value: f64) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    /// Ends the open column.
    #[inline]
    pub fn close_column(&mut self) {
        self.starts.push(self.indices.len() as u32);
    }

    #[inline]
    pub fn num_columns(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn span(&self, j: usize) -> Range<usize> {
        self.starts[j] as usize..self.starts[j + 1] as usize
    }

    #[inline]
    pub fn indices_of(&self, j: usize) -> &[u32] {
        &self.indices[self.span(j)]
    }

    #[inline]
    pub fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.entries(self.span(j))
    }

    #[inline]
    pub fn entries(&self, span: Range<usize>) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&i, &value)| (i as usize, value))
    }

    /// The inner product of column `j` with `dense`.
    #[inline]
    pub fn dot(&self, j: usize, dense: &[f64]) -> f64 {
        self.column(j).fold(0.0, |sum, (i, value)| sum + value * dense[i])
    }

    /// Adds `factor` times column `j` to `dense`.
    #[inline]
    pub fn add_to(&self, j: usize, factor: f64, dense: &mut [f64]) {
        self.column(j).for_each(|(i, value)| dense[i] += factor * value);
    }

    /// The values, laid out in this square pattern, of the matrix with these `((column, index), value)` entries.
    pub fn lay_out(&self, entries: &[((u32, u32), f64)]) -> Vec<f64> {
        let size = self.num_columns();
        let by_column = Self::pattern(size, |buckets| {
            entries.iter().enumerate().for_each(|(k, &((column, _), _))| buckets.put(column, k as u32));
        });
        let (mut values, mut work) = (Vec::with_capacity(self.indices.len()), vec![0.0; size]);
        for column in 0..size {
            for &k in by_column.indices_of(column) {
                let ((_, index), value) = entries[k as usize];
                work[index as usize] = value;
            }
            values.extend(self.indices_of(column).iter().map(|&index| std::mem::take(&mut work[index as usize])));
        }
        values
    }

    /// The pattern of the transpose, which has `rows` columns and ascending indices.
    pub fn transposed_pattern(&self, rows: usize) -> Self {
        Self::pattern(rows, |buckets| {
            for j in 0..self.num_columns() {
                self.indices_of(j).iter().for_each(|&i| buckets.put(i, j as u32));
            }
        })
    }
}

/// The two passes of a counting sort: the first counts and the second places.
pub(crate) struct Buckets {
    next: Vec<u32>,
    indices: Option<Vec<u32>>,
}

impl Buckets {
    #[inline]
    pub fn put(&mut self, column: u32, index: u32) {
        match &mut self.indices {
            None => self.next[column as usize + 2] += 1,
            Some(indices) => {
                let next = &mut self.next[column as usize + 1];
                indices[*next as usize] = index;
                *next += 1;
            }
        }
    }
}
