//! A sparse matrix that can be read by row and by column.

use std::sync::{Arc, OnceLock};

/// The compressed storage behind a [`Matrix`], a type of sprs 0.11.
pub type Compressed = sprs::CsMatI<f64, u32, usize>;

/// One row or column: ascending indices and their values.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The positions of the entries, ascending.
    pub indices: &'a [u32],
    /// The entries, in the order of `indices`.
    pub values: &'a [f64],
}

impl<'a> Line<'a> {
    /// The entries as `(index, value)`.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = (usize, f64)> + DoubleEndedIterator + Clone + 'a {
        self.indices.iter().zip(self.values).map(|(&index, &value)| (index as usize, value))
    }

    /// The number of entries.
    #[inline]
    pub fn len(self) -> usize {
        self.indices.len()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.indices.is_empty()
    }

    /// The inner product with a dense vector.
    #[inline]
    pub fn dot(self, dense: &[f64]) -> f64 {
        self.iter().fold(0.0, |sum, (index, value)| sum + value * dense[index])
    }
}

/// All the rows, or all the columns, of a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Lines<'a> {
    /// Line `k` occupies `starts[k]..starts[k + 1]`.
    pub starts: &'a [usize],
    /// The position of each entry within its line.
    pub indices: &'a [u32],
    /// The entries.
    pub values: &'a [f64],
}

impl<'a> Lines<'a> {
    /// Line `k`.
    #[inline]
    pub fn get(self, k: usize) -> Line<'a> {
        let span = self.starts[k]..self.starts[k + 1];
        Line { indices: &self.indices[span.clone()], values: &self.values[span] }
    }

    /// Every line in order.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Line<'a>> + Clone + 'a {
        (0..self.starts.len() - 1).map(move |k| self.get(k))
    }
}

/// A sparse matrix. It is stored the way it was built and transposed on first need; clones share both copies.
#[derive(Clone, Debug)]
pub struct Matrix(Arc<Storage>);

#[derive(Debug)]
struct Storage {
    built: Compressed,
    transposed: OnceLock<Compressed>,
}

impl Matrix {
    /// A matrix from compressed rows.
    ///
    /// # Panics
    /// If a row's indices do not strictly ascend or do not lie below `columns`.
    pub fn from_rows(columns: usize, starts: Vec<usize>, indices: Vec<u32>, values: Vec<f64>) -> Self {
        Compressed::new((starts.len() - 1, columns), starts, indices, values).into()
    }

    /// A matrix from compressed columns.
    ///
    /// # Panics
    /// If a column's indices do not strictly ascend or do not lie below `rows`.
    pub fn from_columns(rows: usize, starts: Vec<usize>, indices: Vec<u32>, values: Vec<f64>) -> Self {
        Compressed::new_csc((rows, starts.len() - 1), starts, indices, values).into()
    }

    /// A matrix from `(row, column, value)` in any order. Repeats are summed and zeros dropped.
    ///
    /// # Panics
    /// If an entry lies outside the shape.
    pub fn from_entries(rows: usize, columns: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|&(row, column, _)| (row, column));
        let (mut starts, mut indices, mut values) = (vec![0; rows + 1], Vec::new(), Vec::new());
        for same in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let value: f64 = same.iter().map(|entry| entry.2).sum();
            if value != 0.0 {
                starts[same[0].0 + 1] += 1;
                indices.push(same[0].1 as u32);
                values.push(value);
            }
        }
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        Self::from_rows(columns, starts, indices, values)
    }

    /// The number of rows.
    pub fn num_rows(&self) -> usize {
        self.0.built.rows()
    }

    /// The number of columns.
    pub fn num_columns(&self) -> usize {
        self.0.built.cols()
    }

    /// The number of stored entries.
    pub fn num_entries(&self) -> usize {
        self.0.built.nnz()
    }

    /// Whether [`rows`](Self::rows) is the view that needs no transposing.
    pub fn is_row_major(&self) -> bool {
        self.0.built.is_csr()
    }

    /// The matrix by row. Take this once, outside a loop.
    pub fn rows(&self) -> Lines<'_> {
        self.lines(self.is_row_major())
    }

    /// The matrix by column. Take this once, outside a loop.
    pub fn columns(&self) -> Lines<'_> {
        self.lines(!self.is_row_major())
    }

    /// Calls `visit(row, column, value)` for each entry, in the order that needs no transposing.
    #[inline]
    pub fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let lines = self.lines(true).iter().enumerate();
        if self.is_row_major() {
            lines.for_each(|(row, line)| line.iter().for_each(|(column, value)| visit(row, column, value)));
        } else {
            lines.for_each(|(column, line)| line.iter().for_each(|(row, value)| visit(row, column, value)));
        }
    }

    /// The product `A x`.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.num_rows()];
        self.for_each_entry(|row, column, value| product[row] += value * x[column]);
        product
    }

    /// The product `Aᵀ y`.
    pub fn transpose_times(&self, y: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.num_columns()];
        self.for_each_entry(|row, column, value| product[column] += value * y[row]);
        product
    }

    /// The storage as it was built, copied only if a clone still shares it.
    ///
    /// This is tied to sprs 0.11: a later release of orthant may move to a later sprs, and so change the type.
    pub fn into_compressed(self) -> Compressed {
        Arc::try_unwrap(self.0).map_or_else(|shared| shared.built.clone(), |storage| storage.built)
    }

    fn lines(&self, as_built: bool) -> Lines<'_> {
        let Storage { built, transposed } = &*self.0;
        let matrix = if as_built { built } else { transposed.get_or_init(|| built.to_other_storage()) };
        Lines { starts: matrix.indptr().into_raw_storage(), indices: matrix.indices(), values: matrix.data() }
    }
}

/// Tied to sprs 0.11, as [`Matrix::into_compressed`] is.
impl From<Compressed> for Matrix {
    fn from(built: Compressed) -> Self {
        Self(Arc::new(Storage { built, transposed: OnceLock::new() }))
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.rows(), other.rows());
        self.num_columns() == other.num_columns()
            && a.starts == b.starts
            && a.indices == b.indices
            && a.values == b.values
    }
}
